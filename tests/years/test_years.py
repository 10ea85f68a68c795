"""Random years of a plan, played on the product and on `model.Plan` side by side.

For a long search, set TEST_YEARS to the number of plans to play, and TEST_SEED to try other ones.
"""

import copy
import os
from collections import Counter
from dataclasses import replace
from datetime import date, timedelta
from itertools import count

import numpy as np
import pytest
from django.db import transaction
from hypothesis import Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)
from pytest import approx

from forecastapp.accounts.models import SYSTEM
from forecastapp.catalog import cache, editing
from forecastapp.catalog.attributes import set_attributes
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.engine.core.units import Unit
from forecastapp.errors import Conflict, UserError
from forecastapp.exchange.undoing import latest_imports, undo_import
from forecastapp.history.drivers import has_drivers, set_driver
from forecastapp.history.events import edit_event
from forecastapp.history.models import Event
from forecastapp.judgment import adjustments, proposals
from forecastapp.judgment.drafts import Draft
from forecastapp.judgment.scenarios.adopting import adopt
from forecastapp.judgment.scenarios.editing import save_step
from forecastapp.judgment.stages import stages_of
from forecastapp.reports.outlook.against_budget import against_budget
from forecastapp.reports.outlook.year import Question, outlook_of
from forecastapp.reports.release_check import release_check
from forecastapp.review.consequences import Standing
from forecastapp.review.entered import stranded
from forecastapp.workflows.release import release, take_back
from tests.support import Company
from tests.years import model

GROUPS = {"P1": 0, "P2": 0, "V1": 1, "V2": 1, "T1": 2}
SKUS, MARKETS = list(GROUPS), ["North", "South"]
SERIES = [(sku, market) for sku in SKUS for market in MARKETS if (sku, market) != ("T1", "South")]
skus, groups, markets = st.sampled_from(SKUS), st.integers(0, 2), st.sampled_from(MARKETS)
brands = st.sampled_from(["Own", "Licensed"])
changes = st.sampled_from(
    [("percent", 30), ("percent", -50), ("percent", -100), ("add", 70), ("add", -150), ("set", 400), ("set", 0)]
)
lines = st.tuples(groups | skus | st.none(), st.none() | markets, changes, st.integers(0, 2), st.integers(1, 2))


def label(month):
    return f"{2024 + month // 12}-{month % 12 + 1:02}"


def month_of(text):
    return 12 * (int(text[:4]) - 2024) + int(text[5:7]) - 1


def last_day(month):
    return date.fromisoformat(f"{label(month + 1)}-01") - timedelta(1)


def by_cell(frame, column):
    return {(row.sku, row.market, month_of(row.period)): getattr(row, column) for row in frame.itertuples()}


def can_adjust(self):
    return self.model.is_open and self.model.run.months[0] == self.model.through + 1


class Years(RuleBasedStateMachine):
    played = Counter()

    def __init__(self):
        super().__init__()
        self.transaction = transaction.atomic()
        self.transaction.__enter__()
        self.company, self.model, self.numbers = Company(policy="equal", horizon=model.HORIZON), model.Plan(), count(1)
        self.plan, self.director = self.company.plan, self.company.users["director"]
        self.releases, self.waiting, self.look = [], [], None

    def teardown(self):
        try:
            cache.forget_all()
            for cycle, frozen in self.releases:
                assert self.frozen(cycle) == frozen
        finally:
            transaction.set_rollback(True)
            self.transaction.__exit__(None, None, None)

    def name(self, product):
        return self.model.facts["name", product] if isinstance(product, int) else product

    def node(self, group):
        return self.company.node(self.name(group))

    def frozen(self, cycle):
        cycle.refresh_from_db()
        return (
            self.company.export(cycle=cycle).to_csv()
            + self.company.export(cycle=cycle, level=1).to_csv()
            + stages_of(cycle).rates.price.tobytes().hex()
        )

    def send_sales(self, cells, facts=None, **options):
        filed = self.model.of("filed") | {key[1]: value for key, value in (facts or {}).items() if key[0] == "filed"}
        rows = [f"{filed[sku][1]},{sku},{market},{label(month)},{sold}" for (sku, market, month), sold in cells.items()]
        header = "product_1,sku,market,period,quantity"
        if sum(cells.values()) % 3 == 0:  # as a ledger of documents, of which only some are sales
            cell = rows[0].rpartition(",")[0]
            others = [f"{cell},7,Invoice", f"{cell},7,Credit Note", f"{cell},90,Quote"]
            header, rows = f"{header},Document Type", [*(f"{row},Invoice" for row in rows), *others]
        said = self.company.load("\n".join([header, *rows]), **options)
        self.model.tell((facts or {}) | {("sale", *cell): sold for cell, sold in cells.items()}, "sales")
        return said

    @initialize(given=st.lists(st.tuples(lines, st.booleans(), st.just(False)), min_size=2, max_size=4), group=groups)
    def begin(self, given, group):
        names = {("name", group): name for group, name in enumerate(["Primers", "Varnish", "Tools"])}
        self.model.tell(names | {("group", sku): group for sku, group in GROUPS.items()})
        self.model.tell({("filed", sku): (group, names["name", group]) for sku, group in GROUPS.items()})
        self.send_sales({(*each, month): 20 + 10 * place for place, each in enumerate(SERIES) for month in range(12)})
        self.model.imports.clear()
        self.company.choose("", "naive")
        set_driver(SYSTEM, self.plan, "price", is_on=False, is_price=True)  # the model knows nothing of its effect
        self.run()
        self.a_price_line_comes_in(group, None, 0, is_percent=False)
        self.a_budget_comes_in({group})
        self.adjust(given)
        self.a_brand_is_adjusted((None, None, ("percent", 30), 2, 2), "V1", "Own", firm=False, lock=False)
        self.a_sku_gets_a_brand("P1", "Own", by_file=True)
        self.a_busy_month(group)

    @precondition(can_adjust)
    @rule(group=groups)
    def a_busy_month(self, group):
        """Steps that chance seldom puts in a row: changes behind the director's back, and an edit before an undo."""
        self.the_director_looks()
        self.a_group_is_renamed(group, by_file=True)
        self.a_group_is_renamed(group, by_file=False)
        self.adjust([((None, None, ("percent", 30), 1, 1), False, False)])
        if self.model.imports.get("products"):
            self.undo("products")
        self.release()
        self.a_month_closes(more=1, moved=None, then_run=True)

    @rule(
        more=st.integers(0, 9), moved=st.none() | st.tuples(skus, groups), then_run=st.sampled_from([True, True, False])
    )
    def a_month_closes(self, more, moved, then_run):
        if more % 2 and can_adjust(self):
            self.release()
        month, facts = self.model.through + 1, {}
        if month > 33:
            return
        if moved and self.model.facts["filed", moved[0]][0] != moved[1]:
            facts = {("filed", moved[0]): (moved[1], self.name(moved[1])), ("group", moved[0]): moved[1]}
        self.send_sales({(*each, month): 20 + 10 * place + more for place, each in enumerate(SERIES)}, facts)
        self.played["months"] += 1
        if then_run:
            self.run()

    @rule(back=st.integers(0, 2), left_out=st.sampled_from(SERIES), is_whole=st.booleans())
    def a_month_is_sent_again(self, back, left_out, is_whole):
        month, sold = self.model.through - back, 200 + next(self.numbers)
        was_stored = ("sale", *left_out, month) in self.model.facts and ("removed", left_out[0]) not in self.model.facts
        cleared = {("sale", *left_out, month): None} if is_whole and was_stored else {}
        said = self.send_sales({(*each, month): sold for each in SERIES if each != left_out}, cleared, replace=is_whole)
        assert "It replaces" in said and ("--replace" in said) == (was_stored and not is_whole)

    @rule(group=groups, by_file=st.booleans())
    def a_group_is_renamed(self, group, by_file):
        name, own = f"Group {next(self.numbers)}", [sku for sku, at in self.model.of("group").items() if at == group]
        if by_file and own:
            self.company.load("\n".join(["sku,product_1", *(f"{sku},{name}" for sku in own)]), "products")
        else:
            end = self.model.facts.get(("end", group))
            self.by_hand(editing.change_node, self.node(group), name, (), end and last_day(end))
        self.model.tell({("name", group): name}, "products" if by_file and own else None)

    @rule(sku=skus, group=groups, by_file=st.booleans())
    def a_sku_is_moved(self, sku, group, by_file):
        if by_file:
            self.company.load(f"sku,product_1\n{sku},{self.name(group)}", "products")
        else:
            self.by_hand(editing.change_sku, self.company.node(sku), "", (self.name(group),), {})
        self.model.tell({("group", sku): group}, "products" if by_file else None)

    @rule(sku=skus, brand=brands, by_file=st.booleans())
    def a_sku_gets_a_brand(self, sku, brand, by_file):
        if by_file:
            self.company.load(f"sku,brand\n{sku},{brand}", "products")
        else:
            self.by_hand(set_attributes, self.company.node(sku), {"brand": brand})
        self.model.tell({("brand", sku): brand}, "products" if by_file else None)

    @precondition(can_adjust)
    @rule(line=lines, sku=st.sampled_from(["P1", "V1", "V2"]), brand=brands, firm=st.booleans(), lock=st.booleans())
    def a_brand_is_adjusted(self, line, sku, brand, firm, lock):
        """A SKU gets the brand first, so that there is one to filter by."""
        self.a_sku_gets_a_brand(sku, brand, by_file=firm)
        product = None if isinstance(line[0], str) else line[0]
        draft, trial, made = self.draft((product, *line[1:]), firm, lock, brand=brand)
        if self.save(draft, trial, made):
            self.model.adjustments.append(made)
            self.played["filtered"] += 1

    @rule(what=st.sampled_from(["South", 1]), ahead=st.integers(0, 3))
    def something_ends(self, what, ahead):
        month = self.model.through + ahead
        if what == "South":
            self.company.load(f"market,end\nSouth,{last_day(month)}", "markets")
        else:
            self.by_hand(editing.change_node, self.node(what), self.name(what), (), last_day(month))
        self.model.tell({("end", what): month}, "markets" if what == "South" else None)

    @rule(sku=st.sampled_from(["P2", "T1"]))
    def a_sku_is_removed_or_restored(self, sku):
        is_removed = ("removed", sku) not in self.model.facts
        editing.set_removed(SYSTEM, self.plan, self.company.node(sku), is_removed)
        self.model.tell({("removed", sku): is_removed or None})
        self.run()

    def by_hand(self, change, *arguments):
        """As the pages make a change, but for the run that they then start."""
        standing = Standing.of(self.plan)
        change(SYSTEM, self.plan, *arguments)
        standing.consequences()

    @rule(
        given=st.dictionaries(st.sampled_from("abc"), st.tuples(groups | skus, st.integers(1, 4)), min_size=1),
        is_whole=st.booleans(),
    )
    def a_calendar_comes_in(self, given, is_whole):
        now = self.model.through
        events = {key: (product, now + ahead, 100 + next(self.numbers)) for key, (product, ahead) in given.items()}
        rows = [
            f"{key},{key},{self.name(at)},{label(month)},{label(month)},{units},other"
            for key, (at, month, units) in events.items()
        ]
        said = self.company.load(
            "\n".join(["id,name,product,start,end,uplift,kind", *rows]), "events", replace=is_whole
        )
        lacking = [key for key, (_, month, _) in self.model.of("event").items() if key not in events and month > now]
        assert ("--replace" in said) == bool(lacking and not is_whole)
        cancelled = dict.fromkeys(lacking if is_whole else ())
        self.model.tell({("event", key): value for key, value in (events | cancelled).items()}, "events")

    @precondition(lambda self: self.model.of("event"))
    @rule(choice=st.integers(0, 2))
    def an_event_is_edited(self, choice):
        events = sorted(self.model.of("event").items())
        key, (product, month, _) = events[choice % len(events)]
        old = Event.objects.as_of().get(plan=self.plan, reference=key)
        new = Event(
            product_id=old.product_id, market_id=old.market_id, kind="other", name=key, start=old.start, end=old.end
        )
        new.uplift = 100 + next(self.numbers)
        self.by_hand(edit_event, old, new)
        self.model.tell({("event", key): (product, month, new.uplift)})

    @rule(cells=st.sets(st.tuples(skus, st.integers(-1, 2)), min_size=1, max_size=4), is_whole=st.booleans())
    def prices_come_in(self, cells, is_whole):
        now, price, stored = self.model.through, 5 + next(self.numbers) % 2, self.model.of("price")
        prices = {(sku, now + ahead): price for sku, ahead in sorted(cells)}
        rows = [f"{sku},{label(month)},{price}" for sku, month in prices]
        said = self.company.load("\n".join(["sku,period,price", *rows]), "drivers", replace=is_whole)
        lacking = stored.keys() - prices.keys()
        assert ("--replace" in said) == (any(month > now for _, month in lacking) and not is_whole)
        cleared = dict.fromkeys(lacking if is_whole else ())
        self.model.tell({("price", *cell): value for cell, value in (prices | cleared).items()}, "drivers")

    @rule(product=groups | skus, market=st.none() | markets, ahead=st.integers(-1, 3), is_percent=st.booleans())
    def a_price_line_comes_in(self, product, market, ahead, is_percent):
        kind, start, amount = "percent" if is_percent else "price", self.model.through + ahead, 3 + next(self.numbers)
        self.company.load(
            f"product,market,start,{kind}\n{self.name(product)},{market or ''},{label(start)},{amount}", "prices"
        )
        self.model.tell({("line", product, market, start): (kind, amount)}, "prices")

    @rule(given=st.sets(groups, min_size=1))
    def a_budget_comes_in(self, given):
        lines = {group: 5000 + next(self.numbers) for group in sorted(given)}
        rows = [f"{self.name(group)},2025,{units}" for group, units in lines.items()]
        self.company.load("\n".join(["product,period,quantity", *rows]), "budget")
        self.model.tell({("budget", group): units for group, units in lines.items()}, "budget")

    @precondition(can_adjust)
    @rule(line=lines, firm=st.booleans(), adopts=st.booleans())
    def a_scenario_is_saved(self, line, firm, adopts):
        draft, trial, made = self.draft(line, firm, opens=False)
        if made:
            step = save_step(self.director, self.plan, f"Scenario {next(self.numbers)}", draft)
            if adopts:
                adopt(self.director, self.plan, step.scenario_id)
                made.number, self.model = self.plan.adjustments.latest("id").id, trial
                self.model.adjustments.append(made)

    @precondition(lambda self: any(self.model.imports.values()))
    @rule(choice=st.integers(0, 4))
    def an_import_is_undone(self, choice):
        kinds = sorted(kind for kind, imports in self.model.imports.items() if imports)
        self.undo(kinds[choice % len(kinds)])

    def undo(self, kind):
        undo_import(SYSTEM, self.plan, latest_imports(self.plan)[kind])
        self.model.undo(kind)
        self.played["undos"] += 1

    @rule()
    def run(self):
        self.company.run()
        self.facts_at_the_run, self.is_entered_on_an_old_run = dict(self.model.facts), False
        self.model.forecast(by_cell(self.company.export(), "baseline"))

    def draft(self, line, firm=False, lock=False, until=None, opens=True, brand=None):
        """The draft, and the model with it made; the model gives None where it must be refused."""
        product, market, (operation, amount), start, length = line
        self.is_entered_on_an_old_run |= self.model.facts != self.facts_at_the_run
        months, trial = self.model.run.months[start : start + length], copy.deepcopy(self.model)
        span = label(months[0]), label(months[-1])
        options = {"each_period": True, "lock": lock, "where": [f"brand={brand}"] if brand else ()}
        given = self.company.line(self.name(product), operation, amount, *span, market, **options)
        if opens and isinstance(product, str) and market and operation != "percent":
            trial.open_series(product, market)
        try:
            made = trial.resolve(product, market, operation, amount, months, firm, lock, until, brand)
        except model.Refused:
            made = None
        return Draft([given], "other", "A note", firm), trial, made

    def save(self, draft, trial, made):
        if made is None:
            with pytest.raises(UserError):
                adjustments.adjust(self.director, self.plan, draft)
            self.played["refusals"] += 1
            return False
        is_new = trial.run.series != self.model.run.series
        previewed = None if is_new else adjustments.preview(self.director, self.plan, draft).after["final"]
        made.number, self.model = adjustments.adjust(self.director, self.plan, draft).id, trial
        cache.forget_all()
        assert is_new or self.company.stages["final"].tolist() == previewed.tolist()
        self.played["adjustments"] += 1
        return True

    @precondition(can_adjust)
    @rule(
        given=st.lists(st.tuples(lines, st.booleans(), st.sampled_from([False, False, True])), min_size=1, max_size=3)
    )
    def adjust(self, given):
        for line, firm, lock in given:
            draft, trial, made = self.draft(line, firm, lock)
            if self.save(draft, trial, made):
                self.model.adjustments.append(made)

    def in_force(self):
        return [
            place for place, each in enumerate(self.model.adjustments) if max(each.amounts) >= self.model.run.months[0]
        ]

    @precondition(lambda self: can_adjust(self) and self.in_force())
    @rule(choice=st.integers(0, 9), line=lines, firm=st.booleans())
    def edit(self, choice, line, firm):
        place = self.in_force()[choice % len(self.in_force())]
        old = self.model.adjustments[place]
        draft, trial, made = self.draft(line, firm, until=place)
        if self.save(replace(draft, replaces=old.number), trial, made):
            self.model.adjustments[place], made.proposed = made, old.proposed

    @precondition(lambda self: can_adjust(self) and self.in_force())
    @rule(choice=st.integers(0, 9))
    def withdraw(self, choice):
        old = self.model.adjustments.pop(self.in_force()[choice % len(self.in_force())])
        renewed = adjustments.withdraw(self.director, self.plan, old.number)
        assert bool(renewed) == bool(old.proposed)
        if renewed:
            self.waiting.append((renewed.id, old.proposed))

    @precondition(can_adjust)
    @rule(line=lines)
    def propose(self, line):
        draft, _, made = self.draft(line, opens=False)
        if made:
            self.waiting.append((proposals.propose(self.company.users["sales"], self.plan, draft).id, made))

    @precondition(lambda self: self.waiting)
    @rule(accepts=st.booleans())
    def decide(self, accepts):
        number, asked = self.waiting.pop()
        months = [month for month in asked.amounts if month >= self.model.run.months[0]]
        if not (accepts and can_adjust(self) and months and months[-1] in self.model.run.months):
            proposals.decide(self.director, self.plan, number, "declined")
            return
        change = asked.operation, asked.amounts[months[0]]
        _, trial, made = self.draft(
            (asked.product, asked.market, change, months[0] - self.model.run.months[0], len(months))
        )
        if made is None:
            with pytest.raises(UserError):
                proposals.decide(self.director, self.plan, number, "accepted")
            return
        made.number, made.proposed = proposals.decide(self.director, self.plan, number, "accepted").adjustment_id, asked
        self.model = trial
        self.model.adjustments.append(made)

    @precondition(can_adjust)
    @rule()
    def the_director_looks(self):
        self.look = release_check(self.company.cycle), self.company.export().to_csv()

    @precondition(can_adjust)
    @rule()
    def release(self):
        if self.look is None:
            self.the_director_looks()
        (check, shown), self.look = self.look, None
        try:
            cycle = release(self.director, self.plan, check.seen)
        except Conflict:
            return
        released = self.company.export(cycle=cycle)
        assert released.to_csv() == shown and released["final"].sum() == approx(check.total)
        assert by_cell(released, "final") == approx(self.model.sheet().final, abs=1e-6)
        self.releases.append((cycle, self.frozen(cycle)))
        self.model.is_open = False
        self.played["releases"] += 1

    @precondition(lambda self: self.releases and not self.model.is_open and not self.releases[-1][0].taken_back_at)
    @rule()
    def take_back(self):
        if self.model.through >= self.model.run.months[0]:
            with pytest.raises(UserError, match="until the next sales"):
                take_back(self.director, self.plan)
        else:
            take_back(self.director, self.plan)
            self.model.is_open = True

    @invariant()
    def the_sales_and_groups_are_the_models(self):
        sales = self.company.export("sales")
        in_use = {cell: sold for cell, sold in self.model.of("sale").items() if cell[:2] in self.model.in_use()}
        assert by_cell(sales, "quantity") == in_use
        assert dict(zip(sales["sku"], sales["product_1"], strict=True)) == {
            sku: self.name(self.model.facts["group", sku]) for sku, _, _ in in_use
        }
        assert sum(not node.is_leaf and node.is_listed for node in catalog_of(self.plan).nodes.values()) == 3

    @invariant()
    def the_brands_are_the_models(self):
        catalog = catalog_of(self.plan)
        stored = {catalog.nodes[sku].code: own["brand"] for sku, own in catalog.skus["attributes"].items() if own}
        assert stored == self.model.of("brand")

    @invariant()
    def the_prices_are_the_models(self):
        rows = self.company.export("drivers").itertuples() if has_drivers(self.plan) else ()
        assert {(row.sku, month_of(row.period)): row.price for row in rows} == self.model.of("price")

    @invariant()
    def the_forecast_is_the_models_and_parts_sum_to_their_whole(self):
        if not self.model.is_open:
            return
        exported, sheet, by_group = self.company.export(), self.model.sheet(), Counter()
        for stage, expected in {
            "system": self.model.run.system,
            "judgment": sheet.judgment,
            "final": sheet.final,
        }.items():
            assert by_cell(exported, stage) == approx(expected, abs=1e-6), stage
        for (sku, _, _), final in sheet.final.items():
            by_group[self.name(self.model.facts["group", sku])] += final
        summed = self.company.export(level=1, sum_markets=True).groupby("product", observed=True)["final"].sum()
        assert summed.to_dict() == approx(dict(by_group), abs=1e-6)

    @invariant()
    def the_money_is_the_models(self):
        if not self.model.is_open:
            return
        outlook, final = outlook_of(SYSTEM, self.plan, Question(2025, unit=Unit.UNITS)), self.model.sheet().final
        assert np.nan_to_num(outlook.total) == approx(self.model.outlook(2025), abs=1e-6)
        worth = sum(units * (self.model.price(*cell) or 0) for cell, units in final.items())
        stages = self.company.stages
        assert stages.cells("final", np.flatnonzero(stages["active"]), "value").sum() == approx(worth, abs=1e-6)
        against = against_budget(outlook)
        assert (against.by_period.sum() if against else 0) == approx(sum(self.model.of("budget").values()))

    @invariant()
    def what_no_longer_counts_is_flagged(self):
        flagged = (self.company.export("flags")["flag"] == "reaches_nothing").sum()
        lost = self.model.reaching_nothing(self.model.run.months[0] - 1, [asked for _, asked in self.waiting])
        assert len(stranded(self.company.cycle)) == lost
        # What is entered on an old run counts until the next one. It is listed at once, and flagged by that run.
        assert flagged == lost or self.is_entered_on_an_old_run
        self.played["flagged"] += flagged

    @invariant()
    def the_latest_release_has_not_changed(self):
        for cycle, frozen in self.releases[-1:]:
            assert self.frozen(cycle) == frozen


def test_random_years_agree_with_the_plain_model(db):
    plans = int(os.environ.get("TEST_YEARS", 4))
    options = settings(max_examples=plans, stateful_step_count=30, derandomize=False, phases=[Phase.generate])
    run_state_machine_as_test(seed(int(os.environ.get("TEST_SEED", 1)))(Years), settings=options)
    print(Years.played)
    assert all(Years.played[name] for name in ("months", "adjustments", "filtered", "undos", "releases")), Years.played

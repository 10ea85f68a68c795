"""Saving, replaying and adopting scenarios."""

import random
from io import StringIO

import numpy as np
import pytest
from django.core.management import call_command
from pytest import approx

from forecastapp.catalog.access import latest_entry
from forecastapp.errors import Conflict, NotAllowed, UserError
from forecastapp.judgment import weights
from forecastapp.judgment.drafts import Draft
from forecastapp.judgment.scenarios import editing
from forecastapp.judgment.scenarios.adopting import adopt
from forecastapp.judgment.scenarios.playing import find_scenario, play
from forecastapp.judgment.scenarios.reviewing import review
from forecastapp.reports.outlook.comparison import compare
from forecastapp.reports.outlook.risks import risks_and_opportunities
from tests.scenarios import SECOND_HALF, outlook, save, tender
from tests.support import final, primer_sales, steady_sales


def change(company, scenario):
    """In the final forecast, for each period."""
    return (play(company.cycle, scenario).stages["final"] - company.stages["final"]).sum(axis=0).tolist()


def problems(company, scenario):
    return " ".join(play(company.cycle, scenario).problems)


def adopt_as(company, role, scenario, **options):
    return adopt(company.users[role], company.plan, scenario.id, **options)


def with_likelihood(company, scenario, likelihood):
    return editing.set_likelihood(company.users["director"], company.plan, scenario.id, likelihood)


def test_a_planner_may_save_a_group_and_nothing_moves(shop):
    scenario = save(shop, "Boom", "Paint", "percent", 10, *SECOND_HALF)
    assert (sum(change(shop, scenario)), outlook(shop).total) == approx((90, 24000))
    assert not shop.plan.adjustments.exists()


@pytest.mark.parametrize("role", ["viewer", "sales"])
def test_lesser_roles_may_not_save_one(shop, role):
    with pytest.raises(NotAllowed):
        tender(shop, by=role)


def test_steps_build_on_each_other_whatever_the_case_of_the_name(shop):
    tender(shop)
    assert sum(change(shop, save(shop, " WIN  the tender", "A", "percent", 10, *SECOND_HALF))) == approx(6 * 65)


def test_a_draft_sent_again_makes_one_step(shop):
    draft = Draft([shop.line("A", "add", 5, "2024-07")], "other")
    first, again = (editing.save_step(shop.users["planner"], shop.plan, "Once", draft) for _ in range(2))
    assert first == again


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        (" ", {}, "a name"),
        ("x" * 81, {}, "80 characters"),
        ("a\0", {}, "plain text"),
        ("x", {"reason": ""}, "a reason"),
    ],
)
def test_a_refused_draft_leaves_no_scenario(shop, name, options, message):
    with pytest.raises(UserError, match=message):
        save(shop, name, "A", "add", 5, "2024-07", **options)
    assert not shop.plan.scenarios.exists()


def test_it_is_played_on_top_of_an_adjustment_made_since(shop):
    scenario = tender(shop)
    assert sum(change(shop, scenario)) == approx(300)
    shop.adjust("A", "percent", 100, *SECOND_HALF)
    assert sum(change(shop, scenario)) == approx(600)


def test_it_is_played_once_while_nothing_changes(shop):
    scenario = tender(shop)
    assert play(shop.cycle, scenario).stages.replay is play(shop.cycle, scenario).stages.replay


def test_the_plans_weights_hold_until_a_step_is_made_firm(abc):
    scenario = save(abc, "More", "A", "add", 100)
    assert (change(abc, scenario)[0], review(abc.users["viewer"], abc.cycle, scenario).share) == approx((20, 20))
    editing.change_step(abc.users["planner"], abc.plan, scenario.steps.get().id, firm=True)
    assert (change(abc, scenario)[0], review(abc.users["viewer"], abc.cycle, scenario).share) == approx((100, 100))


def test_a_closed_periods_share_of_a_total_drops_out_and_is_named(abc):
    scenario = save(abc, "More", "A", "add", 300, "2025-01", "2025-03", firm=True)
    abc.close("2025-01")
    assert change(abc, scenario)[:3] == approx([100, 100, 0])
    assert "its share of Jan 2025 has closed" in problems(abc, scenario)
    assert "+200 units, in Feb 2025 – Mar 2025" in adopt_as(abc, "director", scenario).outcome


def test_a_total_in_value_counts_though_its_first_period_has_no_price(abc):
    abc.load("sku,start,price\nA,2025-02,10", "prices")
    abc.run()
    scenario = save(abc, "More", "A", "add", 600, "2025-01", "2025-03", unit="value", firm=True)
    assert change(abc, scenario)[:3] == approx([0, 30, 30])


def test_a_period_closes_as_soon_as_its_sales_are_in(abc):
    scenario = save(abc, "More", "A", "add", 300, "2025-01", "2025-03", firm=True)
    assert sum(change(abc, scenario)) == approx(300)
    abc.load(steady_sales(months=["2025-01"]))
    assert change(abc, scenario)[:3] == approx([0, 100, 100])


def test_a_step_that_is_over_is_named_and_the_others_are_adopted(abc):
    save(abc, "More", "A", "add", 10, "2025-01", firm=True)
    scenario = save(abc, "More", "B", "add", 7, "2025-02", firm=True)
    abc.close("2025-01")
    outcome = adopt_as(abc, "director", scenario).outcome
    assert "+7 units" in outcome and "“A: +10, Jan 2025” no longer counts: its periods have closed" in outcome


def test_a_step_on_an_emptied_group_is_named_and_stops_the_adoption(primers):
    scenario = save(primers, "More", "Varnish", "percent", 10)
    primers.load("sku,product_1\nV1,Primers", "products")
    assert "Varnish now has no forecast" in problems(primers, scenario)
    with pytest.raises(UserError, match="Remove that step"):
        adopt_as(primers, "director", scenario)


def test_a_step_whose_cells_have_all_been_locked_since_is_named(shop):
    scenario = save(shop, "Boom", "Paint", "percent", 10, "2024-07")
    shop.adjust("Paint", "percent", 1, "2024-07", lock=True)
    assert "Every cell of Paint is locked" in problems(shop, scenario)


def test_a_sku_in_a_new_market_counts_in_the_scenario_alone_and_survives_a_run(primers):
    primers.load(primer_sales(groups={"P1": "Primers"}, markets=("East",)))
    primers.run()
    before = final(primers)
    scenario = save(primers, "Go east", "V1", "set", 40, market="East", firm=True)
    primers.run()
    assert (final(primers), sum(change(primers, scenario))) == approx((before, 40))


def test_adopting_makes_the_steps_the_adopters_and_says_how_far_the_forecast_moved(shop):
    outcome = adopt_as(shop, "director", tender(shop)).outcome
    assert outcome == "The final forecast moved by +300 units and +3,000 in value, in Jul 2024 – Dec 2024."
    assert (shop.plan.adjustments.get().author_name, outlook(shop).total) == ("director", approx(27000))


def test_it_is_adopted_once(shop):
    scenario = tender(shop)
    for _ in range(2):
        adopt_as(shop, "director", scenario)
    with pytest.raises(Conflict, match="already been adopted by director"):
        adopt_as(shop, "admin", scenario)
    assert shop.plan.adjustments.count() == 1


def test_a_planner_adopts_no_step_if_one_takes_a_director(shop):
    tender(shop)
    with pytest.raises(NotAllowed, match="adjust a product group"):
        adopt_as(shop, "planner", save(shop, "Win the tender", "Paint", "percent", 1, "2024-07"))
    assert not shop.plan.adjustments.exists() and find_scenario(shop.plan, "Win the tender")


def test_adopting_asks_for_the_note_that_an_adjustment_would_need(shop):
    scenario = tender(shop, note="")
    with pytest.raises(UserError, match="needs a note"):
        adopt_as(shop, "director", scenario)
    adopt_as(shop, "director", scenario, note="Signed")
    assert shop.plan.adjustments.get().note == "Signed"


@pytest.mark.parametrize("meanwhile", [tender, lambda shop: shop.adjust("Paint", "percent", 5, "2024-08")])
def test_it_is_not_adopted_if_it_or_its_cells_changed_unseen(shop, meanwhile):
    scenario, seen = tender(shop), latest_entry(shop.plan)
    meanwhile(shop)
    with pytest.raises(Conflict, match="changed since you looked"):
        adopt_as(shop, "director", scenario, seen=seen)


def test_changes_elsewhere_and_its_own_steps_do_not_stop_an_adoption(shop):
    tender(shop)
    scenario, seen = tender(shop), latest_entry(shop.plan)
    shop.adjust("B", "percent", 5, "2024-08")
    save(shop, "Another", "A", "percent", 5, "2024-08")
    assert adopt_as(shop, "director", scenario, seen=seen).state == "adopted"


def test_under_learned_weights_the_comparison_shows_what_its_reader_would_get(shop, monkeypatch):
    shop.configure(policy="learned")
    trust = {"planner": 0.2, "director": 0.9}
    monkeypatch.setattr(weights.Weigher, "weights", lambda self, up, source: 0 * self.fixed + trust[source.author])
    scenario = tender(shop)
    assert sum(change(shop, scenario)) == approx(60)
    [shown] = compare(shop.users["director"], outlook(shop), [scenario]).scenarios
    adopt_as(shop, "director", scenario)
    assert (shown.effects["value"].total, outlook(shop).total) == approx((26700, 26700))


@pytest.mark.parametrize("seed", range(8))
def test_adoption_gives_what_was_shown(paints, seed):
    chance = random.Random(seed)
    paints.configure(policy=("matrix", "as_entered", "equal", "learned")[seed % 4], fence=seed % 3)
    paints.release()
    paints.run()

    def at_random(act, *first):
        start, operation = chance.randint(1, 4), chance.choice(["percent", "add", "set"])
        line = chance.choice(["", "Paint", "Tools", "P1", "T1"]), operation, chance.uniform(-50, 900)
        periods = f"2025-{start:02}", f"2025-{start + chance.randint(0, 3):02}"
        options = {name: chance.random() < 0.25 for name in ("lock", "firm", "each_period")}
        try:
            act(
                *first,
                *line,
                *periods,
                market=chance.choice([None, "North"]),
                unit=chance.choice(["units", "value"]),
                **options,
            )
        except UserError:
            return False
        return True

    while sum(each.steps.count() for each in paints.plan.scenarios.all()) < 5:
        at_random(save, paints, "Random")
        if chance.random() < 0.4:
            at_random(paints.adjust)
    scenario, director = find_scenario(paints.plan, "Random"), paints.users["director"]
    for reviewed in review(director, paints.cycle, scenario).steps:
        if "no longer counts" in reviewed.problem:
            editing.remove_step(director, paints.plan, reviewed.step.id)
    shown, before = play(paints.cycle, scenario, "director").stages, paints.stages["final"]
    adopt_as(paints, "director", scenario)
    assert not np.allclose(before, paints.stages["final"])
    for stage in ("judgment", "final", "locked"):
        np.testing.assert_allclose(paints.stages[stage], shown[stage], rtol=1e-12)


def test_a_planner_may_not_drop_someone_elses(shop):
    with pytest.raises(NotAllowed, match="someone else's"):
        editing.drop(shop.users["planner"], shop.plan, tender(shop, by="director").id)


def test_a_dropped_scenario_cannot_be_adopted_and_frees_its_name(shop):
    dropped = editing.drop(shop.users["planner"], shop.plan, tender(shop).id)
    with pytest.raises(Conflict, match="dropped by planner"):
        adopt_as(shop, "director", dropped)
    assert tender(shop) != dropped


def test_two_open_scenarios_cannot_have_one_name(shop):
    tender(shop)
    with pytest.raises(UserError, match="already a scenario"):
        editing.rename(shop.users["planner"], shop.plan, save(shop, "B", "B", "add", 1, "2024-07").id, "win the tender")


def test_risks_are_the_scenarios_with_a_likelihood_that_touch_the_selection_and_year(shop):
    with_likelihood(shop, tender(shop), 40)
    with_likelihood(shop, save(shop, "Lose B", "B", "percent", -100, *SECOND_HALF), 10)
    with_likelihood(shop, save(shop, "Next year", "B", "add", 9, "2025-01"), 50)
    save(shop, "Only a thought", "B", "add", 9, "2024-07")

    def listed(product):
        return [
            (each.scenario.name, each.amount, each.weighted) for each in risks_and_opportunities(outlook(shop, product))
        ]

    assert listed("") == [("Lose B", approx(-6000), approx(-600)), ("Win the tender", approx(3000), approx(1200))]
    assert listed("A") == listed("")[1:]
    shop.release()
    assert listed("") == []


def test_a_risk_without_a_price_is_named_and_not_shown_as_zero(abc):
    abc.load("sku,price\nB,5", "products")
    abc.run()
    with_likelihood(abc, save(abc, "More", "A", "add", 10), 50)
    [risk] = risks_and_opportunities(outlook(abc, unit="value"))
    assert np.isnan(risk.amount) and "for want of a price" in risk.problems[0]


def test_every_row_of_an_exported_scenario_names_it(shop):
    save(shop, "=Tender", "A", "percent", 50, *SECOND_HALF)
    call_command(
        "export", "acme", "--what", "forecast", "--scenario", "=tender", stdout=(out := StringIO()), stderr=StringIO()
    )
    assert {row.split(",")[0] for row in out.getvalue().splitlines()} == {"scenario", "'=Tender"}
    assert shop.export(scenario="=Tender")["final"].sum() - final(shop) == approx(300)


def test_only_the_forecast_can_be_exported_with_a_scenario(shop):
    with pytest.raises(UserError, match="only the forecast"):
        shop.export("sales", scenario=tender(shop).name)

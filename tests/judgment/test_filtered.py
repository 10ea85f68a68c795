"""An adjustment to a filtered selection. Each SKU sells 100 a month in each of two markets."""

from dataclasses import replace

import pytest

from forecastapp.catalog.access import latest_entry
from forecastapp.catalog.editing import set_removed
from forecastapp.errors import Conflict, UserError
from forecastapp.judgment import proposals
from forecastapp.judgment.adjustments import adjust, describe, lines_ahead
from forecastapp.judgment.drafts import Draft
from forecastapp.judgment.outcomes import outcomes_of
from forecastapp.judgment.scenarios.adopting import adopt
from forecastapp.judgment.scenarios.editing import save_step, saved_message
from forecastapp.reports.proposers import proposers
from forecastapp.review.entered import stranded
from forecastapp.workflows.release import take_back
from tests.support import primer_sales

OWN, LICENSED = ["brand=Own"], ["brand=Licensed"]


def by_sku(company, period="2025-01"):
    return company.export().query("period == @period").groupby("sku")["final"].sum().round(6).to_dict()


def close_january(company):
    company.release()
    company.load(primer_sales(["2025-01"]))
    company.run()


def test_a_total_is_spread_over_the_matching_skus_only(branded):
    branded.adjust("", "add", 100, where=OWN)
    assert by_sku(branded) == {"P1": 250, "P2": 200, "V1": 250}


def test_its_label_names_the_filter(branded):
    saved = branded.adjust("Primers", "percent", 10, where=["BRAND=own"])
    label = describe(branded.plan, branded.stages.attributes.catalog, list(saved.lines.all()))
    assert label == "Primers (brand: Own): +10%, Jan 2025"


def test_it_keeps_its_skus_when_their_brand_changes_and_the_import_says_so(branded):
    branded.adjust("", "percent", 10, where=OWN)
    said = branded.load("sku,brand\nP1,Licensed\nP2,Own", "products")
    assert "still covers 1 SKU that no longer matches and does not cover 1 SKU that now matches" in said
    assert by_sku(branded) == {"P1": 220, "P2": 200, "V1": 220}


def test_it_keeps_its_skus_in_the_next_cycle(branded):
    branded.adjust("", "percent", 10, last="2025-02", where=LICENSED)
    close_january(branded)
    assert by_sku(branded, "2025-02") == {"P1": 200, "P2": 220, "V1": 200}


def test_it_keeps_its_skus_when_its_release_is_taken_back(branded):
    branded.adjust("", "percent", 10, where=LICENSED)
    take_back(branded.users["director"], branded.plan, branded.release().id)
    assert by_sku(branded) == {"P1": 200, "P2": 220, "V1": 200}


def test_it_keeps_its_skus_when_it_is_edited(branded):
    saved = branded.adjust("", "percent", 10, where=LICENSED)
    [line] = lines_ahead(saved, branded.cycle.origin)
    adjust(branded.users["director"], branded.plan, Draft([replace(line, amount=20)], "other", "x", replaces=saved.id))
    assert by_sku(branded) == {"P1": 200, "P2": 240, "V1": 200}


def test_its_lock_holds_only_its_own_cells(branded):
    branded.adjust("", "set", 300, where=LICENSED, lock=True)
    branded.adjust("", "percent", 10)
    assert by_sku(branded) == {"P1": 220, "P2": 300, "V1": 220}


def test_a_filter_that_matches_nothing_there_is_refused(branded):
    with pytest.raises(UserError, match=r"Varnish \(brand: Licensed\) has no series"):
        branded.adjust("Varnish", "percent", 10, where=LICENSED)


def test_only_a_change_to_the_same_skus_is_a_conflict(branded):
    seen = latest_entry(branded.plan)
    branded.adjust("", "percent", 10, where=OWN)

    def save(where):
        draft = Draft([branded.line("", "percent", 5, where=where)], "other", "x", seen=seen)
        return adjust(branded.users["director"], branded.plan, draft)

    save(LICENSED)
    with pytest.raises(Conflict, match="brand: Own"):
        save(OWN)


def test_it_is_scored_against_its_own_skus_sales(branded):
    branded.adjust("", "percent", 10, where=LICENSED)
    close_january(branded)
    [outcome] = outcomes_of(branded.plan).to_dict("records")
    assert [outcome[name] for name in ("before", "after", "actual")] == pytest.approx([200, 220, 200])
    assert outcome["where"] == "brand=Licensed"


def test_a_proposal_keeps_its_filter_and_is_scored_on_its_skus(branded):
    proposal = branded.propose("", "add", 50, where=LICENSED)
    assert "(brand: Licensed)" in proposals.describe(proposal)
    proposals.decide(branded.users["director"], branded.plan, proposal.id, "accepted")
    assert by_sku(branded) == {"P1": 200, "P2": 250, "V1": 200}
    close_january(branded)
    assert proposers(branded.plan)[0].error_decided == pytest.approx(25)


def test_a_proposal_made_without_sight_of_the_forecast_keeps_its_filter(branded):
    branded.configure(independent_roles=["sales"])
    proposal = branded.propose("", "percent", 10, where=LICENSED)
    proposals.decide(branded.users["director"], branded.plan, proposal.id, "accepted")
    assert by_sku(branded) == {"P1": 200, "P2": 220, "V1": 200}


def test_a_scenario_is_adopted_for_the_skus_that_it_was_saved_with(branded):
    draft = Draft([branded.line("", "percent", 10, where=LICENSED)], "other", "x")
    step = save_step(branded.users["director"], branded.plan, "Deal", draft)
    assert "(brand: Licensed)" in saved_message(step)
    branded.load("sku,brand\nP1,Licensed", "products")
    adopt(branded.users["director"], branded.plan, step.scenario_id)
    assert by_sku(branded) == {"P1": 200, "P2": 220, "V1": 200}


def test_it_is_flagged_when_its_skus_are_gone_though_its_group_is_not(branded):
    branded.adjust("Primers", "percent", 10, where=LICENSED)
    set_removed(branded.users["planner"], branded.plan, branded.node("P2"), True)
    [(_, why)] = stranded(branded.cycle)
    assert "none of those that its filter chose" in why


def test_the_export_of_adjustments_gives_the_filter_only_where_there_is_one(branded):
    branded.adjust("", "percent", 5)
    assert "where" not in branded.export("adjustments")
    branded.adjust("", "percent", 10, where=OWN)
    assert branded.export("adjustments")["where"].tolist() == ["", "brand=Own"]

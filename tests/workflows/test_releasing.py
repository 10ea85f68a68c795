import pytest
from pytest import approx

from forecastapp.accounts.models import SYSTEM
from forecastapp.catalog.models import Block, Plan
from forecastapp.errors import NotAllowed, UserError
from forecastapp.exchange.undoing import latest_imports, undo_import
from forecastapp.judgment.adjustments import adjust, withdraw
from forecastapp.judgment.drafts import Draft
from forecastapp.reports.accuracy import accuracy
from forecastapp.reports.audit import audit
from forecastapp.reports.release_check import release_check
from forecastapp.workflows.deleting import delete_plan
from forecastapp.workflows.release import take_back
from forecastapp.workflows.run import start_run
from forecastapp.workflows.tasks import do_next_step
from tests.support import Company, final, primer_sales, steady_sales


def test_the_check_sets_the_total_against_last_year_and_the_last_release(primers):
    primers.release()
    primers.load(primer_sales(["2025-01"]))
    primers.run()
    primers.adjust("V1", "add", 90, "2025-03", market="South", firm=True)
    check = release_check(primers.cycle)
    assert (check.total, check.last_year, *check.against_release) == approx((7290, 7200, 7200, 7290))
    assert [(each.label, each.shift.change) for each in check.movers] == [("V1 in South", approx(90))]
    assert check.warnings == []


def test_the_check_names_what_is_still_open(primers):
    primers.load(primer_sales(["2025-01"], sold=1200))
    primers.run()
    primers.propose("P1", "percent", 5, "2025-03")
    primers.load("sku,start,end,uplift\nP1,2025-06,2025-06,10", "events")
    said = " ".join(release_check(primers.cycle).warnings)
    for part in ("not in these numbers", "6 flagged series", "1 proposal", "sales.csv by planner: Jan 2025 is unusual"):
        assert part in said
    undo_import(SYSTEM, primers.plan, latest_imports(primers.plan)["sales"])
    assert "unusual" not in " ".join(release_check(primers.cycle).warnings)


def test_flags_are_not_called_reviewed_because_the_cycle_was_released(primers, client):
    primers.load(primer_sales(["2025-01"], sold=1200))
    primers.run()
    primers.release()
    client.force_login(primers.users["viewer"])
    assert "6 series not reviewed" in client.get(primers.url("cycle/")).text


def test_a_release_that_is_taken_back_is_kept_and_not_scored(primers):
    director = primers.users["director"]
    slip, meant = primers.adjust("P1", "add", 5000, firm=True), primers.adjust("V1", "add", 60, firm=True)
    wrong = primers.release()
    with pytest.raises(NotAllowed):
        take_back(primers.users["planner"], primers.plan)
    assert take_back(director, primers.plan, wrong.id) == take_back(director, primers.plan, wrong.id) == wrong
    withdraw(director, primers.plan, slip.id)
    primers.release()
    primers.load(primer_sales(["2025-01"]))
    assert primers.export(cycle=wrong).query("period == '2025-01'")["final"].sum() == approx(5660)
    assert accuracy(SYSTEM, primers.plan).stages["final"].wape == approx(10)
    assert audit(SYSTEM, primers.plan).outcomes.index.tolist() == [meant.id]
    with pytest.raises(UserError, match="until the next sales"):
        take_back(director, primers.plan)


def test_a_release_that_is_taken_back_holds_no_fence(primers):
    primers.configure(fence=1)
    slip = primers.adjust("P1", "add", 5000, firm=True)
    primers.release()
    take_back(SYSTEM, primers.plan)
    withdraw(SYSTEM, primers.plan, slip.id)
    assert final(primers, period="2025-01") == approx(600)


def test_an_edited_adjustment_keeps_its_place_among_the_others(abc):
    first = abc.adjust("A", "percent", 20)
    abc.adjust("A", "add", 7)
    adjust(abc.users["director"], abc.plan, Draft([abc.line("A", "percent", 10)], "other", "Less", replaces=first.id))
    assert abc.stage("judgment")[0] == approx(62)
    assert abc.export("adjustments")["withdrawn"].tolist() == [True, False, False]


def test_a_plan_is_deleted_whole_even_while_it_runs_and_leaves_others_alone(primers):
    primers.adjust("P1", "add", 5)
    primers.propose("P1", "add", 5)
    primers.load("sku,start,end,uplift\nP1,2025-06,2025-06,10", "events")
    primers.release()
    start_run(SYSTEM, primers.plan)
    other = Company("Other")
    other.load(steady_sales())
    with pytest.raises(UserError, match="type its name"):
        delete_plan(SYSTEM, primers.plan, "Other")
    delete_plan(SYSTEM, primers.plan, "acme")
    assert not do_next_step()
    assert list(Plan.objects.all()) == [other.plan] and not Block.objects.exclude(bundle__plan=other.plan).exists()

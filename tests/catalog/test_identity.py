"""Which group is which, as files and people rename and move them."""

import pytest
from pytest import approx

from forecastapp.accounts.models import SYSTEM
from forecastapp.catalog.editing import add_node, change_node, set_removed
from forecastapp.catalog.members import set_member
from forecastapp.errors import UserError
from forecastapp.exchange.undoing import latest_imports, undo_import
from forecastapp.reports.accuracy import accuracy
from tests.support import MONTHS, PRIMERS, final, groups_of, primer_sales, steady_sales


def regroup(company, **paths):
    rows = [f"{sku},{path.replace('/', ',')}" + "," * (2 - path.count("/")) for sku, path in paths.items()]
    return company.load("\n".join(["sku,product_1,product_2,product_3", *rows]), "products", as_given=True)


def stranded(company):
    return company.export("flags").query("flag == 'reaches_nothing'")["detail"].tolist()


@pytest.mark.parametrize(
    ("paths", "was", "now"),
    [
        ({"P1": "Coatings/Inside", "P2": "Coatings/Inside", "P3": "Coatings/Outside"}, "Paint", "Coatings"),
        (
            {"P1": "Coatings/Indoor", "P2": "Coatings/Indoor", "P3": "Coatings/Outside"},
            "Paint/Inside",
            "Coatings/Indoor",
        ),
        ({"P1": "Coatings", "P2": "Coatings", "P3": "Coatings"}, "Paint/Outside", "Coatings/Outside"),
        ({"P3": "Garden/Outside"}, "Paint/Outside", "Garden/Outside"),
        ({"P1": "DIY/Paint/Inside", "P2": "DIY/Paint/Inside", "P3": "DIY/Paint/Outside"}, "Paint", "DIY/Paint"),
    ],
)
def test_a_group_stays_itself_when_a_file_renames_it_or_moves_it_whole(paints, paths, was, now):
    group = paints.node(was)
    regroup(paints, **paths)
    assert paints.node(f"/{now}") == paints.node(was) == group


@pytest.mark.parametrize(("left_out", "is_renamed"), [(5, True), (0, True), (30, False)])
def test_skus_that_the_file_leaves_out_go_along_if_they_are_a_small_part(company, left_out, is_renamed):
    company.load(steady_sales({"A": 50, "B": left_out}))
    said = regroup(company, A="New")
    assert (groups_of(company)["B"], "--rename" in said) == (("New", False) if is_renamed else ("Group", True))


def test_a_rename_that_is_offered_can_be_taken(primers):
    primers.load("sku,product_1\nP1,Undercoats", "products", rename=True)
    assert groups_of(primers) == {"P1": "Undercoats", "P2": "Undercoats", "V1": "Varnish"}


def test_a_name_that_the_file_still_gives_is_not_given_up(primers):
    group = primers.node("Primers")
    regroup(primers, P1="Undercoats", P2="Undercoats", N="Primers")
    assert primers.node("Primers") == group != primers.node("Undercoats")


def test_a_move_says_what_it_does_to_each_adjustment_and_to_the_forecast(primers):
    primers.adjust("Primers", "percent", 50, firm=True)
    said = regroup(primers, V1="Primers")
    assert "gains 2 series. It now changes the judgment by +300 units, instead of +200." in said
    assert "goes from 11,000 to 11,100 units (+100)" in said


def test_a_move_says_what_it_does_to_an_event_before_the_next_run(primers):
    primers.load("product,start,end,uplift_percent,kind\nPrimers,2025-04,2025-04,50,other", "events")
    primers.run()
    assert "goes from 11,000 to 10,900 units (−100)" in regroup(primers, P2="Varnish")
    primers.run()
    assert final(primers, period="2025-04") == approx(700)


def test_what_a_merger_leaves_with_nothing_is_flagged_at_once_and_until_it_is_settled(primers, client):
    adjustment = primers.adjust("Primers", "percent", 50, "2025-06")
    assert "reaches no series" in regroup(primers, P1="Varnish", P2="Varnish")
    assert len(stranded(primers)) == 1
    primers.release()
    primers.load(primer_sales(["2025-01"]))
    primers.run()
    client.force_login(primers.users["director"])
    for page in ("forecast/", "cycle/", "review/"):
        assert "Primers: +50%, Jun 2025” reaches no series" in client.get(primers.url(page)).text
    client.post(primers.url(f"adjustments/{adjustment.id}/withdraw/"))
    assert stranded(primers) == []


def test_an_adjustment_says_when_its_market_closes_under_it(primers):
    primers.adjust("P1", "add", 30, "2025-02", "2025-04", market="South", firm=True)
    assert "reaches nothing in Mar 2025 – Apr 2025" in primers.load("market,end\nSouth,2025-02-28", "markets")
    primers.run()
    assert final(primers, market="South") == approx(2 * 300 + 10)


def test_files_can_go_on_using_a_name_that_was_changed_by_hand(primers):
    change_node(SYSTEM, primers.plan, primers.node("Primers"), "Undercoats", ("Paint",), None)
    change_node(SYSTEM, primers.plan, primers.node("South", "market"), "Coast", (), None)
    primers.load(primer_sales(["2025-01"], PRIMERS | {"P3": "Primers"}))
    assert groups_of(primers) == dict.fromkeys(("P1", "P2", "P3"), "Paint/Undercoats") | {"V1": "Varnish"}
    assert set(primers.export("sales")["market"]) == {"North", "Coast"}


def test_an_old_month_sent_again_brings_back_no_old_groups(primers):
    primers.load(primer_sales(["2025-01"], PRIMERS | {"P2": "Varnish"}))
    assert "nothing is moved" in primers.load(primer_sales(MONTHS[-2:-1]))
    assert groups_of(primers)["P2"] == "Varnish"


@pytest.mark.parametrize(
    ("name", "above", "problem"), [("Varnish", (), "is taken"), ("X", ("Primers",), "inside itself")]
)
def test_a_group_takes_no_other_groups_name_and_cannot_hold_itself(primers, name, above, problem):
    with pytest.raises(UserError, match=problem):
        change_node(SYSTEM, primers.plan, primers.node("Primers"), name, above, None)


def test_a_plan_whose_sales_have_no_markets_gets_none(abc):
    with pytest.raises(UserError, match="have no markets"):
        add_node(SYSTEM, abc.plan, "market", True, "East", ())


def test_a_removed_sku_counts_nowhere_until_it_is_restored(primers):
    primers.release()
    primers.load(primer_sales(["2025-01"]))
    primers.run()
    set_removed(SYSTEM, primers.plan, primers.node("V1"), True)
    assert "1 removed SKU" in primers.load(primer_sales(["2025-02"]))
    primers.run()
    assert [set(primers.export(what)["sku"]) for what in ("forecast", "sales", "products")] == [{"P1", "P2"}] * 3
    assert accuracy(SYSTEM, primers.plan).stages["final"].cells == 4
    set_removed(SYSTEM, primers.plan, primers.node("V1"), False)
    primers.run()
    assert final(primers, period="2025-03") == approx(600)


def test_an_undo_takes_away_the_skus_and_groups_that_the_file_added_and_a_later_file_brings_them_back(primers):
    wrong = primer_sales(["2025-01"], PRIMERS | {"X": "Freight"})
    primers.load(wrong)
    undo_import(SYSTEM, primers.plan, latest_imports(primers.plan)["sales"])
    assert groups_of(primers) == PRIMERS
    with pytest.raises(UserError, match="no product"):
        primers.node("Freight")
    assert "1 new SKU: X" in primers.load(wrong)
    assert groups_of(primers) == PRIMERS | {"X": "Freight"}


def test_a_sales_member_starts_in_a_market_that_is_still_open(primers, client):
    north, south = (primers.node(name, "market") for name in ("North", "South"))
    set_member(SYSTEM, primers.plan, primers.users["sales"], "sales", [north, south])
    primers.load("market,end\nNorth,2024-12-31", "markets")
    client.force_login(primers.users["sales"])
    assert client.get(primers.url("forecast/")).url.endswith(f"market={south}")

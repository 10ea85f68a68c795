"""The ordinary upheavals of a company, on the `primers` plan."""

import pytest
from pytest import approx

from forecastapp.accounts.models import SYSTEM
from forecastapp.catalog.access import latest_entry
from forecastapp.errors import Conflict, UserError
from forecastapp.exchange.undoing import latest_imports, undo_import
from forecastapp.forecasting.cycles import scored_releases
from forecastapp.history.launches import add_launch
from forecastapp.history.models import Event, Launch, Succession
from forecastapp.judgment.adjustments import withdraw
from forecastapp.judgment.proposals import decide, waiting
from forecastapp.workflows.release import release
from tests.support import PRIMERS, final, groups_of, primer_sales

RENAME = "sku,product_1\nP1,Undercoats\nP2,Undercoats"
EVENTS = "id,sku,start,end,uplift,kind,name\n"


def undo(company, kind):
    return undo_import(SYSTEM, company.plan, latest_imports(company.plan)[kind])


@pytest.mark.parametrize("kind", ["products", "sales"])
def test_a_renamed_group_keeps_its_adjustments_and_events(primers, kind):
    primers.adjust("Primers", "percent", 50, "2025-03", firm=True)
    primers.load("product,start,end,uplift,kind\nPrimers,2025-04,2025-04,400,other", "events")
    renamed = primer_sales(["2025-01"], PRIMERS | {"P1": "Undercoats", "P2": "Undercoats"})
    primers.load(RENAME if kind == "products" else renamed, kind)
    primers.run()
    assert (final(primers, period="2025-03"), final(primers, period="2025-04")) == approx((800, 1000))
    assert primers.node("Primers") == primers.node("Undercoats")


def test_a_renamed_group_keeps_the_launch_that_is_planned_from_it(primers):
    primers.load("sku,product_1\nN,Varnish", "products")
    planned = Launch(**primers.scope("N"), kind="driver", source_id=primers.node("Primers"), amount=0.1)
    planned.start = primers.period("2025-01")
    add_launch(SYSTEM, primers.plan, planned)
    primers.load(RENAME, "products")
    primers.run()
    assert final(primers, sku="N", period="2025-02") == approx(40)


def test_the_next_sales_file_moves_a_sku_only_if_it_says_something_new(primers):
    primers.load("sku,product_1\nP2,Varnish", "products")
    primers.load(primer_sales(["2025-01"]))
    assert groups_of(primers)["P2"] == "Varnish"
    primers.load(primer_sales(["2025-02"], PRIMERS | {"P2": "Stains"}))
    assert groups_of(primers)["P2"] == "Stains"


def test_a_released_cycle_keeps_its_names(primers, client):
    primers.load("sku,name\nP1,Red", "products")
    primers.run()
    released = primers.release()
    primers.load("sku,name,product_1\nP1,Blue,Undercoats\nP2,,Undercoats", "products")
    client.force_login(primers.users["viewer"])
    page = client.get(primers.url("forecast/"), {"cycle": released.id, "product": primers.node("P1")}).text
    assert "P1 Red" in page and "Blue" not in page and "Undercoats" not in page
    assert set(primers.export(cycle=released, level=1)["product"]) == {"Primers", "Varnish"}


@pytest.mark.parametrize(
    ("content", "kind"), [("sku,product_1\nV1,Primers", "products"), (primer_sales(["2024-12"], sold=7), "sales")]
)
def test_a_release_is_refused_after_an_import_that_the_director_has_not_seen(primers, content, kind):
    primers.adjust("Primers", "percent", 50)
    seen = latest_entry(primers.plan)
    primers.load(content, kind)
    with pytest.raises(Conflict):
        release(primers.users["director"], primers.plan, seen)


@pytest.mark.parametrize(
    ("weighted", "operation", "amount", "judgment", "combined"),
    [(100, "percent", -50, 200, 120), (-50, "percent", -100, 0, 0), (100, "add", 10, 410, 250),
     (100, "set", 400, 400, 400), (-50, "add", -150, 0, 30)],
)  # fmt: skip
def test_a_firm_change_does_to_combined_what_it_does_to_judgment(
    primers, weighted, operation, amount, judgment, combined
):
    primers.adjust("P1", "percent", weighted)
    primers.adjust("P1", operation, amount, firm=True)
    cell = {"sku": "P1", "period": "2025-01"}
    assert (final(primers, "judgment", **cell), final(primers, **cell)) == approx((judgment, combined))


@pytest.mark.parametrize(("operation", "amount"), [("set", 900), ("add", 100), ("percent", 10)])
def test_a_firm_change_in_value_moves_no_series_without_a_price(primers, operation, amount):
    primers.load("sku,price\nP1,2", "products")
    primers.run()
    primers.adjust("Primers", "percent", 100)
    primers.adjust("Primers", operation, amount, unit="value", firm=True)
    assert final(primers, sku="P2", period="2025-01") == approx(240)


@pytest.mark.parametrize(
    ("operation", "amount", "expected"), [("add", 60, [70, 230, 230]), ("set", 570, [70, 250, 250])]
)
def test_a_proposal_over_one_locked_period_can_be_accepted(primers, operation, amount, expected):
    primers.adjust("V1", "set", 70, lock=True)
    proposal = primers.propose("Varnish", operation, amount, "2025-01", "2025-03")
    decide(primers.users["director"], primers.plan, proposal.id, "accepted")
    assert [final(primers, "judgment", sku="V1", period=f"2025-0{month}") for month in (1, 2, 3)] == approx(expected)


def test_changing_a_proposal_replaces_its_amount_and_keeps_its_scope(primers, client):
    proposal, january = primers.propose("Primers", "percent", 20, market="North"), primers.period("2025-01")
    client.force_login(primers.users["director"])
    url = primers.url(f"forecast/proposals/{proposal.id}/")
    form = client.get(url).context["lines"][0]
    sent = {field.html_name: field.value() for field in form} | {"0-amount": "10", "reason": "other", "note": "Less"}
    assert sent["0-first"] == january
    client.post(url, sent | {"key": "0" * 32, "save": ""})
    assert final(primers, "judgment", period="2025-01") == approx(620)
    assert final(primers, "judgment", period="2025-01", market="South") == approx(300)


def test_withdrawing_the_adjustment_brings_its_proposal_back(primers):
    director = primers.users["director"]
    accepted = decide(director, primers.plan, primers.propose("Primers", "percent", 10).id, "accepted")
    withdraw(director, primers.plan, accepted.adjustment_id)
    decide(director, primers.plan, waiting(primers.cycle).get().id, "accepted")
    assert final(primers, "judgment", period="2025-01") == approx(640)


def test_a_proposal_can_be_declined_between_a_release_and_the_next_run(primers, client):
    proposal = primers.propose("Primers", "percent", 10, "2025-03")
    primers.release()
    client.force_login(primers.users["director"])
    assert "Decline" in client.get(primers.url("forecast/")).text
    decide(primers.users["director"], primers.plan, proposal.id, "declined")
    assert not waiting(primers.cycle)


def test_a_calendar_sent_again_says_what_it_lacks_and_can_replace_the_last(primers):
    primers.load(EVENTS + ",P1,2025-03,2025-03,500,other,Spring\n,V1,2025-06,2025-06,300,other,Deck", "events")
    primers.load(EVENTS + ",V1,2024-06,2024-06,0,other,Past", "events")
    moved = EVENTS + ",P1,2025-04,2025-04,500,other,Spring"
    assert "Earlier files gave 2 events" in primers.load(moved, "events")
    primers.load(moved, "events", replace=True)
    primers.run()
    assert [final(primers, period=f"2025-0{month}") for month in (3, 4, 6)] == approx([600, 1100, 600])
    assert Event.objects.as_of().filter(name="Past").exists()


def test_an_event_with_an_id_moves(primers):
    for month in ("2025-03", "2025-04"):
        primers.load(EVENTS + f"E-7,P1,{month},{month},500,other,", "events")
    primers.run()
    assert [final(primers, period=f"2025-0{month}") for month in (3, 4)] == approx([600, 1100])


def test_a_full_extract_clears_what_it_lacks_in_its_own_periods_and_markets(primers):
    extract = primer_sales(["2024-11", "2024-12"], markets=["North"]).replace("Primers,P1,North,2024-11,100\n", "")
    assert "no row for 1 stored cell" in primers.load(extract)
    primers.load(extract, replace=True)
    assert primers.export("sales")["quantity"].sum() == 36 * 600 - 100


def test_undoing_an_import_keeps_later_edits_by_hand(primers, client):
    primers.load("sku,price,cost,product_1\nP1,5,3,Varnish", "products")
    client.force_login(primers.users["planner"])
    edit = {"form": "sku", "title": "Red", "group": "Varnish", "price": "9", "cost": "3"}
    client.post(primers.url(f"data/products/?product={primers.node('P1')}"), edit)
    undo(primers, "products")
    row = primers.export("products").set_index("sku").astype(object).fillna("").loc["P1"]
    assert (row["name"], row["price"], row["cost"], row["product_1"]) == ("Red", 9, "", "Primers")


@pytest.mark.parametrize(
    ("kind", "model", "template"),
    [
        ("events", Event, "sku,start,end,uplift\nP1,2025-03,2025-03,{}"),
        ("products", Succession, "sku,replaces,share\nP1,P2,{}%"),
    ],
)
def test_a_second_undo_takes_back_the_import_before(primers, kind, model, template):
    for amount in (50, 80):
        primers.load(template.format(amount), kind)
    undo(primers, kind)
    assert model.objects.as_of().count() == 1
    undo(primers, kind)
    assert not model.objects.as_of().exists()


def test_after_an_undone_import_the_latest_revision_is_scored(primers):
    primers.release()
    primers.load(primer_sales(["2025-01"]))
    undo(primers, "sales")
    primers.run()
    revised = primers.release()
    assert scored_releases(primers.plan)[revised.origin] == revised


def test_a_closed_market_has_no_forecast_no_share_and_no_flags(primers):
    primers.load("market,end\nSouth,2024-12-31", "markets")
    primers.load("product,start,end,uplift,kind\nVarnish,2025-06,2025-06,50,other", "events")
    assert "Check" not in primers.load(primer_sales(["2025-01", "2025-02", "2025-03"], markets=["North"]))
    primers.run()
    primers.adjust("Primers", "percent", -100, "2025-05")
    primers.adjust("Primers", "set", 260, "2025-05", firm=True)
    assert (final(primers, market="South"), final(primers, "upper", market="South")) == (0, 0)
    assert (final(primers, period="2025-05"), final(primers, period="2025-06")) == approx((360, 350))
    assert "South" not in set(primers.export("flags")["market"])
    with pytest.raises(UserError, match="has ended by then"):
        primers.adjust("Primers", "add", 10, "2025-05", market="South")


def test_a_known_sku_launched_in_a_market_of_its_own_gets_its_plan(primers):
    primers.load("sku,market,period,quantity\nP1,East,2024-12,0")
    planned = Launch(**primers.scope("P1", "East"), kind="estimate", source_id=primers.node("Primers"), amount=70)
    planned.start = primers.period("2025-01")
    add_launch(SYSTEM, primers.plan, planned)
    primers.run()
    assert final(primers, market="East", period="2025-02") == approx(70)


def test_a_set_for_one_sku_in_a_new_market_makes_its_series_and_a_groups_does_not(primers):
    primers.load("market\nEast", "markets")
    with pytest.raises(UserError, match="has no forecast"):
        primers.adjust("Primers", "set", 70, market="East")
    primers.adjust("P1", "set", 70, "2025-03", market="East")
    assert final(primers, market="East") == approx(70)
    primers.release()
    primers.load(primer_sales(["2025-01"]))
    primers.run()
    assert final(primers, market="East") == approx(70)


def test_a_set_is_never_counted_twice(primers):
    primers.adjust("V1", "set", 400, "2025-07")
    primers.release()
    primers.load(primer_sales([f"2025-0{month}" for month in range(1, 6)], sold=200))
    primers.run()
    assert final(primers, "system", sku="V1", period="2025-07") > 300
    assert "counted_twice" not in set(primers.export("flags")["flag"])

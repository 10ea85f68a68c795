"""A released cycle's pack never changes."""

import io

import pytest
from django.core.management import CommandError, call_command

from forecastapp.accounts.models import SYSTEM
from forecastapp.catalog.editing import change_node
from forecastapp.errors import UserError
from forecastapp.exchange.deck import deck_of
from forecastapp.finance.models import KeptPack
from forecastapp.workflows.deleting import delete_plan
from forecastapp.workflows.packs import cycle_named, pack_of
from forecastapp.workflows.release import take_back
from tests.reports.test_pack import APRIL, SALES, rows, scenario, sections


def change_everything(shop):
    shop.load(APRIL + "\nPaint,A,2024-01,900,9000")
    shop.load("sku,start,price\nA,2024-07,12", "prices")
    shop.load("product,period,value\nPaint,2024,30000", "budget")
    change_node(SYSTEM, shop.plan, shop.node("Paint"), "Coatings", (), None)
    shop.configure(name="Renamed", currency="EUR")
    shop.run()
    shop.adjust("B", "add", 500, "2024-08")


def write(path, *options):
    call_command("pack", "acme", "--out", path, *options, stderr=io.StringIO())


def test_the_deck_has_the_same_bytes_whatever_is_changed_later(shop):
    shop.load("product,period,value\nPaint,2024,26000", "budget")
    shop.adjust("Paint", "percent", 10, "2024-07")
    cycle = shop.release()
    before = deck_of(pack_of(SYSTEM, shop.plan, cycle.id))
    change_everything(shop)
    assert deck_of(pack_of(SYSTEM, shop.plan, cycle.id)) == before


def test_it_has_the_risks_of_the_moment_of_release(shop):
    scenario(shop, "Tender", "A", 50, likelihood=40)
    cycle = shop.release()
    shop.run()
    scenario(shop, "Strike", "B", -10, likelihood=50)
    assert [row[0] for row in rows(shop, "Risks and opportunities", cycle.id)] == ["Tender", "Net"]


def test_a_revision_is_named_as_one(shop):
    shop.release()
    shop.run()
    assert pack_of(SYSTEM, shop.plan, shop.release().id)["cycle"] == "Apr 2024, revision 2"


def test_a_release_that_was_taken_back_says_so(shop):
    cycle = shop.release()
    take_back(shop.users["director"], shop.plan)
    pack = pack_of(SYSTEM, shop.plan, cycle.id)
    assert pack["state"] == "taken back" and pack["about"][0].startswith("director took this release back")


@pytest.fixture
def old(shop):
    """A release from before there were packs, in a plan that has moved on."""
    shop.adjust("B", "add", 60, "2024-07", "2024-12")
    cycle = shop.release()
    KeptPack.objects.all().delete()
    change_everything(shop)
    return cycle


def test_a_pack_made_later_has_the_sales_and_prices_of_its_release(shop, old):
    assert "The outlook for 2024 is 25,200" in sections(shop, old.id)["Outlook"]["title"]


def test_a_pack_made_later_has_nothing_that_was_entered_or_sold_since(shop, old):
    assert [(row[0], row[-1]) for row in rows(shop, "Adjustments", old.id)] == [("B", "+60")]
    assert not {"Prices", "Accuracy", "Last period"} & set(sections(shop, old.id))


def test_a_pack_made_later_says_what_it_cannot_know(shop, old):
    assert "This pack was made later" in pack_of(SYSTEM, shop.plan, old.id)["about"][1]
    assert dict(rows(shop, "In brief", old.id))["Open decisions"].startswith("Not known")


def test_a_pack_made_later_is_kept_from_then_on(shop, old):
    first = pack_of(SYSTEM, shop.plan, old.id)
    shop.load("product,period,value\nCoatings,2024,99000", "budget")
    assert pack_of(SYSTEM, shop.plan, old.id) == first


def test_a_pack_of_a_newer_format_is_refused(shop):
    cycle = shop.release()
    KeptPack.objects.update(content={"format": 99})
    with pytest.raises(UserError, match="newer version"):
        pack_of(SYSTEM, shop.plan, cycle.id)


def test_a_plan_is_deleted_with_its_packs(shop):
    shop.release()
    delete_plan(SYSTEM, shop.plan, "Acme")
    assert not KeptPack.objects.exists()


def test_a_period_names_its_release_rather_than_the_open_revision(shop):
    cycle = shop.release()
    shop.run()
    assert cycle_named(SYSTEM, shop.plan, "2024-04") == cycle


def test_the_command_writes_the_deck_of_an_earlier_cycle(shop, tmp_path):
    cycle = shop.release()
    shop.load(SALES + "Paint,A,2024-04,100,1000")
    shop.run()
    write(tmp_path / "pack.pptx", "--cycle", "2024-04")
    assert (tmp_path / "pack.pptx").read_bytes() == deck_of(pack_of(SYSTEM, shop.plan, cycle.id))


@pytest.mark.parametrize(
    ("name", "options", "problem"),
    [
        ("pack.pptx", ["--cycle", "2023-01"], "The latest are 2024-04"),
        ("pack.pdf", [], "ends in .pptx"),
        ("nowhere/pack.pptx", [], "Cannot write"),
    ],
)
def test_a_refused_command_leaves_no_file(shop, tmp_path, name, options, problem):
    with pytest.raises(CommandError, match=problem):
        write(tmp_path / name, *options)
    assert not list(tmp_path.iterdir())

import random

import pytest

from forecastapp.accounts.models import SYSTEM
from forecastapp.catalog import editing
from forecastapp.catalog.models import Bundle
from forecastapp.history.drivers import has_drivers, set_driver
from forecastapp.workflows.deleting import delete_plan
from tests.exchange.drivers.stored import records, type_in, undo, values
from tests.support import PRIMERS


def prices(company, options=(), **by_month):
    months = {"dec": "2024-12", "jan": "2025-01", "feb": "2025-02"}
    rows = [f"A,{months[month]},{price}" for month, price in by_month.items()]
    return company.load("\n".join(["sku,period,price", *rows]), "drivers", **dict(options))


def test_the_same_file_twice_changes_nothing(shop):
    prices(shop, dec=5, jan=4)
    bundles = Bundle.objects.count()
    assert "Nothing in it differs" in prices(shop, dec=5, jan=4)
    assert (Bundle.objects.count(), shop.plan.imports.filter(kind="drivers").count()) == (bundles, 1)


def test_a_later_file_wins_its_cells_and_counts_the_changes(shop):
    prices(shop, dec=5, jan=4)
    assert "It changes 1 stored value of “price”." in prices(shop, jan=3, feb=2)
    assert values(shop, "price", "A") == {"2024-12": 5, "2025-01": 3, "2025-02": 2}


def test_a_driver_keeps_its_first_spelling(shop):
    prices(shop, jan=4)
    shop.load("sku,period,PRICE\nA,2025-01,3", "drivers")
    assert records(shop) == ["price"]


def test_a_file_that_covers_an_earlier_one_takes_its_place(shop):
    prices(shop, dec=5)
    prices(shop, dec=5, jan=4)
    prices(shop, dec=6, jan=4, feb=4)
    assert records(shop) == ["price"]


def test_overwriting_a_typed_value_is_warned_of(shop):
    prices(shop, jan=4, feb=4)
    type_in(shop, "price", "A", "2025-01", 2)
    assert "Check: It overwrites 1 value of “price” typed by hand." in prices(shop, jan=4, feb=4)


def test_planned_values_that_a_file_lacks_stay_with_a_warning(shop):
    prices(shop, dec=5, jan=4, feb=3)
    said = prices(shop, jan=4)
    assert "Check: Earlier files gave 1 planned value of “price”, in Feb 2025." in said and "--replace" in said
    assert values(shop, "price", "A")["2025-02"] == 3


def test_a_small_addition_is_told_what_stays_but_not_warned(shop):
    prices(shop, jan=4, feb=3)
    assert "\nEarlier files gave 2 planned values" in prices(shop, dec=5)


def test_past_values_that_a_file_lacks_stay_without_one(shop):
    prices(shop, dec=5)
    assert "--replace" not in prices(shop, jan=4)


def test_replacing_makes_the_file_the_whole_truth_for_its_drivers_only(shop):
    shop.load("sku,period,price,ads\nA,2025-01,4,7\nB,2025-02,4,7", "drivers")
    assert "Check: It clears 1 stored value of “price”" in prices(shop, {"replace": True}, jan=4)
    assert (values(shop, "price"), len(values(shop, "ads"))) == ({("A", "2025-01"): 4}, 2)


def test_a_driver_that_is_switched_off_is_named(shop):
    set_driver(SYSTEM, shop.plan, "price", is_on=False, is_price=True)
    assert "Check: Switched off, so not used: “price”." in prices(shop, jan=4)


def test_undoing_restores_what_was_replaced_step_by_step(shop):
    prices(shop, jan=4, feb=4)
    prices(shop, {"replace": True}, jan=3)
    undo(shop)
    assert values(shop, "price", "A") == {"2025-01": 4, "2025-02": 4}
    undo(shop)
    assert not has_drivers(shop.plan)


def test_what_was_typed_since_stays_above_what_an_undo_restores(shop):
    prices(shop, jan=4, feb=4)
    prices(shop, jan=3, feb=3)
    type_in(shop, "price", "A", "2025-01", 9)
    undo(shop)
    assert values(shop, "price", "A") == {"2025-01": 9, "2025-02": 4}


def test_values_follow_a_renamed_group(stores):
    stores.load("product,period,ads\nVarnish,2025-01,5", "drivers")
    editing.change_node(SYSTEM, stores.plan, stores.node("Varnish"), "Lacquer", (), None)
    assert stores.export("drivers").values.tolist() == [["Lacquer", "2025-01", 5]]


def test_a_plan_with_drivers_can_be_deleted(shop):
    prices(shop, jan=4)
    prices(shop, jan=3)
    delete_plan(SYSTEM, shop.plan, "Acme")
    assert not Bundle.objects.exists()


def test_an_export_gives_the_values_as_they_were_written(stores):
    rows = ["sku,product,market,period,price,ads", ",,,2025-01,,100", ",Varnish,,2025-01,,7", "P1,,North,2025-01,2.99,"]
    stores.load("\n".join(rows), "drivers")
    assert stores.export("drivers").to_csv(index=False, float_format="%.12g").splitlines() == rows


def test_a_gap_in_a_yes_no_column_is_not_exported_as_no(shop):
    prices(shop, jan=4, feb=4)
    shop.load("sku,period,display\nA,2025-01,yes", "drivers")
    assert "Nothing in it differs" in shop.load(shop.export("drivers").to_csv(index=False), "drivers")


def test_a_plan_without_drivers_has_none_to_export(shop):
    assert shop.export("drivers").empty


@pytest.mark.parametrize("seed", range(4))
def test_files_typing_and_undos_at_any_scope_agree_with_a_plain_list(stores, seed):
    """The model is a list of what was said, played in order."""
    chance, said = random.Random(seed), []
    products, markets, months = ["", "Primers", "P1", "V1"], ["", "North"], ["2025-01", "2025-02"]

    def expected():
        found = {}
        for _, is_whole, cells in said:
            found = {} if is_whole else found
            for product, market, month in sorted(cells, key=lambda cell: (products.index(cell[0]), cell[1])):
                found |= {
                    (f"{sku} in {place}", month): cells[product, market, month]
                    for sku, group in PRIMERS.items()
                    for place in ("North", "South")
                    if product in ("", sku, group) and market in ("", place)
                }
        return found

    for step in range(2, 25):
        cells = {tuple(map(chance.choice, (products, markets, months))): 10 * step + each for each in range(3)}
        files = [place for place, (is_file, _, _) in enumerate(said) if is_file]
        if files and chance.random() < 0.3:
            undo(stores)
            del said[files[-1]]
        elif chance.random() < 0.3:
            (product, market, month), value = cells.popitem()
            type_in(stores, "ads", product, month, value, market)
            said.append((False, False, {(product, market, month): value}))
        else:
            rows, is_whole = [f"{','.join(cell)},{value}" for cell, value in cells.items()], chance.random() < 0.2
            stores.load("\n".join(["product,market,period,ads", *rows]), "drivers", replace=is_whole)
            said.append((True, is_whole, cells))
        assert values(stores, "ads") == expected()
        if said:
            stores.load(stores.export("drivers").to_csv(index=False), "drivers", replace=True)
            assert values(stores, "ads") == expected()
            if stores.plan.imports.filter(kind="drivers", is_undone=False).count() > sum(each[0] for each in said):
                undo(stores)

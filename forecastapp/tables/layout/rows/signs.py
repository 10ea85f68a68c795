"""Signs: a ledger gives sales as negative, and a credit note can give its returns as positive."""

import numpy as np

from forecastapp.engine.core.arrays import Bools, Floats
from forecastapp.errors import Ambiguous
from forecastapp.figures import amount, counted
from forecastapp.tables.layout.body import Body
from forecastapp.tables.table import SIGNS

MOSTLY = 0.7
FEWEST_ROWS = 3


def settle_signs(body: Body, returns: dict[str, Bools], names_the_sales: bool) -> None:
    """`returns` holds rows of the sheet, by what they are called."""
    groups = {name: rows[body.rows] for name, rows in returns.items()}
    is_sale = ~np.any([np.zeros(len(body.rows), dtype=bool), *groups.values()], axis=0)
    is_ledger = _is_ledger(body, body.cells[is_sale], names_the_sales)
    if is_ledger and body.cells[is_sale].sum() > 0:
        body.reading.warn("With its signs turned, this file's sales are negative. Check that choice (--signs).")
    if is_ledger:
        body.reading.offer("signs")
        body.reading.step(
            "Its sales are negative, as in a stock ledger, so every sign is turned", -2 * body.cells.sum()
        )
    elif not groups:
        return
    for role in body.layout.amounts[:3]:
        if not (places := body.amount_places(role)):
            continue
        amounts = body.amounts() if role == "quantity" else body.numbers_in(places).sum(axis=1)
        turns_all = is_ledger and (role == "quantity" or amounts[is_sale].sum() < 0)
        turned = np.full(len(body.rows), turns_all)
        for name, rows in groups.items():
            total = amounts[rows].sum() * (-1 if turns_all else 1)
            if total > 0 and (turned[rows] == turns_all).all():
                turned[rows] = not turns_all
                if role == "quantity":
                    body.reading.step(
                        f"{counted(int(rows.sum()), 'row')} {name}: returns of {amount(total)}, "
                        "taken off instead of added",
                        -2 * total,
                    )
        body.turned[role] = body.by_sheet_row(turned)
    for role in body.measures.keys() - body.turned.keys():
        body.turned[role] = body.turned["quantity"] & (not is_ledger)


def _is_ledger(body: Body, cells: Floats, names_the_sales: bool) -> bool:
    if body.choices.signs:
        body.reading.offer("signs")
        return body.choices.signs == "turn"
    negative = cells < 0
    if (
        not negative.any()
        or -cells[negative].sum() < MOSTLY * np.abs(cells).sum()
        or 3 * negative.sum() <= np.count_nonzero(cells)
    ):
        return False
    if names_the_sales and (negative.sum() >= FEWEST_ROWS or body.header.export.name):
        return True
    is_one_period = len(body.labels["period"].texts) == 1 if "period" in body.labels else cells.shape[1] == 1
    if negative.sum() <= FEWEST_ROWS or is_one_period:  # corrections
        return False
    raise Ambiguous(
        f"{body.source}: nearly all of its quantities are negative, {amount(cells.sum())} in all.",
        "signs",
        SIGNS,
    )

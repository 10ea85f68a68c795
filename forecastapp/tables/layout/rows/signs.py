"""Signs: a ledger gives sales as negative, and a credit note can give its returns as positive."""

import re

import numpy as np
import pandas as pd

from forecastapp.engine.core.arrays import Bools, Floats
from forecastapp.errors import Ambiguous
from forecastapp.figures import amount, counted
from forecastapp.tables.layout.body import Body
from forecastapp.tables.meaning.header_words import any_of
from forecastapp.tables.table import SIGNS

DOCUMENTS = any_of("invoice <doc beleg rechnung factu fatur faktur lasku")
CREDIT_PREFIXES = ("CN", "CM", "CRN", "NC", "RINV")
CREDIT_NUMBER = re.compile(rf"({'|'.join(CREDIT_PREFIXES)})\W?\d")
MOSTLY = 0.7
PRICE_WITHIN = 0.25
FEWEST_ROWS = 3


def settle_signs(body: Body, returns: dict[str, Bools], names_the_sales: bool) -> None:
    """`returns` holds rows of the sheet, by what they are called."""
    groups = {name: rows[body.rows] for name, rows in returns.items()}
    _add_unmarked_returns(body, groups)
    is_sale = ~np.any([np.zeros(len(body.rows), dtype=bool), *groups.values()], axis=0)
    is_ledger = _is_ledger(body, body.cells[is_sale] if groups else body.cells, names_the_sales)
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


def _add_unmarked_returns(body: Body, groups: dict[str, Bools]) -> None:
    """Those that no column of types gives away. Whatever is in doubt about any returns is warned of."""
    hints = {} if body.choices.signs else {"with a negative value": _credited(body), **_numbered_as_credits(body)}
    for name, rows in hints.items():
        if not rows.any():
            continue
        credited = rows & (body.amounts() > 0) & ~np.any([np.zeros(len(rows), dtype=bool), *groups.values()], axis=0)
        if not credited.any():
            continue
        body.reading.offer("signs")
        body.reading.warn(
            f"Taken off as returns, though the quantity is positive: {counted(int(credited.sum()), 'row')} {name}. "
            "If that is wrong, keep the signs as they are (--signs keep)."
        )
        groups[name] = credited
    for name, rows in groups.items():
        if (body.cells[rows] > 0).any() and (body.cells[rows] < 0).any():
            body.reading.warn(
                f"The returns {name} have both signs. Those with the rarer sign are taken to undo a return."
            )


def _credited(body: Body) -> Bools:
    """Rows whose money is given back, at about the price that their SKU sells for."""
    if body.header.across or "value" not in body.header.roles:
        return np.zeros(len(body.rows), dtype=bool)
    texts, cells = body.sheet.texts, body.sheet.cells[body.rows, body.header.roles["value"]]
    # Looking for a sign is far quicker than reading millions of amounts.
    if not ((np.strings.find(texts, "-") >= 0) | (np.strings.find(texts, "(") >= 0))[cells].any():
        return np.zeros(len(body.rows), dtype=bool)
    value, is_plus = body.numbers_in(body.amount_places("value"))[:, 0], body.amounts() > 0
    credited, paid = is_plus & (value < 0), is_plus & (value > 0)
    if not 0 < credited.sum() < paid.sum():
        return np.zeros(len(body.rows), dtype=bool)
    # A week's net units and net value can differ in sign too, but then they give no likely price.
    prices = pd.Series(value[paid] / body.amounts()[paid]).groupby(body.key.codes[paid]).median()
    ratios = -value[credited] / body.amounts()[credited] / prices.reindex(body.key.codes[credited]).to_numpy()
    is_usual = np.abs(ratios - 1) < PRICE_WITHIN
    credited[credited] = is_usual & (is_usual.sum() >= MOSTLY * np.isfinite(ratios).sum())
    return credited


def _numbered_as_credits(body: Body) -> dict[str, Bools]:
    """Such as CN-1041 among invoices' numbers."""
    found = {}
    for place in body.text_places():
        profile = body.header.profiles[place]
        if profile.says(DOCUMENTS) and profile.share(CREDIT_NUMBER.match) < 0.9:
            # Millions of documents can each have their own number, so only their first letters are compared.
            cells = body.sheet.cells[body.rows, place]
            starts = np.any([np.strings.startswith(body.sheet.texts, each) for each in CREDIT_PREFIXES], axis=0)[cells]
            starts[starts] = [bool(CREDIT_NUMBER.match(text)) for text in body.sheet.texts[cells[starts]].tolist()]
            found[f"with a credit note's number in “{profile.header}”"] = starts
    return found


def _is_ledger(body: Body, cells: Floats, names_the_sales: bool) -> bool:
    if body.choices.signs:
        body.reading.offer("signs")
        return body.choices.signs == "turn"
    negative = cells < 0
    if 3 * negative.sum() <= np.count_nonzero(cells):
        return False
    outweighs = -cells[negative].sum() >= MOSTLY * np.abs(cells).sum()
    if outweighs and names_the_sales and (negative.sum() >= FEWEST_ROWS or body.header.export.name):
        return True
    if not outweighs and negative.sum() < MOSTLY * np.count_nonzero(cells):
        return False
    is_one_period = len(body.labels["period"].texts) == 1 if "period" in body.labels else cells.shape[1] == 1
    if negative.sum() <= FEWEST_ROWS or is_one_period:  # corrections
        return False
    raise Ambiguous(
        f"{body.source}: most of its quantities are negative, {amount(cells[negative].sum())} in all.",
        "signs",
        SIGNS,
    )

"""Units of measure. A SKU's sales are all counted in one, so eaches are never added to cases."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from forecastapp.engine.core.arrays import Floats, Ints
from forecastapp.errors import Ambiguous
from forecastapp.figures import amount, counted, first_few
from forecastapp.tables.parsing.numbers import numbers
from forecastapp.tables.table import Table
from forecastapp.tables.text import Leaf, code_key, header_key, words

EACH, CASE = "each", "case"
_SPELLINGS = {
    EACH: "ea each eaches pc pcs pce piece pieces unit units un und unid u ud uds st stk stck stuck stuks stuk kpl "
    "unite unites unidad unidades unidade pieza pza pz peca styck stykk styk h87 c62",
    CASE: "cs case cases cse box boxes bx ct ctn carton cartons kar kart krt karton kartons kiste doos ds colli "
    "caisse colis caja cajas cj caixa cx kasse eske kartong lada laatikko ltk",
    "kg": "kg kgs kgm kilo kilos kilogram",
    "litre": "l lt ltr litre litres liter liters litro litros",
    "pallet": "pal pallet pallets palette palet pall plt",
}
UNITS = {word: unit for unit, spellings in _SPELLINGS.items() for word in spellings.split()}
OTHER_UNITS = re.compile(
    r"gr?|to?|ton(ne)?s?|lbs?|oz|ml|hl|gal|m[23]?|ft|dz|doz(ens?)?|pk|pak(ke|et)?|packs?|packung|paquete?|bags?|rolle?s?|sets?|"
    r"pairs?|paar|btl|bottles?|flasche|fles|flask[ae]|pullo|bouteille|botella|garrafa|fass|keg|drum|tray|sack|sac|saco|zak|"
    r"beutel|inner|outer|layer"
)


class Packing(NamedTuple):
    """What a plan knows of a SKU."""

    unit: str = ""  # that its stored sales are in
    units_per_case: float = np.nan


class Converted(NamedTuple):
    factors: Floats  # for each row
    units: list[str]  # for each SKU: what its quantities are now in


def is_unit(text: str) -> bool:
    return _unit_of(text)[0] in _SPELLINGS or bool(OTHER_UNITS.fullmatch(header_key(text)))


def _unit_of(text: str) -> tuple[str, float]:
    """Its usual name, and the units that it says it holds: “Box of 12” and “CS12” are cases of 12."""
    sized = re.fullmatch(r"([a-z]+) ?(?:of |a |de |van |x ?)?([1-9][0-9]{0,3})(?: ?([a-z]+))?", words(text))
    if sized and UNITS.get(sized[1]) == CASE and UNITS.get(sized[3] or "ea") == EACH:
        return CASE, float(sized[2])
    return UNITS.get(header_key(text), header_key(text)), np.nan


def in_one_unit(table: Table, places: Ints, skus: list[Leaf], packings: Mapping[str, Packing]) -> Converted:
    """`places` gives each row's SKU. A row with no unit is in its SKU's one unit."""
    column, quantity = table.columns["unit"], np.nan_to_num(numbers(table, "quantity"))
    spelled, sizes = zip(*map(_unit_of, column.texts.tolist()), strict=True)
    names = list(dict.fromkeys(["", EACH, CASE, *spelled]))
    unit = np.array([names.index(each) for each in spelled])[column.codes] * (quantity != 0)
    known = [packings.get(code_key(sku.code), Packing()) for sku in skus]
    listed = np.array([each.units_per_case for each in known])
    stated = np.array(sizes)[column.codes]
    per_case = np.where(stated > 0, stated, listed[places])
    if "units_per_case" in table:
        per_case = np.where((given := numbers(table, "units_per_case")) > 0, given, per_case)

    def any_row(rows: np.ndarray) -> np.ndarray:
        return np.bincount(places[rows], minlength=len(skus)) > 0

    stored = np.array([each.unit for each in known])
    has_sizes = pd.Series(stated).groupby(places).nunique().to_numpy() > 1 if (stated > 0).any() else False
    # A SKU goes on in the unit that it has. Otherwise it is counted in eaches, if it has them or they are known.
    to_each = (stored == EACH) | ((stored != CASE) & (any_row(unit == 1) | (listed > 0) | has_sizes))
    up = (unit == 2) & to_each[places] & (per_case > 0)
    down = (unit == 1) & (stored == CASE)[places] & (per_case > 0)
    factors, unit = np.where(up, per_case, np.where(down, 1 / per_case, 1.0)), np.where(up, 1, np.where(down, 2, unit))
    own = np.zeros(len(skus), dtype=int)
    own[places[unit > 0]] = unit[unit > 0]
    if (mixed := any_row((unit > 0) & (unit != own[places]))).any():
        _ask(table, [sku.code for sku, is_mixed in zip(skus, mixed, strict=True) if is_mixed], quantity)
    for rows, text in ((up, "cases turned into units"), (down, "units turned into cases")):
        if rows.any():
            table.reading.step(f"{counted(int(rows.sum()), 'row')} of {text}", (quantity * (factors - 1))[rows].sum())
    if len(present := [names[each] for each in np.unique(own[own > 0])]) > 1:
        table.reading.note(f"Each SKU keeps to one unit, so the totals of groups mix them: {first_few(present)}")
    return Converted(factors, [names[each] for each in own])


def _ask(table: Table, codes: list[str], quantity: Floats) -> None:
    column = table.columns["unit"]
    totals = np.bincount(column.codes, quantity, len(column.texts))
    raise Ambiguous(
        f"{table.source}: “{column.header}” gives {counted(len(codes), 'SKU')} in more than one unit, and these cannot "
        f"be added up: {first_few(codes)} Enter their units per case under Data › Products (units_per_case in a "
        "products file), or keep the rows of one unit.",
        "keep",
        {
            f"{column.header}={text}": f"{amount(total)} in all"
            for text, total in list(zip(column.texts, totals, strict=True))[:12]
        },
    )

"""Wording that several sections share."""

from forecastapp.catalog.snapshot import Catalog
from forecastapp.figures import compact, is_missing, percent
from forecastapp.reports.outlook.year import Outlook
from forecastapp.reports.pack.content import short

LONGEST_NOTE = 300


def unit_of(outlook: Outlook) -> str:
    """Such as “EUR”, “in value” or “units”."""
    return outlook.unit.suffix(outlook.plan.currency)


def in_unit(outlook: Outlook) -> str:
    """Such as “in EUR”, “in value” or “in units”."""
    return f"in {unit}" if "in " not in (unit := unit_of(outlook)) else unit


def change_in_percent(value: float) -> str:
    return "–" if is_missing(value) else percent(value, signed=True)


def is_nothing(amount: float) -> bool:
    """Whether it would be written as 0."""
    return compact(amount) == "0"


def adding(amount: float, outlook: Outlook) -> str:
    """To follow a plural: “add 1,200 EUR to 2026”."""
    size, year = f"{compact(abs(amount))} {unit_of(outlook)}", outlook.year.title
    if is_nothing(amount):
        return f"add nothing to {year}"
    return f"add {size} to {year}" if amount > 0 else f"take {size} off {year}"


def scope_name(catalog: Catalog, product: int, market: int) -> str:
    """A long product name leaves room for its market."""
    label, name = catalog.scope_label(product, market), catalog.nodes[product].label
    return label if label == name else f"{short(name)} in {short(catalog.nodes[market].label)}"


def explanation(reason: str, note: str) -> str:
    note = note if len(note) <= LONGEST_NOTE else f"{note[:LONGEST_NOTE].rstrip()}…"
    return f"{reason.capitalize()}: {note}" if note else reason.capitalize()

"""A sheet's header: the name of each column, and the role that its name gives it."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from forecastapp.tables.meaning.budget_words import amount_role, names_other_figures
from forecastapp.tables.meaning.header_words import HEADERS, PRICE_STARTS
from forecastapp.tables.meaning.profiles import Profile
from forecastapp.tables.meaning.systems import Export
from forecastapp.tables.sources.delimited import letters
from forecastapp.tables.table import Layout
from forecastapp.tables.text import code_key, header_key


@dataclass
class Header:
    row: int  # its last
    names: list[str]
    roles: dict[str, int]
    # Where periods run across: for each of their columns, the label and the role; no role for an unknown measure.
    across: dict[int, tuple[str, str]] = field(default_factory=dict)
    measures: dict[int, str] = field(default_factory=dict)  # and the word for what each holds, such as Forecast
    period_row: int = 0
    depth: int = 1  # how many rows it has
    ends_weeks: bool = False  # whether it says that the dates across are the last days of weeks
    drivers: list[int] = field(default_factory=list)  # the places of the columns that are read as drivers
    attributes: list[int] = field(default_factory=list)  # and as attributes
    # What the values add, in a sales file:
    profiles: list[Profile] = field(default_factory=list)
    export: Export = field(default_factory=Export)
    rivals: dict[str, tuple[Profile, ...]] = field(default_factory=dict)  # by role, the columns to choose between
    headings: str = ""  # sku or period, where that is named in a row above the rows that it holds for

    @property
    def first_row(self) -> int:
        return self.row + 1 - self.depth

    def could_be(self, layout: Layout) -> bool:
        """Whether it has every role that is needed, once any question is answered."""
        return not set(self.missing(layout)) - self.rivals.keys()

    def missing(self, layout: Layout) -> list[str]:
        given = {*self.roles, *(("period", *(role for _, role in self.across.values())) if self.across else ())}
        given |= {self.headings, "sku" if "product" in given else ""}
        if layout.is_budget:  # a year is a period, and either amount will do
            given |= {"period" if "year" in given else "", "quantity" if "value" in given else ""}
        return [role for role in layout.required if role not in given]


def unique_names(texts: Sequence[str]) -> list[str]:
    """Blank and repeated headers go by their column's letter."""
    seen: Counter[str] = Counter()
    names = []
    for place, text in enumerate(" ".join(each.split()) for each in texts):
        seen[code_key(text)] += 1
        names.append(
            f"column {letters(place)}"
            if not text
            else text
            if seen[code_key(text)] == 1
            else f"{text} (column {letters(place)})"
        )
    return names


def roles_of(names: Sequence[str], layout: Layout, mapping: dict[str, str]) -> dict[str, int]:
    """Those that are mapped, then those named for their role, then those with a usual name for it."""
    places = {code_key(name): place for place, name in enumerate(names)}
    roles = {
        role: places[code_key(header)] for role, header in mapping.items() if header and code_key(header) in places
    }
    free: dict[str, int] = {}
    for place, name in enumerate(names):
        if place not in roles.values():
            # Of “Sales (units)” and “Sales (EUR)”, the brackets tell.
            key = header_key(name)
            if layout.is_budget and key not in HEADERS["period"]:
                is_other = names_other_figures(name) and key not in HEADERS["version"]
                key = amount_role(name) or ("" if is_other else key.removeprefix("budget"))
            if "%" in name and key in ("", "price") and layout.has("percent"):
                key = "percent"
            free.setdefault(
                key + "percent" if "%" in name and key == "uplift" else "revenue" if _is_money(name, key) else key,
                place,
            )
    for key in list(free):
        role = re.sub(r"(?<=[a-z])(?=\d+$)", "_", key)
        role = next((each for each in layout.roles if each.replace("_", "") == key), role)
        if layout.has(role) and role not in mapping:
            roles[role] = free.pop(key)
    headers = HEADERS | {"start": HEADERS["start"] + PRICE_STARTS} if layout.kind == "prices" else HEADERS
    for role, usual in headers.items():
        if (
            layout.has(role)
            and role not in roles
            and role not in mapping
            and (key := next((each for each in usual if each in free), ""))
        ):
            roles[role] = free.pop(key)
    return roles


def _is_money(name: str, key: str) -> bool:
    return (
        key in HEADERS["quantity"]
        and key in HEADERS["value"]
        and bool(re.search(r"[€$£]|\b(eur|usd|gbp|nok|sek|dkk)\b", name, re.I))
    )


def measure_role(word: str, layout: Layout, mapping: dict[str, str]) -> str:
    """Empty for one that this kind of file does not have."""
    if not word:
        return layout.amounts[0]
    return next((role for role in roles_of([word], layout, mapping) if role in layout.amounts), "")

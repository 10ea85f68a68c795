"""What a column's values look like. A large sheet is judged by rows spread evenly over it."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from forecastapp.engine.core.arrays import Floats, Ints
from forecastapp.tables.account import Reading
from forecastapp.tables.parsing.numbers import CURRENCY, is_number, loose_numbers
from forecastapp.tables.parsing.period_labels import is_label
from forecastapp.tables.parsing.values import NO, YES
from forecastapp.tables.sources.delimited import Sheet
from forecastapp.tables.table import Choices, Column, Table
from forecastapp.tables.text import code_key, header_key, words

ROWS_COMPARED = 200_000
ROWS_READ = 200
TWO_DECIMALS = re.compile(r"[.,]\d\d\b")


def spread(rows: Ints, most: int) -> Ints:
    return rows if len(rows) <= most else rows[_sample(len(rows), most)]


def _sample(count: int, most: int) -> Ints:
    """At random, since a fixed step could meet the same period every time."""
    return np.arange(count) if count <= most else np.sort(np.random.default_rng(0).choice(count, most, replace=False))


@dataclass(frozen=True, eq=False)
class Profile:
    sheet: Sheet
    rows: Ints
    place: int
    header: str

    @cached_property
    def key(self) -> str:
        return header_key(self.header)

    @cached_property
    def words(self) -> str:
        return words(re.sub(r"\(?column [A-Z]+\)?$", "", self.header))

    @cached_property
    def cells(self) -> Ints:
        return self.sheet.cells[self.rows, self.place]

    @cached_property
    def texts(self) -> list[str]:
        """Of some cells that are not blank."""
        found = self.sheet.texts[spread(self.cells[self.cells > 0], ROWS_READ)].tolist()
        return [text for text in found if text != self.header]

    @cached_property
    def codes(self) -> Ints:
        """For each row, a number that is the same for the same text; −1 where it is blank."""
        codes, used = pd.factorize(self.cells)
        return np.where(self.cells > 0, pd.factorize(self.sheet.texts[used].astype(object))[0][codes], -1)

    @cached_property
    def numbers(self) -> Floats:
        """Of the same few rows for every column."""
        cells = spread(self.cells, ROWS_READ)
        column = Column(self.header, self.sheet.texts[cells], np.arange(len(cells)), self.sheet.exact[cells], str)
        return loose_numbers(Table("", {"amount": column}, self.sheet.separator, Choices(), Reading()), "amount")

    def says(self, *stems: re.Pattern[str]) -> bool:
        """Whether its header has any of these."""
        return any(each.search(self.words) for each in stems)

    def share(self, test: Callable[[str], object]) -> float:
        return sum(bool(test(text)) for text in self.texts) / max(len(self.texts), 1)

    @cached_property
    def is_numbers(self) -> bool:
        return self.share(is_number) >= 0.6

    @cached_property
    def is_dates(self) -> bool:
        """Whole numbers could be anything, unless they are written as 20260317 or 202603."""
        return self.share(lambda text: is_label(text) and not is_amount(text)) >= 0.6

    @cached_property
    def is_flag(self) -> bool:
        return len(set(self.texts)) > 1 and self.share(lambda text: code_key(text) in YES | NO) == 1

    @cached_property
    def has_currency(self) -> bool:
        return self.share(CURRENCY.search) > 0.5

    @cached_property
    def has_cents(self) -> bool:
        """Many of its numbers have two decimals, and none has more."""
        hundredths = self.numbers[~np.isnan(self.numbers) & (self.numbers != 0)] * 100
        is_exact = np.abs(hundredths - np.round(hundredths)) < 1e-6
        if len(hundredths) < 2 or not is_exact.all() or not (np.round(hundredths) % 100).any():
            return False
        return bool(np.mean(np.round(hundredths) % 25 != 0) > 0.5) or self.share(TWO_DECIMALS.search) > 0.9

    def is_product_of(self, count: "Profile", price: "Profile") -> bool:
        known = np.abs(np.nan_to_num(self.numbers * count.numbers * price.numbers)) > 0
        ratios = np.abs(self.numbers[known] / (count.numbers[known] * price.numbers[known]))
        tells = (np.abs(count.numbers[known]) != 1).any() and (price.numbers[known] != 1).any()
        return bool(tells and np.mean(np.abs(ratios - 1) < 0.005) > 0.7)

    def is_priced(self, count: "Profile", sku: "Profile") -> bool:
        """Whether it is a varying count times a number that each SKU keeps to."""
        known = np.abs(np.nan_to_num(self.numbers * count.numbers)) > 0
        rows = pd.DataFrame({"count": count.numbers[known], "price": self.numbers[known] / count.numbers[known]})
        usual = rows.groupby(spread(sku.codes, ROWS_READ)[known]).transform("median")
        varies = rows["count"] != usual["count"]
        return bool(varies.sum() > 2 and np.mean(np.abs(rows["price"] / usual["price"] - 1)[varies] < 0.005) > 0.7)

    def follows_from(self, other: "Profile", slack: float = 0.05) -> bool:
        """Whether rows that agree in the other column agree in this one too, as a SKU's name does."""
        both = (self.codes >= 0) & (other.codes >= 0)
        pairs = pd.DataFrame({"own": self.codes[both], "other": other.codes[both]}).drop_duplicates()
        return len(pairs) <= (1 + slack) * pairs["other"].nunique()

    def repeats_across(self, dates: "Profile") -> float:
        """The share of rows whose value is also found on another date."""
        both = (self.codes >= 0) & (dates.codes >= 0)
        spans = pd.Series(dates.codes[both]).groupby(self.codes[both]).transform("nunique")
        return float((spans > 1).mean()) if both.any() else 0.0

    @property
    def distinct(self) -> int:
        return len(np.unique(self.codes[self.codes >= 0]))

    @property
    def examples(self) -> str:
        return "such as " + ", ".join(text[:24] for text in list(dict.fromkeys(self.texts))[:3])


class Pick(NamedTuple):
    """The column that has a role, or else those that the user must choose between."""

    chosen: Profile | None = None
    rivals: tuple[Profile, ...] = ()

    @classmethod
    def among(cls, best: list[Profile]) -> "Pick":
        """Columns that hold the same are no rivals."""
        rivals = [each for each in best[1:] if each.texts != best[0].texts]
        return cls(None, (best[0], *rivals)) if rivals else cls(best[0] if best else None)


def is_amount(text: str) -> bool:
    """Such as 45310 and 12.25, which could be a day and a month."""
    return bool(re.fullmatch(r"\d{5}(\.\d+)?|\d\d?[.,]\d\d?", text))


def profiles_of(sheet: Sheet, header_row: int, names: list[str]) -> list[Profile]:
    rows = header_row + 1 + _sample(len(sheet.cells) - header_row - 1, min(ROWS_COMPARED, 20_000_000 // len(names)))
    return [Profile(sheet, rows, place, name) for place, name in enumerate(names)]

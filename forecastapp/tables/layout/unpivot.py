"""From periods across to a long table."""

import re
from difflib import SequenceMatcher, get_close_matches
from itertools import pairwise

import numpy as np

from forecastapp.engine.core.arrays import Ints
from forecastapp.errors import Ambiguous, UserError
from forecastapp.figures import counted
from forecastapp.tables.layout.body import Body
from forecastapp.tables.meaning.total_words import is_total_word
from forecastapp.tables.meaning.value_words import measure_of
from forecastapp.tables.parsing.numbers import is_number
from forecastapp.tables.parsing.period_labels import Style, is_label, parts_of, read_period_label, year_named
from forecastapp.tables.parsing.period_words import MONTHS
from forecastapp.tables.table import Column
from forecastapp.tables.text import words

SPANS = ("day", "week", "month", "quarter")
MOST_BLANKS_NAMED = 3


class WideBody(Body):
    kept: dict[int, tuple[str, str]]  # those of `header.across` that are read

    def settle_columns(self) -> None:
        """Keep the columns of the finest span, and of amounts that this kind of file has."""
        header, unused = self.header, self.reading.unused
        across, names = header.across, header.names
        # A budget can give the first months one by one, and then quarters.
        places = [place for place in across if across[place][1]] if self.layout.is_budget else _finest(across)
        kept = self._without_sums({place: across[place] for place in places})
        for place in self.unused_places():
            if self._is_mistyped(place) or (min(across) < place < max(across) and not self._is_summary(place)):
                self._refuse(
                    place,
                    f"it stands among the periods, and “{names[place]}” is not one. "
                    "Head it like 2026-03, or remove it.",
                )
        first: dict[tuple[str, str], int] = {}
        for place, heading in kept.items():
            if first.setdefault(heading, place) != place:
                said = dict.fromkeys(header.measures[at] for at in kept if kept[at] == heading)
                if len(said) > 1 and all(said):
                    answers = {f"{heading[1]}={word}": "under each period" for word in said}
                    raise Ambiguous(f"{self.source}: more than one figure could be the {heading[1]}.", "map", answers)
                self._refuse(place, f"“{heading[0]}” is there twice. Remove one, or add the year.")
        self._check_order(kept)
        super().settle_columns()
        for place in (place for place in self.unused_places() if place > min(across)):
            unused[names[place]] = "it is not one of the periods"
        for place in (place for place in across if place not in kept and self.sheet.cells[self.rows, place].any()):
            is_other = not across[place][1]
            unused[names[place]] = f"it holds “{header.measures[place]}”" if is_other else "it adds up other periods"
        self.kept = kept

    def _without_sums(self, kept: dict[int, tuple[str, str]]) -> dict[int, tuple[str, str]]:
        """A total with no label of its own seems to stand under the period before it."""
        for role in {role for _, role in kept.values()}:
            *others, last = [place for place, (_, own) in kept.items() if own == role]
            if kept[last] in [kept[place] for place in others] and len(others) > 1:
                cells = self.numbers_in([*others, last])
                if np.allclose(cells[:, :-1].sum(axis=1), cells[:, -1], rtol=0.002):
                    del kept[last]
        return kept

    def _check_order(self, kept: dict[int, tuple[str, str]]) -> None:
        """July to June under one year runs into another, and does not say which."""
        for (_, (before, _)), (place, (label, _)) in pairwise(kept.items()):
            year, _, month = label.partition(" ")
            if (
                year.isdigit()
                and before.startswith(f"{year} ")
                and [parts_of(each).numbers[1:] for each in (before, label)] == [(12,), (1,)]
            ):
                later = [parts_of(text).numbers[1:] for at, (text, _) in kept.items() if at > place][:1]
                if later in ([], [(2,)]) and len({text for text, _ in kept.values()}) > 2:
                    self._refuse(
                        place, f"“{month}” follows December under the same year, {year}. Write its own year above it."
                    )

    def amount_places(self, wanted: str = "") -> list[int]:
        return [place for place, (_, role) in self.kept.items() if wanted in ("", role)]

    def columns(self) -> dict[str, Column]:
        periods = {
            label: number for number, label in enumerate(dict.fromkeys(label for label, _ in self.kept.values()))
        }
        places: dict[str, Ints] = {}  # by role, each period's column; -1 where it has none
        for place, (label, role) in self.kept.items():
            places.setdefault(role, np.full(len(periods), -1))[periods[label]] = place
        given = np.any([(self.sheet.cells[np.ix_(self.rows, own)] > 0) & (own >= 0) for own in places.values()], axis=0)
        if self.layout.is_budget:
            self._warn_of_blanks()
        row, period = (each.astype(np.int32) for each in np.nonzero(given))
        amounts, measures = {}, {role: rows[self.rows] for role, rows in self.measures.items()}
        for role, own in places.items():
            for measure, rows in (measures or {role: np.ones(len(self.rows), dtype=bool)}).items():
                amounts[measure] = self.column(self.rows[row], own[period], True, blank=(own[period] < 0) | ~rows[row])
        columns = {role: column.taken(row) for role, column in self.labels.items()} | self.signed(
            amounts, self.rows[row]
        )
        return columns | {"period": self._periods(list(periods), np.max(list(places.values()), axis=0)).taken(period)}

    def _warn_of_blanks(self) -> None:
        """Among cells of one kind. A row that gives its year and no months lacks nothing."""
        kinds = {at: ("year" if year_named(label) else _span(label), role) for at, (label, role) in self.kept.items()}
        places = list(kinds)
        is_filled = self.sheet.cells[np.ix_(self.rows, np.array(places))] > 0
        is_gap = np.zeros_like(is_filled)
        for kind in set(kinds.values()):
            own = np.array([each == kind for each in kinds.values()])
            is_gap[:, own] = ~is_filled[:, own] & is_filled[:, own].any(axis=1, keepdims=True)
        if not len(gaps := np.argwhere(is_gap)):
            return
        named = []
        for row, column in gaps[:MOST_BLANKS_NAMED].tolist():
            names = [each.texts[each.codes[row]] for each in self.labels.values()]
            subject = ", ".join(filter(None, [*names, self.kept[places[column]][0]]))
            named.append(f"{subject} ({self.sheet.place(int(self.rows[row]), places[column])})")
        self.reading.warn(
            f"{counted(len(gaps), 'cell is', 'cells are')} blank among filled ones: {'; '.join(named)}"
            f"{'…' if len(gaps) > len(named) else '.'} A blank sets no budget. Fill it in, with 0 if that is meant."
        )

    def _periods(self, labels: list[str], places: Ints) -> Column:
        sheet, row, said = self.sheet, self.header.period_row, "week ending" * self.header.ends_weeks
        texts, exact = np.array(labels, dtype=object), sheet.exact[sheet.cells[row, places]]
        return Column(said, texts, np.arange(len(labels)), exact, lambda each: sheet.place(row, int(places[each])))

    def _is_mistyped(self, place: int) -> bool:
        """Whether it is next to a period, holds numbers, and is headed nearly as that period is."""
        header = self.header
        neighbour = next((header.names[at] for at in (place + 1, place - 1) if at in header.across), "")
        own, other = (words(text).split() for text in (header.names[place], neighbour))
        texts = [row[place] for row in self.sheet.head[header.row + 1 :] if row[place]]
        if (
            not other
            or not texts
            or not all(map(is_number, texts))
            or is_total_word(header.names[place])
            or measure_of(header.names[place])
        ):
            return False
        if month := next((word for word in own if word.isalpha() and len(word) > 2), ""):
            step = -1 if place + 1 in header.across else 1
            expected = {(MONTHS[word] + step - 1) % 12 + 1 for word in other if word in MONTHS}
            names = [name for name, number in MONTHS.items() if number in expected and abs(len(name) - len(month)) < 2]
            is_near = any(sorted(name) == sorted(month) for name in names) or get_close_matches(month, names, 1, 0.75)
            return len(own) == len(other) and bool(expected) and (month in MONTHS or bool(is_near))
        is_year = parts_of(header.names[place]).shape in ("Y", "Fn", "FY", "Qn", "QnY", "YQn")
        return (
            not is_year
            and len(own) == len(other)
            and SequenceMatcher(None, header.names[place], neighbour).ratio() > 0.7
        )

    def _is_summary(self, place: int) -> bool:
        """Such as “Total”, “Q1”, “2025” or “Change”."""
        name, above = self.header.names[place], self.sheet.head[max(self.header.row - 1, 0)][place]
        is_words = not re.search(r"\d|^column ", name)
        return (
            is_words
            or is_total_word(name)
            or is_total_word(above)
            or is_label(f"{name} 2000")
            or parts_of(name).shape in ("Y", "Fn", "FY")
        )

    def _refuse(self, place: int, problem: str) -> None:
        raise UserError(f"{self.source}, {self.sheet.place(self.header.period_row, place)}: {problem}")


def _finest(across: dict[int, tuple[str, str]]) -> list[int]:
    spans = {place: _span(label) for place, (label, role) in across.items() if role}
    finest = min(spans.values(), key=SPANS.index)
    # Excel turns some months' labels into dates, and leaves others. Beside a row of days, a month is their sum.
    days = {across[place][0] for place, span in spans.items() if span == "day"}
    is_daily = "month" in spans.values() and _are_close(days)
    wanted = {"day", "month"} if finest == "day" and "week" not in spans.values() and not is_daily else {finest}
    return [place for place, span in spans.items() if span in wanted]


def _are_close(labels: set[str]) -> bool:
    """Whether, read day first or month first, several of the dates fall in one month."""
    readings = ([read_period_label(text, Style(order)) for text in labels] for order in ("dmy", "mdy"))
    return all(
        2 * len({each.day.replace(day=1) for each in found if each}) <= len(labels) for found in readings if all(found)
    )


def _span(label: str) -> str:
    found = (read_period_label(text, Style(order)) for text in (label, f"2000 {label}") for order in ("dmy", "mdy"))
    return next((each.span for each in found if each), "month")

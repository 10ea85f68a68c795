"""Leaving out the rows that are not sales: other key figures, cancelled orders, purchases, and what the user says."""

import re
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from forecastapp.engine.core.arrays import Bools
from forecastapp.errors import Ambiguous, UserError
from forecastapp.figures import amount, counted, first_few
from forecastapp.tables.account import Tally, Treatment
from forecastapp.tables.layout.body import Body
from forecastapp.tables.layout.header import measure_role
from forecastapp.tables.meaning.header_words import PRODUCTS
from forecastapp.tables.meaning.row_kinds import (
    DROP,
    KEEP,
    MOST_KINDS,
    RETURNS,
    UNDECIDED,
    Kind,
    evident,
    evident_figures,
    is_named,
    kind_of,
)
from forecastapp.tables.meaning.value_words import Sense, is_actual, measure_of, sense_of
from forecastapp.tables.parsing.period_labels import is_label
from forecastapp.tables.parsing.units import is_unit
from forecastapp.tables.parsing.values import NO, YES
from forecastapp.tables.table import Column
from forecastapp.tables.text import code_key, words

HEADINGS, HEADINGS_NAME = -1, "Headings"  # the heading rows, taken as a column
MOST_VALUES_SHOWN, MOST_STEPS = 300, 8


@dataclass
class Filters:
    body: Body
    kinds: dict[int, Kind] = field(init=False)  # by place: the columns that are still to be applied
    returns: dict[str, Bools] = field(default_factory=dict)  # by what they are called: rows of the sheet
    names_the_sales: bool = False  # whether a column of types says which rows are sales

    def __post_init__(self) -> None:
        body = self.body
        chosen = {self._place_of(header) for header in (*body.choices.keep, *body.choices.returns, *body.choices.drop)}
        places = {*self._candidates(), *chosen} if len(body.rows) else set()
        self.kinds = {
            place: kind
            for place in sorted(places)
            if (kind := self._kind(place)) or place in chosen or body.header.export.treatments(self._name(place))
        }

    @property
    def figure_places(self) -> list[int]:
        return [place for place, kind in self.kinds.items() if kind == Kind.FIGURE and place != HEADINGS]

    def apply(self, early: bool) -> None:
        """Types go before statuses, so that nobody is asked about the status of a purchase."""
        for place, kind in sorted(
            self.kinds.items(), key=lambda item: (item[1] != Kind.FIGURE, item[1] == Kind.STATUS)
        ):
            if len(self.body.rows) and (not early or kind == Kind.FIGURE or self._is_users_own(place, kind)):
                self._apply(place, self.kinds.pop(place))

    def _is_users_own(self, place: int, kind: Kind) -> bool:
        return not kind and place not in self.body.header.roles.values() and not self._column(place).blank.any()

    def _name(self, place: int) -> str:
        return HEADINGS_NAME if place == HEADINGS else self.body.header.names[place]

    def _place_of(self, header: str) -> int:
        body, names = self.body, [code_key(name) for name in self.body.header.names]
        if code_key(header) in names:
            return names.index(code_key(header))
        if code_key(header) == code_key(HEADINGS_NAME) and body.headings is not None:
            return HEADINGS
        listed = first_few(
            [f"“{name}”" for place, name in enumerate(body.header.names) if place not in body.header.across]
        )
        raise UserError(f"{body.source}: there is no column “{header}” to choose rows by. It has {listed}")

    def _column(self, place: int) -> Column:
        body = self.body
        if place == HEADINGS and body.headings is not None:
            return body.label_of(body.headings[body.rows], HEADINGS_NAME)
        role = next((role for role, at in body.header.roles.items() if at == place), "")
        return body.labels.get(role) or body.column(body.rows, place)

    def _candidates(self) -> list[int]:
        body, header = self.body, self.body.header
        if body.choices.as_given or not body.layout.amounts:
            return []
        if not header.profiles:
            return [
                at for at in body.unused_places() if at < min(header.across, default=0) or is_named(header.names[at])
            ]

        def could_be(place: int) -> bool:
            profile, name = header.profiles[place], header.names[place]
            is_few = len(set(profile.texts)) <= MOST_KINDS and not profile.is_numbers and not profile.is_dates
            return (is_few or is_named(name) or sense_of(name) == Sense.UNDONE) and not header.export.ignores(name)

        return [*filter(could_be, body.unused_places()), *[HEADINGS] * (body.headings is not None)]

    def _kind(self, place: int) -> Kind:
        body, column = self.body, self._column(place)
        if place in body.header.roles.values() or body.header.export.ignores(column.header):
            return Kind.PLAIN
        texts = [text for text in column.texts.tolist() if text]
        kind = kind_of("" if place == HEADINGS else column.header, texts)
        if not body.layout.is_sales and kind != Kind.STATUS:
            kind = Kind.PLAIN
        if kind and body.layout.is_sales and self._is_of_the_product(column) and not self._could_differ(column):
            return Kind.PLAIN  # “Budget” is then a range, and “Purchase” the way that the product is sourced
        if kind or len(texts) > MOST_KINDS:
            return kind
        if place == HEADINGS:
            is_other = {Sense.PLAN, Sense.MONEY} & set(map(measure_of, texts))
            return Kind.FIGURE if is_other and not self._is_of_the_product(column) else Kind.PLAIN
        if body.layout.is_sales and any(map(is_actual, texts)) and self._shares_cells(column):
            return Kind.FIGURE
        # Beside periods across, one usual word for the sales is enough.
        usual = [text for text in texts if self._role_of(text) == body.layout.amounts[0]] if body.header.across else []
        is_telling = any(code_key(text) not in YES | NO and not is_unit(text) for text in usual) and len(texts) > 1
        return (
            Kind.FIGURE if is_telling and not (body.layout.is_sales and self._is_of_the_product(column)) else Kind.PLAIN
        )

    def _role_of(self, text: str) -> str:
        return text and measure_role(text, self.body.layout, self.body.choices.mapping)

    def _shares_cells(self, column: Column) -> bool:
        """Whether most SKUs have several of its values for the same market and period."""
        labels = [own.codes for role, own in self.body.labels.items() if role in ("sku", "market", "year", "period")]
        rows = pd.DataFrame(np.transpose([column.codes, *labels])).drop_duplicates()
        return bool(rows.drop(columns=0).duplicated(keep=False).mean() > 0.3)

    def _could_differ(self, column: Column) -> bool:
        """Whether it could say what each row is, though no SKU has two of its values."""
        texts = column.texts.tolist()
        is_one_each = not self.body.header.across and len(self.body.key.texts) == len(self.body.rows)
        is_hinted = bool(re.search("status|type", words(column.header))) and not PRODUCTS.search(words(column.header))
        is_said = (is_named(column.header) and not all(map(is_unit, texts))) or sense_of(column.header) == Sense.UNDONE
        return is_said or (is_one_each and is_hinted and bool({Sense.UNDONE, Sense.RETURN} & set(map(sense_of, texts))))

    def _is_of_the_product(self, column: Column) -> bool:
        """Then no SKU's rows are added up across it."""
        key = self.body.key
        pairs = pd.unique((key.codes.astype(np.int64) * len(column.texts) + column.codes)[~key.blank & ~column.blank])
        return (
            not key.blank.any() and not column.blank.any() and len(pairs) == len(np.unique(pairs // len(column.texts)))
        )

    def _apply(self, place: int, kind: Kind) -> None:
        body, column = self.body, self._column(place)
        if kind == Kind.CANCELLED:
            column = _dates_as_one(column)
        counts, totals = (np.bincount(column.codes, weights, len(column.texts)) for weights in (None, body.amounts()))
        tallies = [Tally(*each) for each in zip(column.texts.tolist(), counts.tolist(), totals.tolist(), strict=True)]
        roles = self._roles(column, tallies) if kind == Kind.FIGURE else []
        treatments = self._chosen(column, self._evident(kind, column, tallies, roles))
        tallies = [each._replace(treatment=own) for each, own in zip(tallies, treatments, strict=True)]
        if len(tallies) > 1 or treatments != [KEEP] or self._choices(column.header):
            shown = sorted(tallies, key=lambda each: (bool(each.treatment), -each.rows))[:MOST_VALUES_SHOWN]
            body.reading.filters[column.header] = sorted(shown, key=lambda each: -each.rows)
            body.reading.unused.pop(column.header, None)
        if UNDECIDED in treatments:
            raise _question(body.source, column.header, tallies)
        kept = [each.text for each in tallies if each.treatment == KEEP]
        self.names_the_sales |= kind == Kind.TYPE and any(sense_of(text) == Sense.SOLD for text in kept)
        for code in (code for code, own in enumerate(treatments) if own == RETURNS):
            self.returns[_described(column.header, [tallies[code].text])] = body.by_sheet_row(column.codes == code)
        if kind == Kind.FIGURE:
            self._split_measures(column, roles, treatments)
        if kind and len(tallies) > 1:
            body.reading.note(
                f"“{column.header}” says what each row is. Counted: {first_few([text or '(blank)' for text in kept])}"
            )
        dropped, codes = [code for code, own in enumerate(treatments) if own == DROP], column.codes
        for group in [[code] for code in dropped] if len(dropped) <= MOST_STEPS else [dropped]:
            body.skip(rows := np.isin(codes, group), _described(column.header, [tallies[code].text for code in group]))
            codes = codes[~rows]

    def _roles(self, column: Column, tallies: list[Tally]) -> list[str]:
        if not self.body.layout.is_sales:
            return [self._role_of(each.text) for each in tallies]
        return evident_figures(tallies, self._role_of)

    def _evident(self, kind: Kind, column: Column, tallies: list[Tally], roles: list[str]) -> list[Treatment]:
        body = self.body
        if kind == Kind.FIGURE:
            found = self._evident_figures(column, tallies, roles)
        elif kind:
            found = evident(kind, column.header, tallies)
            if not body.layout.is_sales:  # of orders, only those that are called off
                found = [
                    DROP if own == DROP and sense_of(each.text) == Sense.UNDONE else KEEP
                    for each, own in zip(tallies, found, strict=True)
                ]
        else:
            found = [KEEP] * len(tallies)
        if UNDECIDED in found and len(tallies) > 1 and self._is_of_the_product(column):  # such as Active and Obsolete
            found = [own or KEEP for own in found]
        documented = body.header.export.treatments(column.header)
        return [
            documented.get(code_key(each.text), documented.get("*", own))
            for each, own in zip(tallies, found, strict=True)
        ]

    def _evident_figures(self, column: Column, tallies: list[Tally], roles: list[str]) -> list[Treatment]:
        main = self.body.layout.amounts[0]
        sales = [code for code, role in enumerate(roles) if role == main]
        unknown = [code for code, each in enumerate(tallies) if not roles[code] and not measure_of(each.text)]
        rivals = sales or (unknown if len(unknown) == len(tallies) or column.header == HEADINGS_NAME else [])
        if not rivals or (len(rivals) > 1 and self._overlap(column, rivals)):
            return [UNDECIDED] * len(tallies)
        has_own = self.body.header.roles.keys() - {main}  # a column of its own for the value
        return [KEEP if code in rivals or (role and role not in has_own) else DROP for code, role in enumerate(roles)]

    def _overlap(self, column: Column, codes: list[int]) -> bool:
        """Whether two of the values give amounts for the same period. “Actual 2024” and “Actual 2025” do not."""
        body = self.body
        if body.header.across:
            return bool((np.sum([body.cells[column.codes == code].any(axis=0) for code in codes], axis=0) > 1).any())
        parts = [body.labels[role].codes for role in ("year", "period") if role in body.labels]
        cells = pd.DataFrame(np.transpose([column.codes, *parts])[np.isin(column.codes, codes)]).drop_duplicates()
        return bool(cells.drop(columns=0).duplicated().any())

    def _choices(self, header: str) -> dict[Treatment, list[str]]:
        given = {own: getattr(self.body.choices, own) for own in (KEEP, RETURNS, DROP)}
        return {
            own: texts
            for own, named in given.items()
            for name, texts in named.items()
            if code_key(name) == code_key(header)
        }

    def _chosen(self, column: Column, evident: list[Treatment]) -> list[Treatment]:
        """What the user has said, over what is evident."""
        choices, keys = self._choices(column.header), [code_key(text) for text in column.texts.tolist()]
        said = {code_key(text): own for own, texts in choices.items() for text in texts}
        if KEEP in choices and DROP not in choices:
            if absent := [text for text in choices[KEEP] if code_key(text) not in keys]:
                problem = (
                    f"no row has “{absent[0]}” in “{column.header}”. It has {first_few(column.texts[:6].tolist())}"
                )
                if len(absent) == len(choices[KEEP]):
                    raise UserError(f"{self.body.source}: {problem}")
                self.body.reading.warn(problem[0].upper() + problem[1:])
            return [
                RETURNS if key in said and own == RETURNS else said.get(key, DROP)
                for key, own in zip(keys, evident, strict=True)
            ]
        # Who has left some of a column's values out is asked about a new one, unless it speaks for itself.
        doubts = bool(choices.get(DROP)) and KEEP in choices
        return [
            said.get(key, UNDECIDED if doubts and own == KEEP and not sense_of(key) else own)
            for key, own in zip(keys, evident, strict=True)
        ]

    def _split_measures(self, column: Column, roles: list[str], treatments: list[Treatment]) -> None:
        """Rows of revenue give the value of the same cells."""
        body, main = self.body, self.body.layout.amounts[0]
        kept = [role or main if own != DROP else "" for role, own in zip(roles, treatments, strict=True)]
        if main not in kept or set(kept) <= {main, ""}:
            return
        for role in dict.fromkeys(filter(None, kept)):
            rows = np.array([own == role for own in kept])[column.codes]
            body.measures[role] = body.by_sheet_row(rows)
            if role != main and body.layout.is_sales:
                texts = [text for text, own in zip(column.texts.tolist(), kept, strict=True) if own == role]
                described = f"{counted(int(rows.sum()), 'row')} {_described(column.header, texts)}"
                body.reading.step(f"Read as {role} instead: {described}", -body.cells[rows].sum())
                body.cells[rows] = 0


def _dates_as_one(column: Column) -> Column:
    places, texts = pd.factorize(
        np.array(["a date" if is_label(text) else text for text in column.texts], dtype=object)
    )
    return replace(column, texts=texts, codes=places[column.codes], exact=np.zeros(len(texts), dtype=bool))


def _described(header: str, texts: list[str]) -> str:
    values = first_few([f"“{text[:40]}”" if text else "nothing" for text in texts]).rstrip(".")
    return f"under {values}" if header == HEADINGS_NAME else f"with {values} in “{header}”"


def _question(source: str, header: str, tallies: list[Tally]) -> Ambiguous:
    unclear = first_few([f"“{each.text[:40]}”" if each.text else "blank" for each in tallies if not each.treatment])
    return Ambiguous(
        f"{source}: “{header}” says what each row is, and it is not clear whether these are sales: {unclear}",
        "keep",
        {
            f"{header}={each.text}": f"{amount(each.total)} in {counted(each.rows, 'row')}"
            for each in tallies[:MOST_KINDS]
        },
        "Repeat --keep for each value that counts, and give --returns likewise for returns.",
    )

"""One period: what the forecast said, what sold, and the largest misses."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from forecastapp.accounts.models import Actor
from forecastapp.catalog.models import Plan
from forecastapp.engine.core.arrays import Bools, Floats, ratio, total, zero_filled
from forecastapp.engine.core.units import Unit
from forecastapp.figures import compact, counted, percent
from forecastapp.finance.left_out import LeftOut
from forecastapp.history.sales import current_sales
from forecastapp.reports.accuracy import accuracy
from forecastapp.reports.dates import Dates
from forecastapp.reports.record import Question, Record
from forecastapp.review.models import Cause

MOST_MISSES = 10
SMALLEST_MISS = 0.05  # less would be written as nothing


class Miss(NamedTuple):
    row: int
    product: int
    market: int
    said: float
    sold: float
    units_said: float
    units_sold: float

    @property
    def amount(self) -> float:
        """Positive where more was sold than said."""
        return self.sold - self.said


@dataclass(frozen=True)
class LastPeriod:
    """The record is of one period, and arrays have a number for each series."""

    record: Record

    @property
    def period(self) -> int:
        return self.record.periods[0]

    @cached_property
    def units_said(self) -> Floats:
        record = self.record
        return np.where(record.in_scope & ~np.isnan(record.units_sold), record.past.stage(record.last_stage), np.nan)[0]

    @cached_property
    def is_unvalued(self) -> Bools:
        """A forecast without a price is not a forecast of nothing, so its series is left out of both sides."""
        record, unit = self.record, self.record.question.unit
        lacks = np.isnan(record.factors[0])
        if unit != Unit.UNITS:
            lacks |= np.isnan(record.past.rates.factor(unit)[0]) & (self.units_said > 0)
        return lacks & ~np.isnan(self.units_said)

    @property
    def left_out(self) -> LeftOut | None:
        sizes = np.maximum(self.units_said, np.abs(self.record.units_sold[0]))
        return LeftOut.among(
            self.record.question.unit, np.arange(len(sizes)), sizes[:, None], self.is_unvalued[:, None]
        )

    @cached_property
    def said(self) -> Floats:
        return np.where(self.is_unvalued, np.nan, self.record.stage(self.record.last_stage)[0])

    @cached_property
    def sold(self) -> Floats:
        return np.where(np.isnan(self.said), np.nan, self.record.actual[0])

    @cached_property
    def misses(self) -> list[Miss]:
        sizes = np.abs(zero_filled(self.sold - self.said))
        columns = self.said, self.sold, self.units_said, self.record.units_sold[0]
        return [
            Miss(row, *self.record.catalog.series_nodes(row), *(float(each[row]) for each in columns))
            for row in np.argsort(-sizes, kind="stable")[:MOST_MISSES].tolist()
            if sizes[row] >= SMALLEST_MISS
        ]

    @property
    def sentences(self) -> list[str]:
        """The total first, and then the series, whose misses it hides. None where nothing can be compared."""
        record, plan = self.record, self.record.plan
        said, sold, missed = (float(total(each)) for each in (self.said, self.sold, np.abs(self.sold - self.said)))
        if np.isnan(self.said).all():
            return []
        unit, off = record.question.unit.suffix(plan.currency), float(100 * ratio(abs(sold - said), abs(said)))
        size = compact(abs(sold - said)) if np.isnan(off) else percent(off)
        is_level = abs(sold - said) < SMALLEST_MISS or size == percent(0)
        against = "just as forecast" if is_level else f"{size} {'more' if sold > said else 'less'}"
        found = [
            f"For {'the week of ' * plan.calendar.is_weekly}{plan.calendar.title(self.period)} "
            f"{'a backtest' if record.of_backtests else 'we'} said {compact(said)} {unit}, and "
            f"{'customers ordered' if record.question.against_orders else 'we sold'} {compact(sold)}: {against}."
        ]
        if self.misses and (count := int((~np.isnan(self.said)).sum())) > 1:
            error = f", or {percent(100 * missed / sold)} of the total" if sold > 0 else ""
            share = 100 * sum(abs(each.amount) for each in self.misses) / missed
            largest = f" The {len(self.misses)} largest make up {percent(share, 0)} of that." * (count > MOST_MISSES)
            found.append(
                f"Taken one by one, the {counted(count, 'series', 'series')} missed by {compact(missed)} {unit}"
                f"{error}, counting over and under alike.{largest}"
            )
        return found

    @cached_property
    def causes(self) -> dict[tuple[int, int], list[Cause]]:
        """By series: the notes on this period and on earlier ones, within the selection."""
        record, found = self.record, defaultdict(list)
        causes = list(Cause.objects.filter(plan=record.plan, period__lte=self.period))
        in_scope = set(map(record.catalog.series_nodes, np.flatnonzero(record.in_scope[0]).tolist() if causes else ()))
        for cause in causes:
            if (series := (cause.product_id, cause.market_id)) in in_scope:
                found[series].append(cause)
        return dict(found)

    @property
    def other_causes(self) -> list[Cause]:
        """This period's notes on series that are not among the largest misses, as it is now looked at."""
        listed = {(miss.product, miss.market) for miss in self.misses}
        others = (cause for series, causes in self.causes.items() if series not in listed for cause in causes)
        return [cause for cause in others if cause.period == self.period]


def last_period(
    actor: Actor, plan: Plan, question: Question, period: int | None = None, in_money: bool = False
) -> LastPeriod:
    """By default the latest that can be scored. `in_money` counts in value if its forecast had any prices."""

    def record_of(period: int | None, unit: Unit) -> Record:
        return accuracy(actor, plan, replace(question, dates=Dates(period, period), unit=unit, level=None)).record

    sales = current_sales(plan)
    record = record_of(sales.through if period is None and sales else period, question.unit)
    if period is None and not record.periods and record.past.scorable:
        record = record_of(record.past.scorable[-1], question.unit)
    if in_money and not np.isnan(record.kept("price")[record.in_scope]).all():
        record = record_of(record.periods[0], Unit.VALUE)
    return LastPeriod(record)

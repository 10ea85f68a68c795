"""Promotions and other events: taking them out of history, learning from them, and adding those that are planned."""

from collections.abc import Container, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from forecastapp.engine.core.arrays import Bools, Floats, Ints, mean, median, ratio, zero_filled
from forecastapp.engine.core.demand import Demand
from forecastapp.engine.core.periods import days_within
from forecastapp.engine.history.cleaning import Cause, Cleaning, batches
from forecastapp.engine.history.outliers import UsualSales

DIP_DAYS = 14
USUAL_DIP = 0.3
PROMOTIONS_BEHIND_THE_USUAL_DIP = 2
PERIODS_BEFORE = 4
LEADS = np.arange(43)  # in days
FEWEST_FOR_A_LEAD = 5
MOST_FOR_A_LEAD = 400
FEWEST_TO_DOUBT_PLANS = 10
LIFTED = 1.05
SHIPPING, DIP = range(2)


class Promotion(NamedTuple):
    """Days are ordinals. With neither uplift given, like promotions suggest one."""

    number: int
    name: str
    rows: Ints
    start: int
    end: int
    uplift: float | None = None  # units in all
    percent: float | None = None
    lead: int | None = None  # days by which shipments come first
    has_dip: bool = True
    donors: Ints = np.zeros(0, dtype=int)  # the series that give up a share of the uplift
    donor_share: float = 0.0
    kind: str = ""
    depth: float | None = None  # the percent off

    @property
    def is_planned(self) -> bool:
        return (self.uplift, self.percent) != (None, None)


class Realised(NamedTuple):
    uplift: float
    usual: float  # what its days would have sold without it


class Promotions:
    """`edges` bounds the periods of history and then those ahead."""

    def __init__(self, items: Sequence[Promotion], edges: Ints, sold: Demand) -> None:
        self.items, self.edges, self.sold = [each for each in items if len(each.rows)], edges, sold
        self.past = sold.periods
        self.dip = USUAL_DIP
        self.driven: Floats | None = None  # (series, periods of history and ahead): the factor of prices and flags
        self.realised: dict[int, Realised] = {}

    @cached_property
    def lead(self) -> int:
        """The one at which past promotions best match sales, if that is clearly better than none."""
        edges = self.edges[: self.past + 1]
        closed = [each for each in self.items if each.lead is None and edges[0] <= each.start and each.end < edges[-1]]
        if len(closed) < FEWEST_FOR_A_LEAD:
            return 0
        scopes: dict[bytes, list[Promotion]] = {}
        for each in closed[-MOST_FOR_A_LEAD:]:
            scopes.setdefault(each.rows.tobytes(), []).append(each)
        match, periods = np.zeros(len(LEADS)), 0
        for own in scopes.values():
            sales = zero_filled(self.sold.values[own[0].rows]).sum(axis=0)
            typical = float(mean(np.array([each.uplift or np.nan for each in own]), otherwise=1.0))
            planned = np.zeros((len(LEADS), self.past))
            for each in own:
                size = typical if each.uplift is None else each.uplift
                planned += size * days_within(edges, each.start - LEADS, each.end - LEADS) / (each.end - each.start + 1)
            planned, sales = planned - planned.mean(axis=1, keepdims=True), sales - sales.mean()
            match += len(own) * ratio(planned @ sales, np.linalg.norm(planned, axis=1) * np.linalg.norm(sales), 0.0)
            periods += self.past
        match /= min(len(closed), MOST_FOR_A_LEAD)
        return int(LEADS[match.argmax()]) if match.max() - max(match[0], 0) > 2 / np.sqrt(periods) else 0

    def days(self, item: Promotion) -> tuple[Ints, Ints]:
        """In each period: its days of shipping, and of the dip after."""
        lead = self.lead if item.lead is None else item.lead
        start, end = item.start - lead, item.end - lead
        return days_within(self.edges, start, end), days_within(self.edges, end + 1, end + DIP_DAYS * item.has_dip)

    def covered(self) -> Floats:
        """(series, periods of history): the share of each period in which an event ships."""
        return self._shares(SHIPPING)

    def dips(self) -> Floats:
        """(series, periods of history): the share of sales that is taken to be lost after promotions."""
        return self.dip * np.minimum(self._shares(DIP), np.maximum(1 - self.covered(), 0))

    def _shares(self, part: int) -> Floats:
        shares, length = np.zeros(self.sold.values.shape, dtype=np.float32), np.diff(self.edges)[: self.past]
        for item in self.items:
            share = self.days(item)[part][: self.past] / length
            shares[np.ix_(self.dipping(item) if part == DIP else item.rows, np.flatnonzero(share))] += share[share > 0]
        return shares

    def dipping(self, item: Promotion) -> Ints:
        """Its rows, without those that a driver lifts in the same periods: their dip is the driver's, as learned."""
        if self.driven is None:
            return item.rows
        lifted = self.driven[np.ix_(item.rows, np.flatnonzero(self.days(item)[SHIPPING]))]
        return item.rows[lifted.max(axis=1, initial=1.0) < LIFTED]

    def clean(self, cleaning: Cleaning) -> None:
        """The drivers' effects are out of it already. An event's uplift includes theirs."""
        if not self.items:
            return
        driven = 1.0 if self.driven is None else self.driven[:, : self.past]
        sold, length = cleaning.values.copy(), np.diff(self.edges)[: self.past]
        covered, (units, percent) = self.covered(), np.zeros((2, *sold.shape), dtype=np.float32)
        gave = np.zeros(sold.shape, dtype=bool)
        for item in self.items:
            days = self.days(item)[SHIPPING][: self.past]
            cells = np.ix_(item.rows, during := np.flatnonzero(days))
            units[cells] += _spread(item, days[during], zero_filled(sold[cells]))
            percent[cells] += (item.percent or 0) / 100 * (days / length)[during]
            gave[np.ix_(item.donors, during)] = True
        promoted = (covered > 0) | gave
        dipped = np.minimum(self._shares(DIP), 1) * ~promoted
        as_planned = np.maximum(ratio(sold * driven - units, 1 + percent, 0.0), 0.0)
        parts = list(batches(np.flatnonzero((promoted | (dipped > 0)).any(axis=1))))

        def usual(rows: Ints, dip: float | None) -> Floats:
            return _without(cleaning, rows, promoted[rows], dipped[rows], dip, as_planned[rows])

        lost = at_risk = 0.0
        for rows in parts:
            expected = usual(rows, None)
            lost += float(np.nansum((expected - sold[rows])[dipped[rows] > 0]))
            at_risk += float(np.nansum(expected * dipped[rows]))
        seen = float(np.clip(ratio(lost, at_risk, USUAL_DIP), 0, 1))
        for rows in parts:
            expected = usual(rows, seen)
            cleaning.replace(rows, promoted[rows], expected, Cause.PROMOTION)
            cleaning.replace(rows, ~promoted[rows], expected, Cause.DIP)
        self._learn(zero_filled(sold * driven - cleaning.values), cleaning.values, covered, seen)

    @property
    def comes_true(self) -> float:
        """The share of planned uplifts that was realised, where enough promotions show that it is not all."""
        scored = [
            (each, self.realised[each.number]) for each in self.items if each.has_dip and each.number in self.realised
        ]
        pairs = [(each.uplift or (each.percent or 0) / 100 * seen.usual, seen.uplift) for each, seen in scored]
        planned, realised = np.array([pair for pair in pairs if pair[0] > 0]).reshape(-1, 2).T
        if len(planned) < FEWEST_TO_DOUBT_PLANS:
            return 1.0
        share = realised.sum() / planned.sum()
        error = np.linalg.norm(realised - share * planned) / planned.sum()
        return max(float(share), 0.0) if abs(share - 1) > 2 * error else 1.0

    def suggestion(self, item: Promotion) -> tuple[float, int]:
        """The percentage that the most alike past promotions added, and how many they were."""
        past = [each for each in self.items if each.number in self.realised and each.has_dip == item.has_dip]
        here = [
            each for each in past if np.isin(item.rows[:1], each.rows).any() or np.isin(each.rows[:1], item.rows).any()
        ]
        named = [[each for each in some if each.name == item.name] for some in (here, past)]
        for alike in (named[0], here, named[1], past):
            uplift, usual = np.array([self.realised[each.number] for each in alike]).reshape(-1, 2).sum(axis=0)
            if usual > 0:
                return 100 * uplift / usual, len(alike)
        return np.nan, 0

    def ahead(self, forecast: Floats, ended: Bools | None = None, without: Container[int] = ()) -> Floats:
        """What the planned ones add to (series, horizon). Overlapping uplifts add up; dips do not."""
        added, dipped, covered = np.zeros((3, *forecast.shape))
        live = np.ones(forecast.shape) if ended is None else 1.0 - ended
        length, comes_true = np.diff(self.edges)[self.past :], self.comes_true
        for item in (each for each in self.items if each.number not in without):
            days, dip = (each[self.past :] for each in self.days(item))
            if dip.any():
                dipped[self.dipping(item)] += dip / length
            if not days.any():
                continue
            cells = np.ix_(item.rows, during := np.flatnonzero(days))
            share = (days / length)[during]
            percent = (item.percent or 0) if item.is_planned else self.suggestion(item)[0]
            lift = lift_of(item, percent, days[during], share, forecast[cells], live[cells])
            lift *= comes_true if item.is_planned and item.has_dip else 1
            added[cells] += lift
            covered[cells] += share
            given = forecast[donors := np.ix_(item.donors, during)]
            added[donors] -= item.donor_share * lift.sum(axis=0) * ratio(given, given.sum(axis=0), 0.0)
        return added - self.dip * forecast * np.minimum(dipped, np.maximum(1 - covered, 0))

    def shares_of(self, added: Floats, numbers: Container[int]) -> dict[int, float]:
        """Each one's part of what events add to (series, horizon), with its dip. Those that overlap share by days."""

        def reach(item: Promotion) -> Floats:
            shipping, dip = self.days(item)
            before = np.append(shipping[1:], 0)
            return (shipping + (dip + before) / 1000)[self.past :]  # shipping goes first

        days = {each.number: found for each in self.items if (found := reach(each)).any()}
        coming, in_all = [each for each in self.items if each.number in days], np.zeros(added.shape)
        for each in coming:
            in_all[each.rows] += days[each.number]
        return {
            each.number: float((added[each.rows] * ratio(days[each.number], in_all[each.rows], 0.0)).sum())
            for each in coming
            if each.number in numbers
        }

    def without(self, numbers: Container[int]) -> "Promotions":
        """The others, with the lead that all of them showed."""
        others = Promotions([each for each in self.items if each.number not in numbers], self.edges, self.sold)
        others.lead, others.driven = self.lead, self.driven
        return others

    def _learn(self, excess: Floats, usual: Floats, covered: Floats, seen_dip: float) -> None:
        """Overlapping promotions share a period's excess by their days in it."""
        dips = 0
        for item in self.items:
            days, dip = self.days(item)
            dips += bool(dip[: self.past].any())
            if days.sum() == item.end - item.start + 1 and not days[self.past :].any():
                cells, share = np.ix_(item.rows, np.flatnonzero(days)), (days / np.diff(self.edges))[days > 0]
                uplift = (excess[cells] * ratio(share.astype(np.float32), covered[cells], 0.0)).sum()
                if not np.isnan(usual[cells]).all():  # before the first sale, or in history that is ignored
                    self.realised[item.number] = Realised(float(uplift), float(np.nansum(usual[cells] * share)))
        self.dip = USUAL_DIP + (seen_dip - USUAL_DIP) * dips / (dips + PROMOTIONS_BEHIND_THE_USUAL_DIP)


def beyond(added: Floats, held: Floats) -> Floats:
    """What events add where the drivers have already added `held`. The same way, only the larger of the two counts."""
    return np.where(added * held > 0, np.sign(added) * np.maximum(np.abs(added) - np.abs(held), 0.0), added)


def lift_of(item: Promotion, percent: float, days: Ints, share: Floats, usual: Floats, live: Floats | float) -> Floats:
    """In units, for its (rows, periods). `days` and `share` say how much of each period it ships in."""
    return _spread(item, days, usual, live) + usual * share * np.nan_to_num(percent) / 100


def _spread(item: Promotion, days: Ints, sizes: Floats, live: Floats | float = 1.0) -> Floats:
    """Its uplift in units: over periods by their days, and over the series that still sell by their size."""
    sizes = np.where(sizes.sum(axis=0) > 0, sizes, live)
    shares = ratio(sizes, sizes.sum(axis=0), 0.0)
    return (item.uplift or 0.0) * shares * days / (item.end - item.start + 1)


def _without(
    cleaning: Cleaning, rows: Ints, promoted: Bools, dipped: Floats, dip: float | None, as_planned: Floats
) -> Floats:
    """A promoted period becomes the mean of the last four that were not. First with no season, then with one.

    Every period in a dip gets the same share back: raising only the low ones would ratchet the baseline up.
    With no `dip` they are treated as unknown, so that it can be measured.
    """
    sold, season = cleaning.values[rows], cleaning.given.season
    unknown = promoted | ((dipped > 0) & (dip is None))
    typical = median(np.where(unknown, np.nan, sold))

    def replaced(indices: Floats) -> Floats:
        values, unseen, recent = sold / indices, np.zeros(len(sold)), np.full((len(sold), PERIODS_BEFORE), np.nan)
        for t, now in enumerate(values.T):
            before = mean(recent)
            before = np.where(np.isnan(before), typical, before)
            unseen = np.where(promoted[:, t], unseen + 1, 0)
            # After a long run of promotions the mean before knows nothing new, so the plan is taken out instead.
            is_stale = (unseen > max(season // 4, PERIODS_BEFORE)) | np.isnan(before)
            before = np.where(is_stale, as_planned[:, t] / indices[:, t], before)
            now[:] = np.where(unknown[:, t], before + 0 * now, now + (dip or 0) * dipped[:, t] * before)
            told = (~unknown[:, t] | is_stale) & ~np.isnan(now)
            recent[told] = np.column_stack([recent[told, 1:], now[told]])
        return np.where(values == sold / indices, sold, values * indices)

    peers = None if cleaning.given.peers is None else cleaning.given.peers[rows]
    without_season = Demand(replaced(np.ones(sold.shape)), season, peers, timeline=cleaning.given.timeline)
    return replaced(UsualSales(without_season).season)

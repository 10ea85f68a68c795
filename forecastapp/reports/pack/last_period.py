"""The last period: what the release before it said, at its own prices, against what was invoiced."""

from dataclasses import dataclass

import numpy as np

from forecastapp.engine.core.arrays import Bools, Floats, Ints, padded, ratio, total, zero_filled
from forecastapp.engine.judgment.combining import Stage
from forecastapp.figures import compact, counted, percent, quantity
from forecastapp.finance.sold import is_closed
from forecastapp.forecasting.cycles import scored_releases
from forecastapp.forecasting.models import Cycle
from forecastapp.judgment.stages import stages_of
from forecastapp.reports.outlook.year import Outlook
from forecastapp.reports.pack import content, words
from forecastapp.reports.pack.content import Section, names, numbers, section, table
from forecastapp.reports.pack.groups import branching, largest_and_rest

TOPIC = "Last period"
MOST_MISSES = 8
COLUMNS = numbers("Forecast", "Sold", "Difference", "%")


@dataclass(frozen=True)
class Outcome:
    """Arrays are for the outlook's rows, with NaN for the series that cannot be compared."""

    release: Cycle
    forecast: Floats
    sold: Floats
    is_unvalued: Bools  # forecast in units, but without what the outlook's unit needs
    remarks: list[str]

    def row(self, label: str, chosen: Bools | Ints) -> list[str]:
        forecast, sold = float(total(self.forecast[chosen])), float(total(self.sold[chosen]))
        off = words.change_in_percent(float(100 * ratio(sold - forecast, forecast)))
        return [label, quantity(forecast), quantity(sold), quantity(sold - forecast, signed=True), off]


def sections(outlook: Outlook) -> list[Section]:
    period = outlook.sales.through
    name = "the week of " * outlook.plan.calendar.is_weekly + outlook.plan.calendar.title(period)
    if not is_closed(outlook.sales, period, 1)[0]:
        return [section(TOPIC, f"There are no sales for {name} to hold against a forecast.")]
    releases = [each for each in scored_releases(outlook.plan).values() if period in each.periods]
    if not releases:
        return [section(TOPIC, f"No release forecast {name}, so there is nothing to hold its sales against.")]
    outcome = _outcome(outlook, max(releases, key=lambda each: each.origin), period)
    if np.isnan(outcome.sold).all():
        return [
            section(TOPIC, f"The {outcome.release.title} release has no forecast for {name} {words.in_unit(outlook)}.")
        ]
    return [_by_group(outlook, outcome, name), *_misses(outlook, outcome, name)]


def _outcome(outlook: Outlook, release: Cycle, period: int) -> Outcome:
    then, rows, column = stages_of(release), outlook.rows, period - release.periods.start

    def of_rows(by_series: Floats) -> Floats:
        return padded(by_series, len(outlook.catalog))[rows]

    units = of_rows(np.where(then["active"], then[Stage.FINAL][:, column], np.nan))
    # An imported release can have forecast only some of the series. One made here expected nothing of the others.
    is_omitted = np.isnan(units) & release.is_imported
    forecast = np.where(zero_filled(units) == 0, 0.0, units * of_rows(then.rates.factor(outlook.unit)[:, column]))
    sold, lacks = outlook.sold.cells(rows, period, 1)[:, 0], outlook.unit.needs
    is_left_out = outlook.sold.left_out_in(rows, period, 1)[:, 0] & ~is_omitted
    # What was invoiced counts even where the release had no price, so that the total is the company's own.
    is_unvalued = np.isnan(forecast) & ~is_omitted & ~is_left_out
    if is_unvalued.any() and not zero_filled(forecast).any():
        is_omitted[:] = True  # it had no prices at all
    remarks = []
    if omitted := int((is_omitted & (sold != 0)).sum()):
        remarks.append(
            f"That release had no forecast for {counted(omitted, 'series', 'series')}, whose sales are left out."
        )
    if unvalued := int((is_unvalued & (sold != 0)).sum()):
        amount = compact(float(sold[is_unvalued].sum()))
        remarks.append(
            f"Sales include {amount} from {counted(unvalued, 'series', 'series')} "
            f"that the forecast leaves out for want of {lacks}."
        )
    if left_out := int(is_left_out.sum()):
        remarks.append(f"Left out for want of {lacks}: {counted(left_out, 'series', 'series')}.")
    unknown = np.where(is_omitted | is_left_out, np.nan, 0.0)
    return Outcome(release, zero_filled(forecast) + unknown, sold + unknown, is_unvalued, remarks)


def _by_group(outlook: Outlook, outcome: Outcome, name: str) -> Section:
    forecast, sold = float(total(outcome.forecast)), float(total(outcome.sold))
    off = float(100 * ratio(abs(sold - forecast), abs(forecast)))
    size = compact(abs(sold - forecast)) if np.isnan(off) else percent(off)
    against = (
        "level with"
        if words.is_nothing(sold - forecast) or off < 0.05
        else f"{size} {'above' if sold > forecast else 'below'}"
    )
    rows, bars = [], []
    if (node := branching(outlook, "product")) is not None:
        nodes, place = outlook.catalog.hierarchy.products.split(node, outlook.rows)
        differences = np.bincount(place, zero_filled(outcome.sold - outcome.forecast), len(nodes)).astype(float)
        differences[np.bincount(place, ~np.isnan(outcome.sold), len(nodes)) == 0] = np.nan
        shown, rest = largest_and_rest(differences)
        groups = [(outlook.catalog.nodes[nodes[each]].label, np.array([each])) for each in shown.tolist()]
        groups += [(counted(len(rest), "other"), rest)] * bool(len(rest))
        rows = [outcome.row(label, np.isin(place, members)) for label, members in groups]
        bars = [(label, float(total(differences[members]))) for label, members in groups]
    invoiced = ", and sales are as invoiced" * (outlook.sales.value is not None)
    prices = f"The forecast is at that release's own prices{invoiced}." * outlook.unit.is_money
    return section(
        TOPIC,
        f"Sales in {name} were {compact(sold)} {words.unit_of(outlook)}, "
        f"{against} the forecast of {compact(forecast)}.",
        table(
            f"Sales in {name}, {words.in_unit(outlook)}",
            [names("Product"), *COLUMNS],
            rows,
            outcome.row("Total", np.arange(len(outlook.rows))),
        ),
        content.bar_chart("Sold, less the forecast", bars),
        footnotes=[f"Against the final forecast of the {outcome.release.title} release.", prices, *outcome.remarks],
    )


def _misses(outlook: Outlook, outcome: Outcome, name: str) -> list[Section]:
    misses = zero_filled(outcome.sold - outcome.forecast) * ~outcome.is_unvalued
    largest = np.argsort(-np.abs(misses), kind="stable")[:MOST_MISSES].tolist()
    largest = [each for each in largest if not words.is_nothing(misses[each])]
    if not largest or len(misses) == 1:
        return []
    catalog = outlook.catalog
    labels = [words.scope_name(catalog, *catalog.series_nodes(int(outlook.rows[each]))) for each in largest]
    worst, share = misses[largest[0]], 100 * np.abs(misses[largest]).sum() / np.abs(misses).sum()
    rows = [outcome.row(label, np.array([each])) for label, each in zip(labels, largest, strict=True)]
    return [
        section(
            "Largest misses",
            f"The largest miss was {content.short(labels[0], 100)}, "
            f"which sold {compact(abs(worst))} {'more' if worst > 0 else 'less'} than forecast.",
            table(f"Sales in {name}, {words.in_unit(outlook)}", [names("Series"), *COLUMNS], rows),
            footnotes=[f"These make up {percent(share, 0)} of all the misses, counting those above and below alike."],
        )
    ]

"""The largest adjustments in force, with their authors."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from forecastapp.catalog.selection import where_label
from forecastapp.engine.core.arrays import Floats, window, zero_filled
from forecastapp.engine.judgment.combining import Stage
from forecastapp.figures import counted, quantity
from forecastapp.judgment.adjustments import describe_change, held_by
from forecastapp.judgment.models import Adjustment, Line
from forecastapp.judgment.replay import fenced_start, with_lines
from forecastapp.reports.outlook.year import Outlook
from forecastapp.reports.pack import words
from forecastapp.reports.pack.content import Section, names, numbers, section, table, texts

TOPIC = "Adjustments"
MOST_ADJUSTMENTS = 6


def adjustments_section(outlook: Outlook) -> Section:
    held, stages = list(with_lines(held_by(outlook.cycle))), outlook.stages
    if not held:
        return section(TOPIC, "No adjustment is in force.")
    added = float(((outlook.ahead(stages, Stage.FINAL) - outlook.ahead(stages, Stage.SYSTEM)) * outlook.factors).sum())
    if outlook.cycle.is_open:
        amounts, headings = _replayed(outlook, held), ["As entered", "Counts"]
        caption = f"What each adds to {outlook.year.title}, {words.in_unit(outlook)}"
        note = "“Counts” is what reaches the final forecast, after the plan's weights."
    else:
        amounts, headings = _as_frozen(outlook, held), ["As entered"]
        caption = f"What each adds to {outlook.year.title}, in units"
        note = "The release kept each adjustment's effect only in units, before the plan's weights."
    order = np.lexsort(-np.abs(zero_filled(amounts)).T)
    rows = [
        [
            *describe(outlook, list(held[each].lines.all())),
            held[each].author_name,
            words.explanation(held[each].reason, held[each].note),
            *_signed(amounts[each]),
        ]
        for each in order[:MOST_ADJUSTMENTS].tolist()
    ]
    if len(rest := order[MOST_ADJUSTMENTS:]):
        rows.append([counted(len(rest), "other"), "", "", "", *_signed(np.nansum(amounts[rest], axis=0))])
    notes = [note, f"A dash means that its series lack {outlook.unit.needs}." * bool(np.isnan(amounts).any())]
    if outlook.cycle.is_open and abs(other := added - float(np.nansum(amounts[:, -1]))) > max(1e-6 * abs(added), 0.005):
        notes.append(f"The time fence and orders already taken make a further {quantity(other, signed=True)}.")
    columns = [names("Where", 2.2), texts("Change", 1.8), names("By"), texts("Why", 4), *numbers(*headings)]
    in_force = f"{counted(len(held), 'adjustment is', 'adjustments are')} in force."
    is_known = outlook.is_counted and not np.isnan(amounts).all()
    title = f"{in_force} Together, adjustments {words.adding(added, outlook)}." if is_known else in_force
    return section(TOPIC, title, table(caption, columns, rows), footnotes=notes)


def describe(outlook: Outlook, lines: Sequence[Line]) -> list[str]:
    """Where, and what: “Primers in Retail”, and “+10%, Jan 2026 – Mar 2026”."""
    plan, scopes = outlook.plan, list(dict.fromkeys(line.selection for line in lines))
    periods = plan.calendar.span_title(
        min(line.first_period for line in lines), max(line.last_period for line in lines)
    )
    where = words.scope_name(outlook.catalog, *scopes[0].scope)
    where += f" ({where_label(scopes[0].where)})" * bool(scopes[0].where)
    where += f" and {len(scopes) - 1} more" * (len(scopes) > 1)
    return [where, f"{describe_change(plan, lines[0]) if len(lines) == 1 else f'{len(lines)} changes'}, {periods}"]


def _signed(amounts: Floats) -> list[str]:
    return [quantity(amount, signed=True) for amount in amounts.tolist()]


def _shares(outlook: Outlook, first: int, count: int) -> Floats:
    """How much of each of these periods the outlook forecasts."""
    shares = outlook.year.shares * outlook.is_forecast
    return zero_filled(window(shares[None], first - outlook.year.periods.start, count)[0])


def _replayed(outlook: Outlook, held: list[Adjustment]) -> Floats:
    """(adjustments, 2): what each adds to the judgment and to the combined forecast, each series at its own price."""
    cycle, amounts = outlook.cycle, np.zeros((len(held), 2))
    replay, shares = fenced_start(cycle), _shares(outlook, cycle.periods.start, cycle.horizon)
    factors = replay.rates.factor(outlook.unit)

    def cells(rows: np.ndarray) -> Floats:
        return np.array([replay.sheet.judgment[rows], np.maximum(replay.sheet.weighted[rows], 0.0)])

    for own, adjustment in zip(amounts, held, strict=True):
        rows = np.unique(
            np.concatenate(
                [replay.rows(line.product_id, line.market_id, line.subset) for line in adjustment.lines.all()]
            )
        )
        before = cells(rows)
        replay.add([adjustment])
        change = (cells(rows) - before) * shares
        is_unknown = change.any() and np.isnan(factors[rows][change.any(axis=0)]).all()
        own[:] = np.nan if is_unknown else np.nansum(change * factors[rows], axis=(1, 2))
    return amounts


def _as_frozen(outlook: Outlook, held: list[Adjustment]) -> Floats:
    """(adjustments, 1): what each added to the judgment, in units."""
    amounts: dict[int, float] = defaultdict(float)
    for adjustment, first, before, after in outlook.cycle.effects.values_list(
        "line__adjustment", "first_period", "before", "after"
    ):
        amounts[adjustment] += float((after - before) @ _shares(outlook, first, len(after)))
    return np.array([[amounts[each.id]] for each in held])

"""The outlook for the year, where its gap lies, and the two bridges."""

from dataclasses import replace

import numpy as np

from forecastapp.engine.core.arrays import ratio, total
from forecastapp.figures import compact, counted, percent, quantity
from forecastapp.reports.outlook import bridges, wording
from forecastapp.reports.outlook.against_budget import AgainstBudget, against_budget, parts_of
from forecastapp.reports.outlook.running import running_totals
from forecastapp.reports.outlook.year import Outlook
from forecastapp.reports.pack import content, words
from forecastapp.reports.pack.content import (
    BridgeChart,
    Section,
    Sentence,
    bar,
    names,
    numbers,
    section,
    short,
    table,
    texts,
)
from forecastapp.reports.pack.groups import branching, largest_and_rest

COLOURS = {"Last year": "last-year", "Budget": "budget", "Outlook": "final", "Sold": "sales"}


def outlook_section(
    outlook: Outlook, against: AgainstBudget | None, cautions: list[Sentence], minor: list[str]
) -> Section:
    title = wording.headline(outlook, against)
    if np.isnan(outlook.total):
        return section("Outlook", title, *cautions, *map(content.sentence, minor))
    (_, lines, bounds), year = running_totals(outlook, against), outlook.year.title
    likely = [float(each[outlook.is_forecast][-1]) for each in bounds or ()]
    sold, ahead = (counted(int(each.sum()), outlook.plan.grain) for each in (outlook.is_sold, outlook.is_forecast))
    tiles = [("Sold so far", compact(outlook.actual), sold)] * bool(outlook.is_sold.any())
    tiles += [("Still to sell", compact(outlook.forecast), ahead)] * bool(outlook.is_forecast.any())
    tiles.append(("Outlook", compact(outlook.total), f"{compact(likely[0])} to {compact(likely[1])}" if likely else ""))
    if against:
        tiles.append(
            (
                "Budget" if against.is_whole else "Budget, for part of it",
                compact(against.budget),
                short(against.given.name, 30).removeprefix("Budget").strip(),
            )
        )
        tiles.append(("Gap", compact(against.gap, signed=True), words.change_in_percent(against.gap_percent)))
        budget = wording.why_no_chance(against)
    else:
        if outlook.last_year:
            tiles.append(
                (
                    outlook.year_before.title,
                    compact(outlook.last_year_total),
                    "" if outlook.is_whole else "The same part",
                )
            )
        budget = wording.why_no_budget(outlook) or f"There is no budget for {year}."
    labels = [outlook.plan.calendar.title(period) for period in outlook.year.periods]
    return section(
        "Outlook",
        title,
        content.figures(*tiles),
        *cautions,
        content.line_chart(
            f"Running total for {year}, {words.in_unit(outlook)}",
            labels,
            [(name, colour, lines[name]) for name, colour in COLOURS.items() if name in lines],
            bounds or (),
        ),
        footnotes=["The figures under the outlook are its 90% range." * bool(likely), budget, *minor],
    )


def parts_sections(outlook: Outlook, against: AgainstBudget | None) -> list[Section]:
    """By product and by market, where the plan has several."""
    found = []
    for dimension in ("product", "market"):
        if not np.isnan(outlook.total) and (node := branching(outlook, dimension)) is not None:
            if node == outlook.catalog.root(dimension):
                found.append(_parts(outlook, against, dimension))
            else:
                within = replace(outlook, product=node) if dimension == "product" else replace(outlook, market=node)
                found.append(_parts(within, against and against_budget(within), dimension))
    return found


def _parts(outlook: Outlook, against: AgainstBudget | None, dimension: str) -> Section:
    parts, before = parts_of(outlook, against, dimension), outlook.year_before.title
    amounts = np.array([(part.outlook, part.last_year, part.budget, part.gap) for part in parts])
    if against:
        sizes, measure, ranked = amounts[:, 3], "the budget", "Gap to the budget"
    elif outlook.last_year:
        sizes, measure, ranked = amounts[:, 0] - amounts[:, 1], before, f"Change on {before}"
    else:
        sizes, measure, ranked = -amounts[:, 0], "", ""

    def row(label: str, now: float, then: float, budget: float, gap: float) -> list[str]:
        growth = words.change_in_percent(float(100 * ratio(now - then, then)))
        if against:
            return [
                label,
                quantity(now),
                *[growth] * bool(outlook.last_year),
                quantity(budget),
                quantity(gap, signed=True),
            ]
        return [label, quantity(now), *[quantity(then), growth] * bool(outlook.last_year)]

    shown, rest = largest_and_rest(sizes)
    groups = [(outlook.catalog.nodes[parts[each].node].label, np.array([each])) for each in shown.tolist()]
    groups += [(counted(len(rest), "other"), rest)] * bool(len(rest))
    headings = [before] * bool(outlook.last_year and not against) + [f"On {before}"] * bool(outlook.last_year)
    whole = (against.budget, against.gap) if against else (np.nan, np.nan)
    span = outlook.year.title if outlook.is_whole else wording.periods_title(outlook, outlook.is_covered)
    notes = ["Last year and the budget are for the same part of the year."] * (not outlook.is_whole)
    if against:
        if any(against.given.is_shared_out(*_scope(outlook, dimension, parts[each].node)) for each in shown.tolist()):
            measure = "the shared-out budget"
            notes.append("Budgets that were given at a higher level are shared out by last year's sales.")
        if any(part.is_partly_budgeted for part in parts):
            notes.append("Where only a part has a budget, the gap is for that part.")
        if np.isnan(amounts[:, 2]).any():
            notes.append("A dash under Budget means that none was given.")
    return section(
        f"By {dimension}",
        _finding([(label, float(sizes[members[0]])) for label, members in groups[: len(shown)]], measure, dimension),
        table(
            f"{span}, {words.in_unit(outlook)}",
            [names(dimension.capitalize()), *numbers("Outlook", *headings, *["Budget", "Gap"] * bool(against))],
            [row(label, *total(amounts[members])) for label, members in groups],
            row("Total", outlook.total, outlook.last_year_total, *whole),
        ),
        content.bar_chart(ranked, [(label, float(total(sizes[members]))) for label, members in groups if measure]),
        footnotes=notes,
    )


def _scope(outlook: Outlook, dimension: str, node: int) -> tuple[int, int]:
    return (node, outlook.market) if dimension == "product" else (outlook.product, node)


def _finding(sizes: list[tuple[str, float]], measure: str, dimension: str) -> str:
    """`sizes` run from the lowest to the highest. With nothing to measure against, they are the outlook, negated."""
    moved = [(short(label), size) for label, size in sizes if not np.isnan(size) and not words.is_nothing(size)]
    if not moved:
        return (
            f"Every {dimension} is level with {measure}." if measure else f"No {dimension} has any sales or forecast."
        )
    (low, lowest), (high, highest) = moved[0], moved[-1]
    if not measure:
        return f"The largest part of the outlook is {low}, at {compact(-lowest)}."
    if lowest > 0:
        return f"Furthest above {measure} is {high}, by {compact(highest)}."
    above = f"; furthest above is {high}, by {compact(highest)}" if highest > 0 else ""
    return f"Furthest below {measure} is {low}, by {compact(-lowest)}{above}."


def last_year_section(outlook: Outlook) -> Section:
    topic, before = "From last year", outlook.year_before.title
    if (bridge := bridges.from_last_year(outlook)) is None:
        return section(
            topic,
            f"There is no bridge from {before}, as its sales {words.in_unit(outlook)} are not fully known.",
        )
    return _bridge(topic, outlook, bridge, before if outlook.is_whole else f"the same part of {before}")


def release_section(outlook: Outlook) -> Section:
    topic, release = "Since the last release", bridges.release_to_compare(outlook)
    if (bridge := bridges.from_release(outlook, release)) is None:
        return section(topic, f"No earlier release has an outlook for {outlook.year.title} to compare with.")
    return _bridge(topic, outlook, bridge, f"the {bridge.start_label}")


def _bridge(topic: str, outlook: Outlook, bridge: bridges.Bridge, start: str) -> Section:
    change = bridge.end - bridge.start
    most = max(bridge.bars, key=lambda each: each.amount if change >= 0 else -each.amount)
    share = float(100 * ratio(abs(change), abs(bridge.start)))
    size = f"{compact(abs(change))}{f' ({percent(share)})' if share >= 0.05 else ''}"
    way = "up" if change >= 0 else "down"
    moved = "level with" if words.is_nothing(change) else f"{way} {size} on"
    has_cause = len(bridge.bars) > 1 and not words.is_nothing(most.amount)
    cause = f" The largest step {way} is {most.label.lower()}, at {compact(most.amount, signed=True)}." * has_cause
    chart = BridgeChart(
        kind="bridge",
        caption=f"From {start} to the outlook, {words.in_unit(outlook)}",
        start=bar(bridge.start_label, bridge.start, signed=False),
        bars=[bar(each.label, each.amount) for each in bridge.bars],
        end=bar("Outlook", bridge.end, signed=False),
    )
    rows = [[each.label, each.meaning, quantity(each.amount, signed=True)] for each in bridge.bars]
    columns = [texts("Step"), texts("What it is", 1.9), *numbers("Change")]
    steps = table("The steps", columns, rows, ["Total", "", quantity(change, signed=True)])
    return section(topic, f"The outlook is {moved} {start}.{cause}", chart, steps)

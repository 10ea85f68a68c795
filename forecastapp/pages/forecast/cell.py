"""How one cell of the grid got from baseline to final, and what one adjustment did to its cells."""

from dataclasses import replace

from django.http import HttpResponse
from django.shortcuts import get_object_or_404

from forecastapp.engine.judgment.combining import Stage
from forecastapp.errors import UserError
from forecastapp.judgment.adjustment_cells import cells_of
from forecastapp.judgment.cell_breakdown import break_down
from forecastapp.judgment.multiplier import how_it_applies, multiplier_in_force
from forecastapp.pages.common.context import Visit, plan_view
from forecastapp.pages.common.scope import required_scope
from forecastapp.pages.forecast.driver_parts import parts_in
from forecastapp.pages.forecast.in_sight import told_of

MOST_CELLS_LISTED = 300


@plan_view(own_markets=True)
def cell(visit: Visit) -> HttpResponse:
    scope = required_scope(visit)
    periods, stages = scope.periods, scope.stages
    first, last = max(visit.number("first", 0), periods[0]), min(visit.number("last", periods[0]), periods[-1])
    if first > last:
        raise UserError("That period is not in this cycle. Reload the page.")
    columns = slice(first - periods.start, last + 1 - periods.start)
    totals = {stage: scope.total(stage)[columns].sum() for stage in (Stage.BASELINE, *scope.shown_stages, "on_order")}
    steps = break_down(stages, scope.rows, scope.unit, first, last)
    return visit.partial(
        "forecast/cell.html",
        title=f"{scope.selection.label(scope.catalog)}, {scope.calendar.span_title(first, last)}",
        totals=totals,
        layers={name: totals[name] for name in stages.layers(scope.rows) if totals[name]},
        drivers=parts_in(scope, columns, totals.get("drivers", 0)),
        steps=[(step, told_of(visit, scope.catalog, step.adjustment)) for step in steps],
        entered=totals[Stage.JUDGMENT] - totals[Stage.SYSTEM],
        counted=totals[Stage.COMBINED] - totals[Stage.SYSTEM],
        multiplied=how_it_applies(multiplier_in_force(stages.cycle)),
        correction=round(totals[Stage.COMBINED] - totals[Stage.JUDGMENT], 6),
        scope=scope,
        period=first if first == last else None,
        locked=int(stages["locked"][scope.rows, columns].sum()),
        frozen=stages.has("frozen") and stages["frozen"][scope.rows, columns].any(),
    )


@plan_view(own_markets=True)
def adjusted_cells(visit: Visit, number: int) -> HttpResponse:
    """Of a wider adjustment, a confined member sees the part in the market that they are looking at."""
    scope, adjustment = required_scope(visit), get_object_or_404(visit.plan.adjustments, id=number)
    catalog, confined = scope.catalog, visit.confined
    among = scope.stages.rows(catalog.root("product"), scope.market if confined else catalog.root("market"))
    found = cells_of(scope.stages, adjustment, scope.unit, among)
    if not found.cells:
        confined.refuse("other markets")
    listed = [
        (each.selection if confined.sees(each.selection.market) else replace(each.selection, market=scope.market), each)
        for each in found.cells[:MOST_CELLS_LISTED]
    ]
    return visit.partial(
        "forecast/adjusted_cells.html",
        adjustment=adjustment,
        told=told_of(visit, catalog, adjustment),
        found=found,
        listed=[(selection.label(catalog), each) for selection, each in listed],
        unlisted=len(found.cells) - len(listed),
    )

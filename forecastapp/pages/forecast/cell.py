"""How one cell of the grid got from baseline to final."""

from django.http import HttpResponse

from forecastapp.engine.core.arrays import ratio
from forecastapp.engine.judgment.combining import Stage
from forecastapp.errors import UserError
from forecastapp.judgment.adjustments import describe
from forecastapp.judgment.cell_breakdown import break_down
from forecastapp.pages.common.context import Visit, plan_view
from forecastapp.pages.common.scope import required_scope
from forecastapp.pages.forecast.driver_parts import parts_in


@plan_view()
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
        title=f"{scope.catalog.scope_label(scope.product, scope.market)}, {scope.calendar.span_title(first, last)}",
        totals=totals,
        layers={name: totals[name] for name in stages.layers(scope.rows) if totals[name]},
        drivers=parts_in(scope, columns, totals.get("drivers", 0)),
        steps=[(step, describe(visit.plan, scope.catalog, list(step.adjustment.lines.all()))) for step in steps],
        survived=100
        * float(
            ratio(
                abs(totals[Stage.COMBINED] - totals[Stage.SYSTEM]), abs(totals[Stage.JUDGMENT] - totals[Stage.SYSTEM])
            )
        ),
        locked=int(stages["locked"][scope.rows, columns].sum()),
        frozen=stages.has("frozen") and stages["frozen"][scope.rows, columns].any(),
    )

"""What a proposal does to the final forecast. Each takes a replay, so a page asks for it once it is in view."""

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404

from forecastapp.engine.core.units import Unit
from forecastapp.errors import UserError
from forecastapp.forecasting.cycles import required_open_cycle
from forecastapp.judgment import proposals
from forecastapp.judgment.adjustment_cells import cells_of
from forecastapp.judgment.drafts import Draft, try_out
from forecastapp.judgment.impact import final_shift
from forecastapp.judgment.replay import replayed
from forecastapp.judgment.stages import stages_of
from forecastapp.pages.common.context import Visit, plan_view


@plan_view(own_markets=True)
def effect(visit: Visit, number: int) -> HttpResponse:
    proposal, cycle = get_object_or_404(visit.plan.proposals, id=number), required_open_cycle(visit.plan)
    if not proposals.is_seen_by(visit.confined, proposal):
        raise Http404
    decision = getattr(proposal, "decision", None)
    context: dict[str, object] = {"proposal": proposal}
    try:
        if decision is None:
            asked = Draft(proposals.lines_ahead(proposal, cycle.origin), proposal.reason, proposal.note)
            context["final"] = final_shift(try_out(replayed(cycle), asked), proposal.unit)
        elif decision.adjustment and visit.confined.sees_all(decision.adjustment.lines.all()):
            stages = stages_of(cycle)
            everything = stages.rows(visit.catalog.root("product"), visit.catalog.root("market"))
            context["final"] = cells_of(stages, decision.adjustment, Unit(proposal.unit), everything).final
    except UserError as error:
        context["problem"] = "It no longer counts." if decision else f"It cannot be accepted as it is. {error}"
    return visit.partial("forecast/proposal_effect.html", **context)

from io import BytesIO

from django.http import FileResponse, HttpResponse

from forecastapp.exchange.deck import PPTX, deck_of, file_name
from forecastapp.forecasting.cycles import current_cycle
from forecastapp.pages.common.context import Visit, plan_view
from forecastapp.pages.outlook.pack.blocks import shown
from forecastapp.workflows.packs import cycles_with_packs, pack_of


@plan_view()
def pack(visit: Visit) -> HttpResponse:
    current, cycles = current_cycle(visit.plan), list(cycles_with_packs(visit.plan))
    if (number := visit.number("cycle", current.id if current else 0)) == 0:
        return visit.page("outlook/pack/page.html")
    found = pack_of(visit.user, visit.plan, number)
    sections = [
        each | {"blocks": [shown(block, found["marks"]) for block in each["blocks"]]} for each in found["sections"]
    ]
    return visit.page("outlook/pack/page.html", pack=found, sections=sections, cycles=cycles, chosen=number)


@plan_view()
def deck(visit: Visit) -> FileResponse:
    found = pack_of(visit.user, visit.plan, visit.number("cycle", 0) or None)
    name = file_name(visit.plan.slug, found)
    return FileResponse(BytesIO(deck_of(found)), as_attachment=True, filename=name, content_type=PPTX)

from django.http import HttpResponse

from forecastapp.pages.common.context import Visit, plan_view


@plan_view()
def outlook(visit: Visit) -> HttpResponse:
    return visit.page("outlook/tabs.html")

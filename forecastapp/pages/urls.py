from django.urls import include, path

from forecastapp.pages.accounts import urls as accounts
from forecastapp.pages.common import errors
from forecastapp.pages.common import urls as common
from forecastapp.pages.cycle import urls as cycle
from forecastapp.pages.data import urls as data
from forecastapp.pages.forecast import urls as forecast
from forecastapp.pages.inbox import urls as inbox
from forecastapp.pages.outlook import urls as outlook
from forecastapp.pages.reports import urls as reports
from forecastapp.pages.review import urls as review
from forecastapp.pages.settings import urls as settings

in_a_plan = [
    *common.urlpatterns,
    *cycle.urlpatterns,
    *forecast.urlpatterns,
    *outlook.urlpatterns,
    *review.urlpatterns,
    *reports.urlpatterns,
    *data.urlpatterns,
    *inbox.urlpatterns,
    *settings.urlpatterns,
]

urlpatterns = [
    *accounts.urlpatterns,
    path("health/", errors.health, name="health"),
    path("plans/<str:slug>/", include(in_a_plan)),
]

from django.urls import path

from forecastapp.pages.outlook import year
from forecastapp.pages.outlook.budget import urls as budget
from forecastapp.pages.outlook.pack import urls as pack
from forecastapp.pages.outlook.prices import urls as prices
from forecastapp.pages.outlook.scenarios import urls as scenarios

urlpatterns = [
    path("outlook/", year.outlook, name="outlook"),
    *budget.urlpatterns,
    *prices.urlpatterns,
    *scenarios.urlpatterns,
    *pack.urlpatterns,
]

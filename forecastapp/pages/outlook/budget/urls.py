from django.urls import path

from forecastapp.pages.outlook import year

urlpatterns = [path("outlook/budget/", year.outlook, name="budget")]

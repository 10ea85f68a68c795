from django.urls import path

from forecastapp.pages.outlook import year

urlpatterns = [path("outlook/scenarios/", year.outlook, name="scenarios")]

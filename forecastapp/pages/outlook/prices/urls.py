from django.urls import path

from forecastapp.pages.outlook import year

urlpatterns = [path("outlook/prices/", year.outlook, name="prices")]

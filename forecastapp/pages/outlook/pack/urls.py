from django.urls import path

from forecastapp.pages.outlook import year

urlpatterns = [path("outlook/pack/", year.outlook, name="pack")]

from django.urls import include, path

from forecastapp.api import urls as api

urlpatterns = [path("api/v1/", api.urls), path("", include("forecastapp.pages.urls"))]
handler500 = "forecastapp.pages.faults.server_error"

from django.urls import include, path

from forecastapp.api import urls as api

urlpatterns = [path("api/v1/", api.urls), path("", include("forecastapp.pages.urls"))]
handler403 = "forecastapp.pages.common.errors.forbidden"
handler404 = "forecastapp.pages.common.errors.not_found"
handler500 = "forecastapp.pages.common.errors.server_error"

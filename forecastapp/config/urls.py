from django.urls import include, path

urlpatterns = [path("", include("forecastapp.pages.urls"))]

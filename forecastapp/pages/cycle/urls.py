from django.urls import path

from forecastapp.pages.cycle import overview, views

urlpatterns = [
    path("", overview.overview, name="overview"),
    path("cycle/", views.cycle, name="cycle"),
    path("cycle/run/", views.run, name="run"),
    path("cycle/release/", views.release, name="release"),
    path("cycle/releases/<int:number>/take-back/", views.take_back, name="take-back"),
]

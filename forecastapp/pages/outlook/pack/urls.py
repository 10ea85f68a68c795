from django.urls import path

from forecastapp.pages.outlook.pack import views

urlpatterns = [
    path("outlook/pack/", views.pack, name="pack"),
    path("outlook/pack/deck/", views.deck, name="pack-deck"),
]

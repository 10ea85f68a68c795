from django.urls import path

from forecastapp.pages.outlook.prices import views

urlpatterns = [
    path("outlook/prices/", views.prices, name="prices"),
    path("outlook/prices/preview/", views.preview, name="preview-price"),
    path("outlook/prices/window/", views.choose_window, name="price-window"),
]

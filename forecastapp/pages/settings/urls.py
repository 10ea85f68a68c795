from django.urls import path

from forecastapp.pages.settings import members, views

urlpatterns = [
    path("settings/delete/", views.delete, name="delete-plan"),
    path("settings/log/", views.log, name="log"),
    path("settings/", views.settings, name="settings"),
    path("settings/review/", views.review, name="review-settings"),
    path("settings/members/", members.members, name="members"),
]

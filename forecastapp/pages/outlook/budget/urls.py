from django.urls import path

from forecastapp.pages.outlook.budget import actions, page

urlpatterns = [
    path("outlook/budget/", page.budget, name="budget"),
    path("outlook/budget/choose/", actions.choose, name="choose-budget"),
    path("outlook/budget/remove/", actions.remove, name="remove-budget"),
]

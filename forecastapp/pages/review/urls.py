from django.urls import path

from forecastapp.pages.review import portfolio, queue_actions, views

urlpatterns = [
    path("review/", views.review, name="review"),
    path("review/act/", queue_actions.act, name="settle"),
    path("review/portfolio/", portfolio.portfolio, name="portfolio"),
]

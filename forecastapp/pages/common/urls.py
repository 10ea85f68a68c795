from django.urls import path

from forecastapp.pages.common import jobs, tree

urlpatterns = [
    path("forecast/search/", tree.search, name="search"),
    path("jobs/<int:job>/", jobs.progress, name="job"),
    path("jobs/<int:job>/cancel/", jobs.cancel, name="cancel-job"),
    path("jobs/<int:job>/retry/", jobs.retry, name="retry-job"),
]

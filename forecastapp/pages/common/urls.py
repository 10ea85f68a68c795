from django.urls import path

from forecastapp.pages.common import filters, jobs, saved_views, tree

urlpatterns = [
    path("forecast/search/", tree.search, name="search"),
    path("filters/", filters.search_values, name="filter-values"),
    path("views/", saved_views.save, name="save-view"),
    path("views/<int:number>/", saved_views.open_view, name="view"),
    path("views/<int:number>/delete/", saved_views.delete, name="delete-view"),
    path("jobs/<int:job>/", jobs.progress, name="job"),
    path("jobs/<int:job>/cancel/", jobs.cancel, name="cancel-job"),
    path("jobs/<int:job>/retry/", jobs.retry, name="retry-job"),
]

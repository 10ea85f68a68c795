from django.urls import path

from forecastapp.pages.outlook.scenarios import actions, comparing, gap

urlpatterns = [
    path("outlook/scenarios/", comparing.scenarios, name="scenarios"),
    path("outlook/scenarios/<int:number>/export/", comparing.export, name="export-scenario"),
    path("outlook/scenarios/<int:number>/adopt/", actions.adopt, name="adopt-scenario"),
    path("outlook/scenarios/<int:number>/drop/", actions.drop, name="drop-scenario"),
    path("outlook/scenarios/<int:number>/change/", actions.change, name="change-scenario"),
    path("outlook/scenarios/steps/<int:number>/change/", actions.change_step, name="change-step"),
    path("outlook/scenarios/steps/<int:number>/remove/", actions.remove_step, name="remove-step"),
    path("outlook/close-gap/", gap.close_gap, name="close-gap"),
    path("outlook/close-gap/save/", gap.save, name="save-closing"),
]

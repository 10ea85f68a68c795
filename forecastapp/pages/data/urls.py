from django.urls import path

from forecastapp.pages.data import drivers, events, files, groups, input_forms, launches, products, supply, wizard

urlpatterns = [
    path("forecast/workbook/", files.workbook, name="workbook"),
    path("data/", files.data, name="data"),
    path("data/events/", events.events, name="events"),
    path("data/events/suggestion/", events.suggestion, name="suggest-uplift"),
    path("data/new-products/", launches.launches, name="launches"),
    path("data/new-products/preview/", launches.preview, name="preview-launch"),
    path("data/supply/", supply.supply, name="supply"),
    path("data/drivers/", drivers.drivers, name="drivers"),
    path("data/drivers/preview/", drivers.preview, name="preview-planned"),
    path("data/drivers/planned/", drivers.save, name="save-planned"),
    path("data/drivers/planned/<int:number>/undo/", drivers.undo, name="undo-planned"),
    path("data/drivers/settings/", drivers.switch, name="switch-driver"),
    path("data/drivers/remove/", drivers.remove, name="remove-driver"),
    path("data/<str:kind>/<int:number>/remove/", input_forms.remove, name="remove-input"),
    path("data/products/", products.products, name="products"),
    path("data/upload/", wizard.upload, name="upload"),
    path("data/upload/<int:number>/", wizard.wizard, name="wizard"),
    path("data/imports/<int:number>/undo/", files.undo, name="undo-import"),
    path("data/export/", files.export, name="export"),
    path("data/export/<str:what>/", files.export, name="export"),
    path("data/groups/", groups.groups, name="groups"),
]

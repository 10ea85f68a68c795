from django.urls import path

from forecastapp.pages.forecast import adjusting, cell, editing, history, method, proposal_effect, views

urlpatterns = [
    path("forecast/open/", views.open_a_series, name="open-series"),
    path("forecast/adjustments/<int:number>/", editing.edit_adjustment, name="edit-adjustment"),
    path("forecast/adjustments/<int:number>/cells/", cell.adjusted_cells, name="adjusted-cells"),
    path("forecast/proposals/<int:number>/effect/", proposal_effect.effect, name="proposal-effect"),
    path("forecast/proposals/<int:number>/", editing.change_proposal, name="change-proposal"),
    path("forecast/", views.forecast, name="forecast"),
    path("forecast/preview/", adjusting.preview, name="preview"),
    path("forecast/cell/", cell.cell, name="cell"),
    path("forecast/method/", method.method, name="method"),
    path("forecast/method/trial/", method.trial, name="try-method"),
    path("forecast/method/levels/", method.levels, name="compare-levels"),
    path("forecast/method/save/", method.save, name="save-method"),
    path("forecast/history/", history.history, name="history"),
    path("forecast/history/correct/", history.correct, name="correct"),
    path("forecast/history/mark/", history.mark, name="mark"),
    path("forecast/history/<str:kind>/<int:number>/undo/", history.undo, name="undo-correction"),
    path("adjustments/", adjusting.save, name="adjust"),
    path("adjustments/<int:adjustment>/withdraw/", adjusting.withdraw, name="withdraw"),
    path("proposals/<int:proposal>/decide/", adjusting.decide, name="decide"),
]

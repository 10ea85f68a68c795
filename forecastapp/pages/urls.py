from django.contrib.auth.views import LogoutView
from django.urls import include, path

from forecastapp.pages import (
    accuracy,
    adjusting,
    audit,
    cell,
    cycle,
    data,
    entry,
    forecast,
    jobs,
    members,
    method,
    overview,
    settings,
    tree,
)

in_a_plan = [
    path("", overview.overview, name="overview"),
    path("forecast/", forecast.forecast, name="forecast"),
    path("forecast/search/", tree.search, name="search"),
    path("forecast/preview/", adjusting.preview, name="preview"),
    path("forecast/cell/", cell.cell, name="cell"),
    path("forecast/method/", method.method, name="method"),
    path("forecast/method/trial/", method.trial, name="try-method"),
    path("forecast/method/levels/", method.levels, name="compare-levels"),
    path("forecast/method/save/", method.save, name="save-method"),
    path("adjustments/", adjusting.save, name="adjust"),
    path("adjustments/<int:adjustment>/withdraw/", adjusting.withdraw, name="withdraw"),
    path("proposals/<int:proposal>/decide/", adjusting.decide, name="decide"),
    path("cycle/", cycle.cycle, name="cycle"),
    path("cycle/run/", cycle.run, name="run"),
    path("cycle/release/", cycle.release, name="release"),
    path("accuracy/", accuracy.accuracy, name="accuracy"),
    path("accuracy/backtest/", accuracy.backtest, name="backtest"),
    path("audit/", audit.audit, name="audit"),
    path("data/", data.data, name="data"),
    path("data/upload/", data.upload, name="upload"),
    path("data/sales/<int:version>/undo/", data.undo, name="undo-import"),
    path("data/export/<str:what>/", data.export, name="export"),
    path("jobs/<int:job>/", jobs.progress, name="job"),
    path("settings/", settings.settings, name="settings"),
    path("settings/members/", members.members, name="members"),
]

urlpatterns = [
    path("", entry.home, name="home"),
    path("sign-in/", entry.SignIn.as_view(), name="sign-in"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("number-format/", entry.number_format, name="number-format"),
    path("new-plan/", entry.new_plan, name="new-plan"),
    path("plans/<str:slug>/", include(in_a_plan)),
]

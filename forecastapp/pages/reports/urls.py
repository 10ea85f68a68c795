from django.urls import path

from forecastapp.pages.reports import accuracy, audit, last_period, policy_advice, weights

urlpatterns = [
    path("accuracy/", accuracy.accuracy, name="accuracy"),
    path("accuracy/last-period/", last_period.last_period, name="last-period"),
    path("accuracy/causes/", last_period.note, name="note-cause"),
    path("accuracy/causes/<int:number>/remove/", last_period.remove, name="remove-cause"),
    path("accuracy/lags/", accuracy.lags, name="accuracy-lags"),
    path("accuracy/measures/", accuracy.measures, name="accuracy-measures"),
    path("accuracy/backtest/", accuracy.backtest, name="backtest"),
    path("audit/", audit.audit, name="audit"),
    path("audit/adjustments/", audit.adjustments, name="audit-adjustments"),
    path("audit/weights/", weights.weights, name="audit-weights"),
    path("audit/weights/adopt/", weights.adopt, name="adopt"),
    path("audit/weights/advice/", policy_advice.advice, name="policy-advice"),
    path("audit/weights/switch/", policy_advice.answer, name="switch-policy"),
]

from django.urls import path

from forecastapp.pages.reports import accuracy, audit, policy_advice, weights

urlpatterns = [
    path("accuracy/", accuracy.accuracy, name="accuracy"),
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

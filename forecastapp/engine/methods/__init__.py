"""The methods that can be chosen by name. Names are stored and exported, so they never change."""

from forecastapp.engine.kernels import ADDITIVE, MULTIPLICATIVE
from forecastapp.engine.methods import intermittent, regression, simple
from forecastapp.engine.methods.base import Method
from forecastapp.engine.methods.smoothing import Smoothing


def _smoothing(label: str, model: Smoothing) -> Method:
    return Method(label, "Exponential smoothing", model, model.parameters)


METHODS = {
    "last_year": Method("Last year", "Simple", simple.last_year),
    "simple": _smoothing("Simple smoothing", Smoothing()),
    "damped": _smoothing("Damped trend", Smoothing(ADDITIVE, damped=True)),
    "winters": _smoothing("Winters", Smoothing(ADDITIVE, season=MULTIPLICATIVE)),
    "seasonal_regression": Method("Seasonal linear regression", "Regression", regression.seasonal_regression),
    "croston": Method("Croston", "Intermittent", intermittent.croston, ("alpha",)),
}

"""The methods that can be chosen by name. Names are stored and exported, so they never change.

Start at `base.py`, which says what a method takes and gives.
"""

from forecastapp.engine.statistical.kernels import ADDITIVE, MULTIPLICATIVE, NONE
from forecastapp.engine.statistical.methods import intermittent, regression, selection, simple, smoothing
from forecastapp.engine.statistical.methods.base import Method
from forecastapp.engine.statistical.methods.smoothing import Smoothing

TRENDS = {
    "simple": ("Simple smoothing", NONE, False),
    "holt": ("Linear trend (Holt)", ADDITIVE, False),
    "damped": ("Damped trend", ADDITIVE, True),
    "growth": ("Percentage growth", MULTIPLICATIVE, False),
    "damped_growth": ("Damped percentage growth", MULTIPLICATIVE, True),
}
SEASONS = {"": NONE, "additive": ADDITIVE, "multiplicative": MULTIPLICATIVE}


def _smoothing_family() -> dict[str, Method]:
    family = {}
    for trend_name, (trend_label, trend, damped) in TRENDS.items():
        for season_name, season in SEASONS.items():
            name, label = trend_name, trend_label
            if season != NONE:
                name, label = f"{name}_{season_name}", f"{label}, {season_name} season"
            if name == "holt_multiplicative":
                name, label = "winters", "Winters: linear trend, multiplicative season"
            model = Smoothing(trend, damped, season)
            family[name] = Method(label, "Exponential smoothing", model, model.parameters, season != NONE)
    return family


METHODS = {
    "naive": Method("Last period", "Simple", simple.naive),
    "last_year": Method("Last year", "Simple", simple.last_year, has_season=True),
    "median": Method("Median", "Simple", simple.median, ("periods",)),
    "moving_average": Method("Moving average", "Simple", simple.moving_average, ("periods",)),
    "year_average": Method("Average of the last year", "Simple", simple.year_average),
    "weighted_average": Method("Weighted moving average", "Simple", simple.weighted_average, ("periods",)),
    **_smoothing_family(),
    "brown": Method("Brown's double smoothing", "Exponential smoothing", smoothing.brown, ("alpha",)),
    "theta": Method("Theta", "Exponential smoothing", smoothing.theta, ("alpha",), default_indices="own"),
    "linear_trend": Method("Straight line", "Regression", regression.linear_trend),
    "seasonal_regression": Method(
        "Seasonal linear regression", "Regression", regression.seasonal_regression, has_season=True
    ),
    "yearly_trend": Method("Season × trend of yearly totals", "Regression", regression.yearly_trend, has_season=True),
    "croston": Method("Croston", "Intermittent", intermittent.croston, ("alpha",)),
    "sba": Method("Croston, bias corrected (SBA)", "Intermittent", intermittent.sba, ("alpha",)),
    "tsb": Method("TSB", "Intermittent", intermittent.tsb, ("alpha", "beta")),
    "aggregated": Method(
        "Smoothing on aggregated periods", "Intermittent", intermittent.aggregated, ("alpha", "periods")
    ),
    "group_damped": Method(
        "Damped trend, one parameter set for the group",
        "Selection",
        selection.DAMPED,
        selection.DAMPED.parameters,
        default_indices="own",
        search=selection.search_group,
    ),
}

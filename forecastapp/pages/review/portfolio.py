"""The Portfolio pages."""

import numpy as np
from django.core.paginator import Paginator
from django.http import HttpResponse

from forecastapp.engine.history.classes import LIFE_CYCLES, VARIATIONS
from forecastapp.engine.history.portfolio import ABC, STRATEGIES
from forecastapp.forecasting.class_overrides import CLASS_TITLES, CLASSES
from forecastapp.pages.common import report_charts
from forecastapp.pages.common.context import Visit, plan_view
from forecastapp.pages.common.scope import scope_of
from forecastapp.pages.review.grouping import portfolio_groups
from forecastapp.pages.review.views import frame
from forecastapp.review.evidence import Evidence
from forecastapp.review.portfolio import Portfolio, Slice

FILTERS = CLASSES | {"strategy": tuple(strategy.name for strategy in STRATEGIES)}


@plan_view(own_markets=True)
def portfolio(visit: Visit) -> HttpResponse:
    scope = scope_of(visit)
    if scope is None:
        return visit.page("review/frame.html", **frame(visit))
    found = Portfolio(Evidence(scope.stages), np.bincount(scope.rows, minlength=len(scope.stages["active"])) > 0)
    shared = frame(visit) | {
        "scope": scope,
        "unit": "units" if np.isnan(scope.stages["price"]).all() else visit.plan.currency or "value",
    }
    if chosen := {
        name: labels.index(label) for name, labels in FILTERS.items() if (label := visit.choice(name, "", *labels))
    }:
        return _series(visit, found, chosen, **shared)

    def cell(**classes: int) -> tuple[Slice, str]:
        return found.slice(found.where(**classes)), visit.here(
            **{name: FILTERS[name][each] for name, each in classes.items()}
        )

    return visit.page(
        "review/portfolio.html",
        matrix={
            name: [cell(life_cycle=row, variation=each) for each in range(len(VARIATIONS))]
            for row, name in enumerate(LIFE_CYCLES)
        },
        abc={name: cell(abc=place) for place, name in enumerate(ABC)},
        strategies={strategy: cell(strategy=place) for place, strategy in enumerate(STRATEGIES)},
        curve=report_charts.abc_curve(*found.curve()),
        **portfolio_groups(visit, scope, found),
        **shared,
    )


def _series(visit: Visit, found: Portfolio, chosen: dict[str, int], **shared: object) -> HttpResponse:
    rows = np.flatnonzero(found.where(**chosen))
    page = Paginator(rows[np.argsort(-found.volume[rows], kind="stable")].tolist(), 25).get_page(
        visit.number("page", 1)
    )
    listed = [
        (
            visit.catalog.series_nodes(row),
            visit.catalog.series_label(row),
            [labels[found.seen[name][row]] for name, labels in CLASSES.items()],
            found.slice([row]),
        )
        for row in page
    ]
    heading = ", ".join(f"{CLASS_TITLES.get(name, 'Strategy')}: {FILTERS[name][each]}" for name, each in chosen.items())
    return visit.page(
        "review/series.html",
        page=page,
        rows=listed,
        heading=heading,
        back=visit.here(**dict.fromkeys(chosen)),
        **shared,
    )

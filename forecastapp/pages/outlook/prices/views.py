from collections.abc import Callable
from typing import Any

import numpy as np
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect

from forecastapp.catalog.access import require
from forecastapp.catalog.models import Role
from forecastapp.engine.core.arrays import Floats
from forecastapp.errors import Caution, UserError
from forecastapp.figures import is_missing, percent
from forecastapp.finance.price_list import unit_price
from forecastapp.forecasting.cycles import current_cycle
from forecastapp.history.sales import current_sales
from forecastapp.pages.common import tree
from forecastapp.pages.common.context import Visit, action, plan_view
from forecastapp.pages.data.input_forms import suggested_nodes
from forecastapp.pages.outlook.prices.forms import LineForm, WindowForm
from forecastapp.reports.price_window import WINDOWS, backtest_windows
from forecastapp.reports.prices import Ahead, lines_for, prices_ahead
from forecastapp.workflows import price_changes

LINES_A_PAGE, LACKING_A_PAGE = 15, 8


@plan_view(methods=("GET", "HEAD", "POST"))
def prices(visit: Visit) -> HttpResponse:
    if visit.request.method == "POST":
        require(visit.user, visit.plan, Role.PLANNER, "change prices and costs")
    if (sales := current_sales(visit.plan)) is None:
        return visit.page("outlook/prices/empty.html")
    form = LineForm(visit)
    problem = form.problem
    if form.is_valid():
        try:
            visit.say(price_changes.enter_line(visit.user, visit.plan, *form.entry).report)
            return redirect(visit.request.path + visit.here(edit=None, what=None))
        except UserError as error:
            problem = str(error)
    catalog, scope = visit.catalog, (visit.node("product"), visit.node("market"))
    return visit.page(
        "outlook/prices/page.html",
        title=catalog.scope_label(*scope),
        trees=tree.branches(catalog, catalog.hierarchy, catalog.rows_in_use, *scope),
        cycle=current_cycle(visit.plan),
        form=form,
        problem=problem,
        suggested=suggested_nodes(visit) if visit.can[Role.PLANNER] else {},
        has_invoices=sales.value is not None,
        backtest=backtest_windows(visit.plan),
        longest=WINDOWS[0],
        **_lines(visit, scope),
        **_ahead(visit, prices_ahead(visit.user, visit.plan, *scope)),
    )


@action(Role.PLANNER)
def preview(visit: Visit) -> HttpResponse:
    form, template = LineForm(visit), "outlook/prices/form.html#preview"
    if not form.data.get("amount", "").strip():
        return visit.partial(template, form=form)
    if not form.is_valid():
        return visit.partial(template, form=form, problem=form.problem)
    try:
        outcome = price_changes.preview_line(visit.user, visit.plan, *form.entry)
    except UserError as error:
        return visit.partial(template, form=form, problem=str(error))
    sentences = [(each, isinstance(each, Caution)) for each in outcome.sentences]
    return visit.partial(template, form=form, outcome=outcome, sentences=sentences)


@action(Role.ADMIN)
def choose_window(visit: Visit) -> HttpResponse:
    months = WindowForm.posted(visit.request).cleaned_data["months"]
    return visit.tell(price_changes.choose_window(visit.user, visit.plan, months))


def _lines(visit: Visit, scope: tuple[int, int]) -> dict[str, Any]:
    selected = lines_for(visit.user, visit.plan, *scope)
    to_check = selected.to_check
    only_those = visit.choice("show", "", "check") == "check" and len(to_check.numbers) > 0
    numbers = (to_check if only_those else selected).numbers.tolist()
    page = Paginator(numbers, LINES_A_PAGE).get_page(visit.number("page", 1))
    return {"page": page, "lines": selected.listed(page), "to_check": len(to_check.numbers), "only_those": only_those}


def _ahead(visit: Visit, ahead: Ahead) -> dict[str, Any]:
    def row(
        label: str, values: Floats, show: Callable[[float], str] = unit_price
    ) -> tuple[str, list[tuple[str, bool]]]:
        """Each cell's text, and whether it differs from the one before."""
        texts = ["none" if is_missing(value) else show(value) for value in values.tolist()]
        return label, [(text, text != before) for text, before in zip(texts, texts[:1] + texts, strict=False)]

    means, rows = ahead.means, [row("Price", ahead.means.price)]
    if not np.isnan(means.cost).all():
        rows += [row("Cost", means.cost), row("Margin", means.margin, percent)]
    if ahead.released:
        both = zip(("Price", "Cost"), means, ahead.released, strict=False)
        rows += [
            row(f"{name} as released", then) for name, now, then in both if not np.allclose(now, then, equal_nan=True)
        ]
    lacking = []
    for each in ahead.lacking:
        page = Paginator(each.rows.tolist(), LACKING_A_PAGE).get_page(visit.number(f"no_{each.what}", 1))
        named = [(visit.catalog.series_label(row), *visit.catalog.series_nodes(row)) for row in page]
        more = visit.here(**{f"no_{each.what}": page.number % page.paginator.num_pages + 1})
        lacking.append((each, page, named, more))
    return {"ahead": ahead, "rows": rows, "lacking": lacking}

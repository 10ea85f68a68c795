"""The Budget tab: a year's versions, the grid to type one in, and its lines as they were given."""

from typing import Any

import numpy as np
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect

from forecastapp.catalog.access import require
from forecastapp.catalog.models import Role
from forecastapp.engine.core.arrays import ratio
from forecastapp.engine.core.units import Unit
from forecastapp.errors import UserError
from forecastapp.finance.budget_changes import UNCHANGED, Disagreement
from forecastapp.finance.budget_listing import rows_of
from forecastapp.finance.budget_spans import span_of
from forecastapp.finance.budget_versions import BUDGET_UNITS, in_year, units_in
from forecastapp.finance.budgets import budget_of
from forecastapp.pages.common import tree
from forecastapp.pages.common.context import Visit, plan_view
from forecastapp.pages.outlook.budget.forms import BudgetForm, CopyForm, GridForm, LineForm
from forecastapp.pages.outlook.budget.shown import Row, Shown
from forecastapp.pages.outlook.question import years_to_offer
from forecastapp.reports.outlook.against_budget import MOST_NEW
from forecastapp.reports.outlook.cautions import budget_problems
from forecastapp.workflows.status import status_of

PARTS_A_PAGE, LINES_A_PAGE = 30, 15
MOST_SUGGESTIONS = 1500
SCALE_HINT = " To have the lines within a total follow it, tick “Scale the narrower lines” and save again."


@plan_view(methods=("GET", "HEAD", "POST"), own_markets=True)
def budget(visit: Visit) -> HttpResponse:
    if visit.request.method == "POST":
        require(visit.user, visit.plan, Role.PLANNER, "change the budget")
        visit.confined.refuse("the budget, whose lines must add up across markets", "change")
    if (status := status_of(visit.plan)).cycle is None:
        return visit.page("outlook/empty.html", status=status)
    shown, catalog = Shown.of(visit), visit.catalog
    outlook, parts = shown.outlook, Paginator(shown.parts, PARTS_A_PAGE).get_page(visit.number("page", 1))
    grid = GridForm(visit, shown, [*(each.scope for each in parts), shown.scope])
    forms: dict[str, BudgetForm] = {"grid": grid, "line": LineForm(visit, shown), "copy": CopyForm(visit, shown)}
    for form in forms.values():
        if form.is_valid():
            try:
                visit.say(form.save() or [UNCHANGED])
                return redirect(
                    visit.request.path + visit.here(budget=form.saved_as, unit=outlook.unit, page=parts.number)
                )
            except UserError as error:
                could_scale = isinstance(error, Disagreement) and shown.budget and not form.cleaned_data.get("scale")
                form.add_error(None, str(error) + SCALE_HINT * bool(could_scale))
    whole = _in_grid(shown, grid, shown.whole)
    rows = [_in_grid(shown, grid, row) | {"url": visit.here(lines=None, **{shown.by: row.node.id})} for row in parts]
    listed = [node for node in catalog.nodes.values() if node.is_listed]
    return visit.page(
        "outlook/budget/page.html",
        can=visit.can_in_whole_plan,
        shown=shown,
        outlook=outlook,
        unit=outlook.unit,
        units=[Unit.UNITS, Unit.VALUE],
        years=years_to_offer(shown.outlook),
        title=catalog.scope_label(*shown.scope),
        trees=tree.branches(catalog, catalog.hierarchy, catalog.rows_in_use, *shown.scope),
        forms=forms,
        parts=parts,
        rows=rows,
        whole=whole,
        has_shared_out=any(each["is_shared_out"] for each in (whole, *rows)),
        problems=budget_problems(outlook, shown.budget) if shown.budget else [],
        versions=_versions(shown),
        suggested={
            name: [(catalog.reference(node.id), node.name) for node in nodes[:MOST_SUGGESTIONS]]
            for name in ("product", "market")
            for nodes in [[node for node in listed if node.dimension == name]]
        },
        **_lines(visit, shown),
    )


def _in_grid(shown: Shown, form: GridForm, row: Row) -> dict[str, Any]:
    total = shown.budget.total_of(*row.scope) if shown.budget else np.nan
    box, was = form.boxes(row.scope)
    return row._asdict() | {
        "budget": total,
        "growth": float(100 * ratio(total - row.last_year, row.last_year)) if _is_all_budgeted(shown, row) else np.nan,
        "is_shared_out": bool(shown.budget and shown.budget.is_shared_out(*row.scope)),
        "box": box,
        "was": was,
    }


def _is_all_budgeted(shown: Shown, row: Row) -> bool:
    """A budget for some of the groups or months would seem to fall far below last year."""
    outlook = shown.outlook
    if shown.budget is None or outlook.is_unlike_last_year:
        return False
    trees = outlook.catalog.hierarchy
    own = (trees.products.under(row.scope[0]) & trees.markets.under(row.scope[1]))[outlook.rows]
    sizes = np.abs(outlook.cells[own])
    return bool(sizes.sum(where=np.isnan(shown.budget.cells[outlook.rows[own]])) <= MOST_NEW * sizes.sum())


def _versions(shown: Shown) -> list[dict[str, Any]]:
    """Each with the selection's total in the units that it gives."""
    plan, year, versions = shown.outlook.plan, shown.outlook.year, []
    for version in in_year(plan, year):
        budgets = {unit: budget_of(plan, version, year, unit) for unit in BUDGET_UNITS}
        totals = [(unit, own.total_of(*shown.scope)) for unit, own in budgets.items() if own]
        unit = shown.outlook.unit if budgets[shown.outlook.unit] else units_in(version, year)[0]
        versions.append({"record": version, "unit": unit, "totals": [each for each in totals if not np.isnan(each[1])]})
    return versions


def _lines(visit: Visit, shown: Shown) -> dict[str, Any]:
    """Those that bear on the selection: within it, around it or across it. A confined member has their own."""
    catalog, lines = visit.catalog, shown.lines
    if visit.confined:
        lines = lines[np.isin(lines.market, visit.confined.nodes) & np.isin(lines.product, visit.confined.nodes)]
    rows = rows_of(catalog, lines[lines.overlap(catalog.hierarchy, *shown.scope)])
    page = Paginator(range(len(rows)), LINES_A_PAGE).get_page(visit.number("lines", 1))
    return {
        "lines_page": page,
        "has_units": rows["quantity"].notna().any(),
        "has_values": rows["value"].notna().any(),
        "lines": [
            row
            | {
                "scope": catalog.scope_label(row["product"], row["market"]),
                "span": span_of(visit.plan.calendar, row["first"], row["last"]).title,
            }
            for row in rows.iloc[list(page)].to_dict("records")
        ],
    }

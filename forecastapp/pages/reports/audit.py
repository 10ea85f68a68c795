"""The Audit pages."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
from django.http import HttpResponse
from django.http.response import HttpResponseBase

from forecastapp import figures
from forecastapp.catalog.access import changing
from forecastapp.catalog.models import Role
from forecastapp.catalog.plans import change_settings
from forecastapp.engine.judgment.combining import POLICIES, Policy
from forecastapp.pages.common import report_charts
from forecastapp.pages.common.context import Visit, action, plan_view
from forecastapp.pages.common.listing import (
    Column,
    Linked,
    Listing,
    Ranged,
    precise_percent,
    report_page,
    tag,
    text,
    whole_percent,
)
from forecastapp.reports import audit as reports
from forecastapp.reports.policies import adopt_weights, policy_wapes, supported_weights
from forecastapp.reports.proposers import proposers
from forecastapp.reports.tallies import Tally
from forecastapp.review.consequences import Standing

TALLY_COLUMNS = (
    Column("Count"),
    Column("Helped", explain="verdict"),
    Column("Wrong way"),
    Column("Overshot"),
    Column("Share that helped", whole_percent, "interval"),
    Column("Realised", figures.percent, "realised"),
    Column("Error before", figures.percent),
    Column("Error after", figures.percent),
    text("Verdict", tag),
)


@plan_view(shows_forecast=False)
def audit(visit: Visit) -> HttpResponseBase:
    report, cut = reports.audit(visit.user, visit.plan), visit.choice("by", *reports.CUTS)
    waiting = visit.plan.adjustments.filter(withdrawal=None).values_list("id", flat=True)
    cuts = {name: label for name, label in reports.CUTS.items() if name != "market" or visit.catalog.has_markets}
    rows = [(_linked(visit, cut, name), *_cells(tally)) for name, tally in report.by(cut).items()]
    return report_page(
        visit,
        "reports/audit/summary.html",
        {
            "cut": Listing("By", [text(reports.CUTS[cut]), *TALLY_COLUMNS], rows),
            "people": _people(visit, report),
            "proposals": _proposals(visit),
        },
        report=report,
        cuts=cuts,
        by=cut,
        scatter=report_charts.change_against_need(report.outcomes),
        waiting=int((~pd.Index(list(waiting)).isin(report.outcomes.index)).sum()),
    )


@plan_view(shows_forecast=False)
def adjustments(visit: Visit) -> HttpResponseBase:
    report, cut, label = (
        reports.audit(visit.user, visit.plan),
        visit.choice("by", *reports.CUTS),
        visit.request.GET.get("only"),
    )
    scored = report.outcomes[report.labels(cut) == label] if label else report.outcomes
    columns = [
        *map(text, ("What", "Periods", "By", "Reason")),
        *map(Column, ("Before", "After", "Sold")),
        text("Outcome", tag, "verdict"),
    ]
    listing = Listing("Each adjustment, in units over its closed periods", columns, _Rows(visit, scored), paged=True)
    only = label and f"{reports.CUTS[cut]}: {label}"
    return report_page(visit, "reports/audit/adjustments.html", {"adjustments": listing}, report=report, only=only)


@plan_view(shows_forecast=False)
def weights(visit: Visit) -> HttpResponseBase:
    plan, report = visit.plan, reports.audit(visit.user, visit.plan)
    wapes, cells = policy_wapes(plan), supported_weights(plan)
    policies = Listing(
        "What each policy would have scored",
        [text("Policy"), Column(f"Error at lag {plan.lag}", precise_percent, "wape")],
        [
            (POLICIES.get(name, "System alone") + " (in use)" * (name == plan.policy), wape)
            for name, wape in wapes.items()
        ],
        "Each cycle is scored with only what was known at the time: the matrix as it then stood, and weights learned "
        "from earlier cycles. Firm adjustments count in full under every policy but the first.",
    )
    matrix = Listing(
        "The weight that the record supports",
        [
            text("Life cycle"),
            text("Variation"),
            Column("Present", whole_percent),
            Column("Supported", whole_percent),
            Column("Adjustments"),
        ],
        cells,
    )
    return report_page(
        visit,
        "reports/audit/weights.html",
        {"policies": policies, "matrix": matrix},
        report=report,
        differs=any(cell.supported not in (None, cell.present) for cell in cells),
    )


@action(Role.ADMIN)
def adopt(visit: Visit) -> HttpResponse:
    with changing(visit.plan):
        standing = Standing.of(visit.plan)
        if "learned" in visit.request.POST:
            change_settings(visit.user, visit.plan, policy=Policy.LEARNED)
            done = "Weights are now learned from the record"
        else:
            adopt_weights(visit.user, visit.plan)
            done = "The matrix has the supported weights"
        return visit.tell([f"{done}, from the open cycle on.", *standing.consequences()])


def _cells(tally: Tally) -> list[Any]:
    shares = (Ranged(*(100 * each for each in estimate)) for estimate in (tally.helped_share, tally.realised))
    return [
        tally.count,
        tally.helped,
        tally.wrong_way,
        tally.overshot,
        *shares,
        tally.error_before,
        tally.error_after,
        tally.verdict,
    ]


def _linked(visit: Visit, cut: str, label: str) -> Linked:
    return Linked(label, visit.url("audit-adjustments", by=cut, only=label))


def _people(visit: Visit, report: reports.Audit) -> Listing:
    rows = [
        (_linked(visit, "author", each.name), each.tally.count, *_cells(each.tally)[4:6], each.in_words)
        for each in report.people
    ]
    return Listing(
        "Each person's record", [text("Author"), TALLY_COLUMNS[0], *TALLY_COLUMNS[4:6], text("In words")], rows
    )


def _proposals(visit: Visit) -> Listing:
    columns = [
        text("Proposer"),
        *map(Column, ("Accepted", "Changed", "Declined")),
        *(Column(header, figures.percent) for header in ("Error before", "As proposed", "As decided")),
        *map(Column, ("Ranges given", "That held")),
    ]
    return Listing("Proposals, and what the director made of them", columns, proposers(visit.plan))


class _Rows(Sequence):
    """Made only when they are read, as a page shows few of very many."""

    def __init__(self, visit: Visit, scored: pd.DataFrame) -> None:
        self.visit, self.scored = visit, scored

    def __len__(self) -> int:
        return len(self.scored)

    def __iter__(self) -> Any:
        return iter(self[:])

    def __getitem__(self, rows: Any) -> Any:
        visit, forecast = self.visit, self.visit.url("forecast")
        return [
            (
                Linked(
                    visit.catalog.scope_label(row["product"], row["market"]),
                    f"{forecast}?product={row['product']}&market={row['market']}",
                ),
                visit.plan.calendar.span_title(row["first"], row["last"]),
                row["author"],
                row["reason"] + ", firm" * row["firm"],
                *(row[name] for name in ("before", "after", "actual", "verdict")),
            )
            for row in self.scored.iloc[rows].to_dict("records")
        ]

"""The Audit pages."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
from django.http.response import HttpResponseBase
from django.utils.html import format_html

from forecastapp import figures
from forecastapp.catalog.selection import Selection, parse_where
from forecastapp.judgment.outcomes import outcomes_of
from forecastapp.pages.common import report_charts
from forecastapp.pages.common.context import Visit, plan_view
from forecastapp.pages.common.listing import (
    Coded,
    Column,
    Linked,
    Listing,
    Ranged,
    report_page,
    tag,
    text,
    whole_percent,
)
from forecastapp.pages.reports.dates import date_menus, dates_asked, span_words
from forecastapp.reports import audit as reports
from forecastapp.reports.tallies import Tally


def _verdict(verdict: Coded) -> str:
    happened, _, sureness = verdict.words.partition(", ")
    return format_html("{}<small>{}</small>", tag(happened), sureness)


TALLY_COLUMNS = (
    Column("Count"),
    Column("Helped", explain="verdict"),
    Column("Wrong way"),
    Column("Overshot"),
    Column("Share that helped", whole_percent, "interval"),
    Column("Realised", figures.percent, "realised"),
    Column("Error before", figures.percent),
    Column("Error after", figures.percent),
    text("Verdict", _verdict, "sureness"),
)


@plan_view(shows_forecast=False, own_markets=True)
def audit(visit: Visit) -> HttpResponseBase:
    report, cut = reports.audit(visit.user, visit.plan, dates_asked(visit)), visit.choice("by", *reports.CUTS)
    standing = visit.plan.adjustments.filter(withdrawal=None, **({"author": visit.user} if visit.confined else {}))
    waiting = ~pd.Index(list(standing.values_list("id", flat=True))).isin(outcomes_of(visit.plan).index)
    cuts = {name: label for name, label in reports.CUTS.items() if name != "market" or visit.catalog.has_markets}
    cuts["firm"] = "Known fact or not"  # the download's header stays as scripts know it
    rows = [(_linked(visit, cut, name), *_cells(tally)) for name, tally in report.by(cut).items()]
    return report_page(
        visit,
        "reports/audit/summary.html",
        {
            "cut": Listing("By", [text(reports.CUTS[cut]), *TALLY_COLUMNS], rows, file_name=f"by {cut}"),
            "people": _people(visit, report),
            "proposals": _proposals(report),
        },
        _about(visit, report),
        cuts=cuts,
        by=cut,
        scatter=report_charts.change_against_need(report.outcomes),
        waiting=int(waiting.sum()),
        **_frame(visit, report),
    )


@plan_view(shows_forecast=False, own_markets=True)
def adjustments(visit: Visit) -> HttpResponseBase:
    report, cut, label = (
        reports.audit(visit.user, visit.plan, dates_asked(visit)),
        visit.choice("by", *reports.CUTS),
        visit.request.GET.get("only"),
    )
    scored = report.outcomes[report.labels(cut) == label] if label else report.outcomes
    columns = [
        *map(text, ("What", "Periods", "By", "Reason")),
        *map(Column, ("Before", "After", "Sold")),
        text("Outcome", tag, "verdict"),
    ]
    aside = (
        "Before and After are from the first release that held the adjustment, with it counted in full. "
        "The final forecast may have had only part of it."
    )
    title = "Each adjustment as entered, in units over its closed periods"
    listing = Listing(title, columns, _Rows(visit, scored), aside, paged=True)
    only = label and f"{reports.CUTS[cut]}: {label}"
    about, template = [only or "", *_about(visit, report)], "reports/audit/adjustments.html"
    return report_page(visit, template, {"adjustments": listing}, about, only=only, **_frame(visit, report))


def _frame(visit: Visit, report: reports.Audit) -> dict[str, Any]:
    periods = _periods(report)
    return {
        "report": report,
        "span": visit.plan.calendar.span_title(periods[0], periods[-1]) if periods else "",
        "date_menus": date_menus(visit.plan.calendar, report.dates, report.scorable),
        "is_unfiltered": any(visit.request.GET.get(name) for name in ("product", "market", "where")),
    }


def _dates_in_address(visit: Visit) -> dict[str, str]:
    return {name: chosen for name in ("from", "to") if (chosen := visit.request.GET.get(name))}


def _periods(report: reports.Audit) -> list[int]:
    return [period for period in report.scorable if period in report.dates]


def _about(visit: Visit, report: reports.Audit) -> list[str]:
    whose = f"by {report.confined_to.username}" if report.confined_to else "whole plan"
    return [whose, "units", "every lag", span_words(visit.plan.calendar, _periods(report))]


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
        Coded(tally.verdict, tally.in_brief),
    ]


def _linked(visit: Visit, cut: str, label: str) -> Linked:
    return Linked(label, visit.url("audit-adjustments", by=cut, only=label, **_dates_in_address(visit)))


def _people(visit: Visit, report: reports.Audit) -> Listing:
    rows = [
        (_linked(visit, "author", each.name), each.tally.count, *_cells(each.tally)[4:6], each.in_words)
        for each in report.people
    ]
    return Listing(
        "Each person's record", [text("Author"), TALLY_COLUMNS[0], *TALLY_COLUMNS[4:6], text("In words")], rows
    )


def _error_once_sold(error: float) -> str:
    return "not yet scored" if figures.is_missing(error) else figures.percent(error)


def _proposals(report: reports.Audit) -> Listing:
    columns = [
        text("Proposer"),
        *map(Column, ("Accepted", "Changed", "Declined")),
        *(Column(header, _error_once_sold) for header in ("Error before", "As proposed", "As decided")),
        *map(Column, ("Ranges given", "That held")),
    ]
    return Listing("Proposals, and what the director made of them", columns, report.proposers)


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
                    _selection(row).label(visit.catalog),
                    f"{forecast}?product={row['product']}&market={row['market']}",
                ),
                visit.plan.calendar.span_title(row["first"], row["last"]),
                row["author"],
                row["reason"] + ", firm" * row["firm"],
                *(row[name] for name in ("before", "after", "actual", "verdict")),
            )
            for row in self.scored.iloc[rows].to_dict("records")
        ]


def _selection(row: Any) -> Selection:
    return Selection(row["product"], row["market"], parse_where(row["where"].splitlines()))

"""The reports as plain data, for JSON. The keys are public."""

from typing import Any

from forecastapp.reports.accuracy import Accuracy
from forecastapp.reports.all_measures import further_measures
from forecastapp.reports.audit import CUTS, Audit
from forecastapp.reports.contributors import contributors
from forecastapp.reports.findings import findings
from forecastapp.reports.levels import levels
from forecastapp.reports.policies import policy_wapes, supported_weights, todays_multiplier
from forecastapp.reports.policy_advice import advice_for
from forecastapp.reports.remarks import remarks
from forecastapp.reports.safety_stock import money
from forecastapp.reports.tallies import Tally


def accuracy_summary(report: Accuracy) -> dict[str, Any]:
    record, further = report.record, further_measures(report)
    by_period = {stage: report.by_period(stage) for stage in report.stages}
    return {
        "lag": None if record.question.at_lead_time else record.question.lag,
        "selection": record.selection.label(record.catalog),
        "unit": record.question.unit,
        "level": record.question.level,
        "against": "orders" if record.question.against_orders else "sales",
        "fill_rate": record.service.fill_rate if record.service else None,
        "levels": [level._asdict() for level in levels(record)],
        "stages": {name: vars(score) | further[name] for name, score in report.stages.items()},
        "layers": {name: {"wape": step.later, "value_added": step.gain} for name, step in report.layers.items()},
        "periods": [record.plan.calendar.label(period) for period in record.periods],
        "by_period": {
            name: {"wape": each.wape.tolist(), "bias": each.bias.tolist()} for name, each in by_period.items()
        },
        "safety_stock": {name: stock._asdict() for name, stock in money(report).stages.items()},
        "reconstructed_cells": int(record.reconstructed.sum()),
        "findings": findings(report, contributors(record, "product")),
        "remarks": remarks(record),
    }


def audit_summary(report: Audit) -> dict[str, Any]:
    return {f"by_{cut}": {name: _tally(each) for name, each in report.by(cut).items()} for cut in CUTS} | {
        "overall": _tally(report.overall),
        "people": {
            name: {
                "verdict": tally.verdict,
                "effect": tally.effect,
                "is_sure": tally.is_sure,
                "lean": 100 * habits.lean.value,
                "bias": habits.bias or None,
                "tinkers": habits.tinkers,
            }
            for name, tally, habits in report.people
        },
        **({"policies": {}, "matrix": []} if report.confined_to else _weighing(report)),
        "proposers": [proposer._asdict() for proposer in report.proposers],
        "findings": report.findings,
    }


def _weighing(report: Audit) -> dict[str, Any]:
    """Of the whole plan, so not for a confined member. Only the policies' scores go by the dates."""
    return {
        "policies": policy_wapes(report.plan, report.dates),
        "multiplier": todays_multiplier(report.plan),
        "favoured_policy": advice.better if (advice := advice_for(report.plan)) else None,
        "matrix": [cell._asdict() for cell in supported_weights(report.plan)],
    }


def _tally(tally: Tally) -> dict[str, Any]:
    found = dict(vars(tally))
    for name in ("helped_share", "realised"):
        found[name], *found[f"{name}_interval"] = found[name]
    return found

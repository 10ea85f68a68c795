"""What is not in the numbers yet: risks and opportunities, and the decisions that are open."""

import numpy as np

from forecastapp.engine.core.units import Unit
from forecastapp.figures import compact, counted, percent, quantity
from forecastapp.finance.left_out import Footnote
from forecastapp.judgment import proposals
from forecastapp.judgment.models import Proposal, Scenario
from forecastapp.reports.outlook.risks import Risk, risks_and_opportunities
from forecastapp.reports.outlook.year import Outlook
from forecastapp.reports.pack import words
from forecastapp.reports.pack.content import Section, names, numbers, section, short, table, texts
from forecastapp.review import queue
from forecastapp.review.rules import RULES, describe

RISKS, DECISIONS = "Risks and opportunities", "Open decisions"
MOST_RISKS = 8
MOST_DECISIONS = 9


def risks_section(outlook: Outlook) -> Section:
    if not (risks := risks_and_opportunities(outlook)):
        return section(RISKS, "No open scenario has a likelihood, so none is listed.")
    risks = sorted(risks, key=lambda risk: -abs(np.nan_to_num(risk.weighted)))
    has_problems = any(map(_cautions, risks[:MOST_RISKS]))
    has_trifles = any(isinstance(each, Footnote) for risk in risks for each in risk.problems)
    blanks = [""] * (4 + has_problems)
    rows = [
        [
            risk.scenario.name,
            risk.scenario.author_name,
            _why(risk.scenario),
            *[_cautions(risk)] * has_problems,
            quantity(risk.amount, signed=True),
            percent(risk.likelihood, 0),
            quantity(risk.weighted, signed=True),
        ]
        for risk in risks[:MOST_RISKS]
    ]
    if rest := risks[MOST_RISKS:]:
        rows.append(
            [
                counted(len(rest), "other"),
                *blanks,
                quantity(float(np.nansum([risk.weighted for risk in rest])), signed=True),
            ]
        )
    weighted = np.array([risk.weighted for risk in risks])
    down, up = -float(weighted[weighted < 0].sum()), float(weighted[weighted > 0].sum())
    sides = [f"risks take off {compact(down)}"] * bool(down) + [f"opportunities add {compact(up)}"] * bool(up)
    if sides:
        title = f"Weighted by their likelihood, {' and '.join(sides)} {words.unit_of(outlook)}."
    else:
        title = f"No risk or opportunity is known to move {outlook.year.title}."
    total = quantity(np.nan if np.isnan(weighted).all() else up - down, signed=True)
    columns = [
        names("Scenario", 2.8),
        names("By", 1.4),
        texts("Why", 4),
        *[texts("Caution", 3.5)] * has_problems,
        *numbers("If it happens", "Likelihood", "Weighted"),
    ]
    return section(
        RISKS,
        title,
        table(
            f"What each would add to {outlook.year.title}, {words.in_unit(outlook)}",
            columns,
            rows,
            ["Net", *blanks, total],
        ),
        footnotes=[
            "None of these is in the outlook.",
            f"A few small series are left out for want of {outlook.unit.needs}." * has_trifles,
            "A dash means that the amount is not known." * bool(np.isnan(weighted).any()),
        ],
    )


def _cautions(risk: Risk) -> str:
    return " ".join(each for each in risk.problems if not isinstance(each, Footnote))


def _why(scenario: Scenario) -> str:
    step = scenario.steps.first()
    return words.explanation(step.reason, step.note) if step else ""


def decisions_section(outlook: Outlook) -> Section:
    plan, catalog = outlook.plan, outlook.catalog
    waiting = sorted(
        proposals.waiting(outlook.cycle).select_related("author").order_by("id"),
        key=lambda each: -abs(each.after - each.before),
    )
    scenarios = list(plan.scenarios.filter(state=Scenario.State.OPEN).select_related("author").order_by("id"))
    flagged = queue.queue(plan, queue.Filter(outlook.product, outlook.market))
    kinds = [
        (len(waiting), "proposal", None),
        (len(scenarios), "scenario", None),
        (len(flagged), "flagged series", "flagged series"),
    ]
    if not (counts := [counted(*kind) for kind in kinds if kind[0]]):
        return section(DECISIONS, "No proposal, scenario or flag is waiting.")
    most = MOST_DECISIONS // len(counts)
    rows = [_proposal(outlook, each) for each in waiting[:most]]
    rows += [["Adopt or drop", each.name, each.author_name, _why(each), ""] for each in scenarios[:most]]
    for entry in flagged[:most]:
        flag, owner = entry.flags[0], entry.case and entry.case.owner
        stake = f"{quantity(flag.at_stake)} {(Unit.VALUE if flag.in_value else Unit.UNITS).suffix(plan.currency)}"
        where = words.scope_name(catalog, entry.product, entry.market)
        rows.append(
            [
                "Review a flag",
                where,
                owner.username if owner else "",
                f"{RULES[flag.kind].label}: {describe(plan, flag)}",
                stake,
            ]
        )
    listed = " and ".join(filter(None, [", ".join(counts[:-1]), counts[-1]]))
    everything = sum(kind[0] for kind in kinds)
    return section(
        DECISIONS,
        f"{listed} {'waits' if everything == 1 else 'wait'} for a decision.",
        table(
            "",
            [texts("To decide", 1.25), names("What", 3.2), names("Who", 1.1), texts("Why", 5), *numbers("At stake")],
            rows,
        ),
        footnotes=[
            f"Up to {most} of each kind are shown. The rest are under Review and Scenarios." * (everything > len(rows))
        ],
    )


def _proposal(outlook: Outlook, proposal: Proposal) -> list[str]:
    stake = (
        f"{quantity(proposal.after - proposal.before, signed=True)} {Unit(proposal.unit).suffix(outlook.plan.currency)}"
    )
    where, _, change = proposals.describe(proposal).rpartition(": ")
    why = words.explanation(proposal.reason, proposal.note)
    return ["Accept or decline", f"{short(where, 40)}: {change}", proposal.author.username, why, stake]

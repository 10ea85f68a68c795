"""The outlook as plain data, for `forecastapp outlook --json` and the API."""

from typing import Any

import numpy as np

from forecastapp.reports.outlook import bridges, wording
from forecastapp.reports.outlook.against_budget import against_budget
from forecastapp.reports.outlook.cautions import cautions_of
from forecastapp.reports.outlook.doubt import running_bounds
from forecastapp.reports.outlook.year import Outlook

FROM_RELEASE = ("actuals", "statistics", "events", "adjustments", "prices", "horizon", "regrouped")


def outlook_summary(outlook: Outlook) -> dict[str, Any]:
    """The main keys are for the whole year and selection, or NaN. `part` has what can be compared short of that."""
    against, bridge = against_budget(outlook), bridges.from_last_year(outlook)
    since, bounds = bridges.from_release(outlook, bridges.last_release(outlook)), running_bounds(outlook)
    is_whole, has_budget = outlook.is_whole, against is not None and against.is_whole
    covered = {
        "outlook": against.compared if against else outlook.total,
        "budget": against.budget if against else np.nan,
        "gap": against.gap if against else np.nan,
        "chance": against.chance if against else np.nan,
    }
    whole = covered if is_whole and has_budget else dict.fromkeys(covered, np.nan)
    periods = [
        outlook.plan.calendar.label(each) for each in np.array(outlook.year.periods)[outlook.is_covered].tolist()
    ]
    remarks = [wording.why_no_chance(against) if against else wording.why_no_budget(outlook)]
    return {
        "year": outlook.year.number,
        "unit": str(outlook.unit),
        "last_year": outlook.before.total if outlook.before.is_whole else np.nan,
        "actual": outlook.actual,
        "forecast": outlook.forecast,
        "outlook": outlook.total if is_whole else np.nan,
        "previous_outlook": since.start if since and is_whole and not since.amount("horizon") else np.nan,
        "budget": float(against.by_period.sum()) if against and has_budget else np.nan,
        "gap": whole["gap"],
        "chance": whole["chance"],
        "bridge": {key: bridge.amount(key) if bridge and is_whole else np.nan for key in ("volume", "mix", "price")},
        "since_release": {key: since.amount(key) for key in FROM_RELEASE} if since else None,
        "interval": [float(each[-1]) for each in bounds] if bounds and is_whole else None,
        "budget_version": against.given.name if against else None,
        "budget_shared_out": against.is_shared_out if against else None,
        "part": {"from": periods[0], "to": periods[-1], **covered}
        if periods and (not is_whole or (against and not has_budget))
        else None,
        "sentence": wording.headline(outlook, against),
        "warnings": [*cautions_of(outlook, against), *filter(None, remarks)],
    }

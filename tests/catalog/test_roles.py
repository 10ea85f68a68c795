from datetime import date

import pytest

from forecastapp.catalog.members import set_member
from forecastapp.catalog.models import Role
from forecastapp.catalog.plans import change_settings
from forecastapp.errors import NotAllowed
from forecastapp.exchange.exports import export
from forecastapp.exchange.imports import import_file
from forecastapp.exchange.undoing import undo_import
from forecastapp.history.events import add_event
from forecastapp.history.launches import sku_for
from forecastapp.history.models import Event, SupplyLimit
from forecastapp.history.supply import limit_supply
from forecastapp.judgment.adjustments import adjust
from forecastapp.judgment.drafts import Draft
from forecastapp.reports.accuracy import accuracy
from forecastapp.reports.audit import audit
from forecastapp.workflows.backtest import start_backtest
from forecastapp.workflows.release import release
from forecastapp.workflows.run import start_run
from tests.support import Company, steady_sales

DAY = date(2025, 1, 6)
SERVICES = {
    "export": ("viewer", lambda user, c: export(user, c.plan, "forecast")),
    "accuracy": ("viewer", lambda user, c: accuracy(user, c.plan)),
    "audit": ("viewer", lambda user, c: audit(user, c.plan)),
    "import": ("planner", lambda user, c: import_file(user, c.plan, steady_sales().encode(), "sales.csv")),
    "undo": ("planner", lambda user, c: undo_import(user, c.plan, c.plan.imports.get().id)),
    "run": ("planner", lambda user, c: start_run(user, c.plan)),
    "backtest": ("planner", lambda user, c: start_backtest(user, c.plan, 1)),
    "adjust a SKU": ("planner", lambda user, c: adjust(user, c.plan, Draft([c.line("A", "add", 1)], "other", "n"))),
    "adjust a group": ("director", lambda user, c: adjust(user, c.plan, Draft([c.line("", "add", 1)], "other", "n"))),
    "event": ("planner", lambda user, c: add_event(user, c.plan, Event(**c.scope("A"), start=DAY, end=DAY))),
    "new SKU": ("planner", lambda user, c: sku_for(user, c.plan, "D", "", c.node("A"))),
    "supply": (
        "planner",
        lambda user, c: limit_supply(
            user, c.plan, SupplyLimit(**c.scope("A"), first_period=24300, last_period=24300, cap=1)
        ),
    ),
    "release": ("director", lambda user, c: release(user, c.plan)),
    "settings": ("admin", lambda user, c: change_settings(user, c.plan, lag=2)),
    "members": ("admin", lambda user, c: set_member(user, c.plan, c.users["viewer"], "sales")),
}


@pytest.mark.parametrize("service", SERVICES)
def test_a_service_takes_its_role_and_refuses_lesser_ones_and_outsiders(abc, service):
    needed, call = SERVICES[service]
    lesser = [abc.users[role] for role in Role.values[: Role.values.index(needed)]]
    for user in [*lesser, Company("Other").users["admin"]]:
        with pytest.raises(NotAllowed):
            call(user, abc)
    call(abc.users[needed], abc)

"""Building the demo's plans, cycle by cycle, as its users would have."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from django.db import transaction
from django.utils import timezone

from forecastapp.accounts.models import SYSTEM, User
from forecastapp.accounts.users import create_user
from forecastapp.catalog.members import set_member
from forecastapp.catalog.models import Plan
from forecastapp.catalog.plans import create_plan
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.engine.core.periods import Grain
from forecastapp.exchange.imports import import_file
from forecastapp.home import bundled
from forecastapp.judgment.adjustments import adjust
from forecastapp.judgment.proposals import decide, propose
from forecastapp.workflows.backtest import start_backtest
from forecastapp.workflows.demo import ahead
from forecastapp.workflows.demo.company import HISTORY, MONTHS, generate
from forecastapp.workflows.demo.drivers import with_drivers
from forecastapp.workflows.demo.habits import Round
from forecastapp.workflows.demo.money import enter_money
from forecastapp.workflows.demo.people import PASSWORD, PEOPLE
from forecastapp.workflows.demo.talk import enter_talk
from forecastapp.workflows.release import release
from forecastapp.workflows.run import start_run
from forecastapp.workflows.tasks import wait_for

PAST_CYCLES = 18
CYCLES_WITH_DRIVERS = 3  # of the past ones
SEED = 7
GENERATED = "This company, its sales and its adjustments are generated. Nothing here is real."
TYRES_CREDIT = (
    "Real sales and forecasts of Continental Tires Norway, "
    "published in P. Hagevik's thesis, Molde University College, 2011."
)


@transaction.atomic
def build_demo(on_cycle: Callable[[], None] = lambda: None, past_cycles: int = PAST_CYCLES) -> None:
    """All of it or none, so that an interrupted start leaves no half-made demo."""
    users = {person.name: create_user(person.name, PASSWORD) for person in PEOPLE}
    _paint_maker(users, past_cycles, on_cycle)
    _tyres(users)


def _paint_maker(users: dict[str, User], past_cycles: int, on_cycle: Callable[[], None]) -> None:
    plan = _plan(users, "Generated paint company", note=GENERATED, currency="EUR")
    random = np.random.default_rng(SEED)
    company = generate(MONTHS.period_of(timezone.localdate()) - 1, random)
    company, shelf, index = with_drivers(company, np.random.default_rng(SEED))

    def load(frame: pd.DataFrame, name: str, kind: str) -> None:
        import_file(users["planner"], plan, frame.to_csv(index=False).encode(), name, kind)

    load(company.products, "generated-products.csv", "products")
    imported = 0
    for months in range(HISTORY - past_cycles, HISTORY + 1):
        load(
            company.sales(imported, months),
            f"generated-{MONTHS.label(company.first + months - 1)}.csv",
            "sales",
        )
        if not imported:
            ahead.enter_calendar(users["planner"], plan, company)
        if months == HISTORY - min(CYCLES_WITH_DRIVERS, past_cycles):
            load(shelf, "generated-shelf.csv", "drivers")
        if months == HISTORY:
            load(index, "generated-index.csv", "drivers")
            load(ahead.enter_changes(users["planner"], plan, company), "generated-new-products.csv", "products")
        load(ahead.orders(company, months, random), "generated-orders.csv", "orders")
        imported = months
        wait_for(start_run(users["planner"], plan))
        this_round = Round(company, catalog_of(plan), company.first + months, random)
        for author, draft in this_round.drafts():
            adjust(users[author], plan, draft)
        proposals = [propose(users["sales"], plan, draft) for draft in this_round.proposals()]
        if months < HISTORY:
            for proposal in proposals:
                outcome = "declined" if "promising" in proposal.note else "accepted"
                decide(users["director"], plan, proposal.id, outcome)
            release(users["director"], plan)
        on_cycle()
    enter_money(users["director"], plan, load)
    set_member(SYSTEM, plan, users["sales"], "sales", [catalog_of(plan).find("market", "Trade")])
    enter_talk(users, plan)


def _tyres(users: dict[str, User]) -> None:
    plan, planner = _plan(users, "Tyres", note=TYRES_CREDIT), users["planner"]
    for kind in ("sales", "forecasts"):
        path = bundled("examples") / f"tyres_{kind}.csv"
        import_file(planner, plan, path.read_bytes(), path.name, kind)
    wait_for(start_backtest(planner, plan, 12))
    wait_for(start_run(planner, plan))


def _plan(users: dict[str, User], name: str, note: str, currency: str = "") -> Plan:
    plan = create_plan(SYSTEM, name, Grain.MONTH, note=note, currency=currency)
    for person in PEOPLE:
        set_member(SYSTEM, plan, users[person.name], person.role)
    return plan

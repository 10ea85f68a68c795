from forecastapp.accounts.models import Actor
from forecastapp.catalog.models import Plan
from forecastapp.tables.table import Layout, Table

PRICES = Layout("prices", ("start",), (), ())


def load(actor: Actor, plan: Plan, table: Table) -> list[str]:
    raise NotImplementedError

"""Shorthand for the tests. It goes through the same services as the pages and commands."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from forecastapp.accounts.models import SYSTEM
from forecastapp.accounts.users import create_user
from forecastapp.catalog.members import set_member
from forecastapp.catalog.models import Role
from forecastapp.catalog.plans import change_settings, create_plan
from forecastapp.catalog.selection import Selection, parse_where
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.engine.core.demand import to_demand
from forecastapp.engine.statistical.assignment import Assignment, Choice
from forecastapp.engine.statistical.top_down import forecast_all
from forecastapp.exchange import exports
from forecastapp.exchange.imports import import_file
from forecastapp.forecasting.attributes import attributes_of
from forecastapp.forecasting.cycles import current_cycle
from forecastapp.forecasting.method_settings import Setting, choose_method
from forecastapp.judgment.adjustments import adjust
from forecastapp.judgment.drafts import Draft, DraftLine
from forecastapp.judgment.proposals import propose
from forecastapp.judgment.stages import stages_of
from forecastapp.tables.table import Choices
from forecastapp.workflows.backtest import start_backtest
from forecastapp.workflows.release import release
from forecastapp.workflows.run import start_run
from forecastapp.workflows.tasks import wait_for

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"
PASSWORD = "only-for-tests"
MONTHS = [str(month) for month in pd.period_range("2022-01", "2024-12", freq="M")]
PRIMERS = {"P1": "Primers", "P2": "Primers", "V1": "Varnish"}


def unavailable(reason):
    """Skip for want of a browser, a service, a data set or root, except in CI, which must have them."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def real_data(name):
    """A public data set that the repository may not hold. docs/benchmarks.md says where each comes from."""
    path = Path(os.environ.get("REAL_DATA", ROOT.parent / "shared" / "data")) / name
    if not path.exists():
        unavailable(f"{name} is not in REAL_DATA")
    return path


def demand(*series, season=12):
    return to_demand(np.array(series, dtype=float), season)


def run_engine(sales, method="auto", season=12, horizon=12):
    history = demand(*sales, season=season).in_groups(np.arange(len(sales)))
    return forecast_all(history, horizon, Assignment.of(Choice(method), len(history)))


def tyres(name="tyres_sales.csv"):
    frame = pd.read_csv(EXAMPLES / name, dtype={"sku": str})
    return frame.pivot(index="sku", columns="period", values="quantity")


def steady_sales(amounts=None, months=MONTHS):
    amounts = amounts or {"A": 50, "B": 30, "C": 20}
    rows = [f"Group,{sku},{month},{amount}" for sku, amount in amounts.items() for month in months]
    return "\n".join(["product_1,sku,period,quantity", *rows])


def sales_of(series, last="2024-12", freq="M"):
    """A sales file from each SKU's quantities."""
    frame = pd.DataFrame(series)
    periods = pd.period_range(end=last, periods=len(frame), freq=freq)
    frame.index = periods.astype(str) if freq == "M" else periods.start_time.date
    return frame.melt(var_name="sku", value_name="quantity", ignore_index=False).to_csv(index_label="period")


def two_hierarchies(seed=0, months=MONTHS):
    """Six priced SKUs in two levels of groups, in three markets under two regions."""
    random = np.random.default_rng(seed)
    groups = {"P1": "Paint,Inside", "P2": "Paint,Inside", "P3": "Paint,Outside", "T1": "Tools,Inside"}
    groups |= {"T2": "Tools,Inside", "T3": "Tools,Outside"}
    rows = [
        f"{group},{sku},{market},{month},{(sold := random.poisson(level))},{sold * price}"
        for price, (sku, group) in enumerate(groups.items(), start=2)
        for market in ("North,Oslo", "North,Bergen", "South,Rome")
        for level in [random.choice([0.3, 20, 400])]
        for month in months
    ]
    return "\n".join(["product_1,product_2,sku,market_1,market,period,quantity,value", *rows])


def primer_sales(months=MONTHS, groups=PRIMERS, markets=("North", "South"), sold=100):
    rows = [
        f"{group},{sku},{market},{month},{sold}\n"
        for sku, group in groups.items()
        for market in markets
        for month in months
    ]
    return "".join(["product_1,sku,market,period,quantity\n", *rows])


def final(company, stage="final", **where):
    """The exported forecast's total over the rows that match."""
    frame = company.export()
    return frame[stage][(frame[list(where)].astype(str) == pd.Series(where)).all(axis=1)].sum()


def groups_of(company):
    frame = company.export("products")
    return dict(
        zip(frame["sku"], frame.filter(like="product_").fillna("").agg("/".join, axis=1).str.rstrip("/"), strict=True)
    )


class Company:
    def __init__(self, name="Acme", grain="month", **settings):
        self.plan = create_plan(SYSTEM, name, grain, **settings)
        suffix = "" if name == "Acme" else f"-{self.plan.slug}"
        self.users = {role: create_user(role + suffix, PASSWORD) for role in Role.values}
        for role, user in self.users.items():
            set_member(SYSTEM, self.plan, user, role)

    def load(self, content, kind="sales", **options):
        content = content.read_bytes() if isinstance(content, Path) else content
        content = content.encode() if isinstance(content, str) else content
        return import_file(self.users["planner"], self.plan, content, f"{kind}.csv", kind, Choices(**options))

    def run(self):
        return wait_for(start_run(self.users["planner"], self.plan))

    def backtest(self, cycles):
        return wait_for(start_backtest(self.users["planner"], self.plan, cycles))

    def release(self):
        return release(self.users["director"], self.plan)

    def close(self, month, **amounts):
        """Release, bring in a month's sales and run."""
        self.release()
        self.load(steady_sales(amounts, [month]))
        self.run()

    def node(self, text, dimension="product"):
        return catalog_of(self.plan).find(dimension, text)

    def scope(self, product, market=None):
        return {"product_id": self.node(product), "market_id": self.node(market, "market")}

    def period(self, label):
        return self.plan.calendar.parse(label)

    def line(self, product, operation, amount, first="2025-01", last=None, market=None, where=(), **options):
        nodes = self.node(product), self.node(market, "market")
        if where:
            options["subset"] = attributes_of(self.plan).subset(Selection(*nodes, parse_where(where)))
        return DraftLine(*nodes, self.period(first), self.period(last or first), operation, amount, **options)

    def adjust(self, *args, by="director", reason="other", note="A note", firm=False, **options):
        return adjust(self.users[by], self.plan, Draft([self.line(*args, **options)], reason, note, firm))

    def propose(self, *args, by="sales", low=None, high=None, **options):
        return propose(self.users[by], self.plan, Draft([self.line(*args, **options)], "other", "A note"), low, high)

    def choose(self, product, method, **options):
        choose_method(SYSTEM, self.plan, Setting(self.node(product), self.node("", "market"), method, **options))

    def configure(self, **settings):
        change_settings(SYSTEM, self.plan, **settings)

    @property
    def cycle(self):
        return current_cycle(self.plan)

    @property
    def stages(self):
        return stages_of(self.cycle)

    def stage(self, name, lag=1):
        return self.stages[name][:, lag - 1].tolist()

    def export(self, what="forecast", **selection):
        frames = exports.export(self.users["viewer"], self.plan, what, exports.Selection(**selection))
        return pd.concat(frames, ignore_index=True)

    def url(self, path=""):
        return f"/plans/{self.plan.slug}/{path}"


def shop_sales(months=39):
    """From January 2021, A sells 100 a month at 10, and B 50 at 20."""
    periods = pd.period_range("2021-01", periods=months, freq="M")
    sold = {"A": (100, 10), "B": (50, 20)}
    rows = [f"Paint,{sku},{month},{units},{units * price}" for sku, (units, price) in sold.items() for month in periods]
    return "\n".join(["product_1,sku,period,quantity,value", *rows])

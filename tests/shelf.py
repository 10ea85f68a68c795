"""A small plan whose sales follow its drivers by a known rule, and shorthand for changing them."""

import json

import numpy as np
import pandas as pd

from forecastapp.history.planned_drivers import Cell
from forecastapp.workflows import driver_changes
from forecastapp.workflows.driver_preview import preview
from forecastapp.workflows.tasks import wait_for

GROUPS = {"A": "Juice", "B": "Juice", "C": "Juice", "T": "Tea", "U": "Tea"}
MONTHS = [str(month) for month in pd.period_range("2020-01", "2025-03", freq="M")]
PAST = 60
REGULAR, SOLD = 10.0, 1000
ELASTICITY, OF_RIVALS, AFTER, DISPLAY = -2.0, 0.6, 0.4, 1.5


def shelf_files():
    """Sales to December 2024 and drivers to March 2025. Ahead, everything is at the regular price with no display."""
    random, shape = np.random.default_rng(3), (len(GROUPS), len(MONTHS))
    share, display = random.choice([1, 0.9, 0.8], shape, p=[0.7, 0.15, 0.15]), random.random(shape) < 0.2
    share[:, PAST - 1 :], display[:, PAST - 1 :] = 1, False
    groups, logs = np.array(list(GROUPS.values())), np.log(share)
    rivals = np.array(
        [(logs[groups == own].sum(axis=0) - logs[row]) / ((groups == own).sum() - 1) for row, own in enumerate(groups)]
    )
    effect = ELASTICITY * logs + OF_RIVALS * rivals + AFTER * np.roll(logs, 1, axis=1) + random.normal(0, 0.01, shape)
    frame = pd.DataFrame({"sku": np.repeat(list(GROUPS), len(MONTHS)), "period": MONTHS * len(GROUPS)})
    quantity = (SOLD * np.exp(effect) * DISPLAY**display).round().ravel()
    sales = frame.assign(product_1=groups.repeat(len(MONTHS)), quantity=quantity)[frame["period"] < MONTHS[PAST]]
    drivers = frame.assign(price=(REGULAR * share).ravel(), display=display.ravel().astype(int))
    drivers["noise"] = random.normal(20, 3, len(frame)).round(1)
    return sales.to_csv(index=False), drivers.to_csv(index=False)


def cell(company, product, value, period="2025-02", driver="price", **options):
    return Cell(driver, company.node(product), company.node("", "market"), company.period(period), value, **options)


def finish(done):
    return " ".join([*done.sentences, *([wait_for(done.job)] if done.job else [])])


def plan(company, *cells):
    return finish(driver_changes.plan_values(company.users["planner"], company.plan, cells))


def switch(company, name, is_on):
    return finish(driver_changes.switch(company.users["planner"], company.plan, name, is_on, None))


def previewed(company, *cells):
    company.plan.refresh_from_db()
    known = driver_changes.todays_inputs(company.plan)
    return preview(known, driver_changes.checked(known, cells))


def edits(company, product, text, period="2025-02", driver="price"):
    """As the grid sends one changed cell."""
    return {"edits": json.dumps([[*cell(company, product, 0, period, driver)[:4], text]])}

"""Shorthand for the price list."""

import pandas as pd

from forecastapp.finance.price_list import ListLine, price_list_of
from forecastapp.workflows import price_changes


def line(company, product, start, amount, kind="price", market=None):
    """An amount such as "+4%" is a percent."""
    kind, amount = ("percent", float(amount[:-1])) if isinstance(amount, str) else (kind, amount)
    return ListLine(company.node(product), company.node(market, "market"), company.period(start), kind, amount)


def enter(company, *given, by="planner", replaces=None, with_volume=False, **options):
    own = line(company, *given, **options)
    return price_changes.enter_line(company.users[by], company.plan, own, replaces, with_volume)


def said(company, *given, **options):
    return " ".join(enter(company, *given, **options).report)


def stored(company):
    return price_list_of(company.plan).lines


def remove(company, place=0, by="planner"):
    return " ".join(price_changes.remove_line(company.users[by], company.plan, stored(company)[place].id))


def rates(company, period, name="price"):
    """Of each series."""
    return getattr(company.stages.rates, name)[:, company.period(period) - company.cycle.periods.start].tolist()


def invoices(first, last, **sold):
    """Each SKU of Paint sells its units at its price, each month."""
    months = pd.period_range(first, last, freq="M")
    rows = [f"Paint,{sku},{month},{units},{units * price}" for sku, (units, price) in sold.items() for month in months]
    return "\n".join(["product_1,sku,period,quantity,value", *rows])

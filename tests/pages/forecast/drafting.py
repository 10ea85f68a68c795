"""Shorthand for the Forecast page's tests."""

import json
import re
from html import unescape
from uuid import uuid4


def typed(company, product, text, first="2025-01", last=None, **more):
    nodes = {"product": company.node(product), "market": company.node("", "market")}
    return nodes | {"first": company.period(first), "last": company.period(last or first), "text": text} | more


def send(client, company, edits, path="adjustments/", **fields):
    data = {"key": uuid4(), "edits": json.dumps(edits), "reason": "other", "note": "n"} | fields
    return client.post(company.url(path), data, headers={"HX-Request": "true"})


def words(response):
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", response.text)).split())


def grid_of(client, company, **query):
    return client.get(company.url("forecast/"), query).context["grid"]


def shown(row):
    return [unescape(text) for text in re.findall(r"<td[^>]*>([^<]*)", row.cells)]


def years(grid, row):
    """By each column's two lines of heading."""
    return {f"{each.title} {each.remark}": value for each, (value, _) in zip(grid.year_columns, row.years, strict=True)}

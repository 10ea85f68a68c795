"""Importing markets: their names, groups and ends. A blank cell leaves what is stored."""

from forecastapp.accounts.models import Actor
from forecastapp.catalog.editing import require_markets
from forecastapp.catalog.models import Node, Plan
from forecastapp.catalog.placement import mark_changed
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.exchange.placing import place
from forecastapp.figures import counted, first_few
from forecastapp.tables.parsing import values
from forecastapp.tables.parsing.dates import dates
from forecastapp.tables.table import Layout, Table

MARKETS = Layout("markets", ("market",), ("name", "market_", "end"))


def load(actor: Actor, plan: Plan, table: Table) -> list[str]:
    require_markets(plan, catalog_of(plan))
    places, markets = values.leaves(table, "market")
    placed, sentences = place(plan, table, "market", markets)
    if placed.new:
        sentences.append(f"{counted(len(placed.new), 'new market')}: {first_few(placed.new)}")
    if "end" in table:
        nodes, ends = catalog_of(plan).nodes, dates(table, "end", may_be_blank=True).last_days()
        given = {market: end for market, end in zip(placed.ids[places].tolist(), ends, strict=True) if end}
        if ending := {market: end for market, end in given.items() if end != nodes[market].end}:
            Node.objects.bulk_update([Node(id=market, end=end) for market, end in ending.items()], ["end"], 200)
            mark_changed(plan)
            named = first_few([f"{nodes[market].label} on {end}" for market, end in ending.items()])
            sentences.append(f"Forecast at zero after its end: {named}")
    return [
        f"{counted(len(markets), 'market')}: {len(placed.new):,} new, {placed.moved:,} moved to another group.",
        *sentences,
    ]

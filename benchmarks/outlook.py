"""The Outlook page on generated plans with values, costs, price lines, a budget and scenarios.

Times are the server's, in one process. Give the numbers of series as arguments.
"""

import sys
import time
from functools import partial

from benchmarks.installation import Installation, report
from forecastapp.accounts.models import SYSTEM
from forecastapp.catalog import cache
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.exchange.imports import import_file
from forecastapp.forecasting.cycles import required_open_cycle
from forecastapp.judgment.drafts import Draft, DraftLine
from forecastapp.judgment.scenarios.editing import save_step, set_likelihood
from forecastapp.workflows.release import release


def add_money(site: Installation) -> None:
    catalog, first = catalog_of(site.plan), required_open_cycle(site.plan).periods.start
    products = [node for node in catalog.nodes.values() if node.dimension == "product" and node.is_listed]
    groups = [node.code for node in products if node.code.startswith("Group")]
    files = {
        "products": ["sku,cost", *(f"{node.code},3" for node in products if node.is_leaf)],
        "prices": [
            "product,start,percent",
            *(f"{group},2026-0{1 + place % 9},4" for place, group in enumerate(groups)),
        ],
        "budget": ["product,period,value", *(f"{group},2026,2000000" for group in groups)],
    }
    for kind, rows in files.items():
        import_file(SYSTEM, site.plan, "\n".join(rows).encode(), f"{kind}.csv", kind)
    for name, percent in (("Up", 5), ("Down", -5)):
        line = DraftLine(
            catalog.find("product", "Family 0"), catalog.root("market"), first, first + 5, "percent", percent
        )
        set_likelihood(SYSTEM, site.plan, save_step(site.user, site.plan, name, Draft([line], "other")).scenario_id, 30)


def adjust_and_look(site: Installation, _: int) -> None:
    site.adjust(1)
    site.get("outlook/")


def main() -> None:
    for series in map(int, sys.argv[1:] or (10_000, 100_000)):
        site = Installation(series, with_values=True)
        add_money(site)
        print(f"\n{series:,} series")
        site.get("outlook/")
        scopes = [site.any_scope() for _ in range(40)]
        report("The whole plan", partial(site.get_with, "outlook/"), [{}] * 20)
        report("Any selection, first seen", partial(site.get_with, "outlook/"), scopes)
        report(
            "In margin, with a bar open", partial(site.get_with, "outlook/"), [{"unit": "margin", "bar": "mix"}] * 10
        )
        report("Adjusting, then the whole plan", partial(adjust_and_look, site), range(10))
        report("Overview", partial(site.get_with, ""), [{}] * 10)
        cache.forget_all()
        report("With nothing in memory", partial(site.get_with, "outlook/"), [{}])
        report("The meeting pack", partial(site.get_with, "outlook/pack/"), [{}] * 3)
        started = time.perf_counter()
        release(SYSTEM, site.plan)
        print(f"Releasing, with its pack: {time.perf_counter() - started:.1f} s")


if __name__ == "__main__":
    main()

"""The check on an import: Iowa's months one at a time, as they were and with a slip in each."""

import os
import tempfile
from collections import Counter
from pathlib import Path

import django
import pandas as pd

SLIPS = {
    "in bottles for cases of 12": lambda month: month.assign(quantity=12 * month["quantity"]),
    "every row twice": lambda month: pd.concat([month, month]),
    "the first half of the rows": lambda month: month[: len(month) // 2],
    "the largest county left out": lambda month: month[month["market"] != "polk"],
}


def main() -> None:
    from django.db import transaction

    from benchmarks.sets import REAL_DATA
    from forecastapp.accounts.models import SYSTEM
    from forecastapp.catalog.plans import create_plan
    from forecastapp.exchange.imports import import_file
    from forecastapp.workflows.command import prepare_database

    def warnings(rows: pd.DataFrame) -> list[str]:
        said = import_file(SYSTEM, plan, rows.to_csv(index=False).encode(), "iowa.csv")
        return [line for line in said.splitlines() if line.startswith("Check: ")]

    prepare_database()
    plan, sales = create_plan(SYSTEM, "Iowa", "month"), pd.read_csv(Path(REAL_DATA) / "iowa_sales.csv.gz")
    months, alarms, caught = sorted(sales["period"].unique()), 0, Counter[str]()
    warnings(sales[sales["period"] <= months[11]])
    for label in months[12:]:
        month = sales[sales["period"] == label]
        for name, slip in SLIPS.items():
            with transaction.atomic():
                caught[name] += bool(warnings(slip(month)))
                transaction.set_rollback(True)
            plan.refresh_from_db()
        for line in warnings(month):
            alarms += 1
            print(line)
    print(f"{alarms} warnings on {len(months) - 12} months as they were")
    for name, count in caught.items():
        print(f"{name}: questioned in {count}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(FORECASTAPP_HOME=home, DATABASE_URL="", DJANGO_SETTINGS_MODULE="forecastapp.config.settings")
        django.setup()
        main()

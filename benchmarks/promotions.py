"""What the fmcg promotion calendar is worth: backtests at lag 1, beside the company's own on the same cells."""

import numpy as np

import benchmarks.installation  # noqa: F401  It sets Django up.
from benchmarks import sets
from forecastapp.accounts.models import SYSTEM
from forecastapp.catalog.plans import create_plan
from forecastapp.engine.scoring.measures import wape
from forecastapp.exchange.imports import import_file
from forecastapp.history.sales import required_sales
from forecastapp.reports.record import RECONSTRUCTED, Question, Record
from forecastapp.workflows.backtest import start_backtest
from forecastapp.workflows.command import prepare_database
from forecastapp.workflows.tasks import wait_for


def main() -> None:
    prepare_database()
    plan = create_plan(SYSTEM, "fmcg", "week", horizon=1)

    def load(file: str, kind: str) -> None:
        import_file(SYSTEM, plan, (sets.REAL_DATA / f"fmcg_{file}.csv").read_bytes(), file, kind)

    def backtested() -> Record:
        wait_for(start_backtest(SYSTEM, plan, required_sales(plan).through - required_sales(plan).first))
        return Record(plan, Question(1))

    load("sales", "sales")
    load("forecasts", "forecasts")
    forecasts = {"Without promotions": backtested().stage(RECONSTRUCTED)}
    load("promotions", "events")
    record = backtested()
    forecasts |= {
        "With them": record.stage(RECONSTRUCTED),
        "The company's baseline": record.stage("system"),
        "Its final": record.stage("final"),
    }
    scored = ~np.isnan(sum(forecasts.values()))
    late = scored & (np.cumsum(scored, axis=0) > 52)
    print(f"{'WAPE on cells:':<24}{scored.sum():>8,}{late.sum():>8,} (with a year of history)")
    for name, forecast in forecasts.items():
        print(
            f"{name:<24}" + "".join(f"{wape(forecast[cells], record.actual[cells]):8.2f}" for cells in (scored, late))
        )


if __name__ == "__main__":
    main()

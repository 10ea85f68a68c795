"""The queue at 10,000 series, and correcting one of them. Times are the server's, in one process."""

from benchmarks.installation import Installation, report
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.forecasting.cycles import required_open_cycle


def main() -> None:
    site = Installation(10_000, cycles=2)
    site.adjust(100)
    catalog, origin = catalog_of(site.plan), required_open_cycle(site.plan).origin

    def correct_and_reload(row: int) -> None:
        scope = dict(zip(("product", "market"), catalog.series_nodes(row), strict=True))
        site.post(
            "forecast/history/correct/", {"kind": "set", "first": origin, "amount": 5, "reason": "Generated"}, **scope
        )
        site.get("forecast/history/", **scope)

    report("The queue", lambda _: site.get("review/"), range(40))
    report("The portfolio", lambda _: site.get("review/portfolio/"), range(20))
    report("A correction, and its forecast", correct_and_reload, range(20))
    assert not site.plan.jobs.filter(state="running").exists()


if __name__ == "__main__":
    main()

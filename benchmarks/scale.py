"""A plan of 100,000 series with 12 cycles, and one of 10,000: runs, pages and an adjustment at the top.

With DATABASE_URL naming an empty database it is on PostgreSQL. With REDIS_URL it compares one worker with two.
"""

import statistics
import time

from benchmarks.installation import Installation, report
from benchmarks.processes import REDIS_URL, peak_memory, running, timed
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.forecasting.cycles import required_open_cycle


def pages(site: Installation) -> None:
    first = required_open_cycle(site.plan).origin + 1

    top = {dimension: catalog_of(site.plan).root(dimension) for dimension in ("product", "market")}

    def adjust_at_the_top(_: object) -> None:
        site.post("adjustments/", site.raised(top, first, first + 11))
        site.get("forecast/")

    report("Overview", lambda _: site.get(""), range(40))
    for name in ("forecast", "review", "accuracy"):
        report(
            name.capitalize(),
            lambda scope, name=name: site.get(f"{name}/", **scope),
            [{}, *(site.any_scope() for _ in range(59))],
        )
    report("Adjusting the top, and reloading", adjust_at_the_top, range(10))


def workers(site: Installation) -> None:
    seconds = {}
    for count in (1, 2):
        with running(["worker", "--processes", count], REDIS_URL=REDIS_URL) as worker:
            # The first run loads the compiled code. Each is on other sales than the last, so nothing else is cached.
            times = []
            for _ in range(4):
                site.revise_sales()
                started, job = time.perf_counter(), site.start_on_workers()
                while job.is_running:
                    time.sleep(0.1)
                    job.refresh_from_db()
                times.append(time.perf_counter() - started)
            seconds[count] = statistics.median(times[1:])
            assert job.state == "done", job.message
            print(f"{count} worker(s): {seconds[count]:.1f} s, {peak_memory(worker)} MB a process", flush=True)
    print(f"Two are {seconds[1] / seconds[2]:.2f} times as fast")


def main() -> None:
    for series in (10_000, 100_000):
        site = Installation(series, cycles=12)
        site.adjust(100)
        print(f"{series:,} series, `forecastapp run`:", timed(["run", site.plan.slug]), flush=True)
    pages(site)
    if REDIS_URL:
        workers(site)


if __name__ == "__main__":
    main()

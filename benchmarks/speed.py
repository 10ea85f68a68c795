"""The whole `forecastapp forecast` command, from start-up to its written file, beside AutoETS on the same cores."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks import generated
from benchmarks.accuracy import run_peer
from benchmarks.sets import ROOT, SAMPLE
from forecastapp.engine.core.demand import from_first_sale

HORIZON = 18
# A child's peak memory starts from its parent's, so a small process stands between.
MEASURED = (
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True); "
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


def timed_command(*arguments: object, **environment: str) -> tuple[float, float]:
    """Seconds, and peak megabytes."""
    command = [sys.executable, "-c", MEASURED, sys.executable, ROOT / "manage.py", *map(str, arguments)]
    started = time.perf_counter()
    result = subprocess.run(command, env=os.environ | environment, check=True, stdout=subprocess.PIPE, text=True)
    return time.perf_counter() - started, int(result.stdout.split()[-1]) / 1024


def main() -> None:
    sample = generated.quantities(20_000)[:: 20_000 // SAMPLE]
    peer = SAMPLE / run_peer(from_first_sale(sample), HORIZON, 12, ("AutoETS",))["AutoETS seconds"]
    print(f"AutoETS on {os.cpu_count()} cores, from memory: {peer:.1f} series a second")
    with tempfile.TemporaryDirectory() as folder:
        for series in (5_000, 20_000, 80_000):
            sales = generated.write_sales(Path(folder) / "sales.csv", series)
            arguments = ("forecast", sales, "--horizon", HORIZON, "--out", Path(folder) / "out.csv")
            seconds, megabytes = np.median([timed_command(*arguments) for _ in range(3)], axis=0)
            print(
                f"{series:>7,} series: {seconds:5.2f} s, {megabytes:5.0f} MB, "
                f"{series / seconds:,.0f} a second, {series / seconds / peer:.0f} times AutoETS"
            )


if __name__ == "__main__":
    main()

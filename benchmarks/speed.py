"""The whole `forecastapp forecast` command, from start-up to its written file, beside AutoETS on the same cores."""

import os
import tempfile
from pathlib import Path

import numpy as np

from benchmarks import generated
from benchmarks.accuracy import run_peer
from benchmarks.processes import timed
from benchmarks.sets import SAMPLE
from forecastapp.engine.core.demand import from_first_sale

HORIZON = 18


def peer_seconds() -> float:
    sample = generated.quantities(20_000)[:: 20_000 // SAMPLE]
    return float(run_peer(from_first_sale(sample), HORIZON, 12, ("AutoETS",))["AutoETS seconds"])


def main() -> None:
    """A shared machine's speed drifts, so the peer is timed both before and after."""
    before, timings = peer_seconds(), {}
    with tempfile.TemporaryDirectory() as folder:
        for series in (5_000, 20_000, 80_000):
            sales = generated.write_sales(Path(folder) / "sales.csv", series)
            arguments = ("forecast", sales, "--horizon", HORIZON, "--out", Path(folder) / "out.csv")
            timings[series] = np.median([timed(arguments)[:2] for _ in range(3)], axis=0)
    after = peer_seconds()
    peer = 2 * SAMPLE / (before + after)
    print(f"AutoETS on {os.cpu_count()} cores: {SAMPLE / before:.1f}, then {SAMPLE / after:.1f} series a second")
    for series, (seconds, megabytes) in timings.items():
        print(
            f"{series:>7,} series: {seconds:5.2f} s, {megabytes:5.0f} MB, "
            f"{series / seconds:,.0f} a second, {series / seconds / peer:.0f} times AutoETS"
        )


if __name__ == "__main__":
    main()

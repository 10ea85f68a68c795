"""How often the audit calls an unbiased adjuster biased, on simulated records of 12 cycles of 3 adjustments."""

import benchmarks.installation  # noqa: F401  It sets Django up.
from benchmarks.adjusters import judged, simulate

UNBIASED = ("expert", "guesser")
RUNS_EACH = 500


def main() -> None:
    accused = {
        author: sum(bool(judged(simulate(seed, [author], cycles=12, each=3))[1].bias) for seed in range(RUNS_EACH))
        for author in UNBIASED
    }
    for author, count in accused.items():
        print(f"{author}: called biased in {count} of {RUNS_EACH} runs")
    runs = RUNS_EACH * len(UNBIASED)
    print(f"In all: {sum(accused.values()) / runs:.1%} of {runs:,} runs")


if __name__ == "__main__":
    main()

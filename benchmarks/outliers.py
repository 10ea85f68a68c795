"""What replacing outliers unasked does to `auto`'s accuracy, on every benchmark set."""

import numpy as np
import pandas as pd

from benchmarks import sets
from benchmarks.accuracy import score
from forecastapp.engine.history.cleaning import Cleaning, Rules
from forecastapp.engine.history.outliers import OUTLIER_TESTS
from forecastapp.engine.statistical.assignment import AUTO
from forecastapp.workflows.standalone import forecast_demand


def measure(split: sets.Split, test: str | None) -> dict[str, float]:
    cleaning = Cleaning.start(split.demand, [])
    if test:
        cleaning.replace_outliers(Rules(outlier_test=test))
    made = forecast_demand(cleaning.demand().in_groups(split.groups), split.future.shape[1], AUTO)
    return score(split, np.array([made.point, made.lower, made.upper])[:, split.scored], np.nan)


def main() -> None:
    rows = {}
    for name, load in (sets.MAIN | sets.FURTHER).items():
        split = load()
        untouched = measure(split, None)
        rows[name] = {"coverage": untouched["coverage %"]}
        for test in OUTLIER_TESTS:
            found = measure(split, test)
            rows[name] |= {f"{test}: {each} ratio": found[each] / untouched[each] for each in ("RMSSE", "MASE")}
            rows[name][f"{test}: coverage"] = found["coverage %"]
    table = pd.DataFrame(rows).T
    table.loc["geometric mean"] = np.exp(np.log(table).mean())
    print(table.to_string(float_format="{:.3f}".format))


if __name__ == "__main__":
    main()

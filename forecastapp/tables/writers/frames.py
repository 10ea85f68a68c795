"""Arrays as long tables."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

SERIES_A_FRAME = 2000


def long_frames(
    keys: Mapping[str, np.ndarray], periods: Sequence[str], columns: Mapping[str, np.ndarray]
) -> Iterator[pd.DataFrame]:
    """A row for each series and period. Keys are (series,); columns are that or (series, periods)."""
    series = len(next(iter(keys.values())))
    for start in range(0, max(series, 1), SERIES_A_FRAME):
        rows = slice(start, min(start + SERIES_A_FRAME, series))
        period = pd.Categorical.from_codes(np.tile(np.arange(len(periods)), rows.stop - start), pd.Index(periods))
        yield pd.DataFrame(
            {name: _cells(values[rows], len(periods)) for name, values in keys.items()}
            | {"period": period}
            | {name: _cells(values[rows], len(periods)) for name, values in columns.items()}
        )


def _cells(values: np.ndarray, periods: int) -> np.ndarray | pd.Categorical:
    if values.ndim == 2:
        return values.ravel()
    return np.repeat(values, periods) if values.dtype.kind in "fiub" else pd.Categorical(values).repeat(periods)

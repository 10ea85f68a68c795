"""Data frames to CSV."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from forecastapp.tables.text import guarded


def csv_text(frames: Iterable[pd.DataFrame]) -> Iterator[str]:
    """One table from frames with the same columns, a frame at a time so that memory stays flat."""
    for number, frame in enumerate(frames):
        if number == 0:
            yield ",".join(_quoted(str(header)) for header in frame.columns) + "\n"
        if len(frame):
            columns = [_cells(frame.iloc[:, place]) for place in range(frame.shape[1])]
            yield "\n".join(map(",".join, zip(*columns, strict=True))) + "\n"


def _cells(column: pd.Series) -> list[str]:
    """Each distinct value is formatted once."""
    places, distinct = pd.factorize(column)
    if pd.api.types.is_float_dtype(column):
        texts = [f"{value + 0.0:.12g}" for value in distinct.tolist()]
    elif pd.api.types.is_numeric_dtype(column):
        texts = [str(value).lower() for value in distinct.tolist()]
    else:
        texts = [_quoted(str(value)) for value in distinct.tolist()]
    return np.array([*texts, ""], dtype=object)[places].tolist()


def _quoted(text: str) -> str:
    text = guarded(text)
    return '"' + text.replace('"', '""') + '"' if any(mark in text for mark in ',;"\n\r\t') else text

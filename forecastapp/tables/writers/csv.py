"""Data frames to CSV."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from forecastapp.tables.text import guarded
from forecastapp.tables.threads import map_in_threads
from forecastapp.tables.writers.floats import float_texts

TEXT = pa.large_string()
NEEDS_QUOTES = re.compile('[,;"\n\r\t]')


def csv_bytes(frames: Iterable[pd.DataFrame]) -> Iterator[bytes]:
    """One table in UTF-8 from frames with the same columns, a few frames at a time so that memory stays flat."""
    frames = iter(frames)
    if (first := next(frames, None)) is not None:
        yield (",".join(_quoted(str(header)) for header in first.columns) + "\n").encode()
        yield from map_in_threads(_lines, (frame for frame in chain([first], frames) if len(frame)))


def csv_text(frames: Iterable[pd.DataFrame]) -> Iterator[str]:
    return (piece.decode() for piece in csv_bytes(frames))


def _lines(frame: pd.DataFrame) -> bytes:
    columns = [_cells(frame.iloc[:, place]) for place in range(frame.shape[1])]
    lines = pc.binary_join_element_wise(*columns, pa.scalar(",", TEXT))
    [joined] = pc.binary_join(pa.LargeListArray.from_arrays([0, len(lines)], lines), pa.scalar("\n", TEXT))
    return b"".join([joined.as_buffer(), b"\n"])


def _cells(column: pd.Series) -> pa.LargeStringArray:
    """Other than floats, each distinct value is formatted once."""
    if pd.api.types.is_float_dtype(column):
        return float_texts(column.to_numpy(float, na_value=np.nan))
    places, distinct = pd.factorize(column)
    if pd.api.types.is_numeric_dtype(column):
        texts = [str(value).lower() for value in distinct.tolist()]
    else:
        texts = [_quoted(str(value)) for value in distinct.tolist()]
    return pa.array(["", *texts], TEXT).take(places + 1)


def _quoted(text: str) -> str:
    text = guarded(text)
    return '"' + text.replace('"', '""') + '"' if NEEDS_QUOTES.search(text) else text

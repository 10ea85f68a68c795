"""Splitting delimited text into fields. pandas says what is right; Arrow is quicker, on lines that both read alike."""

import io
from collections.abc import Iterator, Sized
from functools import partial
from typing import NamedTuple, TextIO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
from numpy.dtypes import StringDType

from forecastapp.engine.core.arrays import Ints
from forecastapp.tables.threads import map_in_threads

CELLS_A_CHUNK = 2_000_000
CHARACTERS_A_BLOCK = 2**22
MOST_ARROW_COLUMNS = 500  # it spends time and memory on each column of each block
# Arrow takes a quote after a space as text. And a line break in a field can mean that its quote is still open.
READ_DIFFERENTLY = r'^ +"|\n'


class Chunk(NamedTuple):
    """Some rows of a file."""

    texts: np.ndarray  # distinct, and not yet trimmed
    codes: Ints  # (columns, rows) of places in `texts`. There can be a spare column, for rows that are too long.


def chunks_in_turn(text: TextIO, separator: str, width: int) -> Iterator[Chunk]:
    """Raises pandas' `ParserError`, which names the row."""
    # The spare column shows up a row that is too long, which pandas lets by at the start of a chunk.
    for frame in pd.read_csv(
        text, sep=separator, header=None, names=list(range(width + 1)), dtype=object, na_filter=False,
        skip_blank_lines=False, skipinitialspace=True, chunksize=CELLS_A_CHUNK // (width + 1), low_memory=False,
    ):  # fmt: skip
        codes, distinct = pd.factorize(frame.to_numpy().ravel("F"))
        yield Chunk(distinct.astype(StringDType()), codes.astype(_smallest_type(distinct)).reshape(width + 1, -1))


def chunks_in_threads(text: TextIO, separator: str, width: int) -> list[Chunk] | None:
    """From blocks of whole lines. None if the text has a fault, or a block ends within quotes."""
    if width > MOST_ARROW_COLUMNS:
        return None
    # A first row of the right width keeps either reader from taking the block's own for something special.
    blank_row = separator * (width - 1) + "\n"
    blocks = iter(lambda: text.read(CHARACTERS_A_BLOCK), "")
    lines = ("".join([blank_row, block, text.readline()]).encode() for block in blocks)
    try:
        return [each for own in map_in_threads(partial(_of_block, separator, width), lines) for each in own]
    except pd.errors.ParserError:
        return None
    finally:
        pa.default_memory_pool().release_unused()


def _of_block(separator: str, width: int, block: bytes) -> list[Chunk]:
    if chunk := _by_arrow(block, separator, width):
        first, others = chunk, []
    else:
        first, *others = chunks_in_turn(io.StringIO(block.decode()), separator, width)
    return [first._replace(codes=first.codes[:, 1:]), *others]


def _by_arrow(block: bytes, separator: str, width: int) -> Chunk | None:
    """None unless it is sure to be what pandas would give."""
    if not block.endswith(b"\n"):
        block += b"\n"
    names = [str(place) for place in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(block),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=len(block) + 1),
            pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.dictionary(pa.int32(), pa.string())), check_utf8=False
            ),
        )
    except pa.ArrowInvalid:  # a row of another width
        return None
    columns = [column.combine_chunks() for column in table.columns]
    merged = pa.concat_arrays([column.dictionary for column in columns]).dictionary_encode()
    texts = merged.dictionary
    if pc.any(pc.match_substring_regex(texts, READ_DIFFERENTLY)).as_py():
        return None
    places = merged.indices.to_numpy().astype(_smallest_type(texts))
    codes, start = np.empty((width, len(table)), dtype=places.dtype), 0
    for own, column in zip(codes, columns, strict=True):
        places[start:].take(column.indices.to_numpy(), out=own)
        start += len(column.dictionary)
    return Chunk(texts.to_numpy(zero_copy_only=False).astype(StringDType()), codes)


def _smallest_type(texts: Sized) -> np.dtype:
    return np.min_scalar_type(len(texts))

"""A program that writes a Parquet file as CSV, as `workbook.py` does for a workbook, and for the same reason."""

import json
import sys
from pathlib import Path
from typing import Any

from forecastapp.tables.limits import LARGEST_BYTES, MOST_CELLS, MOST_COLUMNS, MOST_ROWS
from forecastapp.tables.sources.workbook import NUMBER_MARK, UNREADABLE, Written, limit_memory

CELLS_A_BATCH = 500_000


def main(folder: Path) -> None:
    import pyarrow as pa
    from pyarrow import csv, parquet

    pa.set_memory_pool(pa.system_memory_pool())  # the default one reserves more addresses than the limit allows
    limit_memory()
    try:
        file = parquet.ParquetFile(folder / "workbook")
        about, names = file.metadata, file.schema_arrow.names
        unpacked = sum(about.row_group(each).total_byte_size for each in range(about.num_row_groups))
        if (
            about.num_rows > MOST_ROWS
            or len(names) > MOST_COLUMNS
            or about.num_rows * len(names) > MOST_CELLS
            or unpacked > LARGEST_BYTES
        ):
            sys.exit(1)
        schema, size = pa.schema([(name, pa.string()) for name in names]), 0
        with csv.CSVWriter(str(folder / "0"), schema) as writer:
            for batch in file.iter_batches(CELLS_A_BATCH // max(len(names), 1), use_threads=False):
                texts = pa.record_batch([_texts(column) for column in batch.columns], schema=schema)
                if (size := size + texts.nbytes - 4 * texts.num_rows * len(names)) > LARGEST_BYTES:
                    sys.exit(1)
                writer.write_batch(texts)
    except MemoryError:
        sys.exit(1)
    except (pa.ArrowException, OSError, ValueError):
        sys.exit(UNREADABLE)
    print(json.dumps([Written()]))


def _texts(column: Any) -> Any:
    import pyarrow as pa
    from pyarrow import compute, types

    if types.is_dictionary(column.type):
        column = column.dictionary_decode()
    if types.is_nested(column.type):
        return pa.nulls(len(column), pa.string())
    if types.is_timestamp(column.type):
        column = column.cast(pa.date32(), safe=False)  # the day in its own time zone
    if types.is_floating(column.type):
        column = compute.if_else(compute.is_nan(column.cast(pa.float64())), None, column)
    if types.is_floating(column.type) or types.is_decimal(column.type):
        # From 1e10 Arrow writes an exponent, which would spoil a barcode.
        number = column.cast(pa.float64(), safe=False)
        is_whole = compute.and_(compute.equal(compute.floor(number), number), compute.less(compute.abs(number), 1e16))
        whole = compute.if_else(is_whole, number, 0.0).cast(pa.int64(), safe=False).cast(pa.string())
        return compute.binary_join_element_wise(
            NUMBER_MARK, compute.if_else(is_whole, whole, column.cast(pa.string())), ""
        )
    texts = column.cast(pa.string())
    return (
        compute.replace_substring_regex(texts, f"^{NUMBER_MARK}+|\\x00", "")
        if not types.is_primitive(column.type)
        else texts
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]))

"""Builds columns without filling memory with the same value over and over."""

from functools import lru_cache

import pyarrow as pa


def constant(value: float | str | None, arrow_type: pa.DataType, length: int) -> pa.Array:
    return _shared(value, arrow_type, 1 << length.bit_length()).slice(0, length)


@lru_cache(maxsize=32)
def _shared(value: float | str | None, arrow_type: pa.DataType, length: int) -> pa.Array:
    return pa.nulls(length, arrow_type) if value is None else pa.repeat(pa.scalar(value, arrow_type), length)


def joined(tables: list[pa.Table]) -> pa.Table:
    """The tables as one, with each column in one piece."""
    rows = pa.concat_tables(tables)
    return pa.table([_whole(column) for column in rows.columns], schema=rows.schema)


def _whole(column: pa.ChunkedArray) -> pa.Array:
    if column.null_count == len(column):
        return constant(None, column.type, len(column))
    return column.chunk(0) if column.num_chunks == 1 else column.unify_dictionaries().combine_chunks()

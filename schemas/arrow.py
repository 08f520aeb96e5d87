"""Arrow schemas, derived from the declarations."""

from collections.abc import Iterable
from typing import Any

import pyarrow as pa

from schemas.declare import SOURCE_LINE, Column, Feed, Table

ARROW_TYPES = {
    "text": pa.string(),
    "float": pa.float64(),
    "int": pa.int64(),
    "bool": pa.bool_(),
    "date": pa.date32(),
    "timestamp": pa.timestamp("us"),
    "floats": pa.list_(pa.float32()),
}


def arrow_schema(columns: Iterable[Column]) -> pa.Schema:
    return pa.schema([(column.name, ARROW_TYPES[column.kind]) for column in columns])


def stored_schema(feed: Feed) -> pa.Schema:
    """The columns of a feed's clean rows in the lake."""
    return arrow_schema((*feed.columns, SOURCE_LINE))


def conform(table: Table, rows: Any) -> pa.Table:
    """A frame, Arrow table or list of dicts in the declared shape. Absent columns and NaN become NULL."""
    if isinstance(rows, list):
        given = {name: [row.get(name) for row in rows] for name in {name for row in rows for name in row}}
    else:
        names = rows.column_names if isinstance(rows, pa.Table) else rows.columns
        given = {name: rows[name] for name in names}
    if undeclared := set(given) - set(table.names):
        raise ValueError(f"{table.name} does not declare {sorted(undeclared)}")
    schema = arrow_schema(table.columns)
    arrays = [
        _typed(given[field.name], field.type) if field.name in given else pa.nulls(len(rows), field.type)
        for field in schema
    ]
    return pa.Table.from_arrays(arrays, schema=schema)


def _typed(values: Any, arrow_type: pa.DataType) -> pa.Array | pa.ChunkedArray:
    array = values if isinstance(values, pa.ChunkedArray) else pa.array(values, from_pandas=True)
    if array.null_count == len(array):
        return pa.nulls(len(array), arrow_type)
    # Cutting a time to its date or microsecond is meant; cutting a number is a fault.
    return array.cast(arrow_type, safe=not pa.types.is_temporal(arrow_type))

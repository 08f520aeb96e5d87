"""Runs a feed's row rules, as SQL, over a block of typed rows."""

from functools import cache
from typing import Any

import duckdb
import numpy as np
import pyarrow as pa

from flows.sql import connect
from schemas.feeds import FEEDS
from schemas.rules import row_rules


class _Stream:
    """Hides that it is a table, so DuckDB scans it as it is and builds no Arrow dataset."""

    def __init__(self, table: pa.Table) -> None:
        self._table = table

    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any:
        return self._table.__arrow_c_stream__(requested_schema)


@cache
def _database() -> duckdb.DuckDBPyConnection:
    database = connect()
    # Blocks are already spread over the cores.
    database.execute("SET threads = 1")
    return database


@cache
def _query(feed: str) -> str:
    cases = " ".join(
        f"WHEN NOT ({rule.holds}) THEN {index}" for index, rule in enumerate(row_rules(FEEDS[feed]))
    )
    return f"FROM (SELECT source_line, CASE {cases} END AS broken FROM block) WHERE broken IS NOT NULL"


def broken_rules(feed: str, rows: pa.Table, lines: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The positions of the rows that break a rule, each with the first such rule's index in `row_rules`."""
    with _database().cursor() as cursor:
        found = cursor.register("block", _Stream(rows)).execute(_query(feed)).fetchnumpy()
    return np.searchsorted(lines, found["source_line"]), found["broken"]

"""Typed rows of the published database, for `wearline explain`."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

from duckdb import DuckDBPyConnection

from flows.console import cell
from flows.sql import fetch_dicts

Row = TypeVar("Row", bound=NamedTuple)


def fetch(database: DuckDBPyConnection, row_type: type[Row], query: str, *parameters: object) -> list[Row]:
    """The query's columns that `row_type` names."""
    rows = fetch_dicts(database, query, *parameters)
    return [row_type._make(row[name] for name in row_type._fields) for row in rows]


def in_words(row: NamedTuple, figure: Callable[[float], str] = cell) -> dict[str, str]:
    """Each field as it is printed."""
    return {
        name: figure(value) if isinstance(value, float) else cell(value)
        for name, value in row._asdict().items()
    }

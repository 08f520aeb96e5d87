"""Builds a DuckDB file from the lake."""

import shutil
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import duckdb
import pyarrow.parquet as pq

from flows.context import Night
from flows.lake.derived import code_fingerprint, derived_folder, keep
from flows.lake.disk import atomic, fingerprint
from flows.lake.parts import Part, _stored_columns
from flows.lake.records import Records
from flows.lake.results import shape_of
from flows.lake.runs import Run
from flows.publish import audit
from flows.sql import connect, literal, per_file, read_parquet
from schemas.arrow import conform
from schemas.declare import Column, Feed, Table
from schemas.feeds import FEEDS
from schemas.tables import RESULTS, TABLES, feed_table, history_table
from schemas.tables.audit import FILES, QUALITY_CHECKS, REJECTED_ROWS, RUNS

BLANK_AREA = "database"
SQL_TYPES = {
    "text": "VARCHAR",
    "float": "DOUBLE",
    "int": "BIGINT",
    "bool": "BOOLEAN",
    "date": "DATE",
    "timestamp": "TIMESTAMP",
    "floats": "FLOAT[]",
}


class Database:
    """One that has every table and view already, as `write_blank` makes it."""

    def __init__(self, connection: duckdb.DuckDBPyConnection) -> None:
        self._connection = connection

    def add_rows(self, table: Table, rows: Any) -> None:
        if len(rows):
            self._connection.register("incoming", conform(table, rows))
            self._insert(table, "FROM incoming")
            self._connection.unregister("incoming")

    def _insert(self, table: Table, query: str | None) -> None:
        if query:
            self._connection.execute(f'INSERT INTO "{table.name}" BY NAME {query}')

    def add_query(self, table: Table, form: str, query: str | None) -> None:
        """Makes a table or view anew; an empty one if there is no query."""
        self._connection.execute(_definition(table, form, query))


@contextmanager
def editing(path: Path) -> Iterator[Database]:
    if not path.exists():
        path.write_bytes(_blank())
    with _attached(path) as connection:
        yield Database(connection)


@contextmanager
def _attached(path: Path) -> Iterator[duckdb.DuckDBPyConnection]:
    with connect(path.parent / "spill") as connection:
        # The oldest storage format, so that analysts' older clients open it.
        connection.execute(
            f"ATTACH {literal(path)} AS wearline (STORAGE_VERSION 'v1.0.0'); USE wearline; BEGIN"
        )
        yield connection
        connection.execute("COMMIT; CHECKPOINT wearline")


def write_blank(night: Night, path: Path) -> None:
    """Every table and view, with no rows. It is cached, as DuckDB is slow to take a thousand comments."""
    name = fingerprint(_blank_script(), duckdb.__version__, code_fingerprint(__name__))
    cached = derived_folder(night.workspace, BLANK_AREA) / f"{name}.duckdb"
    if not cached.exists():
        with atomic(cached) as temporary:
            temporary.write_bytes(_blank())
    keep(night, BLANK_AREA, [cached])
    shutil.copyfile(cached, path)


def fill(database: Database, records: Records, runs: list[Run]) -> None:
    """Everything but the alerts. `runs` ends with the one being published."""
    lake = records.night.workspace.lake

    def add_view(table: Table, query: str | None) -> None:
        if query:
            database.add_query(table, "VIEW", query)

    for name, table in RESULTS.items():
        paths = [lake / path for path in runs[-1].results.get(name, ())]
        query = f"FROM {read_parquet(paths)}" if paths else None
        if table.bulk:
            add_view(table, query)
        elif not _was_always_empty(lake, name, runs):
            database._insert(table, query)
            add_view(history_table(table), _history(lake, table, runs))
    for feed in FEEDS.values():
        if feed.bulk:
            add_view(feed_table(feed), _readings(records, feed))
        else:
            database.add_rows(feed_table(feed), records.table(feed.name))
    database.add_rows(FILES, audit.file_rows(records.ledger))
    database.add_rows(QUALITY_CHECKS, audit.check_rows(records.ledger, runs[-1]))
    database.add_rows(RUNS, [run.model_dump(include=set(RUNS.names)) for run in runs])
    database._insert(REJECTED_ROWS, audit.rejected_query(lake, records.ledger))


def _was_always_empty(lake: Path, name: str, runs: list[Run]) -> bool:
    """Then its blank table and history will do. Results with the same rows are one file."""
    tonight = runs[-1].results.get(name, [])
    return all(path in tonight for run in runs for path in run.results.get(name, ())) and not any(
        pq.read_metadata(lake / path).num_rows for path in tonight
    )


def _blank_script() -> str:
    forms = [(each, "VIEW" if each.bulk else "TABLE") for each in TABLES.values()]
    forms += [(history_table(table), "VIEW") for table in RESULTS.values() if not table.bulk]
    return "; ".join(_definition(table, form, None) for table, form in forms)


@cache
def _blank() -> bytes:
    with TemporaryDirectory() as folder:
        path = Path(folder, "blank.duckdb")
        with _attached(path) as connection:
            connection.execute(_blank_script())
        return path.read_bytes()


def _definition(table: Table, form: str, query: str | None) -> str:
    statements = [
        f'CREATE OR REPLACE {form} "{table.name}" AS {query or _no_rows(table)}',
        f'COMMENT ON {form} "{table.name}" IS {literal(table.meaning)}',
        *(
            f'COMMENT ON COLUMN "{table.name}"."{column.name}" IS {literal(column.comment)}'
            for column in table.columns
        ),
    ]
    return "; ".join(statements)


def _no_rows(table: Table) -> str:
    return f"SELECT {', '.join(map(_or_null, table.columns))} WHERE false"


def _readings(records: Records, feed: Feed) -> str | None:
    parts = records.parts(feed.name)
    if not parts:
        return None
    # Parts with the same columns are scanned together; a column that they lack is NULL.
    by_columns: dict[tuple[str, ...], list[Part]] = defaultdict(list)
    for part in parts:
        by_columns[_stored_columns(part.path)].append(part)
    scans = [
        f"""SELECT {", ".join(_or_null(column, stored) for column in feed.columns)},
            {per_file(part.source_file for part in alike)} AS source_file, source_line
        FROM {read_parquet(part.path for part in alike)}
        WHERE {feed.time_column} < TIMESTAMP '{records.cutoff}'"""
        for stored, alike in by_columns.items()
    ]
    return " UNION ALL ".join(scans)


def _or_null(column: Column, stored: tuple[str, ...] = ()) -> str:
    return (
        f'"{column.name}"' if column.name in stored else f'NULL::{SQL_TYPES[column.kind]} AS "{column.name}"'
    )


def _history(lake: Path, table: Table, runs: list[Run]) -> str | None:
    """Files with the same columns are scanned together, so making the view opens only one of each."""
    by_shape: dict[str, list[tuple[Run, Path]]] = defaultdict(list)
    for run in runs:
        for path in run.results.get(table.name, ()) if run.status == "published" else ():
            # A lost file of some past night is for `verify` to report; it must not stop this one.
            if (lake / path).exists():
                by_shape[shape_of(lake / path)].append((run, lake / path))
    if not by_shape:
        return None
    scans = [_no_rows(history_table(table))]
    for stored in by_shape.values():
        ids, days = per_file(run.run_id for run, _ in stored), per_file(run.as_of for run, _ in stored)
        scans.append(
            f"SELECT {ids} AS run_id, {days}::DATE AS as_of, * FROM {read_parquet(p for _, p in stored)}"
        )
    return " UNION ALL BY NAME ".join(scans)

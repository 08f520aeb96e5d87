"""DuckDB connections, and quoting for the places where it takes no parameters."""

import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import duckdb

from flows.console import warn
from flows.errors import WearlineError
from flows.lake.disk import hash_file, read_json
from flows.workspace import Workspace

OFFLINE: dict = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}
MEMORY_LIMIT = "700MB"
HASHES_FILE = "published.json"


def connect(spill_folder: Path | None = None) -> duckdb.DuckDBPyConnection:
    """An in-memory database that downloads nothing and, given a folder, spills to it rather than grow."""
    spill = {"temp_directory": str(spill_folder), "memory_limit": MEMORY_LIMIT} if spill_folder else {}
    return _quiet(duckdb.connect(config=OFFLINE | spill))


def _quiet(connection: duckdb.DuckDBPyConnection) -> duckdb.DuckDBPyConnection:
    """Each connection and each cursor has a progress bar of its own."""
    connection.execute("SET enable_progress_bar = false")
    return connection


def _session() -> duckdb.DuckDBPyConnection:
    """For a query that makes no table and needs no spilling. A new database takes a hundred times as long."""
    return _quiet(_shared_database(os.getpid()).cursor())


@cache
def _shared_database(process_id: int) -> duckdb.DuckDBPyConnection:
    """One to a process: a forked child lacks the threads of its parent's."""
    return duckdb.connect(config=OFFLINE | {"enable_external_file_cache": False})


def require_usable_path(workspace: Workspace) -> None:
    # The drive of a long Windows path has one, which DuckDB knows.
    if "?" in str(workspace.root).removeprefix(workspace.root.drive):
        raise WearlineError(f"DuckDB cannot write in a folder whose path has a '?': rename {workspace.root}")


@contextmanager
def open_published(workspace: Workspace) -> Iterator[duckdb.DuckDBPyConnection]:
    """Never replays a write-ahead log: it is an analyst's, and may belong to an earlier database."""
    path, log = workspace.database, write_ahead_log(workspace.database)
    if not path.exists():
        raise WearlineError(f"{path} does not exist; `wearline run` builds it")
    if (ours := published_hashes(workspace)) and hash_file(path) not in ours:
        warn(f"Someone has changed {path.name} since it was published; the next run puts it right.")
    with ExitStack() as stack:
        try:
            database = None
            if not log.exists():
                database = stack.enter_context(duckdb.connect(path, read_only=True, config=OFFLINE))
            # Asked again, as one may have appeared meanwhile.
            if database is None or log.exists():
                copy = Path(stack.enter_context(TemporaryDirectory()), path.name)
                shutil.copyfile(path, copy)
                database = stack.enter_context(duckdb.connect(copy, read_only=True, config=OFFLINE))
        except duckdb.Error as error:
            raise WearlineError(f"cannot open {path}: {error}") from None
        yield database


def published_hashes(workspace: Workspace) -> list[str]:
    """Of the databases that Wearline last wrote. Without them, any database counts as an analyst's."""
    try:
        return list(read_json(workspace.lake / HASHES_FILE))
    except (OSError, ValueError, TypeError):
        return []


def write_ahead_log(database: Path) -> Path:
    """Where DuckDB looks for it: beside a link's target."""
    return database.resolve().with_name(f"{database.name}.wal")


def literal(text: object) -> str:
    return "'" + str(text).replace("'", "''") + "'"


def read_parquet(paths: Iterable[Path], by_name: bool = False) -> str:
    """A scan of exactly these files: DuckDB would read brackets as a pattern and `a=b` as a column."""
    escaped = ("".join(f"[{char}]" if char in "[*?" else char for char in str(path)) for path in paths)
    files = ", ".join(map(literal, escaped))
    return f"read_parquet([{files}], hive_partitioning = false, union_by_name = {by_name})"


def per_file(values: Iterable[object]) -> str:
    """In a `read_parquet` scan, the text given for the row's file."""
    return f"[{', '.join(map(literal, values))}][file_index::BIGINT + 1]"


def fetch_dicts(database: duckdb.DuckDBPyConnection, query: str, *parameters: object) -> list[dict[str, Any]]:
    cursor = database.execute(query, parameters)
    names = [column[0] for column in cursor.description]
    return [dict(zip(names, row, strict=True)) for row in cursor.fetchall()]

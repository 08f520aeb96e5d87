"""`exports/`: the published tables as plain files, for tools that would keep an old database open."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
from duckdb import DuckDBPyConnection

from flows.lake.derived import code_fingerprint
from flows.lake.disk import fingerprint, read_json, write_json
from flows.publish.spreadsheet import write_csv
from flows.workspace import Workspace
from schemas.tables import RESULTS

EXPORTED = (*(name for name, table in RESULTS.items() if not table.bulk), "alerts", "alert_events", "runs")
MANIFEST_FILE = "exports.json"

# Writes a file from the new database, and gives whether there was anything to write.
Writer = Callable[[Workspace, DuckDBPyConnection, Path], bool]


class TableExports:
    """Knows which tables have changed since their files were written."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        # By file name: a hash of its table's rows, and that together with how the file stands on the disk.
        self._contents: dict[str, str] = {}
        self._stamps: dict[str, str] = {}
        with suppress(OSError, ValueError, TypeError):
            self._stamps.update(read_json(workspace.lake / MANIFEST_FILE))

    def outdated(self, database: DuckDBPyConnection) -> Iterator[tuple[Path, Writer]]:
        code = code_fingerprint(__name__, write_csv.__module__, "schemas.tables")
        for table in EXPORTED:
            totals = database.execute(f'SELECT count(*), sum(hash(hash(t))) FROM "{table}" t').fetchall()
            for name in (f"{table}.parquet", f"{table}.csv"):
                self._contents[name] = fingerprint(code, totals)
                if self._stamps.get(name, "") != self._stamp(name):
                    yield self._workspace.exports / name, partial(_write_table, table)

    def note_written(self, paths: list[Path]) -> None:
        stamps = {path.name: self._stamp(path.name) for path in paths if path.name in self._contents}
        write_json(self._workspace.lake / MANIFEST_FILE, self._stamps | stamps)

    def _stamp(self, name: str) -> str | None:
        try:
            status = (self._workspace.exports / name).stat()
        except OSError:
            return None
        return fingerprint(self._contents[name], status.st_size, status.st_mtime_ns)


def _write_table(table: str, workspace: Workspace, database: DuckDBPyConnection, path: Path) -> bool:
    rows = database.sql(f'FROM "{table}"').to_arrow_table()
    if path.suffix == ".csv":
        write_csv(path, rows)
    else:
        texts = [field.name for field in rows.schema if pa.types.is_string(field.type)]
        pq.write_table(rows, path, use_dictionary=texts)
    return True

"""The reports and exports of one publication. A file that cannot be made or replaced stops no other."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from itertools import chain
from pathlib import Path

from duckdb import DuckDBPyConnection

from flows.lake.disk import hash_file
from flows.language import Text, _
from flows.problems import cause_of
from flows.publish import geojson, work_orders
from flows.publish.exports import TableExports, Writer
from flows.publish.report.render import render_page, render_worklist
from flows.publish.report.side_files import remove_unused
from flows.publish.swap import put, swap_in
from flows.sql import _quiet, connect, literal
from flows.workspace import Workspace

MOST_NAMED = 3


class Files:
    """Builds them beside the staged database."""

    def __init__(self, workspace: Workspace, database: Path, log_name: str) -> None:
        self._workspace, self._log_name = workspace, log_name
        self._tables = TableExports(workspace)
        # By where it belongs: the finished file, or None if there is to be none.
        self._built: dict[Path, Path | None] = {}
        self._unwritten: dict[Text, list[str]] = {}
        documents: list[tuple[Path, Writer]] = [
            (workspace.reports / "index.html", render_page),
            (workspace.reports / "worklist.xlsx", render_worklist),
            (workspace.exports / "wire.geojson", geojson.write),
            (workspace.exports / "work-orders.csv", work_orders.write),
        ]
        with connect() as connection, ThreadPoolExecutor(2) as pool:
            connection.execute(f"ATTACH {literal(database)} AS published (READ_ONLY); USE published")

            def build(cursor: DuckDBPyConnection, write: Writer, staged: Path) -> Path | None:
                with cursor:
                    _quiet(cursor).execute("USE published")
                    return staged if write(workspace, cursor, staged) else None

            builds = {
                path: pool.submit(build, connection.cursor(), write, database.with_name(path.name))
                for path, write in chain(documents, self._tables.outdated(connection))
            }
            for path, built in builds.items():
                with self._attempting(path):
                    self._built[path] = built.result()

    def release(self) -> list[Text]:
        """Puts them in place, and gives the problems."""
        problems, written = [], []
        for path, staged in self._built.items():
            with self._attempting(path):
                if staged is None:
                    with suppress(FileNotFoundError, NotADirectoryError):
                        path.unlink()
                elif path.parent == self._workspace.reports:
                    problems.append(swap_in(staged, path))
                # No copy goes beside an export: a tool that reads the whole folder would count rows twice.
                elif not _is_same(staged, path):
                    put(staged, path)
                written.append(path)
        with suppress(OSError):
            self._tables.note_written(written)
            remove_unused(self._workspace.reports)
        return [*filter(None, problems), *(_unwritten(*each) for each in self._unwritten.items())]

    @contextmanager
    def _attempting(self, path: Path) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            brief = isinstance(error, OSError) and error.strerror
            cause = (
                Text(brief) if brief else cause_of(error, self._workspace, f"{self._log_name}-{path.name}")
            )
            self._unwritten.setdefault(cause, []).append(path.relative_to(self._workspace.root).as_posix())


def _is_same(staged: Path, path: Path) -> bool:
    try:
        return staged.stat().st_size == path.stat().st_size and hash_file(staged) == hash_file(path)
    except OSError:
        return False


def _unwritten(cause: Text, names: list[str]) -> Text:
    rest = f" (+{len(names) - MOST_NAMED})" if len(names) > MOST_NAMED else ""
    files = ", ".join(names[:MOST_NAMED]) + rest
    return _("{files} could not be written and may be out of date: {cause}", files=files, cause=cause)

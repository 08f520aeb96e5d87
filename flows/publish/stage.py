"""The publication stage: everything is built aside, then renamed in, the database first."""

import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from flows.alerts.stage import alert_tables
from flows.context import Night
from flows.lake.access import publishing
from flows.lake.disk import TEMPORARY_SUFFIX
from flows.lake.records import Records
from flows.lake.runs import Run, newest_first
from flows.language import Text, _
from flows.monitoring.watchdog import halt_if_expired
from flows.problems import report_problem
from flows.publish.database import Database, editing, fill, write_blank
from flows.publish.files import Files
from flows.publish.swap import is_as_published, set_aside_changes, swap_in_database
from flows.workspace import Workspace
from schemas.tables import TABLES


def publish(night: Night, run: Run) -> None:
    """Once the database is in place, a file that cannot be written is a problem and fails nothing."""
    workspace = night.workspace
    runs = list(newest_first(workspace))[::-1]
    # The database can only ever be seen if the run succeeds.
    runs[-1].status, runs[-1].finished_at = "published", workspace.now()
    with _staging(workspace) as staged:
        write_blank(night, staged)
        with editing(staged) as database:
            fill(database, Records(night), runs)
            _add_alerts(database, workspace)
        files = Files(workspace, staged, run.run_id)
        halt_if_expired()
        if aside := set_aside_changes(workspace):
            run.notices.append(
                f"Someone has changed {workspace.database.name} or has it open for writing; "
                f"their version is kept as {aside}."
            )
        unreplaced = swap_in_database(workspace, staged)
        run.database_replaced = unreplaced is None
        run.save(workspace)
        for problem in filter(None, (unreplaced, *files.release())):
            report_problem(night, problem)


def republish_alerts(workspace: Workspace) -> list[Text]:
    """Shows a change of alert state without waiting for the night. Gives what must wait after all."""
    with _staging(workspace) as staged:
        if not is_as_published(workspace):
            return [_("the database is missing, in use or changed")]
        shutil.copyfile(workspace.database, staged)
        with editing(staged) as database:
            _add_alerts(database, workspace, anew=True)
        files = Files(workspace, staged, "republication")
        set_aside_changes(workspace)
        return list(filter(None, (swap_in_database(workspace, staged), *files.release())))


@contextmanager
def _staging(workspace: Workspace) -> Iterator[Path]:
    folder = workspace.root / ".staging"
    with publishing(workspace):
        # What another account's killed command left can be renamed, even if it cannot be deleted.
        if folder.exists():
            folder.rename(folder.with_name(f".staging-{uuid.uuid4().hex}"))
        for leftover in workspace.root.glob(".staging-*"):
            shutil.rmtree(leftover, ignore_errors=True)
        for place in (workspace.root, workspace.reports, workspace.exports):
            for path in place.glob(f".*{TEMPORARY_SUFFIX}"):
                with suppress(OSError):
                    path.unlink()
        folder.mkdir()
        try:
            yield folder / workspace.database.name
        finally:
            shutil.rmtree(folder, ignore_errors=True)


def _add_alerts(database: Database, workspace: Workspace, anew: bool = False) -> None:
    for name, rows in alert_tables(workspace).items():
        if anew:
            database.add_query(TABLES[name], "TABLE", None)
        database.add_rows(TABLES[name], rows)

"""Puts finished files where people open them, without destroying anyone's work."""

import os
import shutil
import time
from pathlib import Path

import duckdb

from flows.lake.disk import hash_file, move_in, read_json, write_json
from flows.sql import OFFLINE
from flows.workspace import Workspace

RETRY_PAUSES_S = (0.5, 1, 2, 4)


def swap_in(finished: Path, path: Path) -> list[str]:
    """Renames over `path`. Windows refuses while it is open: then the file goes beside it, with a notice."""
    beside = path.with_suffix(f".new{path.suffix}")
    for pause_s in (0, *RETRY_PAUSES_S):
        time.sleep(pause_s)
        try:
            move_in(finished, path)
        except PermissionError:
            continue
        _remove_if_closed(beside)
        return []
    move_in(finished, beside)
    return [f"{path.name} is held open and still shows the last publication; the new one is {beside}."]


def swap_in_database(workspace: Workspace, finished: Path) -> list[str]:
    hashes_path = workspace.lake / "published.json"
    ours = read_json(hashes_path) if hashes_path.exists() else []
    current = _hash_unless_in_use(workspace.database)
    log = _write_ahead_log(workspace.database)
    notices = []
    if log.exists() or (workspace.database.exists() and current not in ours):
        notices = _set_aside(workspace)
    # Both are ours, so a kill on either side of the rename sets nothing aside next time.
    write_json(hashes_path, [hash_file(finished), *([current] if current in ours else [])])
    return notices + swap_in(finished, workspace.database)


def is_as_published(workspace: Workspace) -> bool:
    """Whether the database is there and nobody has changed it or holds it for writing."""
    hashes_path = workspace.lake / "published.json"
    return (
        hashes_path.exists()
        and not _write_ahead_log(workspace.database).exists()
        and _hash_unless_in_use(workspace.database) in read_json(hashes_path)
    )


def _hash_unless_in_use(database: Path) -> str | None:
    """None if it is missing, or open for writing: its holder may yet store something in it."""
    try:
        duckdb.connect(database, read_only=True, config=OFFLINE).close()
        return hash_file(database)
    except (duckdb.Error, OSError):
        return None


def _set_aside(workspace: Workspace) -> list[str]:
    """Keeps an analyst's version. Their log goes too, as it would make the new file unopenable."""
    database, log = workspace.database, _write_ahead_log(workspace.database)
    aside = workspace.root / "set-aside" / f"wearline-{workspace.now():%Y%m%d-%H%M%S-%f}.duckdb"
    aside.parent.mkdir(exist_ok=True)
    try:
        if database.exists():
            _link_or_copy(database, aside)
        if log.exists():
            log.replace(_write_ahead_log(aside))
    except PermissionError:
        # Held open on Windows, which will refuse the swap too.
        _remove_if_closed(aside)
        return []
    return [
        f"Someone has changed {database.name} or has it open for writing; their version is kept as {aside}."
    ]


def _link_or_copy(source: Path, target: Path) -> None:
    """A link leaves the last publication in place until the rename, and keeps its holder's later writes."""
    try:
        os.link(source, target)
    except OSError:
        shutil.copyfile(source, target)


def _remove_if_closed(path: Path) -> None:
    try:
        path.unlink(missing_ok=True)
    except PermissionError:
        return


def _write_ahead_log(database: Path) -> Path:
    return database.with_name(f"{database.name}.wal")

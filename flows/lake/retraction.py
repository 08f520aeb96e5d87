"""Withdrawing a file's rows, and restoring them."""

from pathlib import Path

from flows.errors import UsageError
from flows.lake.access import writing
from flows.lake.ledger import Entry, Ledger
from flows.workspace import Workspace
from schemas.settings.base import suggest


def set_retracted(workspace: Workspace, file: str, retracted: bool, latest_only: bool = False) -> list[Entry]:
    """Marks a file's versions, and the same bytes under other names. Gives the entries that changed."""
    with writing(workspace):
        ledger = Ledger.load(workspace, to_change=True)
        newest = _find(workspace, ledger, file)
        versions = [newest] if latest_only else [e for e in ledger.entries if e.lineage == newest.lineage]
        contents = {(entry.feed, entry.blake3) for entry in versions}
        changed = [e for e in ledger.entries if (e.feed, e.blake3) in contents and e.retracted != retracted]
        for entry in changed:
            entry.retracted = retracted
        ledger.save(workspace)
    return changed


def _find(workspace: Workspace, ledger: Ledger, file: str) -> Entry:
    """By a path from here, the workspace or the inbox, or by any unambiguous end of one."""
    latest = ledger.latest()
    by_path = {(workspace.inbox / name).resolve(): entry for name, entry in latest.items()}
    for base in (workspace.inbox, workspace.root, Path.cwd()):
        if entry := by_path.get((base / file).resolve()):
            return entry
    matches = [name for name in latest if name.endswith(f"/{Path(file).as_posix()}")]
    if len(matches) > 1:
        raise UsageError(f"'{file}' could be {' or '.join(matches[:5])}; give its path in the inbox")
    if not matches:
        hint = suggest(file, list(latest)) if 0 < len(latest) < 50 else "the `files` table lists them"
        raise UsageError(f"no run has read a file '{file}'; {hint}")
    return latest[matches[0]]

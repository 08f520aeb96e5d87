"""Finds the inbox's files and tells when one has changed, without reading it again each night."""

import os
import stat
import time
from collections.abc import Iterator
from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path

from flows.context import Runner
from flows.lake.disk import hash_file, read_json, write_json
from flows.workspace import Workspace
from schemas.feeds import FEEDS

STAMPS_FILE = "derived/inbox.json"
# What editors, file managers and unfinished transfers leave behind.
LITTER = (
    ".*",
    "~$*",
    "*~",
    "*.tmp",
    "*.part",
    "*.partial",
    "*.filepart",
    "*.crdownload",
    "thumbs.db",
    "desktop.ini",
)
# Two writes within a tick of the file system's clock get one stamp. Some clocks count whole seconds.
FINE_TICK_NS, COARSE_TICK_NS, SECOND_NS = 50_000_000, 2_000_000_000, 1_000_000_000


@dataclass(frozen=True)
class InboxFile:
    path: Path
    # Relative to the inbox.
    file: str
    size_bytes: int
    modified_ns: int
    changed_ns: int

    @property
    def feed(self) -> str | None:
        folder, _, name = self.file.partition("/")
        return folder.lower() if name and folder.lower() in FEEDS else None

    @property
    def name(self) -> str:
        return self.file.partition("/")[2]

    @property
    def stamp(self) -> list[int]:
        return [self.size_bytes, self.modified_ns, self.changed_ns]

    @property
    def settled_ns(self) -> int:
        """From when on any further write must change the stamp."""
        return self.changed_ns + (FINE_TICK_NS if self.changed_ns % SECOND_NS else COARSE_TICK_NS)

    def has_changed(self) -> bool:
        now = _look(self.path, self.file)
        return now is None or now.stamp != self.stamp


def list_inbox(workspace: Workspace) -> tuple[list[InboxFile], list[str]]:
    """The files, oldest first, and a notice for each folder that cannot be listed."""
    notices: list[str] = []
    files = []
    for path in _walk(workspace.inbox, notices):
        name = os.fsencode(path.relative_to(workspace.inbox).as_posix()).decode(errors="backslashreplace")
        if found := _look(path, name):
            files.append(found)
    return sorted(files, key=lambda found: (found.modified_ns, found.file)), notices


def hash_inbox(workspace: Workspace, files: list[InboxFile], runner: Runner) -> dict[str, str]:
    """Each file's hash; empty for one that cannot be opened."""
    began_ns = time.time_ns()
    digests = _known_digests(workspace, files)
    if fresh := [found for found in files if found.file not in digests]:
        hashed = runner.map("Looking at files", _hash_or_empty, [found.path for found in fresh], threads=2)
        digests |= {found.file: digest for found, digest in zip(fresh, hashed, strict=True)}
        settled = [f for f in files if digests[f.file] and began_ns > f.settled_ns]
        write_json(workspace.lake / STAMPS_FILE, {f.file: [f.stamp, digests[f.file]] for f in settled})
    return digests


def has_news(workspace: Workspace) -> bool:
    """Whether a feed has a file that the last night did not see as it is now."""
    files = [found for found in list_inbox(workspace)[0] if found.feed]
    return len(_known_digests(workspace, files)) < len(files)


def _known_digests(workspace: Workspace, files: list[InboxFile]) -> dict[str, str]:
    path = workspace.lake / STAMPS_FILE
    known = read_json(path) if path.exists() else {}
    return {f.file: known[f.file][1] for f in files if known.get(f.file, [None])[0] == f.stamp}


def _hash_or_empty(path: Path) -> str:
    try:
        return hash_file(path)
    except OSError:
        return ""


def _walk(inbox: Path, notices: list[str]) -> Iterator[Path]:
    def unlisted(error: OSError) -> None:
        notices.append(f"{error.filename} cannot be listed: {error.strerror}")

    visited: set[Path] = set()
    for folder, subfolders, names in os.walk(inbox, onerror=unlisted, followlinks=True):
        if (real := Path(folder).resolve()) in visited:
            subfolders.clear()
            continue
        visited.add(real)
        subfolders[:] = sorted(name for name in subfolders if not name.startswith(".") and name != "__MACOSX")
        for name in names:
            if not any(fnmatch(name.lower(), pattern) for pattern in LITTER):
                yield Path(folder, name)


def _look(path: Path, file: str) -> InboxFile | None:
    try:
        status = path.stat()
    except OSError:
        return None
    if not stat.S_ISREG(status.st_mode):
        return None
    return InboxFile(path, file, status.st_size, status.st_mtime_ns, status.st_ctime_ns)

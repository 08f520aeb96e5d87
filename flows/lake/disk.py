"""Writes that a crash cannot leave half done."""

import errno
import json
import os
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from blake3 import blake3

TEMPORARY_SUFFIX = ".partial"
# Windows and file shares refuse a rename while a reader, an indexer or a virus scanner has either file open.
RENAME_PAUSES_S = (0.05, 0.1, 0.25, 0.6, 1, 2)


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yields a temporary path to write; it becomes `path` only once it is whole and on disk."""
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{uuid.uuid4().hex}{TEMPORARY_SUFFIX}")
    try:
        yield temporary
        move_in(temporary, path)
    finally:
        temporary.unlink(missing_ok=True)


def move_in(finished: Path, path: Path) -> None:
    """Renames a finished file over `path`, durably."""
    with finished.open("rb+") as file:
        os.fsync(file.fileno())
    path.parent.mkdir(parents=True, exist_ok=True)
    rename(finished, path)
    if os.name == "posix":
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def rename(source: Path, target: Path) -> None:
    """Replaces `target`, waiting a few seconds for whoever holds it."""
    for pause_s in RENAME_PAUSES_S:
        try:
            source.replace(target)
            return
        except OSError as error:
            if not (isinstance(error, PermissionError) or error.errno in (errno.EBUSY, errno.ETXTBSY)):
                raise
        time.sleep(pause_s)
    source.replace(target)


def write_json(path: Path, content: Any) -> None:
    with atomic(path) as temporary:
        temporary.write_text(json.dumps(content, default=str), encoding="utf-8")


def read_json(path: Path) -> Any:
    return json.loads(path.read_bytes())


def hash_file(path: Path) -> str:
    with path.open("rb", buffering=0) as file:
        # In a few hundred pieces at most, as each must wait for Python's lock if another thread is busy.
        n_bytes = min(max(os.fstat(file.fileno()).st_size // 256, 1 << 18), 1 << 24)
        digest, buffer = blake3(), memoryview(bytearray(n_bytes))
        while size := file.readinto(buffer):
            digest.update(buffer[:size])
    return digest.hexdigest()


def fingerprint(*parts: Any) -> str:
    """A short name for a combination of JSON-like values."""
    return blake3(json.dumps(parts, default=str, sort_keys=True).encode()).hexdigest(12)

"""Finds damage under `lake/derived/`, so that no reader of a cache needs a guard of its own."""

import os
import shutil
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from pydantic import TypeAdapter

from flows.lake.disk import atomic, hash_file
from flows.workspace import Workspace

CHECKSUMS_FILE = "checksums.json"


class Checksum(NamedTuple):
    # Size and times. While they stand, the file is not hashed again.
    stamp: str
    blake3: str


_FORM = TypeAdapter(dict[str, Checksum])


class Checksums:
    """The hash of each cache file as a night left it. Use it holding the lake."""

    def __init__(self, workspace: Workspace) -> None:
        self._folder, self._path = workspace.lake / "derived", workspace.lake / CHECKSUMS_FILE
        self._known: dict[str, Checksum] = {}
        with suppress(OSError, ValueError):
            self._known = _FORM.validate_json(self._path.read_bytes())

    def discard_damaged(self) -> list[str]:
        """Deletes what cannot be vouched for, and gives the names of the files that had changed.

        An area with a changed or missing file goes whole, as its files may depend on each other.
        """
        found = self._survey()
        for name in found.keys() - self._known.keys():
            (self._folder / name).unlink()
        spoilt = [
            name
            for name, known in self._known.items()
            if name not in found or found[name].blake3 != known.blake3
        ]
        areas = {name.partition("/")[0] for name in spoilt}
        for path in (self._folder / area for area in areas):
            if path.is_dir():
                shutil.rmtree(path)
            else:
                path.unlink(missing_ok=True)
        self._save({name: found[name] for name in self._known if name.partition("/")[0] not in areas})
        return sorted(name for name in spoilt if name in found)

    def record(self) -> None:
        """Vouches for what the night has written so far."""
        self._save(self._survey())

    def distrust(self) -> None:
        """Has the next night hash every file, in case a fault came from decay that left a stamp as it was."""
        self._save({name: known._replace(stamp="") for name, known in self._known.items()})

    def _survey(self) -> dict[str, Checksum]:
        found = {}
        for folder, _, files in os.walk(self._folder):
            area = Path(folder).relative_to(self._folder).as_posix()
            for file in files:
                name = file if area == "." else f"{area}/{file}"
                found[name] = self._checksum(f"{folder}/{file}", self._known.get(name))
        return found

    @staticmethod
    def _checksum(path: str, known: Checksum | None) -> Checksum:
        try:
            # Making a `Path` of each of thousands of files would take longer than looking at them.
            status = os.stat(path)  # noqa: PTH116
            stamp = f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"
            return known if known and known.stamp == stamp else Checksum(stamp, hash_file(Path(path)))
        except OSError:
            return Checksum("", "")

    def _save(self, checksums: dict[str, Checksum]) -> None:
        if checksums != self._known:
            with atomic(self._path) as temporary:
                temporary.write_bytes(_FORM.dump_json(checksums))
            self._known = checksums

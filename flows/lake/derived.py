"""Cached work under `lake/derived/`, named after its inputs. Deleting it costs only time."""

from collections.abc import Iterable
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import pyarrow as pa

from flows.context import Night
from flows.lake.disk import atomic, fingerprint, hash_file, read_json, write_json
from flows.workspace import Workspace


def derived_folder(workspace: Workspace, area: str) -> Path:
    """A flat folder of files, each written with `disk.atomic` and never changed."""
    return workspace.lake / "derived" / area


@cache
def code_fingerprint(*modules: str) -> str:
    """Part of a cache key, so that corrected code never serves an old result."""
    sources: list[Path] = []
    for module in modules:
        spec = find_spec(module)
        if spec is None or spec.origin is None:
            raise ModuleNotFoundError(module)
        origin = Path(spec.origin)
        sources += sorted(origin.parent.rglob("*.py")) if spec.submodule_search_locations else [origin]
    return fingerprint(*map(hash_file, sources))


def keep(night: Night, area: str, paths: Iterable[Path]) -> None:
    """Names every file of an area that is still wanted, whether or not this night read it."""
    write_json(night.scratch / "keep" / area, sorted({path.name for path in paths}))


def prune(night: Night) -> None:
    """Deletes what neither this publication nor the one before wants: an analyst may have that one open."""
    for listing in (night.scratch / "keep").glob("[!.]*"):
        folder = derived_folder(night.workspace, listing.name)
        previous = folder.with_suffix(".json")
        wanted = read_json(listing)
        spared = {*wanted, *(read_json(previous) if previous.exists() else ())}
        for path in folder.glob("*"):
            if path.name not in spared:
                path.unlink()
        write_json(previous, wanted)


def write_table(path: Path, rows: pa.Table) -> None:
    """Uncompressed Arrow: for what is read whole and often."""
    with atomic(path) as temporary, pa.ipc.new_file(str(temporary), rows.schema) as writer:
        writer.write_table(rows)


def read_table(path: Path) -> pa.Table:
    with pa.OSFile(str(path)) as file:
        return pa.ipc.open_file(file).read_all()

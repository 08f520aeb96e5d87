"""One file to read."""

from dataclasses import dataclass, field
from pathlib import Path

from flows.workspace import Workspace
from schemas.expectations import SUITES_FOLDER
from schemas.settings import Settings


@dataclass(frozen=True)
class ReadJob:
    path: Path
    feed: str
    # The path below `inbox/<feed>/`, with forward slashes: what `[[sources]]` patterns match.
    name: str
    # An empty folder for the clean rows, the rejected rows and any working files.
    folder: Path
    settings: Settings = field(repr=False)
    # The user's own Great Expectations suite for the feed, if there is one.
    suite: Path | None = None
    # Whether other files keep the cores busy meanwhile.
    one_thread: bool = False


def suite_of(workspace: Workspace, feed: str) -> Path | None:
    path = workspace.root / SUITES_FOLDER / f"{feed}.json"
    return path if path.exists() else None

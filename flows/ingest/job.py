"""One file to read."""

from dataclasses import dataclass, field
from pathlib import Path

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

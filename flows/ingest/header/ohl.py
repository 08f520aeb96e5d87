"""The built-in layout of the "Over Head Line Geometry and Wear" measuring system."""

import re
import unicodedata

from flows.ingest.formats.grid import Row
from schemas.settings.reading import Source

NAME = "the built-in OHL layout"
# The residual height of each wire. `Korkeus`, "height", is the height above the rail.
_RESIDUAL_HEIGHT = re.compile(r"(?:.*\.)?j.{1,4}nn.{1,2}spaksuus (\d+)\b.*")
_COLUMNS = {
    "track": re.compile(r"track"),
    "km": re.compile(r"location ?\[km\+m\]"),
    "measured_at": re.compile(r"(?:.*\.)?survey date"),
}
_DATE_TITLE = "running date"


def as_source(header: Row, titles: list[Row], source: Source) -> Source | None:
    """`source` with the layout filled in under whatever it sets itself; None for any other header."""
    names = {number: _plain(cell) for number, cell in enumerate(header.cells, 1)}
    columns: dict[str, list[int]] = {}
    heights: dict[int, int] = {}
    for number, name in names.items():
        if found := _RESIDUAL_HEIGHT.fullmatch(name):
            heights.setdefault(int(found[1]), number)
        for column, pattern in _COLUMNS.items():
            if pattern.fullmatch(name):
                columns.setdefault(column, [number])
    if source.feed != "wear" or "km" not in columns or not heights:
        return None
    channels = {"height_mm": [heights.get(wire, "") for wire in range(1, min(max(heights), 16) + 1)]}
    dates = [row.cells[1] for row in titles if len(row.cells) > 1 and is_date_title(row.cells[0])]
    return source.model_copy(
        update={
            "columns": columns | source.columns,
            "channels": source.channels or ({} if "height_mm" in source.columns else channels),
            "constants": ({"measured_at": dates[-1]} if dates else {}) | source.constants,
        }
    )


def is_date_title(cell: str) -> bool:
    return _plain(cell) == _DATE_TITLE


def _plain(cell: str) -> str:
    return unicodedata.normalize("NFC", cell[:200]).strip().casefold()

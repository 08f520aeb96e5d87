"""Work whose place is written where it is not read would pass for work on the whole section."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from flows.ingest.formats.grid import Block
from flows.ingest.header.heading import Heading
from flows.ingest.header.mapping import Mapping
from flows.ingest.values.shapes import Fault, error_in, is_no_value, is_null
from flows.ingest.values.stretches import PLAINLY_CHAINAGE, STRETCH
from flows.ingest.values.texts import as_labels, comparable, rows_where

_LONGEST_NOTE = 2_000
_UNREAD = (
    "the work has no km, but {title} may give its place; in [[sources]], name the columns of its ends with "
    'columns.km and columns.end_km, or set both to "" if it is no place'
)
_IN_NOTES = (
    "the replacement has no km, but its notes give a stretch; give that in columns km and end_km, "
    'or set columns.km = "" in [[sources]] if whole sections are meant'
)


def unplaced_work(block: Block, heading: Heading, rows: pa.Table) -> Iterator[Fault]:
    """A failure is kept: with no place it claims no less."""

    def unplaced(events: list[str], at: int, gives_place: Callable[[str], bool]) -> np.ndarray:
        is_work = pc.is_in(rows["event"].cast(pa.string()), pa.array(events))
        return np.intersect1d(
            np.flatnonzero(pc.and_(is_work, rows["km"].is_null())),
            rows_where(as_labels(block.columns[at]), gives_place),
        )

    for at in heading.unread_places:
        found = unplaced(["repair", "replacement", "insert"], at, _may_be_place)
        yield Fault(found, "km_unread", _UNREAD.format(title=heading.title(at)))
    fields = heading.mapping.fields
    if "notes" in fields and "km" not in (*fields, *heading.mapping.source.columns):
        for at in fields["notes"].positions:
            yield Fault(unplaced(["replacement"], at, _tells_stretch), "km_unread", _IN_NOTES)


def only_work(rows: pa.Table, some: np.ndarray) -> np.ndarray:
    return np.setdiff1d(
        some, np.flatnonzero(pc.equal(rows["event"].cast(pa.string()), "failure").fill_null(False))
    )


def with_unknown_places(block: Block, mapping: Mapping, stated: pa.Array | None) -> pa.Array:
    """`km_unknown`. A log has `-` for a relay's km too, so only the assessment can tell where it matters."""
    unknown = np.zeros(len(block.lines), bool)
    for name in ("km", "end_km"):
        if (field := mapping.fields.get(name)) and field.parts and not field.constant:
            labels = as_labels(block.columns[field.positions[0]])
            mapped = set(map(comparable, mapping.source.values.get(name, {})))
            unknown[rows_where(labels, partial(_is_unknown, mapped))] = True
    return pc.if_else(unknown, True, pa.nulls(len(unknown), pa.bool_()) if stated is None else stated)


def _is_unknown(mapped: set[str], text: str) -> bool:
    return is_no_value(text) and not is_null(text) and comparable(text) not in mapped


def _may_be_place(text: str) -> bool:
    return any(map(str.isdigit, text)) or error_in(text) is not None


def _tells_stretch(text: str) -> bool:
    return any(PLAINLY_CHAINAGE.search(found[0]) for found in STRETCH.finditer(text[:_LONGEST_NOTE]))

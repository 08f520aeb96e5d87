"""A header that was found: what to ask of the grid, and how to tell the user of it."""

from dataclasses import dataclass
from functools import cached_property

from flows.ingest.formats.grid import Request, Row
from flows.ingest.header import ohl
from flows.ingest.header._flags import Flag, find_flags
from flows.ingest.header.field import Field
from flows.ingest.header.mapping import Mapping
from flows.ingest.header.unused import unused_lookalikes
from flows.ingest.quality.summary import Breach
from flows.ingest.refusal import quote
from schemas.feeds import FEEDS
from schemas.rules import PROSE_COLUMNS, flagged_columns, reading_columns
from schemas.units import conversion

_DATES = ("date", "timestamp")
_MOST_LISTED = 12


@dataclass(frozen=True)
class Heading:
    mapping: Mapping
    # Rows above the data other than the header: titles, its lower rows, and rows of units and of numbers.
    titles: list[Row]
    first_line: int
    is_ohl: bool
    # The header's first row, as the file has it.
    as_written: Row

    @cached_property
    def flags(self) -> list[Flag]:
        """The columns that mark a reading as bad, or logged work as not done."""
        mapping, feed = self.mapping, self.mapping.feed
        if feed.is_register or self.is_ohl:
            return []
        readings = {
            at: each.column.name
            for each in mapping.every_field
            if each.column.name in flagged_columns(feed)
            for at in each.positions
        }
        return find_flags(feed.name, mapping.header.cells, readings, mapping.positions)

    @cached_property
    def used(self) -> frozenset[int]:
        filtered = {at for at, _, _ in self.mapping.filters}
        return frozenset(self.mapping.positions | filtered | {flag.position for flag in self.flags})

    @cached_property
    def lookalikes(self) -> dict[int, str]:
        """By position, our column that each unused one resembles."""
        return {} if self.is_ohl else unused_lookalikes(self.mapping, self.used)

    @property
    def unread_places(self) -> list[int]:
        """The unused columns of a log that may say where its work was done."""
        is_log = self.mapping.feed.name == "events"
        return [at for at, name in self.lookalikes.items() if is_log and name in ("km", "end_km")]

    @property
    def request(self) -> Request:
        fields = self.mapping.every_field
        numbers = {at for each in fields if each.is_number for at in each.positions}
        others = {at for each in fields if each.column.kind != "text" for at in each.positions}
        columns = self.used.union(self.unread_places)
        return Request(
            self.mapping.header.cells,
            self.first_line,
            columns,
            frozenset(numbers),
            columns - others,
            frozenset(at for each in fields if each.column.required for at in each.positions),
            frozenset(at for each in fields if each.column.name in PROSE_COLUMNS for at in each.positions),
            frozenset(each.positions[0] for each in fields if each.parts and each.column.kind in _DATES),
        )

    def unused(self) -> Breach | None:
        """The warning about columns that look like ours and are not read."""
        header, found = self.mapping.header, self.lookalikes
        if not found:
            return None
        listed = ", ".join(
            f"{self.title(at)} (like {name})" for at, name in list(found.items())[:_MOST_LISTED]
        )
        name = next(iter(found.values()))
        wires = f", or each wire's with channels.{name}" if name in reading_columns(FEEDS["wear"]) else ""
        advice = f'name the right column with columns.{name} in [[sources]] ("" for none){wires}'
        return Breach(header.line, f"line {header.line}: not read: {listed}; {advice}", len(found))

    def title(self, position: int) -> str:
        cell = self.mapping.header.cells[position]
        return quote(cell) if cell.strip() else f"column {position + 1}"

    def describe(self) -> list[str]:
        mapping, cells = self.mapping, self.mapping.header.cells
        fields = [self._describe(each) for each in mapping.fields.values()]
        fields += [
            f"wire {wire}: {self._describe(each)}"
            for wire, own in mapping.channels.items()
            for each in own.values()
        ]
        fields += [f"{flag.kind} from {self.title(flag.position)}" for flag in self.flags]
        unused = [cell for at, cell in enumerate(cells) if cell.strip() and at not in self.used]
        return [
            *([ohl.NAME] if self.is_ohl else []),
            *([f"header on line {mapping.header.line}"] if mapping.header.line else []),
            f"columns: {', '.join(fields)}",
            *(
                [f"not used: {len(unused)} more columns" if self.is_ohl else f"not used: {quoted(unused)}"]
                if unused
                else []
            ),
        ]

    def _describe(self, each: Field) -> str:
        name, titles = each.column.name, [self.title(at) for _, at in each.parts]
        text = name if titles in ([], [quote(name)]) else f"{name} from {' and '.join(titles)}"
        if each.is_number and conversion(each.unit, each.column) not in (None, (1, 0)):
            text += f" (converted from {each.unit})"
        if each.zone:
            text += f" (in {each.zone})"
        if any("pk" in joint for joint, _ in each.parts):
            text += f" (pickets {self.mapping.source.pickets})"
        return f"{text} {'or else' if titles else '='} {quote(each.constant)}" if each.constant else text


def quoted(cells: list[str]) -> str:
    more = f" and {len(cells) - _MOST_LISTED} more" if len(cells) > _MOST_LISTED else ""
    return ", ".join(map(quote, cells[:_MOST_LISTED])) + more

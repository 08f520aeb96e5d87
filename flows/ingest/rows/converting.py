"""Types the cells of a block, a column of the feed at a time."""

from functools import partial
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa

from flows.ingest.formats.grid import Block, Grid
from flows.ingest.header.field import Field
from flows.ingest.header.heading import Heading
from flows.ingest.layouts.laboratory import zero_if_undetected
from flows.ingest.layouts.scaling import is_scaled, scaled
from flows.ingest.refusal import RefusalError, quote
from flows.ingest.rows.gathering import gather
from flows.ingest.values.date_order import DateVotes
from flows.ingest.values.marks import Marks
from flows.ingest.values.numbers import NumberParser, as_given
from flows.ingest.values.shapes import Fault, Parsed, UnsettledError
from flows.ingest.values.texts import parse_texts, parse_truths
from flows.ingest.values.times import TimeParser
from schemas.declare import Column
from schemas.feeds.wire import GEOMETRY_NAMES
from schemas.units import find_unit


class Converter:
    def __init__(self, block: Block, grid: Grid, heading: Heading, timezone: str, month_first: bool) -> None:
        self._block, self._heading, self._source = block, heading, heading.mapping.source
        self._zone, self._month_first = ZoneInfo(timezone), month_first
        self._cells = {each: gather(block, each, heading.mapping) for each in heading.mapping.every_field}
        if (parameters := self._cells_of("parameter")) is not None:
            for each in (each for each in self._cells if each.column.name in ("value", "initial_value")):
                self._cells[each] = zero_if_undetected(parameters, self._cells[each])
        numbers = [
            (as_given(*self._written(each)), cells) for each, cells in self._cells.items() if each.is_number
        ]
        self._marks = Marks(numbers, grid.separator if grid.delimited else "", self._source.decimal)
        self.votes = DateVotes()
        self._parsed: dict[Field, Parsed] = {}

    def convert(self, field: Field) -> Parsed:
        if field not in self._parsed:
            self._parsed[field] = self._convert(field)
        return self._parsed[field]

    def _convert(self, field: Field) -> Parsed:
        if field.column.kind == "text":
            return parse_texts(self._cells[field], field.column)
        if field.column.kind == "bool":
            return parse_truths(self._cells[field])
        return self._numbers(field) if field.is_number else self._times(field)

    def _times(self, field: Field) -> Parsed:
        named = ZoneInfo(self._source.timezone) if self._source.timezone else None
        start = (
            self._heading.mapping.fields.get("occurred_at") if field.column.name == "restored_at" else None
        )
        return TimeParser(
            field.column,
            self._source,
            self._zone,
            # A log that gives the zone of its failures means it for their ends too.
            field.zone or (start and start.zone) or named,
            self._month_first,
            self._heading.is_ohl,
            partial(self.cite, field),
            self.votes,
            self.convert(start).values if start else None,
        ).parse(self._cells[field])

    def _numbers(self, field: Field) -> Parsed:
        feed, name, (column, unit) = self._heading.mapping.feed, field.column.name, self._written(field)
        quick = feed.bulk and as_given(column, unit) == field.column
        is_reading = feed.bulk and name not in feed.key
        is_plus_settled = (
            len(field.parts) > 1
            or name in self._source.units
            or "+" in unit
            or find_unit(unit) == find_unit("pk")
        )
        parser = NumberParser(column, unit, self._source, self._marks, quick, is_reading, is_plus_settled)
        try:
            numbers = parser.parse(self._cells[field])
        except UnsettledError as doubt:
            if name in GEOMETRY_NAMES:
                filled = np.flatnonzero(self._cells[field].is_valid())
                return Parsed(
                    pa.nulls(len(self._block.lines), pa.float64()),
                    [Fault(filled, "unreadable", doubt.problem)],
                )
            raise RefusalError(f"{self.cite(field, doubt.row)} {doubt.problem}") from None
        if not is_scaled(self._source, name, field.unit):
            return numbers
        return scaled(self._source, name, field.unit, numbers, self._cells_of("equipment_id"))

    def _written(self, field: Field) -> tuple[Column, str]:
        """The column and unit to parse by. Numbers that the settings scale have no unit or limits yet."""
        column = field.column
        if is_scaled(self._source, column.name, field.unit):
            return Column("scaled", "float", column.meaning), field.unit
        return column, field.unit

    def _cells_of(self, name: str) -> pa.Array | None:
        field = self._heading.mapping.fields.get(name)
        return self._cells[field] if field else None

    def cell(self, field: Field, row: int) -> str:
        cell = self._cells[field][row]
        return f"{field.column.name} {quote(str(cell.cast(pa.string()).as_py()))}"

    def cite(self, field: Field, row: int) -> str:
        return f"line {self._block.lines[row]}: {self.cell(field, row)}"

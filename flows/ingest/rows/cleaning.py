"""Sorts the rows of a block into clean, bad and empty."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import tzinfo
from functools import reduce
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from flows.ingest.formats.grid import BadRow, Block, Grid, split
from flows.ingest.geometry import geometry_without_wear
from flows.ingest.header.field import Field
from flows.ingest.header.heading import Heading
from flows.ingest.header.non_data import NonDataRows
from flows.ingest.quality.summary import Breach, Spread, spreads
from flows.ingest.refusal import RefusalError
from flows.ingest.rows._flagged import Flagged, flagged_rows, without_readings
from flows.ingest.rows.arrays import constant, joined, only, with_default
from flows.ingest.rows.converting import Converter
from flows.ingest.rows.filtering import wanted_rows
from flows.ingest.rows.repeats import unique_key
from flows.ingest.rows.results import with_units
from flows.ingest.rows.rulebook import broken_rules
from flows.ingest.rows.sparing import spare
from flows.ingest.rows.subjects import with_subjects
from flows.ingest.rows.unplaced import only_work, unplaced_work, with_unknown_places
from flows.ingest.values.date_order import DateVotes
from flows.ingest.values.shapes import Fault, Parsed
from schemas.expectations import NO_DOUBTFUL_CELLS
from schemas.feeds.wire import GEOMETRY
from schemas.rules import MERE_DETAILS, reading_columns, row_rules

_LONGEST_TEXT = 2_000
_NO_CHANNEL = 0
# The field whose cell is at fault, if one is; the rule; the cause.
_Reason = tuple[Field | None, str, str]


@dataclass
class Cleaned:
    heading: Heading
    zone: tzinfo
    clean: list[pa.Table] = field(default_factory=list)
    bad: list[BadRow] = field(default_factory=list)
    # The typed rows before any was rejected.
    parsed: list[pa.Table] = field(default_factory=list)
    spreads: list[dict[str, Spread]] = field(default_factory=list)
    votes: DateVotes = field(default_factory=DateVotes)
    n_skipped: int = 0
    # Rows with geometry and no wear, and by column the unusable cells that were left empty.
    unworn: list[pa.Table] = field(default_factory=list)
    emptied: Counter[str] = field(default_factory=Counter)
    # By the name of the expectation.
    warnings: dict[str, Breach] = field(default_factory=dict)


class Cleaner:
    """Shared by the threads that clean one grid."""

    def __init__(self, grid: Grid, heading: Heading, timezone: str, month_first: bool) -> None:
        self._grid, self._heading, self._timezone, self._month_first = grid, heading, timezone, month_first
        self._mapping, self._feed = heading.mapping, heading.mapping.feed
        self._rules, self._readings = row_rules(self._feed), reading_columns(self._feed)
        self._non_data = NonDataRows(heading, grid.separator)

    def clean(self, whole: Block) -> Cleaned:
        block = wanted_rows(whole, self._mapping)
        flagged = list(flagged_rows(block, self._heading))
        bad = [each for each in flagged if each.is_bad]
        if self._feed.bulk and bad:
            # An outage of some hours is a gap in a record, and no cause to refuse the rest of it.
            block, bad = without_readings(block, bad), []
        converter = Converter(block, self._grid, self._heading, self._timezone, self._month_first)
        result = Cleaned(self._heading, ZoneInfo(self._timezone), votes=converter.votes)
        for each in sorted(flagged, key=lambda each: not each.is_bad):
            if self._feed.bulk or not each.is_bad:
                line = int(block.lines[each.rows[0]])
                first = Breach(line, f"line {line}: {each.cause(each.rows[0])}")
                result.warnings.setdefault(NO_DOUBTFUL_CELLS.name, first).n_rows += len(each.rows)
        ragged = [row for row in whole.ragged if not self._non_data.includes(row.line, row.text)]
        result.bad = self._named(ragged)
        n_used, used = len(result.bad), np.zeros(len(block.lines), bool)
        for wire, own in (self._mapping.channels or {_NO_CHANNEL: {}}).items():
            fields = (*self._mapping.fields.values(), *own.values())
            parsed = {each: converter.convert(each) for each in fields}
            used |= self._sort(block, converter, parsed, bad, wire, result)
        if len(result.clean) > 1:
            result.clean = [joined(result.clean).sort_by("source_line")]
        # A fault that two wires share is one bad row.
        result.bad = sorted(
            {row._replace(text=row.text[:_LONGEST_TEXT]) for row in result.bad}, key=lambda row: row[:4]
        )
        result.n_skipped = len(whole.lines) + len(whole.ragged) - n_used - int(used.sum())
        return result

    def _named(self, ragged: list[BadRow]) -> list[BadRow]:
        """Rows that do not split as the header does, with whatever stands in the header's places."""
        if not ragged:
            return []
        rows = [dict(enumerate(split(row.text, self._grid.separator))) for row in ragged]
        columns = {
            at: pa.array([cells.get(at) or None for cells in rows], pa.string())
            for at in self._heading.request.columns
        }
        block = Block(np.array([row.line for row in ragged]), columns, lambda _: [])
        # A stray separator moves the cells after it, and may split a number: only ids and dates will do.
        fields = [each for each in self._mapping.fields.values() if not each.is_number]
        try:
            converter = Converter(block, self._grid, self._heading, self._timezone, self._month_first)
            typed = {each.column.name: converter.convert(each).values for each in fields}
        except RefusalError:
            return ragged
        return with_subjects(self._feed, ragged, pa.table(typed))

    def _sort(
        self,
        block: Block,
        converter: Converter,
        parsed: dict[Field, Parsed],
        flagged: list[Flagged],
        wire: int,
        result: Cleaned,
    ) -> np.ndarray:
        """Adds one wire's rows to the result, and gives which lines held data."""
        parsed, emptied = spare(with_units(parsed), self._readings)
        rows, has_data = self._table(block, parsed, wire), self._has_data(block, parsed)
        has_data[self._non_data.among_sound(block, rows)] = False
        data = only(rows, has_data)
        found = spreads(self._feed, data)
        at, broken = broken_rules(self._feed, data, found)
        why, reasons = self._faults(
            block, parsed, rows, np.flatnonzero(has_data)[at] if len(at) else at, broken
        )
        marked = {
            row: each.cause(row)
            for each in flagged
            # An open failure is a failure still.
            for row in (only_work(rows, each.rows) if "event" in self._feed.names else each.rows).tolist()
        }
        why[list(marked)] = len(reasons)
        bad = np.flatnonzero((why >= 0) & has_data)
        rejected = {}
        for row, line, text in zip(bad.tolist(), block.lines[bad].tolist(), block.texts(bad), strict=True):
            if self._non_data.includes(line, text):
                has_data[row] = False
            else:
                at_fault, rule, cause = (None, "flagged", marked[row]) if row in marked else reasons[why[row]]
                cell = f"{converter.cell(at_fault, row)} " if at_fault else ""
                rejected[row] = BadRow(line, text, rule, cell + cause)
        if rejected:
            result.bad += with_subjects(self._feed, list(rejected.values()), rows.take(list(rejected)))
        # Wires side by side share cells, which are counted with the first.
        own = self._mapping.channels[wire].values() if wire > 1 else parsed
        sound = why < 0
        for each in own:
            _note(block, converter, each, emptied.get(each), sound, result)
        if not has_data[bad].all():
            data = only(rows, has_data)
            found = spreads(self._feed, data)
        result.spreads.append(found)
        if not self._feed.bulk:
            result.parsed.append(data)
        if unique_key(self._feed):
            # A row may yet be rejected for a later one with its key.
            data = data.append_column("text", pa.array(block.texts(np.flatnonzero(has_data)), pa.string()))
        result.clean.append(only(data, why[has_data] < 0) if len(bad) else data)
        if any(each.column in GEOMETRY for each in parsed):
            result.unworn.append(geometry_without_wear(rows, has_data & (why < 0), is_first_wire=wire <= 1))
        return has_data

    def _faults(
        self,
        block: Block,
        parsed: dict[Field, Parsed],
        rows: pa.Table,
        broken_rows: np.ndarray,
        broken: np.ndarray,
    ) -> tuple[np.ndarray, list[_Reason]]:
        """For each row, the index of its reason, or -1. A cell that cannot be read comes before any rule."""
        reasons: list[_Reason] = [(None, rule.name, rule.cause) for rule in self._rules]
        why = np.full(len(block.lines), -1, np.int16)
        why[broken_rows] = broken
        for fault in reversed([*unplaced_work(block, self._heading, rows)]):
            why[fault.rows] = len(reasons)
            reasons.append((None, fault.rule, fault.problem))
        for each, column in reversed(parsed.items()):
            for fault in column.faults:
                if len(fault.rows):
                    why[fault.rows] = len(reasons)
                    reasons.append((each, f"{each.column.name}_{fault.rule}", fault.problem))
        return why, reasons

    def _has_data(self, block: Block, parsed: dict[Field, Parsed]) -> np.ndarray:
        """Whether a row has any cell of ours or, in a bulk feed, any reading; a garbled one counts."""
        data_columns = [
            column
            for each, column in parsed.items()
            if not each.constant and (not self._readings or each.column.name in self._readings)
        ]
        if not data_columns or any(column.values.null_count == 0 for column in data_columns):
            return np.ones(len(block.lines), bool)
        filled = reduce(pc.or_, (column.values.is_valid() for column in data_columns)).to_numpy(False)
        for column in data_columns:
            for fault in column.faults:
                filled[fault.rows] = True
        return filled

    def _table(self, block: Block, parsed: dict[Field, Parsed], wire: int) -> pa.Table:
        given, n_rows = {each.column.name: column.values for each, column in parsed.items()}, len(block.lines)
        for ends in (column.ends for column in parsed.values() if "restored_at" in self._feed.names):
            if ends is not None:
                # Service is restored when a work window ends, unless the row says when.
                given["restored_at"] = pc.coalesce(given.get("restored_at", ends), ends)
        if "km_unknown" in self._feed.names:
            given["km_unknown"] = with_unknown_places(block, self._mapping, given.get("km_unknown"))
        if wire != _NO_CHANNEL:
            given["wire"] = constant(wire, pa.int64(), n_rows)
        columns = {
            column.name: with_default(column, given.get(column.name), n_rows) for column in self._feed.columns
        }
        return pa.table(columns | {"source_line": block.lines})


def _note(
    block: Block,
    converter: Converter,
    each: Field,
    emptied: np.ndarray | None,
    sound: np.ndarray,
    result: Cleaned,
) -> None:
    """Counts the cells of sound rows that were emptied, or are in doubt."""
    doubts = converter.convert(each).doubts
    if emptied is not None:
        result.emptied[each.column.name] += int((emptied & sound).sum())
        if each.column.name not in MERE_DETAILS:
            problem = f"cannot be used, and is left empty; mend it, or map it with values.{each.column.name}"
            doubts = [*doubts, Fault(np.flatnonzero(emptied), "emptied", problem)]
    for doubt in doubts:
        if len(rows := doubt.rows[sound[doubt.rows]]):
            first = Breach(int(block.lines[rows[0]]), f"{converter.cite(each, rows[0])} {doubt.problem}")
            result.warnings.setdefault(NO_DOUBTFUL_CELLS.name, first).n_rows += len(rows)

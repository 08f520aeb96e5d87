"""Finds the columns of a table that has one per date, gas or transformer."""

import re
from collections.abc import Iterator
from dataclasses import replace

from flows.ingest.formats.grid import Grid, Row
from flows.ingest.header._flags import Flag, find_flags, flag_in
from flows.ingest.header.finding import is_known_header
from flows.ingest.header.names import recognise, split_unit
from flows.ingest.layouts.adapter import cell_at, holds_words
from flows.ingest.layouts.laboratory import gas_unit_in, is_gas, with_unit
from flows.ingest.layouts.survey_columns import are_heights, dated, undated
from flows.ingest.layouts.unpivot import WideColumn, WideTable
from flows.ingest.values.texts import comparable
from schemas import parameters
from schemas.feeds import FEEDS
from schemas.patterns import DATE, MONTH, values_in
from schemas.rules import reading_columns
from schemas.settings.reading import Source
from schemas.units import find_unit

# What a header may name besides its quantity, by feed.
_IN_HEADERS = {
    "wear": ("measured_at", re.compile(f"{DATE}|{MONTH}")),
    "condition": ("measured_at", re.compile(f"{DATE}|{MONTH}")),
    "loads": ("equipment_id", re.compile(r"(?<![^\s_:.(])[^\W\d_]+-?\d[^\s_:.,()]*")),
}


def wide_tables(grid: Grid, source: Source) -> Iterator[WideTable]:
    """Each reading of one of the first rows as such a header: by the settings, or else where it is plain."""
    for index, row in enumerate(grid.head):
        if source.header_row not in (None, row.line) or sum(map(bool, row.cells)) < 2:
            continue
        above, below = grid.head[:index], grid.head[index + 1 :]
        header, spent = _with_upper_row(row, above, source)
        if source.unpivot:
            columns = _by_patterns(header, below, source)
        else:
            columns = _by_parameter(header, source) or _by_name(header, above, below, source)
        readings = {each.position: each.name for each in columns if not flag_in(header.cells[each.position])}
        flags = find_flags(source.feed, header.cells, readings, readings)
        flagging = {flag.position for flag in flags}
        columns = [dated(each, source) for each in columns if each.position not in flagging]
        if columns and "parameter" in columns[0].values:
            yield _with_flags(_of_laboratory(header, columns, spent, above, below), flags)
        elif columns:
            yield _with_flags(
                WideTable(header, columns, spent, undated(header, columns, below, source)), flags
            )


def _with_flags(table: WideTable, flags: list[Flag]) -> WideTable:
    """A flag of some columns only goes with them into their rows."""
    own = [
        WideColumn(flag.position, f"{each.name} {flag.kind}", "", each.values)
        for flag in flags
        for each in table.columns
        if each.position in flag.readings and len(flag.readings) < len(table.columns)
    ]
    return replace(table, columns=table.columns + own)


def _with_upper_row(row: Row, above: list[Row], source: Source) -> tuple[Row, frozenset[int]]:
    """In a header of two rows, the upper one names the plain columns and the lower one the wide ones."""
    upper = [cell if is_known_header(source, cell) else "" for cell in above[-1].cells] if above else []
    if not any(cell and cell_at(row, at) in ("", cell.strip()) for at, cell in enumerate(upper)):
        return row, frozenset()
    cells = [cell_at(row, at) or (upper[at] if at < len(upper) else "") for at in range(len(row.cells))]
    return Row(row.line, cells), frozenset([above[-1].line])


def _by_patterns(header: Row, below: list[Row], source: Source) -> list[WideColumn]:
    columns = []
    filters = set(map(comparable, (*source.where, *source.where_not)))
    numbered = {number - 1 for each in source.columns.values() for number in each if isinstance(number, int)}
    for at, cell in enumerate(header.cells):
        if (
            at in numbered
            or comparable(cell) in filters
            or is_known_header(source, cell)
            or holds_words(at, below)
        ):
            continue
        for name, pattern in source.unpivot.items():
            # A parameter keeps its unit in its name.
            stem, unit = (cell, "") if name == "value" else _stem_and_unit(cell)
            if values := values_in(stem, pattern, FEEDS[source.feed], months=True):
                columns.append(WideColumn(at, name, unit, values))
                break
    return columns


def _stem_and_unit(cell: str) -> tuple[str, str]:
    stem, unit = split_unit(cell)
    return (stem, unit) if find_unit(unit) else (cell, "")


def _by_parameter(header: Row, source: Source) -> list[WideColumn]:
    return [
        WideColumn(at, "value", "", {"parameter": " ".join(cell.split())})
        for at, cell in enumerate(header.cells)
        if source.feed == "condition" and parameters.recognise(cell) and not is_known_header(source, cell)
    ]


def _of_laboratory(
    header: Row, columns: list[WideColumn], spent: frozenset[int], above: list[Row], below: list[Row]
) -> WideTable:
    """Per cent by volume taken for ppm would hide a fault, so the unit is sought above and below the name."""
    next_row = below[0] if below else Row(0, [])
    marks = {each.values["parameter"]: cell_at(next_row, each.position) for each in columns}
    has_units = any(
        re.search(r"[^\W\d]|%", mark) and parameters.recognise(f"{name} {mark}")
        for name, mark in marks.items()
    )
    for_gases = gas_unit_in([cell for row in above for cell in row.cells])
    with_units = []
    for each in columns:
        name = each.values["parameter"]
        if has_units and marks[name]:
            name = with_unit(name, marks[name])
        elif is_gas(name) and parameters.recognise(f"{name} {for_gases}"):
            name = with_unit(name, for_gases)
        with_units.append(each._replace(values=each.values | {"parameter": name}))
    read = {each.position for each in columns}
    doubtful = [
        cell
        for at, cell in enumerate(header.cells)
        if at not in read and parameters.recognise(split_unit(cell)[0])
    ]
    return WideTable(header, with_units, spent | {next_row.line} if has_units else spent, doubtful)


def _by_name(header: Row, above: list[Row], below: list[Row], source: Source) -> list[WideColumn]:
    """Headers such as `Height 14.10.2024` or `T-1 load`; a bare one takes its quantity from elsewhere."""
    if source.feed not in _IN_HEADERS:
        return []
    (key, pattern), quantities = _IN_HEADERS[source.feed], reading_columns(FEEDS[source.feed]) or ["value"]
    if key == "equipment_id" and any(
        (each := recognise("loads", cell)) and each.column == key for cell in header.cells
    ):
        # Beside a column of transformers, `Load L1` is a phase.
        return []
    columns, bare = [], []
    for at, cell in enumerate(header.cells):
        if is_known_header(source, cell) or not (found := pattern.search(cell)):
            continue
        rest = f"{cell[: found.start()]} {cell[found.end() :]}".replace("()", "").strip(" _:.,-")
        if (named := recognise(source.feed, rest)) and named.column in (*quantities, "ambient_c"):
            columns.append(WideColumn(at, named.column, named.unit, {key: found[0]}))
        elif key == "measured_at" and (rest in ("", "р", "г", "r") or find_unit(rest.strip("()[]"))):
            bare.append(WideColumn(at, "", rest.strip("()[]рг"), {key: found[0]}))
    if columns or not bare:
        return columns
    titles = (recognise(source.feed, cell) for row in above for cell in row.cells)
    if named := next((each for each in titles if each and each.column in quantities), None):
        return [each._replace(name=named.column, unit=each.unit or named.unit) for each in bare]
    name = "value" if source.feed == "condition" else "height_mm" if are_heights(bare, below) else None
    return [each._replace(name=name) for each in bare] if name else []

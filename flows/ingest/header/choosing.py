"""Chooses among the columns whose headers name the same column of ours."""

import re
from collections.abc import Callable
from functools import partial
from statistics import median

import numpy as np

from flows.ingest.header.names import Named, has_word, recognise, split_unit, without_words
from flows.ingest.quality.summary import has_limits, outside
from flows.ingest.values.clocks import are_clocks
from flows.ingest.values.numbers import plain_number
from flows.ingest.values.shapes import is_no_value
from flows.ingest.values.stretches import PLAINLY_CHAINAGE
from schemas.declare import Column, Feed
from schemas.expectations import IMPLAUSIBLE
from schemas.feeds.events import EVENTS
from schemas.feeds.wire import GEOMETRY_NAMES, KM_LIMIT
from schemas.rules import reading_columns
from schemas.synonyms import fold
from schemas.table_words import (
    PLACE,
    PLACE_OR_ODOMETER,
    TIME_FROM,
    TIME_TO,
    VEHICLES,
    WIRE_LETTERS,
    WIRE_NUMBERS,
    WIRE_WORDS,
)
from schemas.units import conversion, declared_unit, find_unit

# The filled cells of a column in the first rows, by its position.
Sample = Callable[[int], list[str]]
Choice = tuple[int, Named]

_LONGEST_LINE_MI = 1_000


def best_columns(feed: Feed, headers: dict[int, str], sample: Sample) -> dict[str, Choice]:
    rivals: dict[str, list[Choice]] = {}
    for at, cell in headers.items():
        if (named := recognise(feed.name, cell)) and _will_do(feed.column(named.column), named, at, sample):
            rivals.setdefault(named.column, []).append((at, named))
    for name, choices in rivals.items():
        if len(choices) > 1:
            choices.sort(key=partial(_order, feed.column(name), sample))
    best = {name: choices[0] for name, choices in rivals.items()}
    # Beside a thickness, a height of some metres is the height above the rail.
    for at, named in rivals.get("height_mm", [])[1:]:
        if _is_plausible(feed.column("above_rail_mm"), named.unit, sample(at)):
            best.setdefault("above_rail_mm", (at, named))
    if (above := best.get("above_rail_mm")) and not above[1].unit:
        in_metres = _is_plausible(feed.column("above_rail_mm"), "m", sample(above[0]))
        best["above_rail_mm"] = above[0], above[1]._replace(unit="m" if in_metres else "")
    return best


def _will_do(column: Column, named: Named, at: int, sample: Sample) -> bool:
    if column.name in GEOMETRY_NAMES:
        # Geometry is never worth refusing a survey for.
        return not _is_foreign(column, named.unit)
    # Decimals under the word for a picket may be kilometres or pickets.
    return named.unit != "pk" or not any(re.fullmatch(r"\d+[.,]\d*[1-9]\d*", cell) for cell in sample(at))


def _order(column: Column, sample: Sample, choice: Choice) -> tuple[bool, bool, float, int]:
    """The lowest wins. A date comes before its time of day, and a kilometre before its parts."""
    cells, named = sample(choice[0]), choice[1]
    if column.kind == "timestamp":
        return are_clocks(cells), False, 0, named.rank
    size = (find_unit(named.unit) or find_unit("km")) if column.unit == "km" else None
    implausible = column.name == "height_mm" and not _is_plausible(column, named.unit, cells)
    return _is_foreign(column, named.unit), implausible, -min(size.size, 1e6) if size else 0, named.rank


def _is_foreign(column: Column, unit: str) -> bool:
    return bool(unit and declared_unit(column)) and conversion(unit, column) is None


def _is_plausible(column: Column, unit: str, cells: list[str]) -> bool:
    numbers = [number for number in map(plain_number, cells) if number is not None]
    if not numbers or not has_limits(column):
        return False
    scale, shift = conversion(unit, column) or (1, 0)
    typical, mistake = median(numbers) * scale + shift, IMPLAUSIBLE.get(column.name)
    mistaken = mistake is not None and not unit and mistake.low <= typical <= mistake.high
    return not (mistaken or outside(column, np.array(typical)))


def odometers(headers: dict[int, str], sample: Sample) -> set[int]:
    """The columns of a log that are named like chainage, but give the distance that a vehicle has run."""
    of_vehicles = any(has_word(cell, VEHICLES) for cell in headers.values())
    found = set()
    for at, cell in headers.items():
        named = recognise("events", cell)
        if not (named and named.column == "km"):
            continue
        cells = [text for text in sample(at) if not is_no_value(text)]
        # In English a comma stands between thousands.
        numbers = [plain_number(text.replace(",", "") if named.unit == "mi" else text) for text in cells]
        if not (known := [number for number in numbers if number is not None]) or len(known) < len(cells) / 2:
            continue
        may_be_run, typical = fold(split_unit(cell)[0]) in PLACE_OR_ODOMETER, median(known)
        scale, _ = conversion(named.unit, EVENTS.column("km")) or (1, 0)
        is_past_any_line = typical > _LONGEST_LINE_MI if named.unit == "mi" else typical * scale > KM_LIMIT
        is_whole = all(number.is_integer() for number in known)
        if (is_past_any_line and (may_be_run or of_vehicles)) or (may_be_run and of_vehicles and is_whole):
            found.add(at)
    return found


def plain_places(headers: dict[int, str], sample: Sample) -> dict[str, int]:
    """Of headers that may give a time, a place or a name, those over nothing but chainage."""
    return {
        name: at
        for name, words in (("km", PLACE + TIME_FROM), ("end_km", TIME_TO))
        for at, cell in reversed(headers.items())
        if fold(cell) in words and sample(at) and all(map(_is_place, sample(at)))
    }


def _is_place(cell: str) -> bool:
    has_name = re.search(r"[^\W\d]{4}", cell)
    return is_no_value(cell) or bool(PLAINLY_CHAINAGE.search(cell) and not has_name)


def twin_wires(feed: Feed, headers: dict[int, str]) -> dict[int, dict[int, str]]:
    """For headers such as `Height 1` and `Height 2`, or left and right: each wire's headers, less its number.

    Three or more are as likely to be one wire measured several times, so they are left to the settings.
    """
    readings = reading_columns(feed)
    wires: dict[int, dict[int, str]] = {1: {}, 2: {}}
    read: dict[int, set[str]] = {1: set(), 2: set()}
    for at, cell in headers.items() if feed.name == "wear" else ():
        wire, rest = _wire_of(cell)
        if (named := recognise(feed.name, rest)) and named.column in (
            *readings,
            "stagger_mm",
            "above_rail_mm",
        ):
            if wire > 2:
                return {}
            wires[wire][at] = rest
            read[wire].add(named.column)
    return wires if read[1].intersection(read[2], readings) else {}


def _wire_of(header: str) -> tuple[int, str]:
    for wire, names in enumerate(zip((*WIRE_NUMBERS, "[3-9]|iii"), WIRE_LETTERS, strict=True), 1):
        words = "|".join(names)
        if has_word(header, words):
            return wire, without_words(header, f"{words}|{WIRE_WORDS}")
    return 1, header

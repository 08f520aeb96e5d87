"""Names the columns that look like one of the feed's and are not read."""

import re
from difflib import get_close_matches

from flows.ingest.formats.grid import HEAD_ROWS
from flows.ingest.header.mapping import Mapping
from flows.ingest.header.names import chainage_part, has_word, recognise, split_unit, words_of
from flows.ingest.header.parts import is_bare_time
from flows.ingest.values.clocks import CLOCK
from flows.ingest.values.numbers import plain_number
from flows.ingest.values.shapes import error_in
from flows.ingest.values.stretches import PLAINLY_CHAINAGE
from schemas.declare import Column
from schemas.rules import PROSE_COLUMNS, REFINING_COLUMNS, reading_columns
from schemas.synonyms import GENERIC, fold, header_names
from schemas.table_words import DATE, NOMINAL, PLACE, TIME_FROM, TIME_OF_DAY, TIME_TO

_LEAST_LIKENESS = 0.84
_MOST_WORDS = 6
# Shorter names, such as `to` and `d`, turn up in any header.
_SHORTEST_NAME = 4
_NUMBERS = re.compile(r"\W*\d[\d\W]*")
_PLACE_WORDS = r"location|masts?|poles?|spans?|опор\w{0,2}|пролет\w?|прог[iо]н\w?|slup\w{0,2}|lokat\w|pk|пк"
# Kilometres that a vehicle has run are no place.
_DISTANCE_RUN = r"odometer|пробiг\w?|пробег\w?|przebieg"
# Its temperature may be the hot spot or only the mean, so the user must say.
_WINDING = r"winding|wti|обмот\w+|uzwoje\w+"
_ZONE_HEADERS = ("timezone", "tz", "utcoffset")


def unused_lookalikes(mapping: Mapping, used: frozenset[int]) -> dict[int, str]:
    """By position, our column that each resembles. Naming ours in the settings answers for all its rivals."""
    if len(used) == len(mapping.header.cells):
        return {}
    chosen = {*mapping.source.columns, *mapping.source.channels}
    read = [mapping.sample(at) for at in used]
    # Past the first rows, a column that is empty so far may yet be filled.
    may_fill = len(mapping.below) > HEAD_ROWS / 2
    found = {}
    for at, header in enumerate(mapping.header.cells):
        cells = [] if at in used else mapping.sample(at)
        is_odometer = at in mapping.odometers or has_word(header, _DISTANCE_RUN)
        if at in used or (cells in read if cells else not may_fill) or is_odometer:
            continue
        name = _resembled(mapping, at, cells) if header.strip() else _beside_a_reading(mapping, at, cells)
        name = name or _place_in_log(mapping, at, cells)
        if name and name not in chosen:
            found[at] = name
    return found


def _resembled(mapping: Mapping, at: int, cells: list[str]) -> str | None:
    feed, header = mapping.feed, mapping.header.cells[at]
    have = {each.column.name for each in mapping.every_field}
    if fold(header) in GENERIC or (has_word(header, NOMINAL) and feed.name != "condition"):
        return None
    if is_bare_time(header) or fold(header) in _ZONE_HEADERS:
        return feed.time_column
    if any(map(CLOCK.fullmatch, cells)) and (own := mapping.fields.get(feed.time_column or "")):
        is_timed = len(own.parts) != 1 or any(map(CLOCK.search, mapping.sample(own.positions[0])))
        if not is_timed:
            return feed.time_column
    if fold(header) in TIME_FROM + TIME_TO and feed.name == "events" and not {"km", "end_km"} <= have:
        is_place = any(plain_number(cell) or PLAINLY_CHAINAGE.search(cell) for cell in cells)
        return None if not is_place else "end_km" if fold(header) in TIME_TO else "km"
    if chainage_part(header) or (
        fold(split_unit(header)[1]) in ("m", "м") and not recognise(feed.name, header)
    ):
        # Beside kilometres with decimals, a picket says nothing new.
        places = [each for each in mapping.every_field if each.column.unit == "km" and each.parts]
        if not any(re.search("[.,+]", "".join(mapping.sample(each.positions[0]))) for each in places):
            return next((column.name for column in feed.columns if column.unit == "km"), None)
        if chainage_part(header):
            return None
    if feed.name == "loads" and has_word(header, _WINDING):
        return "hot_spot_c"
    if named := recognise(feed.name, header):
        return None if _is_prose(feed.column(named.column)) else named.column
    words = words_of(header)
    phrases = {
        "".join(words[start:end]) for start in range(len(words)) for end in range(start + 1, len(words) + 1)
    }
    for column in feed.columns if len(words) <= _MOST_WORDS else ():
        names = [name for name in header_names(feed, column) if name not in GENERIC]
        if column.kind in ("timestamp", "date"):
            names += DATE + TIME_OF_DAY
        mentions = any(
            name in phrases for name in names if len(name) >= _SHORTEST_NAME or name in ("km", "км")
        )
        misspells = column.name not in have and get_close_matches(
            fold(split_unit(header)[0]), names, 1, _LEAST_LIKENESS
        )
        if (mentions or misspells) and _could_hold(
            column, cells, column.name in have, column.name in feed.key
        ):
            return column.name
    return None


def _place_in_log(mapping: Mapping, at: int, cells: list[str]) -> str | None:
    """Chainage, or masts, in a log that gives no km: its work would pass for work on whole sections."""
    if mapping.feed.name != "events" or "km" in mapping.fields:
        return None
    header = mapping.header.cells[at]
    is_numbered = any(_NUMBERS.fullmatch(cell) or error_in(cell) for cell in cells)
    names_place = fold(header) in PLACE or has_word(header, _PLACE_WORDS)
    return "km" if (names_place and is_numbered) or any(map(PLAINLY_CHAINAGE.search, cells)) else None


def _could_hold(column: Column, cells: list[str], is_read: bool, is_key: bool) -> bool:
    """A second number may be a second wire or phase. A second date or name is seldom a rival."""
    if column.kind in ("float", "int"):
        return not cells or any(re.match(r"\W*(?:км|km|пк)?\s*\d", cell, re.IGNORECASE) for cell in cells)
    if column.kind in ("timestamp", "date"):
        return not is_read and any(re.search(r"\d:\d\d|\d[-./]\d+[-./]\d", cell) for cell in cells)
    return not is_read and is_key and bool(cells)


def _beside_a_reading(mapping: Mapping, at: int, cells: list[str]) -> str | None:
    """Numbers with no header, right of a reading: its header may be merged over both."""
    if not any(plain_number(cell) for cell in cells):
        return None
    beside = (each.column for each in mapping.every_field if at - 1 in each.positions)
    return next(
        (
            column.name
            for column in beside
            if column.name in reading_columns(mapping.feed) or column.unit == "km"
        ),
        None,
    )


def _is_prose(column: Column) -> bool:
    return column.kind == "text" and column.name in (*PROSE_COLUMNS, *REFINING_COLUMNS)

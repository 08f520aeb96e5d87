"""Dates and times, as wall-clock time in the workspace's zone."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta, tzinfo

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from flows.ingest.values.date_order import DateVotes
from flows.ingest.values.shapes import LONGEST_SHAPE, Fault, Parsed, Shape, plain_cast, shapes
from schemas.settings.reading import Source
from schemas.synonyms import MONTHS, fold

SECOND, MINUTE, DAY = 10**6, 60 * 10**6, 86_400 * 10**6
# Times are microseconds from 1970 here, with these two for no value and for a bad one.
EMPTY, BAD = np.iinfo(np.int64).min, np.iinfo(np.int64).max
_EARLIEST, _LATEST = (np.datetime64(year, "us").astype(np.int64) for year in ("1900", "2201"))
_SPREADSHEET_DAY_OF_1970 = 25_569
_LAST_SHORT_YEAR = 49

_CLOCK = (
    r"(?:(?:T|[\s,_]+)(?P<hour>99?)[:.](?P<minute>99)(?:[:.](?P<second>99)(?:[.,](?P<fraction>9{1,9}))?)?"
    r"\s*(?P<half>[ap]\.?m\.?)?\s*{zone})?"
).replace("{zone}", r"(?P<zone>Z|UTC|GMT|(?:UTC|GMT)?(?P<sign>[-+−])(?P<hours>99?)(?::?(?P<minutes>99))?)?")
_YEAR, _NAME = r"(?P<year>9999|99)(?:\s*(?:р|г|r|року|года)\.?)?", r"(?P<name>[^\W\d]{3,12})\.?"
_FORMS = [
    re.compile(rf"\s*{form}\s*", re.IGNORECASE)
    for form in (
        r"(?P<year>9999)(?P<mark>[-/.])(?P<month>99?)(?P=mark)(?P<day>99?)" + _CLOCK,
        r"(?P<year>9999)(?P<month>99)(?P<day>99)" + _CLOCK.replace("[:.]", ":?").replace("_]+", "_]*"),
        rf"(?P<first>99?)(?P<mark>[/.]|-(?=99?-9999))(?P<next>99?)(?P=mark){_YEAR}" + _CLOCK,
        rf"(?P<day>99?)[-\s./]*{_NAME}[-\s,/]*{_YEAR}" + _CLOCK,
        rf"{_NAME}\s*(?P<day>99?),?\s+{_YEAR}" + _CLOCK,
    )
]
_SERIAL = re.compile(r"\s*(?P<days>9{5}(?:[.,](?P<decimals>9+))?)\s*")
_UNIX = re.compile(r"\s*(9{10}|9{13})\s*")
_UNREADABLE = "is not a full date from 1900 to 2200; date_format in [[sources]] describes an unusual one"


@dataclass
class TimeParser:
    source: Source
    zone: tzinfo
    # The zone of the file's times that carry no offset, if it is not the workspace's.
    file_zone: tzinfo | None
    month_first: bool
    layout_has_day_first: bool
    # Names a row's line and cell, for messages.
    cite: Callable[[int], str]
    votes: DateVotes = field(default_factory=DateVotes)

    def parse(self, cells: pa.Array, as_date: bool) -> Parsed:
        micros = self._micros(cells)
        missing = (micros < _EARLIEST) | (micros >= _LATEST)
        if not missing.any():
            values, faults = pa.array(micros), []
        else:
            values = pa.array(micros, mask=missing)
            faults = [Fault(np.flatnonzero(missing & (micros != EMPTY)), "unreadable", _UNREADABLE)]
        values = values.view(pa.timestamp("us"))
        return Parsed(values.cast(pa.date32(), safe=False) if as_date else values, faults)

    def _micros(self, cells: pa.Array) -> np.ndarray:
        if pa.types.is_timestamp(cells.type):
            return self._local(_as_integers(cells), UTC if cells.type.tz else self.file_zone)
        cells = cells.cast(pa.string())
        # Surveys repeat one time over many rows.
        repeats = len(cells) > 2 and cells[0] == cells[2]
        if not repeats and (micros := self._plain(cells)) is not None:
            return micros
        runs = pc.run_end_encode(cells)
        ends = runs.run_ends.to_numpy()
        lengths = np.diff(ends, prepend=0)
        if repeats and (micros := self._plain(runs.values)) is not None:
            return np.repeat(micros, lengths)
        micros = np.full(len(ends), EMPTY)
        texts = self._by_format(runs.values, micros) if self.source.date_format else runs.values
        for shape in shapes(texts):
            if not shape.is_empty:
                micros[shape.rows] = self._by_shape(shape, (ends - lengths)[shape.rows], lengths[shape.rows])
        return micros if len(micros) == len(cells) else np.repeat(micros, lengths)

    def _plain(self, texts: pa.Array) -> np.ndarray | None:
        if self.file_zone or self.source.date_format:
            return None
        stamps = plain_cast(texts, pa.timestamp("us"))
        return None if stamps is None else _as_integers(stamps)

    def _by_format(self, texts: pa.Array, micros: np.ndarray) -> pa.Array:
        """Fills in what fits `date_format`, and gives back the rest."""
        import pandas as pd

        pattern = str(self.source.date_format)
        trimmed = pc.utf8_trim_whitespace(texts).to_numpy(zero_copy_only=False)
        stamps = pd.to_datetime(trimmed, format=pattern, errors="coerce", utc=True).as_unit("us")
        # pandas takes "now" and "today" whatever the format.
        fits = ~stamps.isna() & pc.match_substring_regex(texts, r"\d").fill_null(False).to_numpy(False)
        zone = UTC if re.search("%[zZ]", pattern) else self.file_zone if re.search("%[HI]", pattern) else None
        micros[fits] = self._local(stamps.asi8[fits], zone)
        return pc.if_else(pa.array(fits), None, texts)

    def _by_shape(self, shape: Shape, rows: np.ndarray, weights: np.ndarray) -> np.ndarray | np.int64 | int:
        if len(shape.pattern) > LONGEST_SHAPE:
            return BAD
        if serial := _SERIAL.fullmatch(shape.pattern):
            days = (
                shape.decimal(serial.span("days"), len(serial["decimals"] or "")) - _SPREADSHEET_DAY_OF_1970
            )
            micros = np.rint(days * 86_400).astype(np.int64) * SECOND
            return self._local(micros, self.file_zone if serial["decimals"] else None)
        if unix := _UNIX.fullmatch(shape.pattern):
            micros = shape.integer(unix.span(1)) * 10 ** (16 - len(unix[1]))
            # From 2e9 on, the digits are likelier a year, month, day and hour.
            return np.where(micros // 10**15 == 1, self._local(micros, UTC), BAD)
        match = next(filter(None, (form.fullmatch(shape.pattern) for form in _FORMS)), None)
        overruled = self.source.date_format and not self.layout_has_day_first
        if match is None or ("first" in match.re.groupindex and overruled):
            return BAD
        days, real_day = self._days(shape, match, rows, weights)
        clock, real_clock = _clock(shape, match)
        zone = UTC if match["zone"] else self.file_zone if match["hour"] else None
        return self._local(np.where(real_day & real_clock, days * DAY + clock, BAD), zone)

    def _days(
        self, shape: Shape, match: re.Match[str], rows: np.ndarray, weights: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        year = shape.integer(match.span("year"))
        if len(match["year"]) == 2:
            year += np.where(year <= _LAST_SHORT_YEAR, 2000, 1900)
        if "name" in match.re.groupindex:
            name = fold(match["name"])
            month = next((number for number, names in enumerate(MONTHS, 1) if name.startswith(names)), 0)
            return _civil_days(year, np.full(len(year), month), shape.integer(match.span("day")))
        if "month" in match.re.groupindex:
            return _civil_days(year, shape.integer(match.span("month")), shape.integer(match.span("day")))
        first, second = shape.integer(match.span("first")), shape.integer(match.span("next"))
        day_first, month_first = _civil_days(year, second, first), _civil_days(year, first, second)
        presumed = match["mark"] == "." or self.layout_has_day_first
        only_day, only_month = day_first[1] & ~month_first[1], month_first[1] & ~day_first[1]
        doubtful = day_first[1] & month_first[1] & (first != second) & (not presumed)
        doubt, dissent = (
            self.cite(int(rows[mask][0])) if mask.any() else "" for mask in (doubtful, only_month)
        )
        self.votes.add(
            DateVotes(int(weights[only_day].sum()), int(weights[only_month].sum()), presumed, doubt, dissent)
        )
        return month_first if self.month_first else day_first

    def _local(self, micros: np.ndarray, zone: tzinfo | None) -> np.ndarray:
        """Times of `zone` as those of the workspace. Offsets change only on a quarter of an hour."""
        if zone is None or str(zone) == str(self.zone):
            return micros
        real = (micros >= _EARLIEST) & (micros < _LATEST)
        quarters = pa.array(np.where(real, micros, 0) // (15 * MINUTE)).dictionary_encode()
        epoch, shifts = datetime(1970, 1, 1), []
        for quarter in quarters.dictionary.to_pylist():
            given = epoch + timedelta(minutes=15 * quarter)
            local = given.replace(tzinfo=zone).astimezone(self.zone).replace(tzinfo=None)
            shifts.append((local - given) // timedelta(microseconds=1))
        return micros + np.array(shifts, np.int64)[quarters.indices.to_numpy()] * real


def _as_integers(stamps: pa.Array) -> np.ndarray:
    integers = stamps.view(pa.int64())
    return (integers.fill_null(EMPTY) if stamps.null_count else integers).to_numpy()


# The first day of each month of the years 0 to 9999, in days from 1970.
_MONTH_STARTS = (np.arange(12 * 10_000 + 1) - 12 * 1970).astype("M8[M]").astype("M8[D]").astype(np.int64)


def _civil_days(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Days from 1970, and whether the calendar has such a day."""
    index = year * 12 + np.clip(month, 1, 12) - 1
    days = _MONTH_STARTS[index] + day - 1
    return days, (month >= 1) & (month <= 12) & (day >= 1) & (days < _MONTH_STARTS[index + 1])


def _clock(shape: Shape, match: re.Match[str]) -> tuple[np.ndarray, np.ndarray]:
    """Microseconds from midnight, less any offset, and whether a clock can show that time."""
    hour, minute, second = (shape.integer(match.span(name)) for name in ("hour", "minute", "second"))
    real = (minute < 60) & (second < 60) & ((hour < 24) | ((hour == 24) & (minute + second == 0)))
    if match["half"]:
        real &= hour <= 12
        hour = hour % 12 + (12 if match["half"][0] in "pP" else 0)
    micros = ((hour * 60 + minute) * 60 + second) * SECOND
    if match["fraction"]:
        micros += shape.integer(match.span("fraction")) * SECOND // 10 ** len(match["fraction"])
    if match["sign"]:
        offset = shape.integer(match.span("hours")) * 60 + shape.integer(match.span("minutes"))
        real &= offset <= 14 * 60
        micros -= offset * MINUTE * (1 if match["sign"] == "+" else -1)
    return micros, real

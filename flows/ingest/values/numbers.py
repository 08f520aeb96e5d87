"""Numbers, in any office's spelling."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from flows.ingest.values.chainage import doubt_short_metres, parse_chainage
from flows.ingest.values.marks import Marks, Numeral, cannot_be_thousands, numeral
from flows.ingest.values.shapes import (
    BLANKS,
    Fault,
    Parsed,
    Shape,
    UnsettledError,
    error_in,
    plain_cast,
    shapes,
    translated,
)
from schemas.declare import Column
from schemas.settings.reading import Source
from schemas.units import RESULTS, conversion, declared_unit, unit_symbol

KM_DECIMALS = 7
# Enough to clear the binary noise of a change of unit.
_CONVERTED_DECIMALS = 10
_LARGEST = 1e15
_COMMA_TO_POINT = bytes.maketrans(b",.", b".!")
_HEMISPHERE = re.compile(r"°?\s*([NSEW])")
_PLAIN = re.compile(r"([-+]?\d+\.?\d*(?:e[-+]?\d+)?)(-?)(?:[^\W\d]|[%°]){0,3}", re.IGNORECASE)
_DURATION = re.compile(r"\s*(9{1,5}):(99)(?::(99))?\s*")
# Spreadsheets mark a gap in a series so, but a failed look-up too.
_GAPS = {"#n/a", "#н/д", "#n/d"}
# Elsewhere, brackets are likelier to mark a value as unsure.
_OFTEN_NEGATIVE = ("ambient_c", "top_oil_c", "stagger_mm")
_INFINITE = {"∞", "inf", "infinity"}


@dataclass(frozen=True)
class NumberParser:
    column: Column
    # The unit that the file gives the column in, if it names one.
    unit: str
    source: Source
    marks: Marks
    # Whether plain numbers may skip the test for thousands, as no reading of a bulk feed has any.
    quick: bool
    # Whether infinity is the instrument's way of saying that it has no reading.
    is_reading: bool
    # Whether it is known what the number before the plus of 12+45 counts.
    is_plus_settled: bool = False

    def parse(self, cells: pa.Array) -> Parsed:
        plain = cells if cells.type == pa.float64() else self._plain(cells)
        result = Parsed(cells)
        with np.errstate(all="ignore"):
            if plain is None:
                values = self._by_shape(cells.cast(pa.string()), result)
            else:
                values = self._converted(plain.to_numpy(zero_copy_only=False), self.unit)
            if self.column.unit == "km":
                values = np.round(values, KM_DECIMALS)
                # Minus zero would be a key of its own.
                values += 0.0
            result.values = self._typed(values, result.faults)
        return result

    def _plain(self, cells: pa.Array) -> pa.Array | None:
        if not (self.quick and pa.types.is_string(cells.type)):
            return None
        plain = plain_cast(cells, pa.float64()) if self.marks.chosen != "," else None
        if plain is None and self.marks.chosen != ".":
            return plain_cast(translated(cells, _COMMA_TO_POINT), pa.float64())
        return plain

    def _by_shape(self, cells: pa.Array, result: Parsed) -> np.ndarray:
        """The values. All else that the cells show goes into `result`."""
        values = np.full(len(cells), np.nan)
        units = np.full(len(cells), None) if self.column.name in RESULTS else None
        chainages = []
        for shape in shapes(cells):
            plain = shape.pattern.strip(BLANKS + "+-").casefold()
            if shape.is_empty:
                continue
            if plain in _INFINITE:
                values[shape.rows] = np.inf
            elif plain in _GAPS and self.is_reading:
                result.doubts.append(Fault(shape.rows, "gap", "is taken as a gap in the readings"))
            elif self.column.unit == "km" and (chainage := parse_chainage(shape, self.source, self.unit)):
                values[shape.rows] = chainage[0]
                result.faults += chainage[1]
                chainages.append(shape)
            elif (hours := self._duration(shape)) is not None:
                values[shape.rows] = hours
            elif (number := numeral(shape)) and (found := self._values(shape, number)) is not None:
                values[shape.rows] = found
                if units is not None and number.match["unit"]:
                    units[shape.rows] = shape.sample(number.match.span("unit"))
                elif units is None and number.match["bound"]:
                    result.doubts.append(Fault(shape.rows, "bound", "is taken at its bound"))
            else:
                result.faults.append(
                    Fault(shape.rows, "unreadable", error_in(shape.pattern) or "is not a number")
                )
        if chainages and not self.is_plus_settled:
            result.doubts += doubt_short_metres(chainages, self.column.name)
        if units is not None and units.any():
            result.units = pa.array(units, pa.string())
        return values

    def _duration(self, shape: Shape) -> np.ndarray | None:
        """Hours and minutes, as in 16:30."""
        match = _DURATION.fullmatch(shape.pattern)
        if match is None or conversion("h", self.column) is None:
            return None
        hours, minutes, seconds = (shape.integer(match.span(part)) for part in (1, 2, 3))
        return self._converted(hours + minutes / 60 + seconds / 3600, "h")

    def _values(self, shape: Shape, number: Numeral) -> np.ndarray | None:
        match, unit = number.match, self.unit
        if match["bound"] and (self.column.unit == "km" or self.column.kind == "int"):
            return None
        if (match["sign"] == "(" or match["closed"]) and self.column.name not in _OFTEN_NEGATIVE:
            return None
        if match["km"]:
            unit = "km"
        if match["unit"]:
            unit = shape.sample(match.span("unit"))
        negative = match["sign"] not in (None, "+") or bool(match["last_sign"])
        if declared_unit(self.column) == "°" and (side := _HEMISPHERE.fullmatch(unit)):
            unit, negative = "°", negative or side[1] in "SW"
        known = unit_symbol(unit) if self.column.name in RESULTS else conversion(unit, self.column)
        if unit != self.unit and known is None:
            return None
        exponent = None
        if match["exponent"]:
            exponent = shape.integer(match.span("exponent")) * (-1 if match["minus"] else 1)
        values = shape.decimal(number.body, number.decimals, exponent)
        if number.doubtful:
            values = np.where(self._are_thousands(shape, number), shape.integer(number.body), values)
        return self._converted(-values if negative else values, unit)

    def _are_thousands(self, shape: Shape, number: Numeral) -> np.ndarray:
        possible = ~cannot_be_thousands(shape, number, self._as_given)
        decimal = self.marks.is_decimal(number.decimal_mark, self._as_given) if possible.any() else True
        if decimal is None:
            raise UnsettledError(
                int(shape.rows[possible][0]),
                "may have three decimals or be in thousands, and no other number settles it; "
                'set decimal = "," or decimal = "." in [reading] or [[sources]]',
            )
        return possible & (not decimal)

    @property
    def _as_given(self) -> Column:
        return as_given(self.column, self.unit)

    def _converted(self, values: np.ndarray, unit: str) -> np.ndarray:
        scale, shift = conversion(unit, self.column) or (1, 0)
        return values if (scale, shift) == (1, 0) else np.round(values * scale + shift, _CONVERTED_DECIMALS)

    def _typed(self, values: np.ndarray, faults: list[Fault]) -> pa.Array:
        if (
            self.column.kind == "float"
            and -_LARGEST < values.min(initial=0) <= values.max(initial=0) < _LARGEST
        ):
            return pa.array(values)
        missing = ~(np.abs(values) < _LARGEST)
        if missing.any():
            absurd = missing & (np.isfinite(values) if self.is_reading else ~np.isnan(values))
            faults.append(Fault(np.flatnonzero(absurd), "unreadable", "is too large to be meant"))
        if self.column.kind == "int":
            broken = ~missing & (values != np.rint(values))
            faults.append(Fault(np.flatnonzero(broken), "not_whole", "is not a whole number"))
            missing |= broken
            values = np.where(missing, 0, values).astype(np.int64)
        return pa.array(values, mask=missing if missing.any() else None)


def as_given(column: Column, unit: str) -> Column:
    """The column with its unit and upper limit as the file has them."""
    scale, shift = conversion(unit, column) or (1, 0)
    if (scale, shift) == (1, 0):
        return column
    maximum = None if column.maximum is None else (column.maximum - shift) / scale
    return replace(column, unit=unit, maximum=maximum)


def plain_number(text: str) -> float | None:
    """For comparing a cell with a sentinel, or judging a sample: no thousands but spaces, and any unit."""
    found = _PLAIN.fullmatch("".join(text.split()).replace("−", "-").replace(",", "."))
    return float(found[1]) * (-1 if found[2] else 1) if found else None

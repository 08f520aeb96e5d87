"""Parses a column by shape: its texts with every digit turned to 9.

A million dates or numbers come in a handful of shapes. A regular expression finds the fields once per
shape, and numpy then gathers the digits at those places from all rows of that shape.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pyarrow as pa

Span = tuple[int, int]

_NINES = bytes.maketrans(b"012345678", b"9" * 9)
_EXACT_DIGITS = 15
# No number or date is longer; the limit also keeps regular expressions quick.
LONGEST_SHAPE = 64
BLANKS = " \t\r\n\xa0\u2007\u2009\u202f\u200b\u200e\u200f\ufeff\0\x1a"
# How databases and scripts write an empty cell. No asset has such a name.
_NULLS = {"", "null", "(null)", "<null>", "[null]", "\\n", "nan", "<na>", "none", "nil"}
# How people do.
_NO_VALUE = _NULLS | {
    "-",
    "--",
    "---",
    "–",
    "—",
    "−",
    "na",
    "n/a",
    "n.a.",
    "-nan",
    "nat",
    "(blank)",
    "(empty)",
}
_NO_VALUE |= {"н/д", "немає", "нет", "б/н", "(пусто)", "brak", "b/d", "b.d."}
_NO_VALUE |= {"н.д.", "нд", "немає даних", "нет данных", "brak danych", "no data"}
# A spreadsheet's errors, a column too narrow for its number, and a formula that was never worked out.
_ERROR = re.compile(r"#[^\W\d][\w/ ]*[!?]|#(?:N/[AD]|Н/Д|NV|GETTING_DATA)|#{3,}|Err:\d+", re.IGNORECASE)
UNSAVED_FORMULA = "#FORMULA!"


def is_null(text: str) -> bool:
    return text.strip(BLANKS).casefold() in _NULLS


def is_no_value(text: str) -> bool:
    return text.strip(BLANKS).casefold() in _NO_VALUE


def error_in(text: str) -> str | None:
    """What is wrong with a cell that holds a spreadsheet's error; None for any other."""
    if text == UNSAVED_FORMULA:
        return "is a formula with no saved value; open the workbook in a spreadsheet program and save it"
    return "is a spreadsheet's error" if _ERROR.fullmatch(text.strip(BLANKS)) else None


class Fault(NamedTuple):
    rows: np.ndarray
    # The end of the rule's name, and of the sentence that begins with the column and its text.
    rule: str
    problem: str


@dataclass
class Parsed:
    values: pa.Array
    faults: list[Fault] = field(default_factory=list)
    # Cells that are no fault of their row, but of which the user is warned.
    doubts: list[Fault] = field(default_factory=list)
    # Of results, the unit written beside each; of times, the end of each work window.
    units: pa.Array | None = None
    ends: pa.Array | None = None


class UnsettledError(Exception):
    """A value can be read in two ways, and the file does not show which."""

    def __init__(self, row: int, problem: str) -> None:
        self.row, self.problem = row, problem


@dataclass(frozen=True)
class Shape:
    pattern: str
    rows: np.ndarray
    _starts: np.ndarray
    _data: np.ndarray

    @property
    def is_empty(self) -> bool:
        return is_no_value(self.pattern)

    def sample(self, span: Span) -> str:
        """The first row's own text at these places."""
        start, end = (self._starts[0] + self._offset(index) for index in span)
        return self._data[start:end].tobytes().decode()

    def integer(self, span: Span) -> np.ndarray:
        """The digits within a span as one number; 0 for a span that did not match."""
        total = np.zeros(len(self.rows), np.int64)
        for offset in self._digits(span):
            total *= 10
            total += self._data[offset:].take(self._starts) & 15
        return total

    def decimal(self, span: Span, decimals: int, exponent: np.ndarray | None = None) -> np.ndarray:
        """The digits within a span, the last `decimals` of them after the point, correctly rounded."""
        digits = self._digits(span)
        if exponent is None and len(digits) <= _EXACT_DIGITS:
            return self.integer(span) / 10.0**decimals
        texts = self._data[self._starts[:, None] + np.array(digits)].view(f"S{len(digits)}").ravel()
        powers = np.zeros(len(texts), np.int64) if exponent is None else exponent
        return np.strings.add(np.strings.add(texts, b"e"), (powers - decimals).astype("S")).astype(float)

    def _digits(self, span: Span) -> list[int]:
        return [self._offset(index) for index in range(*span) if self.pattern[index] == "9"]

    def _offset(self, index: int) -> int:
        return len(self.pattern[:index].encode())


def shapes(texts: pa.Array) -> Iterator[Shape]:
    """The cells of a text column, grouped by shape. NULL has none."""
    coded = translated(texts, _NINES).dictionary_encode()
    patterns, starts, data = coded.dictionary.to_pylist(), _offsets(texts), raw_bytes(texts)
    codes = coded.indices.fill_null(len(patterns)).to_numpy().astype(np.min_scalar_type(len(patterns)))
    order = np.argsort(codes, kind="stable")
    bounds = np.searchsorted(codes[order], np.arange(len(patterns) + 1, dtype=codes.dtype)).tolist()
    for pattern, start, end in zip(patterns, bounds, bounds[1:], strict=False):
        rows = order[start:end]
        yield Shape(pattern, rows, starts[rows].astype(np.intp), data)


def raw_bytes(texts: pa.Array) -> np.ndarray:
    buffer = texts.buffers()[2]
    return np.frombuffer(buffer or b"", np.uint8)[: _offsets(texts)[-1]]


def translated(texts: pa.Array, table: bytes) -> pa.Array:
    """Every cell with some ASCII characters exchanged for others."""
    valid, offsets, _ = texts.buffers()
    data = pa.py_buffer(raw_bytes(texts).tobytes().translate(table))
    return pa.Array.from_buffers(pa.string(), len(texts), [valid, offsets, data], offset=texts.offset)


def plain_cast(texts: pa.Array, arrow_type: pa.DataType) -> pa.Array | None:
    """The column if Arrow can read all of it. A cast is slow to fail, so a few cells are tried first."""
    try:
        texts.slice(max(len(texts) // 2 - 16, 0), 32).cast(arrow_type)
        return texts.cast(arrow_type)
    except pa.ArrowInvalid:
        return None


def _offsets(texts: pa.Array) -> np.ndarray:
    if not len(texts):
        return np.zeros(1, np.int32)
    return np.frombuffer(texts.buffers()[1], np.int32, len(texts) + 1, texts.offset * 4)

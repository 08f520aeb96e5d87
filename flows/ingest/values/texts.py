"""Text columns. Each distinct value is dealt with once."""

import re
import unicodedata
from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from flows.ingest.formats.grid import cell_text
from flows.ingest.values.shapes import BLANKS, Fault, Parsed, error_in, is_no_value, is_null
from schemas.declare import Column
from schemas.feeds import ASSET_IDS
from schemas.rules import PROSE_COLUMNS
from schemas.synonyms import TRUTH, fold, value_names

# How exports keep Excel from dropping the zeros of 007.
_AS_FORMULA = re.compile(r'="([^"]*)"')
# Access writes yes as -1, and instruments write 1,0000.
_FLAG = re.compile(r"(0|-?1)(?:[.,]0+)?")
_TICKS = ("+", "✓", "✔", "х", "Х")
# A column of numbers with gaps gains a decimal on its way through pandas. Assets' ids are matched later.
_NUMBERED, _WHOLE = ("track", "line", "event_id", "structure_id"), re.compile(r"(\d+)[.,]0")
_DATE = re.compile(
    r"(?:19|20)\d\d-[01]\d-[0-3]\d|\d\d?[-.](?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)"
)
_CONVERTED = "looks like a date, into which a spreadsheet may have turned a name such as 1-2"
_GARBLED = "has bytes that are not in the file's encoding; save the file as UTF-8, or set encoding"


def tidy(text: str) -> str:
    text = text.strip(BLANKS).strip()
    if kept := _AS_FORMULA.fullmatch(text):
        text = kept[1]
    return text if text.isascii() else unicodedata.normalize("NFC", text.replace("\xa0", " "))


def comparable(text: str) -> str:
    """For matching the words of the settings, where "-" and "?" must stay apart."""
    return " ".join(tidy(text).casefold().split())


def as_labels(cells: pa.Array) -> pa.DictionaryArray:
    if pa.types.is_dictionary(cells.type):
        return cells
    if pa.types.is_floating(cells.type):
        # A column of ids with gaps becomes floats on its way through pandas.
        cells = pa.array([None if value != value else cell_text(value) for value in cells.to_pylist()])
    return cells.cast(pa.string()).dictionary_encode()


def trimmed(cells: pa.Array) -> pa.Array:
    """Plain text with no blanks around it, and NULL for an empty cell."""
    if not pa.types.is_string(cells.type):
        return relabelled(as_labels(cells), tidy).dictionary_decode()
    texts = pc.utf8_trim_whitespace(cells)
    return pc.if_else(pc.equal(texts, ""), None, texts)


def relabelled(cells: pa.Array, change: Callable[[str], str]) -> pa.DictionaryArray:
    """Each text changed; an empty result is NULL."""
    labels = as_labels(cells)
    before = labels.dictionary.to_pylist()
    after = [change(text) or None for text in before]
    if after == before:
        return labels
    recoded = pa.array(after, pa.string()).dictionary_encode()
    return pa.DictionaryArray.from_arrays(
        recoded.indices.take(labels.indices), recoded.dictionary, safe=False
    )


def rows_where(labels: pa.DictionaryArray, test: Callable[[str], bool]) -> np.ndarray:
    found = [code for code, text in enumerate(labels.dictionary.to_pylist()) if test(text)]
    if not found:
        return np.empty(0, np.intp)
    return np.flatnonzero(pc.is_in(labels.indices, pa.array(found, pa.int32())))


def parse_texts(cells: pa.Array, column: Column) -> Parsed:
    words = value_names(column)
    # `NA` or `-` may be what an asset or a track is called.
    is_empty = is_null if column.required or column.name in ("section_id", "track") else is_no_value

    def ours(text: str) -> str:
        if column.name in _NUMBERED and (whole := _WHOLE.fullmatch(tidy(text))):
            return whole[1]
        return "" if is_empty(text) else words.get(fold(text), tidy(text)) if words else tidy(text)

    labels = relabelled(cells, ours)
    faults = [Fault(rows_where(labels, lambda text: "\ufffd" in text), "garbled", _GARBLED)]
    if column.name in PROSE_COLUMNS:
        return Parsed(labels, doubts=faults)
    for text in labels.dictionary.to_pylist():
        if problem := error_in(text):
            faults.append(Fault(rows_where(labels, text.__eq__), "unreadable", problem))
    if words:
        problem = (
            f"is not one of {', '.join(column.choices)}; values.{column.name} in [[sources]] maps other words"
        )
        faults.append(Fault(rows_where(labels, lambda text: text not in column.choices), "unknown", problem))
    if column.name in ASSET_IDS.values() or column.name in ("asset_id", "structure_id", "track"):
        dates = rows_where(labels, lambda text: bool(_DATE.fullmatch(text)))
        return Parsed(labels, faults, [Fault(dates, "date", _CONVERTED)])
    return Parsed(labels, faults)


def parse_truths(cells: pa.Array) -> Parsed:
    labels = relabelled(cells, lambda text: "" if is_no_value(text) else tidy(text))
    truths = pa.array([truth(text) for text in labels.dictionary.to_pylist()], pa.bool_())
    unknown = rows_where(labels, lambda text: truth(text) is None)
    return Parsed(truths.take(labels.indices), [Fault(unknown, "unreadable", "is neither yes nor no")])


def truth(text: str) -> bool | None:
    if flag := _FLAG.fullmatch(text):
        return flag[1] != "0"
    return text in _TICKS or TRUTH.get(fold(text))

"""The rows that the file itself marks as bad or doubtful."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from flows.ingest.formats.grid import Block
from flows.ingest.header._flags import Flag
from flows.ingest.header.heading import Heading
from flows.ingest.refusal import quote
from flows.ingest.values.shapes import is_no_value
from flows.ingest.values.texts import as_labels, comparable, rows_where, tidy, truth
from schemas.synonyms import fold
from schemas.table_words import BAD, FAULTY, GOOD, NOT_DONE, UNCERTAIN, UNSOUND

# The quality codes of OPC DA. Historians that do not follow it often write 0 for good.
_OPC_BAD, _OPC_GOOD = range(64), range(192, 220)
_MOST_CODES = 20
_ADVICE = "in [[sources]], where_not skips such rows, and where lists the words to keep"


class Flagged(NamedTuple):
    flag: Flag
    rows: np.ndarray
    # Whether the rows are not to be used. Otherwise they are kept, with a warning.
    is_bad: bool
    # In words, for one of the rows.
    cause: Callable[[int], str]


def flagged_rows(block: Block, heading: Heading) -> Iterator[Flagged]:
    """A word that `where` lists is vouched for. Any filter on the column answers for its doubtful words."""
    mapping = heading.mapping
    for flag in heading.flags:
        labels = as_labels(block.columns[flag.position])
        filters = [(values, wanted) for at, values, wanted in mapping.filters if at == flag.position]
        texts = _commonest_first(labels)
        known = {tidy(text) for text in texts}.union(mapping.sample(flag.position))
        codes = {_code(text) for text in known} - {None}
        # A confidence from 0 to 255 passes through 192 as well.
        is_opc = _OPC_GOOD.start in codes and len(codes) <= _MOST_CODES
        verdicts = {
            text: _verdict(mapping.feed.name, flag.kind, tidy(text), is_opc)
            for text in texts
            if not (is_no_value(text) or any(kept and comparable(text) in words for words, kept in filters))
        }
        bad = {text for text, verdict in verdicts.items() if verdict == "bad"}
        # Of codes that mean nothing to us, the usual one is taken for good.
        doubtful = {
            text
            for text, verdict in verdicts.items()
            if not filters and (verdict == "doubtful" or (verdict == "unknown" and text != texts[0]))
        }
        for is_bad, marks in ((True, bad), (False, doubtful)):
            if len(rows := rows_where(labels, marks.__contains__)):
                yield Flagged(flag, rows, is_bad, partial(_cause, heading, flag, labels, is_bad))


def without_readings(block: Block, marks: list[Flagged]) -> Block:
    """The block with a gap for each reading that is marked as bad."""
    columns = dict(block.columns)
    for each in marks:
        is_marked = np.zeros(len(block.lines), bool)
        is_marked[each.rows] = True
        for at in each.flag.readings:
            columns[at] = pc.if_else(is_marked, None, columns[at])
    return Block(block.lines, columns, block.texts)


def _commonest_first(labels: pa.DictionaryArray) -> list[str]:
    counts = pc.value_counts(labels.drop_null()).to_pylist()
    return [each["values"] for each in sorted(counts, key=lambda each: -each["counts"])]


def _code(text: str) -> int | None:
    return int(text) if text.isdecimal() and len(text) < 12 else None


def _verdict(feed: str, kind: str, text: str, is_opc: bool) -> str:
    """`good`, `bad`, `doubtful` or `unknown`."""
    word, code = fold(text), _code(text)
    if feed == "events":
        return "bad" if word.startswith(NOT_DONE) else "good"
    if word.startswith(UNSOUND):
        return "bad"
    if word.startswith(UNCERTAIN):
        return "doubtful"
    if is_opc and code is not None:
        return "good" if code in _OPC_GOOD else "bad" if code in _OPC_BAD else "doubtful"
    if kind == "status":
        # It may be the asset's own, and then the reading is the worst news in the file.
        if word.startswith(BAD):
            return "bad" if feed == "loads" else "doubtful"
        is_logged = feed in ("loads", "wear")
        if is_logged and word.startswith(FAULTY):
            return "doubtful"
        return "unknown" if is_logged and text.lstrip("-").isdecimal() else "good"
    if word.startswith(BAD + FAULTY):
        return "bad"
    if (is_so := truth(text)) is not None and (kind != "quality" or code is None):
        return "bad" if is_so == (kind == "invalid") else "good"
    if kind == "invalid":
        return "doubtful" if code else "good"
    return "good" if word.startswith(GOOD) else "unknown"


def _cause(heading: Heading, flag: Flag, labels: pa.DictionaryArray, is_bad: bool, row: int) -> str:
    if heading.mapping.feed.name == "events":
        problem = "says that the work was not done"
    elif is_bad:
        problem = "marks the reading as bad, so it is not used"
    else:
        problem = "may mark the reading as bad, but it is kept"
    return f"{heading.title(flag.position)} = {quote(labels[row].as_py())} {problem}; {_ADVICE}"

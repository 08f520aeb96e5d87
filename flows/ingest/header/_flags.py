"""Finds the columns that say whether a reading can be believed, as a historian's `Quality` does."""

import re
from collections import Counter
from collections.abc import Container
from typing import NamedTuple

from flows.ingest.header.names import recognise, words_of
from schemas.table_words import FLAG_FILLERS, FLAG_KINDS, OF_THE_DATA


class Flag(NamedTuple):
    position: int
    # One of FLAG_KINDS.
    kind: str
    # The positions of the readings that it speaks of.
    readings: tuple[int, ...]


def find_flags(feed: str, headers: list[str], readings: dict[int, str], taken: Container[int]) -> list[Flag]:
    """`readings` gives our column by position. A flag of something else, as `GPS quality`, is left out."""
    named = {at: found for at, cell in enumerate(headers) if at not in taken and (found := flag_in(cell))}
    n_bare = Counter(kind for kind, subject in named.values() if all(map(str.isdecimal, subject)))
    flags = []
    for at, (kind, subject) in named.items():
        column = recognise(feed, " ".join(subject))
        own = [reading for reading in readings if subject and {*subject} <= {*words_of(headers[reading])}]
        own = own or [reading for reading, name in readings.items() if column and column.column == name]
        if not own and all(map(str.isdecimal, subject)):
            # Where each reading has its own flag, that follows it.
            own = [reading for reading in readings if n_bare[kind] == 1 or reading == at - 1]
        if own:
            flags.append(Flag(at, kind, tuple(own)))
    return flags


def flag_in(header: str) -> tuple[str, list[str]] | None:
    """The kind of flag, and the words that name what it is of."""
    words = words_of(header)
    kinds = [kind for kind, pattern in FLAG_KINDS.items() if any(re.fullmatch(pattern, w) for w in words)]
    if not kinds:
        return None
    plain = "|".join((*FLAG_KINDS.values(), FLAG_FILLERS, OF_THE_DATA))
    subject = [word for word in words if not re.fullmatch(plain, word)]
    if kinds[0] == "invalid":
        # `Ratio error` is a measurement.
        return None if subject else ("invalid", [])
    is_of_data = kinds[0] == "status" and any(re.fullmatch(OF_THE_DATA, word) for word in words)
    return "quality" if is_of_data else kinds[0], subject

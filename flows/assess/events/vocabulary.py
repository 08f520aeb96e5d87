"""The terms by which a log names each kind of asset and its parts, from the kind's `vocabulary.toml`."""

import re
import tomllib
import unicodedata
from collections.abc import Iterable, Mapping
from functools import cache, lru_cache
from pathlib import Path

from pydantic import BaseModel

# The part of a row that is about the asset itself; for a section, the contact wire.
WHOLE = "whole"
_ANY_WHOLE = ("all", "complete", "unit", "цілком", "повністю", "целиком", "полностью", "całość")

# By a part's own name, the other whole terms that logs use for it.
Parts = Mapping[str, Iterable[str]]
# Pairs of a part and another that lies within it.
Nesting = frozenset[tuple[str, str]]

_LIST_MARKS = re.compile(r"[,;+&/]|\s(?:and|та|і|й|и|oraz|i)\s", re.IGNORECASE)
# "contact wire MF-100" is still the contact wire.
_PROFILE = re.compile(r"(?:^| )(?:ac|bc|bf|ri|ris|djp|djps|mf|nlf|brf|мф|мфо|нлф|брф|нлол\S*) ?\d{2,3}\b")


class Vocabulary(BaseModel, frozen=True, extra="forbid"):
    # The feed that names the assets.
    feed: str
    # Its column that says which assets are peers, and those that say when each was first observed.
    type_column: str | None = None
    in_service_columns: tuple[str, ...] = ()
    has_chainage: bool = False
    # A pool's entries are about any of its many units, so none is an open or a repeated failure.
    is_pool: bool = False
    # What `asset_kind` may say, beside the terms for the whole.
    names: tuple[str, ...] = ()
    whole: tuple[str, ...]
    parts: dict[str, tuple[str, ...]] = {}

    # By a part, those that lie within it.
    contains: dict[str, tuple[str, ...]] = {}

    @property
    def nesting(self) -> Nesting:
        return frozenset((outer, inner) for outer, parts in self.contains.items() for inner in parts)

    def lexicon(self, *own: Parts) -> dict[str, str]:
        """Each term's part. A workspace's own names win over the shared ones."""
        listed = ({WHOLE: (*_ANY_WHOLE, *self.whole)}, self.parts, *own)
        return {
            plain(term): name for parts in listed for name, terms in parts.items() for term in (*terms, name)
        }


@cache
def vocabularies() -> dict[str, Vocabulary]:
    paths = sorted(Path(__file__).parents[1].glob("*/vocabulary.toml"))
    return {path.parent.name: Vocabulary(**tomllib.loads(path.read_text(encoding="utf-8"))) for path in paths}


def kind_named(text: str) -> str | None:
    for name, words in vocabularies().items():
        if plain(text) in map(plain, (name, words.feed, *words.names, *words.whole)):
            return name
    return None


def parts_named(text: str, lexicon: Mapping[str, str]) -> tuple[str, ...]:
    """The parts that a component's cell lists; none unless each of its terms is known, whole."""
    if not text.strip():
        return (WHOLE,)
    for terms in ([text], _LIST_MARKS.split(text)):
        words = [plain(term) for term in terms if term.strip()]
        parts = [lexicon.get(word) or lexicon.get(without_profiles(word), "") for word in words]
        if parts and all(parts):
            return tuple(dict.fromkeys(parts))
    return ()


def parts_mentioned(notes: Iterable[str], lexicon: Mapping[str, str]) -> dict[str, set[str]]:
    """By note, the known parts that it may name."""
    known = _terms(lexicon)
    return {note: {lexicon[term] for term in known.findall(plain(note))} for note in notes}


def _terms(lexicon: Mapping[str, str]) -> re.Pattern[str]:
    """Finds them with or without a case ending."""
    terms = sorted(
        (term for term in lexicon if len(term) > 2 or lexicon[term] == WHOLE), key=len, reverse=True
    )
    return re.compile(rf"\b({'|'.join(map(re.escape, terms))})\w{{0,2}}\b")


def without_profiles(words: str) -> str:
    return _PROFILE.sub("", words).strip()


@lru_cache(maxsize=1 << 14)
def plain(text: str) -> str:
    """Without case, accents or punctuation."""
    letters = unicodedata.normalize("NFKD", text.casefold().replace("ł", "l"))
    kept = "".join(char for char in letters if not unicodedata.combining(char) and char not in "'’ʼ`")
    return " ".join(re.findall(r"[^\W_]+", kept))

"""Tells the encoding of text.

Statistical detectors need paragraphs, while an export may have one word that is not ASCII, such as МФ-100.
So a code page is accepted when it spells those words as one of its languages could.
"""

import codecs
import re
from itertools import islice
from typing import NamedTuple

from flows.ingest.refusal import RefusalError, quote

_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SIGNS = "\xa0°±µ²№«»–—‘’“”„…§·×€"
# Inside a word, these are the mark of a code page with two bytes to a character.
_SIGN_IN_WORD = re.compile(r"[^\x00-\x7f\W][°±µ№»§¶][^\x00-\x7f\W]")
_WORD = re.compile(rb"[A-Za-z]{0,30}[\x80-\xff][A-Za-z\x80-\xff]{0,60}")
_MOST_WORDS = 5_000
_SAMPLE_BYTES = 1 << 18
_LEAST_FIT = 0.7


class _Language(NamedTuple):
    code_page: str
    letters: str
    # Spellings that it never has.
    never: str
    # Of languages that fit alike, the lowest rank wins; equal ranks leave the file ambiguous.
    rank: int


_ALL_ACCENTS = r"[^\W\da-zA-Z²µ]{3}"
_LANGUAGES = (
    _Language(
        "cp1251",
        "абвгґдеєёжзиіїйклмнопрстуўфхцчшщъыьэюя",
        r"[a-hj-z]|[A-HJ-Z]{2}|[а-я]{2}[А-Я]{2}|^[а-я][А-Я]{3}",
        0,
    ),
    _Language("cp1250", "ąćęłńóśźż", r"(?i)^[ąęń]|[ćńś][aeiouy]|ę[aeiouy]", 1),
    _Language("cp1252", "äöüßåé", _ALL_ACCENTS, 1),
    _Language("cp1252", "àâçèéêëîïôùûüœ", _ALL_ACCENTS + r"|œ(?![ui])|ê(?![clmnptv])", 1),
    _Language("cp1252", "áéíóúüñ", _ALL_ACCENTS + r"|ñ(?![aeiouáéíóú])", 1),
    _Language("cp1252", "àáâãçèéêìíòóôõùú", _ALL_ACCENTS, 2),
    _Language("cp1252", "æøåé", _ALL_ACCENTS, 2),
    _Language("cp1250", "áäčďéěíĺľňóôřšťúůýž", r"[^\W\da-zA-Z]{4}", 2),
    _Language("cp1250", "áéíóöőúüű", _ALL_ACCENTS, 2),
    _Language("cp1252", "àáâãäåæçèéêëìíîïñòóôõöøùúûüß", _ALL_ACCENTS, 3),
)


def marked_encoding(start: bytes) -> str | None:
    """What a byte-order mark declares, or the zero bytes of UTF-16 betray."""
    if found := next((name for mark, name in _MARKS if start.startswith(mark)), None):
        return found
    even, odd, pairs = start[0::2].count(0), start[1::2].count(0), len(start) // 2
    if max(even, odd) > pairs / 4 and min(even, odd) <= pairs / 50:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def is_byte_wise(encoding: str) -> bool:
    """Whether ASCII stands for itself in it, so that fields can be split before they are decoded."""
    every_byte = bytes(range(256)).decode(encoding, "replace")
    return encoding == "utf-8" or (len(every_byte) == 256 and every_byte[:128] == bytes(range(128)).decode())


def detect_encoding(data: bytes, first_line: int, code_page: str | None) -> str:
    """The encoding of lines that are not all ASCII. Valid UTF-8 is never anything else."""
    first = re.search(rb"[\x80-\xff]", data)
    start = data.rfind(b"\n", 0, first.start() if first else 0) + 1
    sample = data[start : start + _SAMPLE_BYTES]
    text = sample.decode("utf-8", "ignore")
    if len(text) - len(text.encode("ascii", "ignore")) >= len(sample) - len(text.encode()):
        return "utf-8"
    if code_page:
        return code_page
    words = list(dict.fromkeys(found[0] for found in islice(_WORD.finditer(sample), _MOST_WORDS)))
    scores = {language: (_fit(words, language), -language.rank) for language in _LANGUAGES}
    best = max(scores.values())
    pages = [language.code_page for language, score in scores.items() if score == best]
    readings = {b" ".join(words).decode(page, "replace"): page for page in pages}
    if best[0] >= _LEAST_FIT and len(readings) == 1:
        return pages[0]
    line = first_line + data.count(b"\n", 0, start)
    options = " or ".join(
        f"{quote(words[0].decode(page, 'replace'))} ({page})" for page in ("cp1251", "cp1250", "cp1252")
    )
    raise RefusalError(
        f"line {line}: the text is not UTF-8, and its code page is unclear: it may read {options}. "
        'Save the file as UTF-8, or set encoding, such as encoding = "cp1251", in [reading] or [[sources]]'
    )


def _fit(words: list[bytes], language: _Language) -> float:
    """The share of the words that the language could spell so."""
    allowed, never = set(language.letters + language.letters.upper() + _SIGNS), re.compile(language.never)

    def fits(word: str) -> bool:
        if _SIGN_IN_WORD.search(word):
            return False
        parts = [part for part in re.split(f"[{_SIGNS}]", word) if not part.isascii()]
        return all(char.isascii() or char in allowed for char in word) and not any(map(never.search, parts))

    return sum(fits(word.decode(language.code_page, "replace")) for word in words) / len(words)

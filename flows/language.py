"""Words for people, worded at once in every language from the catalogues in `schemas/locale/`."""

import io
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache, lru_cache
from gettext import GNUTranslations, NullTranslations

from babel.messages.catalog import Catalog
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po

from schemas.feeds import FEEDS
from schemas.languages import ENGLISH, LANGUAGES, LOCALE

# The context of the catalogue's entries for `from_english`.
STORED = "stored"
_QUOTED = r"(?>'.*?'(?!\w))"
_VALUE = rf"(?:{_QUOTED}|(?!')[^\s;]*[^\s;:,.)])"
_NUMBER = r"-?\d(?:[\d.,e+-]*\d)?"
# What a field of such an entry matches, by its name less any digits. Any other is one value.
_FIELDS = {"n": _NUMBER, "line": _NUMBER, "names": rf"{_VALUE}(?:, {_VALUE})*", "text": ".+?"}
_FIELD = re.compile(r"\{(\w+)\}")


@dataclass(frozen=True, slots=True)
class Text:
    """One message. `str` gives its English, which is what tables hold."""

    en: str
    # Each other language's wording, where it differs.
    translated: tuple[tuple[str, str], ...] = ()

    def __str__(self) -> str:
        return self.en

    def __bool__(self) -> bool:
        return bool(self.en)

    def to(self, language: str) -> str:
        return dict(self.translated).get(language, self.en)

    def as_clause(self) -> "Text":
        """A sentence with its first letter small, to follow a colon."""
        return _in_each(lambda language: (words := self.to(language))[:1].lower() + words[1:])


def _(template: str, /, **values: object) -> Text:
    """`template` is a literal with `str.format` fields. A value may be a `Text` itself."""
    return _in_each(lambda language: _fill(_translations(language).gettext(template), values, language))


def ngettext(one: str, many: str, n: int, /, **values: object) -> Text:
    """As `_`, in the form that each language uses for `n`, which is also the field `{n}`."""
    values["n"] = n
    return _in_each(lambda language: _fill(_translations(language).ngettext(one, many, n), values, language))


def joined(texts: Iterable[Text | str], separator: str = "; ") -> Text:
    """Leaves out the empty ones. A plain string, such as a user's own name, is the same in every language."""
    parts = [text if isinstance(text, Text) else Text(text) for text in texts if text]
    return _in_each(lambda language: separator.join(part.to(language) for part in parts))


@lru_cache(maxsize=4096)
def from_english(english: str) -> Text:
    """For what the lake holds in English alone, from any release: why a file or a row failed a check.

    Such a text is a chain of clauses and quoted values. It stays in English unless every clause is known.
    """
    return _in_each(lambda language: english if language == ENGLISH else _by_clauses(english, language))


@cache
def catalogue(language: str) -> Catalog:
    if language == ENGLISH:
        return Catalog(locale=ENGLISH)
    with (LOCALE / f"{language}.po").open("rb") as file:
        return read_po(file, locale=language, abort_invalid=True)


@cache
def _translations(language: str) -> NullTranslations:
    if language == ENGLISH:
        return NullTranslations()
    compiled = io.BytesIO()
    write_mo(compiled, catalogue(language))
    compiled.seek(0)
    return GNUTranslations(compiled)


def _by_clauses(english: str, language: str) -> str:
    pattern, entries = _clauses(language)
    if re.search("[A-Za-z]", pattern.sub("", english)):
        return english

    def translated(found: re.Match[str]) -> str:
        if not found.lastindex:
            return found[0]
        fields, wording = entries[found.lastindex]
        return wording.format_map(dict(zip(fields, found.groups()[found.lastindex :], strict=False)))

    return pattern.sub(translated, english)


@cache
def _clauses(language: str) -> tuple[re.Pattern[str], dict[int, tuple[list[str], str]]]:
    """A pattern of every clause, the longest first, and by each one's group its fields and translation."""
    stored = {str(each.id): str(each.string) for each in catalogue(language) if each.context == STORED}
    patterns, entries, group = [], {}, 1
    for clause in sorted(stored, key=lambda clause: -len(_FIELD.sub("", clause))):
        parts = _FIELD.split(clause)
        words = [re.escape(part).replace(r"\(s\)", "s?") for part in parts[::2]]
        fields = parts[1::2]
        values = [f"({_FIELDS.get(name.rstrip('0123456789'), _VALUE)})" for name in fields]
        # Free text that ends a clause runs to the next one.
        end = "(?=; |$)" if re.search(r"\{text\d*\}$", clause) else ""
        patterns.append(f"({''.join(map(str.__add__, words, [*values, end]))})")
        entries[group] = fields, stored[clause]
        group += 1 + len(fields)
    kept = [_QUOTED, *(name for feed in FEEDS.values() for name in feed.names)]
    return re.compile(rf"(?<!\w)(?:{'|'.join([*patterns, *kept])})(?!\w)"), entries


def _in_each(word: Callable[[str], str]) -> Text:
    english = word(ENGLISH)
    others = ((language, word(language)) for language in LANGUAGES if language != ENGLISH)
    return Text(english, tuple(pair for pair in others if pair[1] != english))


def _fill(template: str, values: dict[str, object], language: str) -> str:
    return template.format_map(
        {name: value.to(language) if isinstance(value, Text) else value for name, value in values.items()}
    )

"""Every message has its translation, with the same fields, and a catalogue holds nothing else."""

import json
import re
import tomllib
from functools import cache
from pathlib import Path
from string import Formatter

import pytest
from babel.messages.extract import extract_from_dir

import flows
from flows.assess.events.vocabulary import WHOLE, vocabularies
from flows.language import STORED, Text, _, catalogue, from_english, joined, ngettext
from flows.publish.report.selections import SELECTIONS
from schemas.feeds import FEEDS
from schemas.languages import ENGLISH, LANGUAGES, LOCALE

FLOWS = Path(flows.__file__).parent
SOURCES = [("**.py", "python"), ("**.jinja", "jinja2")]
# Babel's reader of JavaScript misses a message within another, or within a template string.
LITERAL = r'\s*("(?:[^"\\]|\\.)*")'
IN_A_SCRIPT = re.compile(rf"\b_\({LITERAL}|\bngettext\({LITERAL},{LITERAL}")
# The report draws these, or words them itself: their declarations are never shown.
UNTABULATED = {
    *("alerts", "translations", "condition", "renewal_plan", "wire_route", "wire_masts"),
    *("failure_months", "pantograph_curves", "work_plan_totals"),
}
each_language = pytest.mark.parametrize("language", [name for name in LANGUAGES if name != ENGLISH])


def designs_parts():
    """Those of the pantograph designs that are built in, less the letter that tells like parts apart."""
    for path in FLOWS.glob("assess/pantographs/designs/*.toml"):
        design = tomllib.loads(path.read_text(encoding="utf-8"))
        yield from (re.sub("_[a-z]$", "", name) for name in design["blocks"] | design["elements"])


def declared_words():
    """By context, what the report looks up: see scripts/words.js."""
    columns = [c for s in SELECTIONS if s.table.name not in UNTABULATED for c in s.table.columns]
    names = {
        "choice": [choice for column in columns for choice in column.choices],
        "feed": FEEDS,
        "part": [
            WHOLE,
            *(part for words in vocabularies().values() for part in words.parts),
            *designs_parts(),
        ],
    }
    return {
        "column": [column.meaning for column in columns],
        "unit": [column.unit for column in columns if column.unit],
    } | {context: [name.replace("_", " ") for name in own] for context, own in names.items()}


@cache
def used():
    """Each message's context and English forms, with a place that uses it."""
    found = extract_from_dir(FLOWS, SOURCES, keywords={"_": None, "ngettext": (1, 2)})
    places = {(None, forms(message)): f"{file}:{line}" for file, line, message, *_rest in found if message}
    for path in FLOWS.glob("publish/report/scripts/**/*.js"):
        for literals in IN_A_SCRIPT.findall(path.read_text(encoding="utf-8")):
            places[None, tuple(json.loads(literal) for literal in literals if literal)] = path.name
    for context, texts in declared_words().items():
        places |= {(context, (text,)): context for text in texts}
    return places


def entries(language):
    return {
        (entry.context, forms(entry.id)): forms(entry.string) for entry in catalogue(language) if entry.id
    }


def fields(template):
    return {name for _text, name, _form, _conversion in Formatter().parse(template) if name}


def forms(message):
    return (message,) if isinstance(message, str) else tuple(message)


@each_language
def test_a_catalogue_holds_every_message_with_its_fields(language):
    known, faults = entries(language), []
    for (context, english), place in used().items():
        translated = known.get((context, english), ())
        n_forms = catalogue(language).num_plurals if len(english) > 1 else 1
        if len(translated) != n_forms or not all(translated):
            faults.append(f"{place}: no translation of {english}")
        elif any(fields(form) - {"n"} != fields(english[-1]) - {"n"} for form in translated):
            faults.append(f"{place}: other fields in the translation of {english}")
    assert not faults, "\n".join(faults)


@each_language
def test_a_catalogue_holds_nothing_that_is_not_used(language):
    assert [key for key in entries(language) if key not in used() and key[0] != STORED] == []


@each_language
def test_each_stored_clause_keeps_its_fields_and_is_still_said(language):
    """tests/ingest/reading.py finds those that are missing."""
    paths = (*FLOWS.rglob("*.py"), *LOCALE.parent.rglob("*.py"))
    source = "".join(path.read_text(encoding="utf-8") for path in paths).replace("\\'", "'")
    source = re.sub(r"[\"']\n\s*f?[\"']", "", source)
    gone = []
    for (context, (english, *_plural)), translated in entries(language).items():
        if context == STORED:
            assert fields(translated[0]) == fields(english)
            pieces = re.split(r"\{\w+\}|\w+\(s\)|^is | in (?=\{n)|this looks like|[^\w' ]", english)
            # Part of a clause may come from a declaration, or from a template that several share.
            longest = [piece.split() for piece in sorted(filter(str.strip, pieces), key=len)[-2:]]
            telling = [words for words in longest if len(words) > 2] or longest[-1:] or [[]]
            if not any(" ".join(words[-3:]) in source for words in telling):
                gone.append(english)
    assert not gone, "\n".join(gone)


@pytest.mark.parametrize(
    ("english", "ukrainian"),
    [
        (
            "sheet 'line 2', line 3: height_mm 'it's empty or is empty' is not a number",
            "аркуш 'line 2', рядок 3: висота проводу (height_mm) 'it's empty or is empty' — не число",
        ),
        ("k11 '{x}' is not a number", "k11 '{x}' — не число"),
        ("the same bytes as wear/line 1 and 2.csv", "той самий вміст, що й у wear/line 1 and 2.csv"),
        ("line 3: a cause that no release knows", "line 3: a cause that no release knows"),
    ],
)
def test_a_stored_cause_is_translated_whole_or_not_at_all_and_users_values_stay(english, ukrainian):
    assert (from_english(english).en, from_english(english).to("uk")) == (english, ukrainian)


def test_ukrainian_orders_are_in_the_infinitive():
    """As on a work order. Only the page's hints on its own use address the reader."""
    imperative = re.compile(r"\b(?!навіть|виросте)[\w']+(?:іть|[йьбвджзмпрсчш]те)\b")
    found = {
        used().get(key, STORED): wording
        for key, wordings in entries("uk").items()
        for wording in wordings
        if imperative.search(wording)
    }
    assert {place: wording for place, wording in found.items() if not place.endswith(".js")} == {}


def test_a_message_within_a_message_is_translated_and_a_users_braces_stay_text():
    text = _("{name}: {what}", name="{T1}", what=joined([_("Contactors"), "", "KM-1"], ", "))
    assert (str(text), text.to("uk")) == ("{T1}: Contactors, KM-1", "{T1}: Контактори, KM-1")


def test_english_counts_one_and_many():
    assert [ngettext("{n} yak", "{n} yaks", n).en for n in (1, 2)] == ["1 yak", "2 yaks"]
    assert not Text("")

"""The `condition` rows of pantographs: what each one measures, and on which part."""

import re

import pandas as pd

from flows.assess.events.vocabulary import Parts, plain, vocabularies
from flows.lake.records import Records
from schemas.parameters import recognise

STRIP, STRIPS, THICKNESS = "strip", "strips", "strip thickness"


def gauged_rows(records: Records) -> pd.DataFrame:
    """Oldest first, with `part`. A strip's rows are in mm, under one name of the parameter."""
    return records.once("gauged rows", lambda: _gauged_rows(records))


def _gauged_rows(records: Records) -> pd.DataFrame:
    rows = records.frame("condition")
    rows = rows[rows["equipment_id"].isin(records.ids("pantographs"))].sort_values(
        "measured_at", kind="stable"
    )
    known = {text: recognise(text) for text in rows["parameter"].unique()}
    to_mm = {text: each.scale for text, each in known.items() if each and each.parameter.name == THICKNESS}
    scale = rows["parameter"].map(to_mm).astype(float)
    numbers = ["value", "initial_value", "limit_value"]
    strip_parts = {text: _strip_part(text) for text in rows["component"].fillna("").unique()}
    return rows.assign(
        **rows[numbers].mul(scale.fillna(1), axis="index"),
        parameter=rows["parameter"].where(scale.isna(), THICKNESS),
        part=rows["component"]
        .fillna("")
        .map(strip_parts)
        .where(scale.notna(), rows["component"].fillna(rows["parameter"])),
    )


def gauged_parts(records: Records) -> Parts:
    """A strip that is measured as `front` or `strip front` may be logged as `front strip`."""
    parts: dict[str, list[str]] = {}
    for parameter, part, component in (
        gauged_rows(records)[["parameter", "part", "component"]].drop_duplicates().to_numpy()
    ):
        which = part.removeprefix(STRIP).strip() if parameter == THICKNESS else ""
        terms = [each for word in _words(STRIP) for each in (f"{word} {which}", f"{which} {word}")]
        parts.setdefault(part, []).extend([*terms, component] if which else [])
    return parts


def _words(*parts: str) -> list[str]:
    return [word for part in parts for word in (part, *vocabularies()["pantographs"].parts[part])]


def _strip_part(component: str) -> str:
    """`strip`, followed by whatever else the component says to tell it from the others."""
    words = sorted(map(plain, _words(STRIP, STRIPS)), key=len, reverse=True)
    return " ".join([STRIP, *re.sub(rf"\b(?:{'|'.join(words)})(?![^\W\d])", "", plain(component)).split()])

"""Gives each row of the log its kind of asset, part and extent, or says why it cannot."""

from enum import StrEnum

import numpy as np
import pandas as pd

from flows.assess.events._notes import says_not_done, tell_of_the_whole
from flows.assess.events.vocabulary import (
    WHOLE,
    Parts,
    Vocabulary,
    kind_named,
    parts_mentioned,
    parts_named,
    vocabularies,
)
from flows.lake.records import Records
from schemas.feeds import ASSET_IDS

__all__ = ["WHOLE", "Unclear", "attribute", "attributed", "events_of", "unregistered", "whole_renewals"]

# Work that reaches further out of its section than this has a mistyped km. Sections overlap at their anchors,
# and one renewal may take in several.
MOST_BEYOND_KM = {"insert": 0.2, "replacement": 10}
WORKLIST_NOTE = r"worklist(?: \S+)?(?:,|$)"


class Unclear(StrEnum):
    """Why a row clears nothing."""

    TWO_REGISTERS = "two_registers"
    OTHER_KIND = "other_kind"
    UNKNOWN_PART = "unknown_part"
    NOT_DONE = "not_done"
    PART_IN_NOTES = "part_in_notes"
    SEVERAL = "several"
    NO_STRETCH = "no_stretch"
    OFF_SECTION = "off_section"


def events_of(records: Records, kind: str, parts: Parts | None = None) -> pd.DataFrame:
    """The rows that a model may use: the log's columns, with `part`, `from_km` and `to_km`.

    Work on several parts is a row for each. A failure of an unknown part has no `part`. Work that
    is still under way is left out.
    """
    log = attributed(records, kind, parts)
    is_under_way = (log["event"] != "failure") & (log["restored_at"] >= records.cutoff)
    # A pool gives up its spare when the work begins.
    usable = log["unclear"].isna() & (~is_under_way | vocabularies()[kind].is_pool)
    return log[usable].drop(columns="unclear").reset_index(drop=True)


def attributed(records: Records, kind: str, parts: Parts | None = None) -> pd.DataFrame:
    """Every row that is or may be about the kind's assets, with `unclear` where it is in doubt."""
    words = vocabularies()[kind]
    own = [{WHOLE: records.settings.wire.wire_components}] if words.has_chainage else []
    ids = {name: records.ids(other.feed) for name, other in vocabularies().items()}
    listed = [terms for name, terms in records.settings.parts.items() if name == kind]
    lexicon = words.lexicon(*own, parts or {}, *listed)
    return records.once(
        ("attributed", kind, *lexicon.items()),
        lambda: attribute(records.frame("events"), kind, records.frame(words.feed), ids, lexicon),
    )


def unregistered(records: Records) -> pd.DataFrame:
    """The rows whose asset is in no register, in the shape of `attributed`. Parts go by their own words."""
    log = records.frame("events")
    log = log[~_names_one_of(log, frozenset().union(*map(records.ids, ASSET_IDS)))]
    return _with_extent(log).assign(
        part=np.where(log["component"].isna(), WHOLE, np.array(None)), unclear=None
    )


def attribute(
    log: pd.DataFrame,
    kind: str,
    register: pd.DataFrame,
    ids: dict[str, frozenset[str]],
    lexicon: dict[str, str],
) -> pd.DataFrame:
    """`ids` gives every kind's registered ids, and `lexicon` the part that each term names."""
    words = vocabularies()[kind]
    log = log[_names_one_of(log, ids[kind])]
    if log.empty:
        return _with_extent(log).assign(part=None, unclear=None)
    # A filled worklist has a column for the part, and its notes hold only the alert and who signed.
    log = log.assign(notes=log["notes"].mask(log["notes"].str.match(WORKLIST_NOTE, na=False)))
    said = log["asset_kind"].map({text: kind_named(text) for text in log["asset_kind"].dropna().unique()})
    shared, elsewhere = pd.Series(False, log.index), pd.Series(False, log.index)
    for other in ids.keys() - {kind}:
        also = _names_one_of(log, ids[other])
        shared |= also
        elsewhere |= also & (said == other)
    unclear = np.select(
        [shared & (said != kind), said.notna() & (said != kind)],
        [Unclear.TWO_REGISTERS, Unclear.OTHER_KIND],
        "",
    )
    log = _with_extent(log).assign(unclear=unclear)[~elsewhere]
    log = log.assign(part=WHOLE) if words.is_pool else _with_parts(log[log["quantity"] != 0], words, lexicon)
    is_work = log["event"] != "failure"
    faults = {Unclear.UNKNOWN_PART: is_work & log["part"].isna()}
    if not words.is_pool:
        faults[Unclear.NOT_DONE] = is_work & log["notes"].isin(
            filter(says_not_done, log["notes"][is_work].dropna().unique())
        )
        faults |= _part_faults(log, lexicon)
    if words.has_chainage:
        faults |= _stretch_faults(log, register.drop_duplicates(ASSET_IDS[words.feed], keep="last"))
    unclear = np.select([log["unclear"] != "", *faults.values()], [log["unclear"], *faults], "")
    return log.assign(unclear=pd.Series(unclear, log.index, "str").replace("", None))


def whole_renewals(log: pd.DataFrame) -> pd.DataFrame:
    """The attributed log's clear replacements of a whole asset."""
    is_whole = (log["event"] == "replacement") & (log["part"] == WHOLE) & log["from_km"].isna()
    return log[is_whole & log["unclear"].isna()]


def _names_one_of(log: pd.DataFrame, ids: frozenset[str]) -> pd.Series:
    """`Series.isin` is slow with many ids, however few the rows."""
    return pd.Series([name in ids for name in log["asset_id"].tolist()], log.index, bool)


def _with_extent(log: pd.DataFrame) -> pd.DataFrame:
    return log.assign(from_km=np.fmin(log["km"], log["end_km"]), to_km=np.fmax(log["km"], log["end_km"]))


def _with_parts(log: pd.DataFrame, words: Vocabulary, lexicon: dict[str, str]) -> pd.DataFrame:
    texts = log["component"].fillna("")
    named = {text: parts_named(text, lexicon) for text in texts.unique()}
    # A repair that names no component is of no more than the parts in its notes, if they name any.
    # Along a track they name masts and fittings to say where it was.
    notes = (
        log["notes"].where((log["event"] == "repair") & (texts == "") & (not words.has_chainage)).fillna("")
    )
    found = parts_mentioned(notes.unique(), lexicon)
    mentioned = {note: tuple(sorted(parts - {WHOLE})) for note, parts in found.items()}
    # A failure stays one row, however many parts it lists.
    parts = [
        () if event == "failure" and len(named[text]) > 1 else mentioned[note] or named[text]
        for text, event, note in zip(texts, log["event"], notes, strict=True)
    ]
    log = log.assign(part=pd.Series(parts, log.index, object)).explode("part", ignore_index=True)
    return log.assign(part=log["part"].astype(object).where(log["part"].notna(), None))


def _part_faults(log: pd.DataFrame, lexicon: dict[str, str]) -> dict[Unclear, pd.Series]:
    """A replacement with no component, of three units or noted "new silica gel", is no new asset."""
    as_whole = (log["event"] == "replacement") & log["component"].isna() & log["from_km"].isna()
    of_whole = tell_of_the_whole(log["notes"][as_whole].dropna().unique(), lexicon)
    return {
        Unclear.PART_IN_NOTES: as_whole
        & log["notes"].isin([note for note in of_whole if not of_whole[note]]),
        Unclear.SEVERAL: as_whole & (log["quantity"] > 1),
    }


def _stretch_faults(log: pd.DataFrame, sections: pd.DataFrame) -> dict[Unclear, pd.Series]:
    ends_km = sections.set_index("section_id").loc[log["asset_id"], ["start_km", "end_km"]].to_numpy(float)
    lays_wire = log["event"].isin(["replacement", "insert"]) & (log["part"] == WHOLE)
    whole_section = (log["event"] == "replacement") & log["from_km"].isna() & log["km_unknown"].ne(True)
    outside = (log["to_km"] <= ends_km.min(axis=1)) | (log["from_km"] >= ends_km.max(axis=1))
    beyond_km = np.fmax(ends_km.min(axis=1) - log["from_km"], log["to_km"] - ends_km.max(axis=1))
    outside |= beyond_km > log["event"].map(MOST_BEYOND_KM).astype(float)
    return {
        Unclear.NO_STRETCH: lays_wire & ~whole_section & ~(log["from_km"] < log["to_km"]),
        Unclear.OFF_SECTION: lays_wire & outside,
    }

import pandas as pd
import pytest

from flows.assess.events.questions import ask_about
from flows.assess.events.vocabulary import plain, vocabularies
from flows.lake.spelling import near_matches
from tests.assess.logs import log, roster


def read(kind="wire", **cells):
    rows = log(kind, [{"asset_id": "S1", "occurred_at": "2026-11-02", "event": "replacement"} | cells])
    return [row.part if pd.isna(row.unclear) else row.unclear for row in rows.itertuples()]


@pytest.mark.parametrize(
    ("component", "parts"),
    [
        (None, ["whole"]),
        ("Contact-Wire", ["whole"]),
        ("контактний провід МФ-100", ["whole"]),
        ("КП", ["whole"]),
        ("przewod jezdny", ["whole"]),
        ("dropper wire", ["dropper"]),
        ("усиливающий провод", ["feeder"]),
        ("droppers and contact wire", ["dropper", "whole"]),
        ("wire clamp", ["clamp"]),
        ("signal wire", ["unknown_part"]),
        ("wireless sensor", ["unknown_part"]),
        ("contact wire, something else", ["unknown_part"]),
        ("?", ["unknown_part"]),
    ],
)
def test_a_part_is_named_by_a_whole_term(component, parts):
    assert read(component=component) == parts


@pytest.mark.parametrize(
    ("cells", "outcome"),
    [
        ({"km": 0.1}, "no_stretch"),
        ({"end_km": 0.1}, "no_stretch"),
        ({"km_unknown": True}, "no_stretch"),
        ({"km": 0.1, "end_km": 0.1}, "no_stretch"),
        ({"event": "insert"}, "no_stretch"),
        ({"event": "insert", "km": 0.5}, "no_stretch"),
        ({"event": "insert", "km": 0.1, "end_km": 1.5}, "off_section"),
        ({"km": 1.2, "end_km": 1.4}, "off_section"),
        ({"km": 0, "end_km": 200}, "off_section"),
        ({"km": 0, "end_km": 3}, "whole"),
        ({"km": 0.6, "end_km": 0.4}, "whole"),
        ({"asset_id": "S2", "km": 1.2, "end_km": 1.4}, "whole"),
        ({"km": 0.1, "component": "dropper"}, "dropper"),
        ({"km": 0.1, "event": "failure"}, "whole"),
        ({"event": "failure", "component": "bird"}, None),
        ({"asset_id": "101"}, "two_registers"),
        ({"asset_id": "101", "asset_kind": "анкерна ділянка"}, "whole"),
        ({"asset_id": "101", "asset_kind": "thing"}, "two_registers"),
        ({"asset_kind": "relay"}, "other_kind"),
    ],
)
def test_work_needs_one_asset_and_both_ends(cells, outcome):
    assert read(**cells) == [outcome]


def test_what_is_anothers_or_was_not_done_is_left_out():
    assert read(asset_id="101", asset_kind="Transformer") == read(asset_id="T1") == read(quantity=0) == []
    assert read("equipment", asset_id="T1", km_unknown=True) == ["whole"]
    assert read("equipment", asset_id="101", asset_kind="Transformer") == ["whole"]


@pytest.mark.parametrize("kind", vocabularies())
def test_no_term_names_two_parts(kind):
    words = vocabularies()[kind]
    terms = [{*map(plain, (name, *own))} for name, own in ({"whole": words.whole} | words.parts).items()]
    assert sum(map(len, terms)) == len(set().union(*terms))


def test_an_alerted_asset_is_asked_about_alone_and_the_rest_together():
    rows = log(
        "wire",
        """\
        asset_id,occurred_at,event,km,component
        S1,2026-11-02,replacement,0.1,
        S2,2020-01-01,repair,,thingy
        S2,2021-01-01,replacement,,
        S2,2026-01-01,repair,,gadget
        101,2026-02-01,repair,,
        """,
    )
    own, shared = ask_about(rows, roster("wire"), alerted={"S1"}).findings
    assert (own.asset_id, own.severity, shared.asset_id, shared.severity) == (
        "S1",
        "warning",
        "wire",
        "watch",
    )
    assert "log.csv, line 2" in own.found.en
    assert "end_km" in own.action.en
    assert "two registers have that id; 1 more entry is unclear" in shared.found.en


@pytest.mark.parametrize(
    ("name", "fits"),
    [
        ("Т-1", ["T-1"]),
        ("t 01", ["T-1"]),
        ("7.0", ["007"]),
        ("вк–2", ["BK-2"]),
        ("5", ["005", "05"]),
        ("11-1", []),
        ("1.01", []),
        ("70", []),
    ],
)
def test_an_id_matches_only_through_slips_of_spelling(name, fits):
    assert near_matches([name], {"T-1", "007", "BK-2", "05", "005", "1-11", "1.1"}) == {name: fits}


@pytest.mark.parametrize(
    ("kind", "cells", "is_unclear"),
    [
        ("wire", {"notes": "new dropper wire"}, True),
        ("wire", {"notes": "заміна ізолятора"}, True),
        ("wire", {"notes": "заміна контактного проводу і струн"}, False),
        ("wire", {"notes": "at mast 12", "km": 0.1, "end_km": 0.3}, False),
        ("wire", {"notes": "order 17"}, False),
        ("wire", {"notes": "new MF-100 wire, crew 3"}, False),
        ("wire", {"notes": "wire and droppers renewed"}, False),
        ("wire", {"notes": "планова заміна, бригада Іваненка"}, False),
        ("wire", {"notes": "all droppers replaced"}, True),
        ("wire", {"notes": "replaced 20m of wire"}, True),
        ("wire", {"notes": "replaced bird guard"}, True),
        ("wire", {"notes": "wymiana tabliczki"}, True),
        ("wire", {"notes": "worklist al-abcdefghij, Ivanenko"}, False),
        ("wire", {"quantity": 20}, True),
        ("equipment", {}, False),
        ("equipment", {"notes": "replaced after flashover by Siemens"}, False),
        ("equipment", {"notes": "New transformer; the old one went to the scrapyard"}, False),
        ("equipment", {"notes": "transformer: replaced nameplate"}, True),
        ("equipment", {"notes": "replaced transformer gasket"}, True),
        ("equipment", {"notes": "замена таблички"}, True),
        ("equipment", {"notes": "s/n 44512; old one scrapped"}, False),
        ("wire", {"notes": "Kowalski, see report 12"}, False),
        ("wire", {"notes": "rewired whole section"}, False),
        ("wire", {"notes": "wymiana przewodu jezdnego"}, False),
        ("wire", {"notes": "wymiana przewodu nośnego"}, True),
        ("equipment", {"notes": "не виконано", "component": "transformer"}, True),
        ("equipment", {"notes": "new silica gel"}, True),
        ("equipment", {"notes": "after a winding fault", "component": "whole"}, False),
    ],
)
def test_a_replacement_whose_notes_may_name_only_a_part_is_not_of_the_whole(kind, cells, is_unclear):
    row = {"asset_id": "S1" if kind == "wire" else "T1", "occurred_at": "2026-10-01", "event": "replacement"}
    assert log(kind, [row | cells])["unclear"].notna().tolist() == [is_unclear]

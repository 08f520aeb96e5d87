"""Layouts: the built-in one, and those of the settings."""

import re
from datetime import datetime
from pathlib import Path

import pytest
from pydantic import ValidationError

from flows.ingest.layout import reading_key
from tests.ingest.reading import EVENTS, read, settings_from, source

GROUP = "Over Head Line Geometry and Wear."
WIRES = [f"{GROUP}Korkeus 1 [mm]", f"{GROUP}Jäännöspaksuus 1 [mm]", f"{GROUP}Jäännöspaksuus 2 [mm]"]
DATED_ABOVE = '"Running Date","3/4/2022 7:44:40 AM"\n' + ",".join(["Track", "Location [km+m]", *WIRES])
DATED_ABOVE += "\nT 1,194+0418.00,6198.96,9.5,\n"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252"])
def test_the_ohl_layout_gives_each_wire_its_readings(encoding):
    rows = [
        ";".join(["Track", "Location [km+m]", f"{GROUP}Survey Date", *WIRES]),
        '"T 1";0+0180,00;;;;',
        '"T 1";0+0877,00;"1/11/2023 3:24:24 PM";6179,59;11,70;11,30',
        '"T 1";0+0877,25;"1/11/2023 3:24:24 PM";6183,27;11,40;NaN',
        '"T 1";0+0877,50;"1/11/2023 3:24:24 PM";6183,27;;11,20',
    ]
    result = read("wear", "\r\n".join(rows).encode(encoding))
    assert [(row["source_line"], row["wire"], row["km"], row["height_mm"]) for row in result.rows] == [
        (3, 1, 0.877, 11.7),
        (3, 2, 0.877, 11.3),
        (4, 1, 0.87725, 11.4),
        (5, 2, 0.8775, 11.2),
    ]
    assert set(result["measured_at"]) == {datetime(2023, 11, 1, 15, 24, 24)}
    assert (result.receipt.n_skipped, result.rejected) == (1, [])


def test_the_ohl_date_may_stand_above_the_header():
    (row,) = read("wear", DATED_ABOVE, source("wear", 'constants.line = "North"')).rows
    assert (row["measured_at"], row["km"], row["line"]) == (datetime(2022, 4, 3, 7, 44, 40), 194.418, "North")


def test_a_second_survey_cannot_take_the_first_one_s_date():
    assert (
        "line 4: a survey of another date"
        in read("wear", DATED_ABOVE + DATED_ABOVE.replace("3/4", "5/4")).refusal
    )


def test_a_source_maps_any_layout():
    settings = source(
        "events",
        'match = "depot-3/*.CSV"',
        'columns = { asset_id = ["Депо", "Реле"], occurred_at = ["День", "О котрій"], '
        'event = "Що", km = "Де", notes = "" }',
        'values.event = { "зламалось" = "failure", "?" = "repair" }',
        'values.km = { "-999" = "" }',
        "constants.quantity = 2",
        'units.km = "m"',
        'where."Стан" = ["закрито", ""]',
        'where_not."Реле" = 9',
    )
    content = (
        "Депо;Реле;День;О котрій;Що;Де;Стан;Notes\n"
        "К;1;01.02.2025;8:30;Зламалось;1500;Закрито;x\n"
        "К;2;02.02.2025;;?;-999;;x\n"
        "К;3;junk;;?;;чернетка;x\n"
        "К;9;02.02.2025;;?;;закрито;x\n"
    )
    result = read("events", content, settings, name="depot-3/log.csv")
    names = ("asset_id", "occurred_at", "event", "km", "quantity", "notes")
    assert [tuple(row[name] for name in names) for row in result.rows] == [
        ("К 1", datetime(2025, 2, 1, 8, 30), "failure", 1.5, 2, None),
        ("К 2", datetime(2025, 2, 2), "repair", None, 2, None),
    ]
    assert (result.receipt.n_skipped, result.rejected) == (2, [])
    assert "[[sources]]" in read("events", content, settings, name="depot-4/log.csv").refusal


def test_a_file_with_no_header_and_wires_side_by_side():
    settings = source(
        "wear",
        "header_row = 0",
        'separator = " "',
        "columns.km = 1",
        "channels.height_mm = [2, 3]",
        "constants = { measured_at = 2025-06-01, track = 1 }",
    )
    result = read("wear", "0.5  11.1 11.2\n0.6  11.3 11.4\n", settings)
    assert (result["height_mm"], result["wire"], result["track"]) == (
        [11.1, 11.2, 11.3, 11.4],
        [1, 2, 1, 2],
        ["1"] * 4,
    )


def test_a_header_that_the_source_names_must_be_there():
    assert (
        "'Text', which [[sources]] names"
        in read("events", EVENTS, source("events", 'columns.notes = "Text"')).refusal
    )


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (source("event"), "did you mean 'events'"),
        (source("wear", 'columns.heigth_mm = "h"'), "did you mean 'height_mm'"),
        (source("wear", 'colums.km = "h"'), "did you mean 'columns'"),
        (source("events", 'values.event.x = "failur"'), "did you mean 'failure'"),
        (source("wear", 'units.height_mm = "kg"'), "cannot be given in 'kg'"),
        (source("events", 'channels.km = ["a"]'), "wire column"),
        (source("wear", 'timezone = "Kyiv"'), "not a time zone"),
        ('reading.encoding = "ansi-1251"', "not an encoding"),
        ('reading.date_format = "DD.MM.YYYY"', "not a date format"),
    ],
)
def test_bad_settings_say_what_is_meant(settings, message):
    with pytest.raises(ValidationError, match=message):
        settings_from(settings)


def test_the_reading_key_changes_only_with_what_shapes_the_rows():
    def key(settings):
        return reading_key(settings_from(settings), "wear", "car/1.csv")

    unit = 'units.km = "m"'
    same = [
        "",
        "reading.max_bad_share = 0.5",
        source("events", unit),
        source("wear", 'match = "hand/*"', unit),
    ]
    other = ['timezone = "Europe/Kyiv"', 'reading.decimal = ","', source("wear", 'match = "car/*"', unit)]
    assert len(set(map(key, same))) == 1
    assert len(set(map(key, ["", *other]))) == 4


def test_the_examples_in_the_manual_are_valid():
    manual = (Path(__file__).parents[2] / "docs/reading-files.md").read_text(encoding="utf-8")
    (example,) = re.findall(r"```toml\n(.*?)```", manual, re.DOTALL)
    result = read("wear", "2025-06-01 10:00,1500,11200,-999\n", example, name="car-2/run.txt")
    assert (result["km"], result["height_mm"], result["wire"]) == ([1.5], [11.2], [1])

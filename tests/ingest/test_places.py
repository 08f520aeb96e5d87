"""Where logged work was done: a place that is lost would make it work on the whole section."""

import pytest

from tests.ingest.reading import read, source


def log(headers, *rows, settings=""):
    lines = [f"asset;date;event;{headers}", *(f"A;14.03.2025;{row}" for row in rows)]
    return read("events", "\n".join(lines) + "\n", settings)


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("Km pocz.;Km końc.", "12,3;12,5"),
        ("Start chainage;End chainage", "12,3;12,5"),
        ("Початок;Кінець", "12+300;12+500"),
        ("Місце", "км 12,3-12,5"),
        ("Location", "12+300 to 12+500"),
        ("km", "12,3 – 12,5"),
        ("km", "км 12 пк 3 - км 12 пк 5"),
    ],
)
def test_a_stretch_is_read_where_it_is_plain(headers, cells):
    found = log(headers, f"replacement;{cells}")
    assert (found["km"], found["end_km"], found.receipt.warnings) == ([12.3], [12.5], [])


@pytest.mark.parametrize("cell", ["12-300", "км 12 пк 3-7", "123+45 - 124+10"])
def test_a_stretch_whose_ends_are_not_each_whole_is_rejected(cell):
    assert log("km", "insert;12,3-12,5", "insert;12,7", f"insert;{cell}").faults == [(4, "km_unreadable")]


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("From;To", "12,3;12,5"),
        ("Work km;Crew", "12,3;12,5"),
        ("Опори;Бригада", "112-118;3"),
        ("Що зроблено;Хто", "вставка на км 12,3;ЕЧК"),
        ("Location;Crew", "12.3;3"),
    ],
)
def test_work_is_rejected_if_its_place_may_be_in_an_unread_column(headers, cells):
    found = log(headers, f"replacement;{cells}", f"failure;{cells}", "replacement;;")
    assert found.faults == [(2, "km_unread")]
    assert found["source_line"] == [3, 4]


def test_the_advice_on_an_unread_place_leads_to_the_right_rows():
    assert "columns.km and columns.end_km" in log("From;To", "insert;12,3;12,5").refusal
    for near, far, expected in (("From", "To", [12.3, 12.5]), ("", "", [None, None])):
        entry = source("events", f'columns = {{ km = "{near}", end_km = "{far}" }}')
        found = log("From;To", "insert;12,3;12,5", settings=entry)
        assert (found["km"] + found["end_km"], found.receipt.warnings) == (expected, [])


@pytest.mark.parametrize("cell", ["Substation 3", "Depot", "Bay 2, rack 14"])
def test_a_place_that_is_no_chainage_rejects_nothing(cell):
    found = log("Location", f"replacement;{cell}")
    assert (found["km"], found.faults) == ([None], [])


def test_a_replacement_is_rejected_if_only_its_notes_give_its_stretch():
    rows = ("replacement;заміна км 12,3-12,5", "replacement;wear 2,5-3,1 mm", "failure;км 12,3-12,5")
    assert log("notes", *rows).faults == [(2, "km_unread")]
    assert log("notes", *rows, settings=source("events", 'columns.km = ""')).faults == []


def test_an_error_under_a_place_rejects_its_row_and_a_distance_run_does_not():
    found = log("Where;Пробіг, км", "replacement;#REF!;", "replacement;;40000")
    assert found.faults == [(2, "km_unread")]


def test_a_section_s_ends_in_pickets():
    found = read(
        "sections", "section;track;Пікетаж початку;Пікетаж кінця;profile\nA;1;123+00;136+50;AC-100\n"
    )
    assert (found["start_km"], found["end_km"]) == ([12.3], [13.65])


@pytest.mark.parametrize("cell", ["-", "—", "n/a", "н/д", "нет данных", "b.d."])
def test_a_km_that_is_not_known_is_told_from_an_empty_one(cell):
    rows = (f"replacement;{cell};{cell}", f"replacement;;{cell}", "replacement;;", "replacement;NULL;NULL")
    found = log("km;end_km", *rows)
    assert (found["km"], found["km_unknown"]) == ([None] * 4, [True, True, None, None])
    meant = log("km", f"replacement;{cell}", settings=source("events", f'values.km."{cell}" = ""'))
    assert meant["km_unknown"] == [None]


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("Mileage", "8500"),
        ("Mileage", "152,340"),
        ("Vehicle;Mileage", "E-12;850"),
        ("Локомотив;Кілометраж", "ВЛ80;8500"),
        ("Километраж", "152 340"),
        ("Pojazd;Km", "EP09;152340 km"),
    ],
)
def test_the_distance_that_a_vehicle_has_run_is_no_place(headers, cells):
    found = log(headers, f"replacement;{cells}")
    assert (found["km"], found.receipt.warnings) == ([None], [])


@pytest.mark.parametrize(
    ("headers", "cells", "km"),
    [
        ("Train;Mileage", "1A23;12m 40ch", 20.1168),
        ("Mileage", "12.5", 20.1168),
        ("Локомотив;Км", "ВЛ80;850", 850),
    ],
)
def test_a_place_beside_a_vehicle_is_still_a_place(headers, cells, km):
    assert log(headers, f"failure;{cells}")["km"] == [km]


def inserts(*cells, header="chainage", settings=""):
    return log(header, *(f"insert;{cell}" for cell in cells), settings=settings)


def test_two_digits_after_a_plus_are_settled_by_the_other_rows_or_the_header():
    for found in (
        inserts("12+45", "12+345"),
        inserts("12+45", header="chainage [km+m]"),
        inserts("12;45", header="km;m"),
    ):
        assert (found["km"][0], found.receipt.warnings) == (12.045, [])


@pytest.mark.parametrize(
    ("cells", "said"), [(["12+45"], "may be a picket"), (["12+45", "12+050"], "other rows have three digits")]
)
def test_two_digits_after_a_plus_that_nothing_settles_are_warned_of(cells, said):
    found = inserts(*cells)
    assert found["km"][0] == 12.045
    assert said in found.receipt.warnings[0]


@pytest.mark.parametrize(("unit", "km"), [("pk", 1.245), ("km+m", 12.045)])
def test_a_column_that_never_reaches_100_m_is_refused_until_its_unit_is_set(unit, km):
    cells = ["12+45", "12+90", "13+35", "13+80", "14+25", "14+70"]
    assert f'"{unit}"' in inserts(*cells).refusal
    found = inserts(*cells, settings=source("events", f'units.km = "{unit}"'))
    assert (found["km"][0], found.receipt.warnings) == (km, [])

"""What a file itself says of its rows: a historian's quality, a validity flag, a work order's status."""

import pytest

from tests.ingest.reading import read, source


def loads(headers, *rows, settings=""):
    lines = [f"T1;2025-06-01 0{hour}:00;{row}" for hour, row in enumerate(rows)]
    return read("loads", "\n".join([f"transformer;timestamp;{headers}", *lines]) + "\n", settings)


@pytest.mark.parametrize(
    ("header", "good", "bad"),
    [
        ("Quality", "Good", "Bad"),
        ("OPC quality code", "192", "24"),
        ("Status", "OK", "Bad"),
        ("Status", "Running", "Comm Fail"),
        ("IsValid", "1", "0"),
        ("Error flag", "0", "1"),
        ("Load quality", "Good_LocalOverride", "Bad_SensorFailure"),
        ("Якість", "добра", "погана"),
        ("Достовірність", "так", "ні"),
        ("Стан", "норма", "немає зв'язку"),
        ("Качество", "хорошее", "плохое"),
        ("Статус", "достоверно", "недостоверно"),
        ("Jakość danych", "dobra", "zła"),
        ("Ważność", "tak", "nie"),
    ],
)
def test_a_reading_marked_as_bad_is_a_gap_and_is_warned_of(header, good, bad):
    found = loads(f"load;{header}", f"0,8;{good}", f"0;{bad}", f"-9999;{bad}", f"x;{bad}", f"0,9;{good}")
    assert (found["load_factor"], found.receipt.n_skipped) == ([0.8, 0.9], 3)
    (warning,) = found.receipt.warnings
    assert warning.startswith(f"line 3: '{header}' = '{bad}' marks the reading as bad")


@pytest.mark.parametrize(
    ("header", "usual", "odd"),
    [
        ("Quality", "Good", "Uncertain"),
        ("Quality", "192", "64"),
        ("Quality", "0", "1"),
        ("Status", "Comms OK", "Fault"),
        ("Error", "0", "17"),
    ],
)
def test_a_mark_that_may_mean_something_else_is_kept_and_warned_of(header, usual, odd):
    rows = (f"load;{header}", f"0,8;{usual}", f"1,9;{odd}", f"0,9;{usual}")
    found = loads(*rows)
    assert found["load_factor"] == [0.8, 1.9, 0.9]
    assert f"'{odd}' may mark the reading as bad" in found.receipt.warnings[0]
    skipped = loads(*rows, settings=source("loads", f'where_not.{header} = "{odd}"'))
    assert (skipped["load_factor"], skipped.receipt.warnings) == ([0.8, 0.9], [])


def test_a_word_that_the_settings_keep_is_vouched_for():
    found = loads("load;Quality", "0,8;Bad", settings=source("loads", 'where.Quality = ["Good", "Bad"]'))
    assert (found["load_factor"], found.receipt.warnings) == ([0.8], [])


@pytest.mark.parametrize(
    ("headers", "cells"),
    [("load;Quality", "0,8;0"), ("load;Voltage quality", "0,8;Bad"), ("load;Status", "0,8;Alarm")],
)
def test_a_flag_that_says_nothing_against_the_reading_changes_nothing(headers, cells):
    found = loads(headers, cells)
    assert (found["load_factor"], found.receipt.warnings) == ([0.8], [])


@pytest.mark.parametrize("headers", ["load;Quality;top oil;Quality", "load;Load status;top oil;Oil quality"])
def test_a_readings_own_flag_spares_the_others(headers):
    found = loads(headers, "0;Bad;95;Good", "1,4;Good;0;Bad")
    assert (found["load_factor"], found["top_oil_c"]) == ([None, 1.4], [95, None])


@pytest.mark.parametrize(
    ("headers", "settings"),
    [
        ("T1 load;T1 quality;T2 load;T2 quality", ""),
        ("T1;Quality;T2;Quality", source("loads", 'unpivot.load_factor = "{equipment_id}"')),
    ],
)
def test_each_column_of_a_wide_table_keeps_its_flag(headers, settings):
    found = read("loads", f"timestamp;{headers}\n2025-06-01 00:00;0;0;1,4;192\n", settings)
    assert (found["equipment_id"], found["load_factor"]) == (["T2"], [1.4])


def test_a_bad_status_may_be_the_wires_own_so_its_reading_is_kept():
    rows = "2025-06-01;1;1,1;11;Good\n2025-06-01;1;1,2;7;Bad\n"
    found = read("wear", f"date;track;km;height;Status\n{rows}")
    assert (found["height_mm"], len(found.receipt.warnings)) == ([11, 7], 1)
    assert read("wear", f"date;track;km;height;Quality\n{rows}")["height_mm"] == [11]


def test_a_test_marked_as_invalid_is_rejected_but_one_that_failed_is_kept():
    rows = "T1;2025-06-01;H2;900;Fail\nT1;2025-06-02;H2;0;Invalid\nT1;2025-06-03;H2;9;Pass\n"
    found = read("condition", f"equipment;date;parameter;value;Status\n{rows}")
    assert (found["value"], found.faults, found.receipt.warnings) == ([900, 9], [(3, "flagged")], [])


@pytest.mark.parametrize("status", ["Cancelled", "Open", "заплановано", "не выполнено", "anulowane"])
def test_work_that_was_not_done_is_rejected_but_a_failure_is_kept(status):
    rows = f"A;2025-06-01;failure;{status}\nA;2025-06-02;replacement;{status}\nB;2025-06-02;repair;Done\n"
    found = read("events", f"asset;date;event;Status\n{rows}")
    assert (found["event"], found.faults) == (["failure", "repair"], [(3, "flagged")])

"""What the reader makes of a worklist, as crews fill it in and save it."""

import csv
import io
import re
from datetime import date

import openpyxl
import pytest
import xlwt

from flows.alerts.alert import make_id
from flows.ingest.worklist import is_worklist
from schemas.settings import Settings
from tests.railway import call

# Lists that are already out with the crews must stay readable, so these are spelled out.
ENGLISH = ["Asset", "Alert", "Day done", "Work done", "Part", "New wire from km", "New wire to km", "Signed"]
UKRAINIAN = ["Об'єкт", "Сповіщення", "Дата виконання", "Що зроблено", "Вузол"]
UKRAINIAN += ["Новий провід від км", "Новий провід до км", "Підпис"]
ALERT = make_id("Д1", "wire_limit")
DAY = date(2026, 1, 3)


def workbook(rows):
    book = openpyxl.Workbook()
    for row in [["Worklist for north, as of 2026-01-01"], ["Alerts: 1"], *rows]:
        book.active.append(row)
    book.create_sheet("south").append(rows[0])
    book.save(file := io.BytesIO())
    return file.getvalue()


def old_workbook(rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("north")
    for at, row in enumerate(rows):
        for column, value in enumerate(row):
            sheet.write(at, column, value)
    book.save(file := io.BytesIO())
    return file.getvalue()


def text(rows, separator=",", encoding="utf-8"):
    csv.writer(file := io.StringIO(), delimiter=separator).writerows([["Worklist, as of today"], *rows])
    return file.getvalue().encode(encoding)


@pytest.fixture
def read(tmp_path):
    def events(content):
        (path := tmp_path / "returned").write_bytes(content)
        return list(csv.DictReader(io.StringIO(call("check", path, "--rows").out))), call("check", path).out

    return events


@pytest.mark.parametrize(
    "content",
    [
        workbook([ENGLISH, ["Д1", ALERT, DAY, "inserted", None, 15.036, 15.052]]),
        workbook([UKRAINIAN, ["Д1", ALERT, "3.1.26", "Вставлено", None, "15+036", "15+052"]]),
        workbook([ENGLISH[::-1], [None, 15.052, 15.036, None, None, DAY, ALERT, "Д1"]]),
        workbook([ENGLISH, *[["Д1", ALERT, DAY, "inserted", None, 15.036, 15.052]] * 2]),
        old_workbook([ENGLISH, ["Д1", ALERT, "2026-01-03", "inserted", "", 15.036, 15.052]]),
        text([ENGLISH, ["Д1", ALERT, DAY, "inserted", "", 15.036, 15.052], ["Д2", "al-other"]]),
        text([UKRAINIAN, ["Д1", ALERT, "03.01.2026", "вставка", "", "15,036", "15,052", ""]], ";", "cp1251"),
        text([UKRAINIAN, ["Д1", ALERT, "03.01.2026", "вставка", "", "15,036", "15,052", ""]], "\t", "utf-16"),
    ],
    ids=["xlsx", "typed as text", "columns moved", "row copied", "xls", "csv", "cp1251", "unicode text"],
)
def test_one_job_is_the_same_event_however_it_was_saved(read, content):
    (event,), _said = read(content)
    assert (event["asset_id"], event["occurred_at"][:10], event["event"]) == ("Д1", "2026-01-03", "insert")
    assert (float(event["km"]), float(event["end_km"]), event["asset_kind"]) == (15.036, 15.052, "wire")
    assert event["event_id"] == f"{ALERT}/1.3.26//1"


def test_only_work_with_a_day_becomes_an_event(read):
    events, said = read(
        workbook(
            [
                ENGLISH,
                ["checked", "al-1", DAY],
                ["inspected", "al-2", DAY, "inspected"],
                ["pool", "al-3", DAY, "замовлено"],
                ["waiting", "al-4", None, "replaced"],
                ["undated", "al-5", None, "inserted", None, 1.0, 1.1],
                ["pantograph", "al-6", DAY, "repaired", "lift; carriage", None, None, "crew 2"],
            ]
        )
    )
    assert [(event["asset_id"], event["event"], event["component"]) for event in events] == [
        ("pantograph", "repair", "lift"),
        ("pantograph", "repair", "carriage"),
    ]
    assert "3 done with no repair or new wire, 1 filled in with no day done, 1 not done" in said


@pytest.mark.parametrize("word", ["заміна", "замінено"])
def test_a_replacement_is_read_in_the_words_of_any_release(read, word):
    (event,), _said = read(workbook([UKRAINIAN, ["Д1", ALERT, DAY, word]]))
    assert event["event"] == "replacement"


def test_a_list_with_nothing_done_is_accepted(read):
    events, said = read(workbook([ENGLISH, ["Д1", ALERT, None, "replaced"]]))
    assert not events and "would be loaded" in said


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ([DAY, "inspected", None, 1.0, 1.1], "new wire is given, but the work done is 'inspected'"),
        ([DAY, "inserted", None, "1.0; 1.2", 1.1], "as many ends as beginnings"),
        (["yes", "replaced"], "yes"),
        ([DAY, "painted"], "painted"),
    ],
)
def test_a_row_that_makes_no_sense_is_named_with_its_cause(read, cells, cause):
    events, said = read(workbook([ENGLISH, ["Д1", ALERT, *cells], ["Д2", "al-2", DAY, "replaced"]]))
    assert [event["asset_id"] for event in events] == ["Д2"]
    assert re.search(rf"\b4\b.*{cause}", said)


def test_other_files_are_not_taken_for_worklists(tmp_path):
    for content in (b"", b"PK\x03\x04 cut short", b"Asset,Day done,event\nA,2026-01-01,repair\n"):
        (tmp_path / "file").write_bytes(content)
        assert not is_worklist(tmp_path / "file", Settings())
    assert not is_worklist(tmp_path / "gone", Settings())

import re
from datetime import datetime
from types import SimpleNamespace

import duckdb
import openpyxl
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from flows.assess.events.vocabulary import WHOLE, parts_named, vocabularies
from flows.publish.report.worklist import sheet_names
from flows.publish.report.worklist_rows import _part, parts_concerned
from schemas.languages import LANGUAGES
from schemas.parameters import CATALOGUE
from tests.report import depot


def open_worklist(railway):
    return openpyxl.load_workbook(railway.root / "reports" / "worklist.xlsx")


def rows_of(sheet):
    headings, *rows = sheet.iter_rows(min_row=3, values_only=True)
    return [dict(zip(headings, row, strict=True)) for row in rows]


def test_each_team_gets_its_alerts_worst_first(demo):
    workbook = open_worklist(demo)
    assert set(demo.column("SELECT team FROM alerts")) <= set(workbook.sheetnames)
    for sheet in workbook:
        alerts = {alert["alert_id"]: alert for alert in demo.query("FROM alerts WHERE team = ?", sheet.title)}
        rows = rows_of(sheet)
        assert sorted(row["Alert"] for row in rows) == sorted(alerts)
        order = [(["critical", "warning", "watch"].index(row["Severity"]), row["Due"]) for row in rows]
        assert order == sorted(order)
        for row in rows:
            alert = alerts[row["Alert"]]
            assert f"{row['Where']}: {row['What was found']}" == alert["message"]
            assert (row["What to do"], row["Due"].date()) == (alert["action"], alert["due_on"])
        assert "simulated" in sheet["A1"].value
        assert sheet.auto_filter.ref == f"A3:O{3 + len(rows)}"
        assert (sheet.freeze_panes, sheet.print_title_rows) == ("A4", "$1:$3")


def test_awkward_names_stay_text_and_get_sheets_of_their_own(odd):
    by_team = {
        re.match("Worklist for (.*), as of", sheet["A1"].value)[1]: sheet for sheet in open_worklist(odd)
    }
    assert [row["Asset"] for row in rows_of(by_team[depot.TEAM_A])] == [depot.WORN, "narrow"]
    assert [row["Asset"] for row in rows_of(by_team[depot.TEAM_B])] == [depot.BOLD]
    assert depot.SCRIPT in [row["Asset"] for row in rows_of(by_team["default"])]
    assert by_team["<u>history</u>"]["A2"].value == "No alerts."
    assert not [cell for sheet in by_team.values() for row in sheet for cell in row if cell.data_type == "f"]


def test_ids_that_a_spreadsheet_would_convert_are_kept(railway):
    ids = ["007", "{=1+1}", "<r>a & b</r>", "http://127.0.0.1/x", "@SUM(1)", "1e5"]
    tests = {"contactor_type": "MK", "measured_at": "2025-12-01", "pull_force_n": 10, "counter_force_n": 20}
    railway.drop("contactors", pd.DataFrame({"contactor_id": ids, **tests}))
    railway.run()
    (sheet,) = open_worklist(railway)
    assert set(ids) <= {row["Asset"] for row in rows_of(sheet)}
    assert all(isinstance(row["Due"], datetime) for row in rows_of(sheet))
    assert not any(cell.hyperlink or cell.data_type == "f" for row in sheet for cell in row)


def test_worklist_opens_with_no_alerts_and_no_teams(railway):
    railway.run()
    (sheet,) = open_worklist(railway)
    assert (sheet.title, sheet["A2"].value, rows_of(sheet)) == ("default", "No alerts.", [])


@pytest.mark.parametrize("language", LANGUAGES)
def test_the_part_that_a_parameter_tells_of_is_understood_when_the_list_comes_back(language):
    for parameter in CATALOGUE:
        words = vocabularies()["pantographs" if parameter.part == "strip" else "equipment"]
        written = _part(None, parameter.name).to(language)
        assert parts_named(written, words.lexicon()) == (parameter.part or WHOLE,)
    assert [_part(name, "strip thickness").to("uk") for name in ("strip front", "A")] == [
        "вставка front",
        "A",
    ]


def test_the_parts_concerned_are_plain_strings_in_english_unless_asked():
    alerts, key = [SimpleNamespace(kind="pantograph_wear")], ("pantograph_wear", "P1")
    with duckdb.connect() as database:
        database.sql("CREATE TABLE alerts AS SELECT 'P1' asset_id, 'pantograph_wear' kind, 'open' state")
        database.sql(
            """CREATE TABLE pantograph_wear AS
            SELECT 'P1' pantograph_id, 'strip' part, 'strip thickness' parameter, 'warning' status"""
        )
        assert parts_concerned(database, alerts) == {key: ["strip"]}
        assert parts_concerned(database, alerts, "uk") == {key: ["вставка"]}


def test_the_part_column_holds_parts_and_no_parameters(demo):
    parts = {row["Asset"]: row["Part"] for sheet in open_worklist(demo) for row in rows_of(sheet)}
    items = "Meadow-T1", "Meadow-T2", "Riverside-B1", "Meadow-B1", "Harbour-R1", "Harbour-T1", "Junction-R1"
    assert [parts[name] for name in items] == [
        "oil",
        "paper insulation",
        "pole B",
        None,
        None,
        None,
        "cooling",
    ]


@given(st.lists(st.text("aA'/[ 😀я\n", max_size=40) | st.text(), unique=True))
@example(["North", "north", "north (2)", "History", "a/b", "a:b", "'", "x" * 30 + "'y"])
def test_sheet_names_are_legal_and_distinct(teams):
    names = sheet_names(teams)
    assert len({name.lower() for name in names.values()} - {"history"}) == len(teams)
    for name in names.values():
        assert 0 < len(name.encode("utf-16-le")) <= 62
        assert not re.search(r"[\[\]:*?/\\\n]|^'|'$", name)

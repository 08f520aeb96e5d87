"""`worklist.xlsx`: each team's unresolved alerts on a sheet of its own, ready to filter and print."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from duckdb import DuckDBPyConnection
from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.worksheet import Worksheet

from flows.alerts.alert import DEFAULT_TEAM
from flows.assess.kinds import ASSET_KINDS
from flows.lake.runs import Run
from flows.sql import fetch_dicts
from schemas.declare import SEVERITIES

LONGEST_SHEET_NAME = 31
NOT_IN_SHEET_NAMES = re.compile(r"[\[\]:*?/\\\x00-\x1f\ufffe\uffff]")
HEADING_ROW = 2
LINE_HEIGHT_PT, TALLEST_ROW_PT = 13, 409
A4 = 9


class Field(NamedTuple):
    name: str
    heading: str
    width: int


FIELDS = (
    Field("severity", "Severity", 10),
    Field("due_on", "Due", 12),
    Field("asset_id", "Asset", 14),
    Field("place", "Where", 20),
    Field("found", "What was found", 38),
    Field("action", "What to do", 28),
    Field("standing", "State", 13),
    Field("opened_on", "Opened", 11),
    Field("alert_id", "Alert", 13),
    Field("done", "Done", 10),
)
CELL = {"valign": "top", "text_wrap": True, "border": 1, "border_color": "#C5CCD3", "font_size": 10}
# Dark to light, so that the order survives a black-and-white printer.
STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 14},
    "heading": CELL | {"bold": True, "font_color": "#FFFFFF", "bg_color": "#14283C"},
    "text": CELL | {"num_format": "@"},
    "date": CELL | {"num_format": "yyyy-mm-dd", "align": "left"},
    "overdue": CELL | {"num_format": 'yyyy-mm-dd" !"', "align": "left", "bold": True},
    "critical": CELL | {"bold": True, "font_color": "#FFFFFF", "bg_color": "#9B1127"},
    "warning": CELL | {"bold": True, "bg_color": "#F5A04C"},
    "watch": CELL | {"bg_color": "#FBE9A6"},
}

ALERTS = f"""SELECT *,
        if(starts_with(message, place || ': '), message[length(place) + 3:], message) AS found,
        concat(state, ' until ' || shelved_until, '; no data since ' || no_data_since) AS standing
    FROM alerts WHERE state <> 'resolved'
    ORDER BY state = 'shelved', list_position({list(SEVERITIES)}, severity) DESC, due_on, asset_id, kind"""
TEAMS_WITH_ASSETS = " UNION ".join(
    f"SELECT team FROM {kind.table} WHERE team IS NOT NULL" for kind in ASSET_KINDS
)


def write_worklist(database: DuckDBPyConnection, run: Run, path: Path) -> None:
    by_team: dict[str, list[dict[str, Any]]] = defaultdict(list)
    for alert in fetch_dicts(database, ALERTS):
        by_team[alert["team"] or DEFAULT_TEAM].append(alert)
    teams = {*by_team, *(team for (team,) in database.execute(TEAMS_WITH_ASSETS).fetchall())}
    try:
        with Workbook(path, {"in_memory": True}) as workbook:
            formats = {name: workbook.add_format(style) for name, style in STYLES.items()}
            for team, name in sheet_names(sorted(teams) or [DEFAULT_TEAM]).items():
                sheet = workbook.add_worksheet(name)
                _write_heading(sheet, formats, team, len(by_team[team]), run)
                for row, alert in enumerate(by_team[team], HEADING_ROW + 1):
                    _write_alert(sheet, formats, row, alert, run.as_of)
                _set_up_printing(sheet, run)
    except FileCreateError as error:
        # A full disk is the machine's fault, and is reported as one.
        raise OSError(f"cannot write {path}: {error}") from error


def sheet_names(teams: Iterable[str]) -> dict[str, str]:
    """For each team, a name that Excel accepts and no other sheet has in any letter case."""
    names: dict[str, str] = {}
    # Excel reserves this one.
    taken = {"history"}
    for team in teams:
        legal, number = NOT_IN_SHEET_NAMES.sub("_", team), 1
        name = _shortened(legal, "")
        while name.casefold() in taken:
            number += 1
            name = _shortened(legal, f" ({number})")
        taken.add(name.casefold())
        names[team] = name
    return names


def _shortened(name: str, suffix: str) -> str:
    # Excel counts in UTF-16 units, and allows no apostrophe at either end.
    kept = name.encode("utf-16-le")[: 2 * (LONGEST_SHEET_NAME - len(suffix))].decode("utf-16-le", "ignore")
    return (kept.strip("' ") or "team") + suffix


def _write_heading(sheet: Worksheet, formats: dict[str, Any], team: str, n_alerts: int, run: Run) -> None:
    label = " (simulated data)" if run.simulated else ""
    sheet.write_string(0, 0, f"Worklist for {team}, as of {run.as_of}{label}", formats["title"])
    summary = f"Alerts: {n_alerts}, worst first and shelved ones last. A date marked ! has passed."
    sheet.write_string(1, 0, summary if n_alerts else "No alerts.")
    for column, field in enumerate(FIELDS):
        sheet.set_column(column, column, field.width)
        sheet.write_string(HEADING_ROW, column, field.heading, formats["heading"])
    sheet.autofilter(HEADING_ROW, 0, HEADING_ROW + n_alerts, len(FIELDS) - 1)
    sheet.freeze_panes(HEADING_ROW + 1, 0)
    sheet.ignore_errors({"number_stored_as_text": "A:XFD"})


def _write_alert(sheet: Worksheet, formats: dict[str, Any], row: int, alert: dict, as_of: date) -> None:
    n_lines = 1
    for column, field in enumerate(FIELDS):
        value = alert.get(field.name)
        if value is None:
            sheet.write_blank(row, column, None, formats["text"])
        elif isinstance(value, date):
            overdue = field.name == "due_on" and value < as_of
            sheet.write_datetime(row, column, value, formats["overdue" if overdue else "date"])
        else:
            _write_text(sheet, row, column, value, formats[value if field.name == "severity" else "text"])
            n_lines = max(n_lines, math.ceil(len(value) / field.width))
    # Not every spreadsheet program fits a row to its wrapped text.
    sheet.set_row(row, min(LINE_HEIGHT_PT * (n_lines + 0.5), TALLEST_ROW_PT))


def _write_text(sheet: Worksheet, row: int, column: int, text: str, style: Any) -> None:
    """Never `write`, which would make a formula of `=1+1` and a link of an address."""
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter takes such a string for ready-made XML, but escapes the runs of a rich one.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)


def _set_up_printing(sheet: Worksheet, run: Run) -> None:
    sheet.set_landscape()
    sheet.set_paper(A4)
    sheet.set_margins(0.4, 0.4, 0.5, 0.6)
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0, HEADING_ROW)
    sheet.set_footer(f"&LWearline, {run.run_id}&RPage &P of &N")

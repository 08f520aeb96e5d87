"""`worklist.xlsx`: each team's unresolved alerts on a sheet of its own, to print, fill in and send back."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from pathlib import Path
from typing import Any

from duckdb import DuckDBPyConnection
from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.worksheet import Worksheet

from flows.alerts.actions import current_book
from flows.alerts.alert import DEFAULT_TEAM, Alert
from flows.assess.kinds import ASSET_KINDS
from flows.ingest.worklist_form import EVENT_WORDS, HEADINGS, OTHER_WORDS
from flows.lake.runs import Run
from flows.language import _, joined
from flows.publish.report.worklist_rows import Cells, cells_of, in_order, parts_concerned
from flows.workspace import Workspace
from schemas.languages import ENGLISH

LONGEST_SHEET_NAME = 31
NOT_IN_SHEET_NAMES = re.compile(r"[\[\]:*?/\\\x00-\x1f\ufffe\uffff]")
HEADING_ROW = 2
LINE_HEIGHT_PT, TALLEST_ROW_PT = 13, 409
A4 = 9
WIDTHS = dict.fromkeys(HEADINGS, 11) | {
    **{"asset_id": 13, "place": 18, "found": 34, "action": 26},
    **{"severity": 13, "due_on": 12, "standing": 12, "alert_id": 13, "work": 15, "part": 14},
}
# The crew's own columns, with their styles.
TO_FILL = {
    "done_on": "day",
    "work": "entry",
    "part": "entry",
    "from_km": "km",
    "to_km": "km",
    "signed": "entry",
}
CELL = {"valign": "top", "text_wrap": True, "border": 1, "border_color": "#C5CCD3", "font_size": 10}
ENTRY = CELL | {"bg_color": "#EEF5FB", "align": "left"}
# Dark to light, so that the order survives a black-and-white printer.
STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 14},
    "heading": CELL | {"bold": True, "font_color": "#FFFFFF", "bg_color": "#14283C"},
    "text": CELL | {"num_format": "@"},
    "date": CELL | {"num_format": "yyyy-mm-dd", "align": "left"},
    "overdue": CELL | {"num_format": 'yyyy-mm-dd" !"', "align": "left", "bold": True},
    "note": {"text_wrap": True, "valign": "top", "font_size": 10},
    "entry": ENTRY | {"num_format": "@"},
    "day": ENTRY | {"num_format": "yyyy-mm-dd"},
    "km": ENTRY | {"num_format": "0.000"},
    "critical": CELL | {"bold": True, "font_color": "#FFFFFF", "bg_color": "#9B1127"},
    "warning": CELL | {"bold": True, "bg_color": "#F5A04C"},
    "watch": CELL | {"bg_color": "#FBE9A6"},
}

TEAMS_WITH_ASSETS = " UNION ".join(
    f"SELECT team FROM {kind.table} WHERE team IS NOT NULL" for kind in ASSET_KINDS
)


def write_worklist(workspace: Workspace, database: DuckDBPyConnection, run: Run, path: Path) -> None:
    language, alerts = workspace.settings.language, in_order(list(current_book(workspace).alerts.values()))
    parts = parts_concerned(database, alerts, language)
    by_team: dict[str, list[Alert]] = defaultdict(list)
    for alert in alerts:
        by_team[alert.team].append(alert)
    teams = {*by_team, *(team for (team,) in database.execute(TEAMS_WITH_ASSETS).fetchall())}
    try:
        with Workbook(path, {"in_memory": True}) as workbook:
            formats = {name: workbook.add_format(style) for name, style in STYLES.items()}
            for team, name in sheet_names(sorted(teams) or [DEFAULT_TEAM]).items():
                sheet = workbook.add_worksheet(name)
                _write_title(sheet, formats, team, len(by_team[team]), run, language)
                _write_headings(sheet, formats, len(by_team[team]), language)
                for row, alert in enumerate(by_team[team], HEADING_ROW + 1):
                    cells = cells_of(alert, parts.get((alert.kind, alert.asset_id), []), language)
                    marks = {
                        "severity": alert.severity,
                        "due_on": _due_style(alert, run),
                        "opened_on": "date",
                    }
                    _write_alert(sheet, formats, row, cells, marks | TO_FILL)
                _set_up_printing(sheet, run, language)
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


def _write_title(
    sheet: Worksheet, formats: dict[str, Any], team: str, n_alerts: int, run: Run, language: str
) -> None:
    title = _("Worklist for {team}, as of {day}", team=team, day=run.as_of)
    title = _("{title} (simulated data)", title=title) if run.simulated else title
    sheet.write_string(0, 0, title.to(language), formats["title"])
    advice = [
        _("Alerts: {n}, worst first and shelved ones last. A date marked ! has passed.", n=n_alerts),
        _("When a job is done, write the day, check the work and the part, and give the km of any new wire."),
        _("Put ; between several parts or stretches. Then put a copy of this file in the inbox."),
    ]
    notes = [*(advice if n_alerts else [_("No alerts.")])]
    if language != ENGLISH:
        notes.append(_("This translation is model-written."))
    sheet.merge_range(1, 0, 1, len(HEADINGS) - 1, "", formats["note"])
    sheet.write_string(1, 0, joined(notes, " ").to(language), formats["note"])
    sheet.set_row(1, 2.5 * LINE_HEIGHT_PT)


def _write_headings(sheet: Worksheet, formats: dict[str, Any], n_alerts: int, language: str) -> None:
    for column, (name, heading) in enumerate(HEADINGS.items()):
        sheet.set_column(column, column, WIDTHS[name])
        sheet.write_string(HEADING_ROW, column, heading.to(language), formats["heading"])
    sheet.set_row(HEADING_ROW, 3.3 * LINE_HEIGHT_PT)
    sheet.autofilter(HEADING_ROW, 0, HEADING_ROW + n_alerts, len(HEADINGS) - 1)
    sheet.freeze_panes(HEADING_ROW + 1, 0)
    sheet.ignore_errors({"number_stored_as_text": "A:XFD"})
    if n_alerts:
        work = list(HEADINGS).index("work")
        words = [word.to(language) for word in (*EVENT_WORDS.values(), *OTHER_WORDS)]
        choices = {"validate": "list", "source": words}
        sheet.data_validation(HEADING_ROW + 1, work, HEADING_ROW + n_alerts, work, choices)


def _due_style(alert: Alert, run: Run) -> str:
    return "overdue" if alert.due_on < run.as_of else "date"


def _write_alert(
    sheet: Worksheet, formats: dict[str, Any], row: int, cells: Cells, styles: dict[str, str]
) -> None:
    n_lines = 1
    for column, name in enumerate(HEADINGS):
        value, style = cells.get(name), formats[styles.get(name, "text")]
        if not value:
            sheet.write_blank(row, column, None, style)
        elif isinstance(value, date):
            sheet.write_datetime(row, column, value, style)
        else:
            _write_text(sheet, row, column, value, style)
            n_lines = max(n_lines, math.ceil(len(value) / WIDTHS[name]))
    # Not every spreadsheet program fits a row to its wrapped text.
    sheet.set_row(row, min(LINE_HEIGHT_PT * (n_lines + 0.5), TALLEST_ROW_PT))


def _write_text(sheet: Worksheet, row: int, column: int, text: str, style: Any) -> None:
    """Never `write`, which would make a formula of `=1+1` and a link of an address."""
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter takes such a string for ready-made XML, but escapes the runs of a rich one.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)


def _set_up_printing(sheet: Worksheet, run: Run, language: str) -> None:
    sheet.set_landscape()
    sheet.set_paper(A4)
    sheet.set_margins(0.4, 0.4, 0.5, 0.6)
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0, HEADING_ROW)
    page = _("Page {page} of {pages}", page="&P", pages="&N").to(language)
    sheet.set_footer(f"&LWearline, {run.run_id}&R{page}")

"""`index.html`: one file that holds its styles, scripts, charting library and all but the bulkiest data."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from duckdb import DuckDBPyConnection
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from flows.lake.runs import Run
from flows.language import _, catalogue
from flows.publish.report.side_files import FOLDER, SideFiles
from flows.publish.report.tables import tables_json
from flows.publish.report.traces import write_traces
from flows.publish.report.track_traces import write_track_traces
from flows.publish.report.wording import alert_phrases, audit_phrases, messages
from flows.sql import fetch_dicts
from flows.workspace import Workspace
from schemas.feeds import FEEDS

ASSETS = Path(__file__).parent
STYLES = ("base", "frame", "layout", "status", "tables", "track", "phone", "print")
# The scripts share one scope; each may use, as it loads, only those before it.
SCRIPTS = (
    *("dom", "data", "words", "format", "labels", "status", "table", "charts"),
    *("alerts", "freshness", "strips", "lines", "traces", "forecast", "trends"),
    *(f"kinds/{name}" for name in ("wire", "relays", "equipment", "contactors", "pantographs", "all")),
    *("today", "wire", "renewals", "assets", "quality", "search"),
    *(f"pages/{path.stem}" for path in sorted(ASSETS.glob("scripts/pages/*.js"))),
    *("navigation", "app"),
)
DATA_DOCS = "data-docs/index.html"


def write_page(workspace: Workspace, database: DuckDBPyConnection, run: Run, path: Path) -> None:
    side_files = SideFiles(workspace.reports)
    traces = [workspace.lake / relative for relative in run.results.get("wire_traces", ())]
    about = _about(workspace, database, run) | {"traceIndex": write_traces(database, traces, side_files)}
    along = [workspace.lake / relative for relative in run.results.get("track_traces", ())]
    about["trackTraceIndex"] = write_track_traces(database, along, side_files)
    data = ('{"about":', json.dumps(about, default=str), ',"tables":', tables_json(database, side_files), "}")
    language = workspace.settings.language
    templates = Environment(loader=FileSystemLoader(ASSETS), autoescape=True, undefined=StrictUndefined)
    page = templates.get_template("index.html.jinja").generate(
        run=run,
        language=language,
        plural_rule=catalogue(language).plural_expr,
        _=lambda template, **values: _(template, **values).to(language),
        side_files=sorted(side_files.names),
        # With no "<" in it, users' text can neither end the element nor open a comment.
        data=[piece.replace("<", "\\u003c") for piece in data],
        styles=_joined(f"styles/{name}.css" for name in STYLES),
        library=_joined(["vendor/echarts/echarts.min.js"]),
        scripts=_joined(f"scripts/{name}.js" for name in SCRIPTS),
    )
    with path.open("wb") as file:
        file.writelines(piece.encode() for piece in page)


def _joined(names: Iterable[str]) -> str:
    return "\n".join((ASSETS / name).read_text(encoding="utf-8") for name in names)


def _about(workspace: Workspace, database: DuckDBPyConnection, run: Run) -> dict[str, Any]:
    zone, wire = workspace.settings.timezone, workspace.settings.wire
    language = workspace.settings.language
    (totals,) = fetch_dicts(
        database,
        """SELECT (SELECT count(*) FROM files) AS files,
            (SELECT count(*) FROM files WHERE status = 'loaded') AS loadedFiles,
            (SELECT count(*) FROM rejected_rows) AS rejectedRows,
            (SELECT count(*) FROM quality_checks) AS checks""",
    )
    return {
        "language": language,
        "words": messages(language),
        "phrases": alert_phrases(workspace) | audit_phrases(database, language),
        "asOf": run.as_of,
        "ranAt": run.started_at,
        "ranAtMs": run.started_at.replace(tzinfo=ZoneInfo(zone)).timestamp() * 1000,
        "timezone": zone,
        "wireWatch": {"days": wire.watch_days, "share": wire.watch_share},
        "geometryIsJudged": workspace.settings.geometry.has_limits,
        "draftSections": database.execute("SELECT count(*) FROM sections WHERE draft").fetchall()[0][0],
        "undelivered": run.undelivered,
        "failedModels": run.failed_models,
        "feeds": [
            {"name": name, "isRegister": FEEDS[name].is_register, "newest": newest}
            for name, newest in run.newest.items()
        ],
        "totals": totals,
        "dataFolder": FOLDER,
        "dataDocs": DATA_DOCS if (workspace.reports / DATA_DOCS).exists() else None,
    }

"""Nights of assessment and alerts on frames: nothing is ingested or published. For the small feeds only."""

import io
from datetime import date
from pathlib import Path
from textwrap import dedent

import duckdb
import pandas as pd
import pyarrow as pa

from flows.alerts.book import Book
from flows.alerts.lifecycle import advance
from flows.assess.findings import Assessment
from flows.assess.judge import judge
from flows.assess.kinds import ASSET_KINDS
from flows.assess.phrases import into_english
from flows.context import Night, Runner
from flows.lake.records import Records
from flows.sql import fetch_dicts
from flows.workspace import Workspace
from schemas.arrow import conform
from schemas.feeds import FEEDS
from schemas.tables import TABLES, feed_table
from tests.railway import Scene


def typed(feed, rows, name="export.csv"):
    """CSV text, a frame or a list of dicts, as the lake would give it."""
    declared = FEEDS[feed]
    if isinstance(rows, str):
        texts = {column.name: str for column in declared.columns if column.kind == "text"}
        rows = pd.read_csv(io.StringIO(dedent(rows)), dtype=texts)
    rows = pd.DataFrame(rows).reset_index(drop=True)
    for column in rows:
        if declared.column(column).kind in ("date", "timestamp"):
            rows[column] = pd.to_datetime(rows[column], format="ISO8601")
    return conform(
        feed_table(declared), rows.assign(source_file=f"{feed}/{name}", source_line=rows.index + 2)
    )


class Depot(Scene):
    """Used as a `Railway` is."""

    def __init__(self, root):
        self.root, self.book, self._files, self._tables = Path(root), Book(), {}, {}
        self.settings("")

    def drop(self, feed, rows, name="export.csv"):
        self._files.setdefault(feed, {})[name] = typed(feed, rows, name)

    def run(self, as_of="2026-01-01"):
        night = Night(Workspace.open(self.root), date.fromisoformat(as_of), as_of)
        records, result = _Frames(night, self._files), Assessment({})
        alerts = [alert for alert in self.book.alerts.values() if alert.state != "resolved"]
        for kind in (kind for kind in ASSET_KINDS if kind.register in self._files):
            result.add(judge(kind, kind.assess(records, Runner()), records, alerts))
        into_english(result)
        advance(self.book, result, night)
        rows = [alert.row() for alert in self.book.alerts.values()]
        self._tables = result.tables | {"alerts": conform(TABLES["alerts"], rows)}

    def outcome(self, asset_id):
        """Its status, its note, and the severity of each of its alerts that stands."""
        (row,) = (
            row
            for kind in ASSET_KINDS
            if kind.table in self._tables
            for row in self._tables[kind.table].select([kind.id_column, "status", "note"]).to_pylist()
            if row[kind.id_column] == asset_id
        )
        own = [alert for alert in self.book.alerts.values() if alert.asset_id == asset_id]
        return row["status"], row["note"] or "", {a.kind: a.severity for a in own if a.state != "resolved"}

    def query(self, sql, *parameters):
        with duckdb.cursor() as database:
            for name, rows in self._tables.items():
                if name in sql:
                    database.register(name, rows)
            return fetch_dicts(database, sql, *parameters)


class _Frames(Records):
    def __init__(self, night, files):
        super().__init__(night)
        self._files = files

    def _read_rows(self, feed):
        return pa.concat_tables([conform(feed_table(FEEDS[feed]), []), *self._files.get(feed, {}).values()])

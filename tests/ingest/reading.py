"""Reads one file as the night would, without a night."""

import tempfile
import tomllib
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from textwrap import dedent

import pyarrow.parquet as pq

from flows.context import Night, Runner
from flows.ingest.job import ReadJob
from flows.ingest.quality.verdict import judge
from flows.ingest.reader import read_file
from flows.ingest.stage import ingest
from flows.lake.access import writing
from flows.lake.receipt import REJECTED_FILE, ROWS_FILE, Receipt
from flows.lake.records import Records
from flows.language import from_english
from flows.workspace import Workspace
from schemas.languages import LANGUAGES
from schemas.settings import Settings
from tests.railway import judging_directly

WEAR = "measured_at,track,km,height_mm\n"
EVENTS = "asset_id,occurred_at,event\n"


@dataclass
class Read:
    receipt: Receipt
    rows: list
    rejected: list

    @property
    def refusal(self):
        return self.receipt.refusal or ""

    def __getitem__(self, name):
        assert not self.refusal
        return [row[name] for row in self.rows]

    @property
    def values(self):
        assert not self.refusal
        return [{name: value for name, value in row.items() if name != "source_line"} for row in self.rows]

    @property
    def faults(self):
        return [(row["line"], row["rule"]) for row in self.rejected]


def settings_from(text):
    return Settings.model_validate(tomllib.loads(dedent(text)))


def read(feed, content, settings="", name="export.csv"):
    with tempfile.TemporaryDirectory() as scratch:
        path, folder = Path(scratch, "input"), Path(scratch, "out")
        folder.mkdir()
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        job = ReadJob(path, feed, name, folder, settings_from(settings))
        receipt = judge(job, read_file(job))
        paths = (folder / ROWS_FILE, folder / REJECTED_FILE)
        rows, rejected = (pq.ParquetFile(path).read().to_pylist() if path.exists() else [] for path in paths)
    assert_translated(receipt, *(row["cause"] for row in rejected[:100]))
    return Read(receipt, rows, rejected)


def assert_translated(receipt, *causes):
    """Whatever a test makes the reader say, the catalogues must know."""
    said = {*causes, *(check.detail for check in receipt.checks if not check.success)}
    untranslated = [text for text in said if len(from_english(text).translated) < len(LANGUAGES) - 1]
    assert not untranslated, f"add their clauses to schemas/locale/*.po: {untranslated}"


def ingested(root):
    """The records after the first stage of a night, which is far cheaper than a whole one."""
    night = Night(Workspace.open(root), date(2026, 1, 1), "run-000001")
    with writing(night.workspace), judging_directly():
        ingest(night, Runner())
    return Records(night)


def source(feed, *lines):
    return "\n".join(["[[sources]]", f'feed = "{feed}"', *lines])


def survey(heights, pitch_km=0.00025, track="1"):
    return "".join(
        f"2025-06-01,{track},{index * pitch_km:.5f},{height}\n" for index, height in enumerate(heights)
    )

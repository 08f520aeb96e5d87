"""A workspace to test against, driven as a user would drive it."""

import contextlib
import io
import shutil
import subprocess
import sys
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory
from textwrap import dedent

import duckdb
import pytest

from flows import cli
from flows.sql import fetch_dicts, write_ahead_log

COMMAND = [sys.executable, "-m", "flows.cli"]


@dataclass
class Output:
    status: int
    out: str
    err: str


def call(*arguments):
    """Runs `wearline ARGUMENTS` in this process."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            status = cli.main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
    return Output(status, out.getvalue(), err.getvalue())


def _reading(path):
    """Opening a database costs ten times a query, so it stays open: as a copy, which locks nobody out."""
    if write_ahead_log(path).exists():
        return duckdb.connect(path, read_only=True)
    status = path.stat()
    return _open_copy(path, (status.st_ino, status.st_mtime_ns, status.st_size)).cursor()


@lru_cache(maxsize=3)
def _open_copy(path, stamp):
    with TemporaryDirectory() as folder:
        return duckdb.connect(shutil.copy(path, folder), read_only=True)


class Scene:
    """What a test drives: a subclass gives `root` and `query`."""

    def settings(self, text):
        (self.root / "wearline.toml").write_text(dedent(text), encoding="utf-8")

    def one(self, sql, *parameters):
        (row,) = self.query(sql, *parameters)
        return row

    def column(self, sql, *parameters):
        return [next(iter(row.values())) for row in self.query(sql, *parameters)]


class Railway(Scene):
    def __init__(self, root):
        self.root = Path(root)
        (self.root / "inbox").mkdir(parents=True, exist_ok=True)
        if not (self.root / "wearline.toml").exists():
            self.settings("")

    def drop(self, feed, content, name="export.csv"):
        """Puts text, bytes or a frame in the inbox."""
        path = self.root / "inbox" / feed / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, str):
            content = dedent(content).lstrip("\n").encode()
        elif not isinstance(content, bytes):
            content = content.to_csv(index=False).encode()
        path.write_bytes(content)
        return path

    def cli(self, *arguments):
        return call(*arguments, "-w", self.root)

    def start(self, *arguments, **options):
        """Starts the command as a real process."""
        command = [*COMMAND, *map(str, arguments), "-w", str(self.root)]
        return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options)

    def run(self, as_of="2026-01-01", expect=0):
        output = self.cli("run", "--no-prefect", "--as-of", as_of)
        assert output.status == expect, output.out + output.err
        return output

    def query(self, sql, *parameters):
        """The rows, as dicts."""
        with _reading(self.root / "wearline.duckdb") as database:
            return fetch_dicts(database, sql, *parameters)


class BareRailway(Railway):
    """For rules that take a night to show. Its nights cost half as much, as they leave out two fixed costs.

    Files are judged as `wearline check` judges them, without Great Expectations, and only the database is
    published: no report, worklist or export.
    """

    def run(self, as_of="2026-01-01", expect=0):
        with judging_directly(), pytest.MonkeyPatch.context() as patch:
            patch.setattr("flows.publish.stage.Files", _NoFiles)
            return super().run(as_of, expect)


@contextlib.contextmanager
def judging_directly():
    """The same verdicts as Great Expectations gives, but no checks of rows, own suites or data docs."""
    from flows.ingest.quality.verdict import judge

    def validate(night, readings):
        assert not any(job.suite for job, _ in readings), "a workspace's own suite needs a whole night"
        return [judge(job, receipt) for job, receipt in readings]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("flows.ingest.expectations.validate", validate)
        yield


class _NoFiles:
    def __init__(self, *_):
        pass

    def release(self):
        return []

"""The database among analysts, old clients and moved folders."""

import codecs
import csv
import dataclasses
import errno
import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import duckdb
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from flows.assess import stage
from flows.assess.kinds import ASSET_KINDS
from flows.assess.relays.kind import RELAYS
from flows.lake import disk
from flows.publish.spreadsheet import write_csv
from schemas.feeds import FEEDS
from schemas.tables import TABLES
from tests.railway import BareRailway, Railway

HOLDER = """
import duckdb, sys
database = duckdb.connect(sys.argv[1], read_only=sys.argv[2] == "read-only")
for statement in sys.stdin:
    print(database.execute(statement).fetchall(), flush=True)
"""


@pytest.fixture
def copy(examples, tmp_path):
    return Railway(shutil.copytree(examples.root, tmp_path / "it's [a] copy=1 Депо"))


@pytest.fixture
def pool(one_pool, tmp_path):
    return Railway(shutil.copytree(one_pool.root, tmp_path / "it's [a] copy=1 Депо"))


@contextmanager
def analyst(railway, mode):
    command = [sys.executable, "-c", HOLDER, railway.root / "wearline.duckdb", mode]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:

        def ask(statement):
            print(statement, file=process.stdin, flush=True)
            return process.stdout.readline().strip()

        try:
            yield ask
        finally:
            process.kill()


def contents(railway):
    lasting = set(TABLES) - {"runs", "quality_checks"}
    return {name: railway.query(f'FROM "{name}" ORDER BY ALL') for name in lasting}


def test_every_example_file_loads_and_everything_has_a_comment(examples):
    assert examples.one("SELECT count(DISTINCT feed) AS n, sum(n_rejected) AS bad FROM files") == {
        "n": len(FEEDS),
        "bad": 0,
    }
    objects = """SELECT table_name, comment FROM duckdb_tables()
        UNION ALL SELECT view_name, comment FROM duckdb_views() WHERE NOT internal
        UNION ALL SELECT column_name, comment FROM duckdb_columns() WHERE NOT internal"""
    assert len(examples.query(objects)) > 300
    assert not examples.query(f"FROM ({objects}) WHERE coalesce(comment, '') = ''")


def test_a_moved_workspace_and_a_deleted_database_lose_nothing(examples, copy):
    (copy.root / "wearline.duckdb").unlink()
    (copy.root / "inbox/wear/export.csv").unlink()
    for folder in ("lake/derived", "reports", "exports"):
        shutil.rmtree(copy.root / folder)
    copy.run()
    expected, rebuilt = contents(examples), contents(copy)
    assert [name for name in expected if rebuilt[name] != expected[name]] == ["files"]
    assert copy.column("SELECT count(DISTINCT run_id) FROM wire_life_history") == [2]


def test_a_table_that_has_become_empty_keeps_its_history(bare_railway):
    bare_railway.drop("relays", "pool_id,relay_type,in_service,in_stock,mtbf_h\nP1,R,500,9,50000\n")
    log = bare_railway.drop("events", "asset_id,occurred_at,event\nP1,2025-06-01,failure\n")
    bare_railway.run()
    assert bare_railway.cli("retract", log).status == 0
    bare_railway.run()
    assert not bare_railway.query("FROM failure_causes")
    assert bare_railway.column("SELECT DISTINCT run_id FROM failure_causes_history") == ["run-000001"]


def test_the_night_publishes_while_an_analyst_reads(pool):
    with analyst(pool, "read-only") as ask:
        assert ask("SELECT count(*) FROM runs") == "[(1,)]"
        pool.run()
        assert ask("SELECT count(*) FROM relay_spares") == "[(1,)]"
        assert pool.column("SELECT count(*) FROM runs") == [2]
    assert not (pool.root / "set-aside").exists()


def test_what_an_analyst_wrote_is_set_aside_and_the_new_database_opens(pool):
    with analyst(pool, "read-write") as ask:
        ask("CREATE TABLE mine AS SELECT 42 AS answer")
        assert (pool.root / "wearline.duckdb.wal").exists()
        assert "set-aside" in pool.run().out
        assert pool.column("SELECT count(*) FROM runs") == [2]
    (kept,) = (pool.root / "set-aside").glob("*.duckdb")
    script = "import duckdb, sys; print(duckdb.connect(sys.argv[1]).sql('FROM mine').fetchall())"
    assert subprocess.check_output([sys.executable, "-c", script, kept], text=True).strip() == "[(42,)]"


def test_an_analyst_who_writes_after_the_night_misleads_no_reader(pool):
    critical = "SELECT count(*) FROM alerts WHERE severity = 'critical'"
    (n_critical,) = pool.column(critical)
    with analyst(pool, "read-write") as ask:
        assert ask(critical) == f"[({n_critical},)]" and n_critical
        pool.run()
        ask("UPDATE alerts SET severity = 'watch'")
        assert (pool.root / "wearline.duckdb.wal").exists()
        assert pool.column(critical) == [n_critical]
        pool.run()
        assert pool.column(critical) == [n_critical]
    pool.run()
    assert pool.column(critical) == [n_critical]
    assert not (pool.root / "wearline.duckdb").is_symlink() and not any(pool.root.glob(".published/*"))
    assert len(list(pool.root.glob("set-aside/*.duckdb"))) == 1


def test_wearlines_commands_never_replay_a_log_and_warn_of_a_changed_database(pool):
    count = ("sql", "SELECT count(*) FROM alerts", "--format", "csv")
    published = pool.cli(*count).out
    with analyst(pool, "read-write") as ask:
        ask("DELETE FROM alerts")
    assert pool.column(count[1]) == [0] and pool.cli(*count).out == published
    duckdb.connect(pool.root / "wearline.duckdb").close()
    assert "Someone has changed wearline.duckdb" in pool.cli(*count).err


def test_files_that_cannot_be_replaced_are_named_and_stop_no_other(pool, monkeypatch):
    replace = Path.replace
    held = {"wearline.duckdb": errno.EACCES, "index.html": errno.EBUSY, "runs.csv": errno.EBUSY}
    refusals_left = {"worklist.xlsx": 1}

    def as_a_share_would(path, target):
        if refusals_left.pop(target.name, 0) or target.name in held:
            code = held.get(target.name, errno.EACCES)
            raise OSError(code, os.strerror(code))
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", as_a_share_would)
    monkeypatch.setattr(disk, "RENAME_PAUSES_S", (0.01,))
    output = pool.run(expect=3)
    (word,) = pool.root.glob("reports/digests/*-failure-*")
    for text in (output.out, word.read_text(encoding="utf-8")):
        assert all(name in text for name in ("wearline.new.duckdb", "index.new.html", "exports/runs.csv"))
        assert "worklist" not in text and "stands" not in text
    assert pq.read_metadata(pool.root / "exports/runs.parquet").num_rows == 2
    monkeypatch.undo()
    pool.run()
    assert not any(pool.root.glob("**/*.new.*"))


def test_a_report_that_cannot_be_written_leaves_a_published_night_that_says_so(pool):
    shutil.rmtree(pool.root / "reports")
    (pool.root / "reports").write_text("a file in the folder's way")
    assert "reports/worklist.xlsx could not be written" in pool.run(expect=3).out
    assert pool.column("SELECT status FROM runs") == ["published", "published"]
    assert pool.cli("status", "--check").status == 3


def test_exports_hold_the_tables_and_only_what_changed_is_rewritten(copy):
    exports = copy.root / "exports"
    for name in ("wire_life", "relay_spares", "alerts"):
        rows = copy.query(f"FROM {name}")
        assert rows and pq.read_table(exports / f"{name}.parquet").to_pylist() == rows
        assert pd.read_csv(exports / f"{name}.csv").shape == (len(rows), len(rows[0]))
    before = {path.name: path.stat().st_mtime_ns for path in exports.iterdir()}
    (exports / "wire_life.csv").write_text("saved over by hand")
    copy.run()
    changed = {path.name for path in exports.iterdir() if path.stat().st_mtime_ns != before[path.name]}
    assert changed == {"runs.csv", "runs.parquet", "wearline.prom", "wire_life.csv"}
    copy.cli("alerts", "ack", copy.column("SELECT alert_id FROM alerts")[0])
    assert "acknowledged" in set(pd.read_csv(exports / "alerts.csv")["state"])


def test_a_half_written_file_is_swept_from_every_folder_that_a_night_writes(copy):
    written = (path for top in ("lake", "reports", "exports") for path in (copy.root / top).rglob("*"))
    # Rows are written in the scratch folder, and only renamed into lake/data.
    folders = {path.parent for path in written if path.is_file() and "lake/data/" not in path.as_posix()}
    assert copy.root / "reports/data-docs" in folders
    for folder in (copy.root, *folders):
        (folder / f".killed{disk.TEMPORARY_SUFFIX}").touch()
    copy.run()
    assert list(copy.root.rglob(f"*{disk.TEMPORARY_SUFFIX}")) == []


def test_text_in_a_csv_stays_text_and_numbers_stay_numbers(tmp_path):
    texts = ["=1+1", " @SUM(A1)", "-2+3", "\t=1", 'Депо "№1",\nколія', None]
    write_csv(tmp_path / "a.csv", pa.table({"=name": texts, "value": [-1.5] * 6}))
    assert (tmp_path / "a.csv").read_bytes().startswith(codecs.BOM_UTF8)
    with (tmp_path / "a.csv").open(encoding="utf-8-sig", newline="") as file:
        names, values = zip(*csv.reader(file), strict=True)
    assert names == ("'=name", "'=1+1", "' @SUM(A1)", "'-2+3", "'\t=1", texts[4], "")
    assert values == ("value", *["-1.5"] * 6)


def test_any_damaged_cache_is_rebuilt(examples, copy):
    caches = [path for path in (copy.root / "lake/derived").rglob("*") if path.is_file()]
    assert len({path.parent for path in caches}) >= 4
    for number, path in enumerate(caches):
        content = bytearray(path.read_bytes())
        content[len(content) // 2] ^= 1
        path.write_bytes(content if number % 2 else b"")
    (copy.root / "lake/published.json").write_text("")
    assert "A damaged cache was rebuilt" in BareRailway(copy.root).run().out
    assert contents(copy) == contents(examples)


def test_duckdb_1_4_reads_every_table_and_view(examples):
    old_client = os.environ.get("WEARLINE_TEST_DUCKDB_1_4")
    if not old_client and not os.environ.get("CI"):
        pytest.skip("set WEARLINE_TEST_DUCKDB_1_4 to a folder with duckdb 1.4 installed, as .ci/run does")
    names = examples.column("SHOW TABLES")
    script = """import duckdb, sys
database = duckdb.connect(sys.argv[1], read_only=True)
print(duckdb.__version__[:3], *(len(database.sql(f'FROM "{name}"').fetchall()) for name in sys.argv[2:]))"""
    command = [sys.executable, "-c", script, examples.root / "wearline.duckdb", *names]
    answer = subprocess.check_output(command, env=os.environ | {"PYTHONPATH": old_client}, text=True).split()
    assert answer == ["1.4", *(str(len(examples.query(f'FROM "{name}"'))) for name in names)]


def test_a_newer_lake_is_refused_untouched(pool):
    (pool.root / "lake" / "format.json").write_text('{"format_version": 99}')

    def lake():
        return {path: path.stat().st_mtime_ns for path in (pool.root / "lake").rglob("*")}

    before = lake()
    for command in (
        ["run", "--no-prefect"],
        ["retract", "relays/export.csv"],
        ["verify"],
        ["status"],
        ["alerts", "list"],
    ):
        output = pool.cli(*command)
        assert output.status == 1 and "format version 99" in output.err
    assert lake() == before


def test_a_model_that_breaks_stops_no_other_and_shows_nothing_as_fine(copy, monkeypatch):
    broken = dataclasses.replace(RELAYS, assess=lambda records, runner: 1 / 0)
    monkeypatch.setattr(stage, "ASSET_KINDS", [broken if kind is RELAYS else kind for kind in ASSET_KINDS])
    assert "Relay pools could not be assessed" in BareRailway(copy.root).run(expect=3).out
    assert set(copy.column("SELECT status FROM relay_spares")) == {"no_data"}
    assert copy.column("SELECT count(life_p50_days) FROM wire_life") == [3]
    broken = "SELECT state FROM alerts WHERE kind = 'not_assessed' AND asset_id = 'relays'"
    assert copy.column(broken) == ["open"]
    monkeypatch.undo()
    BareRailway(copy.root).run()
    assert copy.column(broken) == ["resolved"]

"""The database among analysts, old clients and moved folders."""

import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from flows.assess.relays import assessment as relay_assessment
from flows.publish import swap
from schemas.tables import TABLES
from tests.railway import Railway

DATA = Path(__file__).parents[2] / "data"
HOLDER = """
import duckdb, sys
database = duckdb.connect(sys.argv[1], read_only=sys.argv[2] == "read-only")
for statement in sys.stdin:
    print(database.execute(statement).fetchall(), flush=True)
"""


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    railway = Railway(tmp_path_factory.mktemp("examples"))
    for path in DATA.glob("*.csv"):
        railway.drop(path.stem, path.read_bytes())
    railway.run()
    return railway


@pytest.fixture
def copy(examples, tmp_path):
    return Railway(shutil.copytree(examples.root, tmp_path / "it's [a] copy=1 Депо"))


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
        "n": 10,
        "bad": 0,
    }
    objects = """SELECT table_name, comment FROM duckdb_tables()
        UNION ALL SELECT view_name, comment FROM duckdb_views() WHERE NOT internal
        UNION ALL SELECT column_name, comment FROM duckdb_columns() WHERE NOT internal"""
    assert len(examples.query(objects)) > 300
    assert not examples.query(f"FROM ({objects}) WHERE coalesce(comment, '') = ''")


def test_a_moved_workspace_and_a_deleted_database_lose_nothing(examples, copy):
    (copy.root / "wearline.duckdb").unlink()
    for folder in ("inbox/wear", "lake/derived", "reports"):
        shutil.rmtree(copy.root / folder)
    copy.run()
    expected, rebuilt = contents(examples), contents(copy)
    assert [name for name in expected if rebuilt[name] != expected[name]] == ["files"]
    assert copy.column("SELECT count(DISTINCT run_id) FROM wire_life_history") == [2]


def test_the_night_publishes_while_an_analyst_reads(copy):
    with analyst(copy, "read-only") as ask:
        assert ask("SELECT count(*) FROM runs") == "[(1,)]"
        copy.run()
        assert ask("SELECT count(*) FROM wire_life") == "[(3,)]"
        assert copy.column("SELECT count(*) FROM runs") == [2]
    assert not (copy.root / "set-aside").exists()


def test_what_an_analyst_wrote_is_set_aside_and_the_new_database_opens(copy):
    with analyst(copy, "read-write") as ask:
        ask("CREATE TABLE mine AS SELECT 42 AS answer")
        assert (copy.root / "wearline.duckdb.wal").exists()
        assert "set-aside" in copy.run().out
        assert copy.column("SELECT count(*) FROM runs") == [2]
    (kept,) = (copy.root / "set-aside").glob("*.duckdb")
    script = "import duckdb, sys; print(duckdb.connect(sys.argv[1]).sql('FROM mine').fetchall())"
    assert subprocess.check_output([sys.executable, "-c", script, kept], text=True).strip() == "[(42,)]"


def test_a_database_that_cannot_be_replaced_is_published_beside(copy, monkeypatch):
    replace = Path.replace

    def as_windows_would(path, target):
        if Path(target) == copy.root / "wearline.duckdb":
            raise PermissionError(13, "The file is being used by another process")
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", as_windows_would)
    monkeypatch.setattr(swap, "RETRY_PAUSES_S", (0.01,))
    assert "wearline.new.duckdb" in copy.run().out
    monkeypatch.undo()
    copy.run()
    assert not (copy.root / "wearline.new.duckdb").exists()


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


def test_a_newer_lake_is_refused_untouched(copy):
    (copy.root / "lake" / "format.json").write_text('{"format_version": 2}')

    def lake():
        return {path: path.stat().st_mtime_ns for path in (copy.root / "lake").rglob("*")}

    before = lake()
    for command in (
        ["run", "--no-prefect"],
        ["retract", "wear/export.csv"],
        ["verify"],
        ["status"],
        ["alerts", "list"],
    ):
        output = copy.cli(*command)
        assert output.status == 1 and "format version 2" in output.err
    assert lake() == before


def test_a_model_that_breaks_stops_no_other_and_shows_nothing_as_fine(copy, monkeypatch):
    monkeypatch.setattr(relay_assessment, "assess", lambda records, runner: 1 / 0)
    assert "Relay pools could not be assessed" in copy.run(expect=3).out
    assert set(copy.column("SELECT status FROM relay_spares")) == {"no_data"}
    assert copy.column("SELECT count(life_p50_days) FROM wire_life") == [3]
    broken = "SELECT state FROM alerts WHERE kind = 'not_assessed' AND asset_id = 'relays'"
    assert copy.column(broken) == ["open"]
    monkeypatch.undo()
    copy.run()
    assert copy.column(broken) == ["resolved"]

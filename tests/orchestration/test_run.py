"""`wearline run` through Prefect, on a machine that has never seen it."""

import json
import os
import re
import shutil
import sqlite3
from contextlib import closing
from types import SimpleNamespace

import pytest
import requests
from filelock import FileLock

from flows.orchestration import environment
from flows.workspace import Workspace
from tests.alerts.servers import dead_port
from tests.orchestration.rig import (
    alive,
    finished,
    fresh_machine,
    small_railway,
    wait_for,
    wearline,
)
from tests.railway import Railway

SECRET = "hunter2-token"
AWKWARD_NAME = "<b>[x](y)``` *z*.csv"
RUN = ("run", "--as-of", "2026-01-01")


def recorded(railway, query):
    with closing(sqlite3.connect(railway.root / ".prefect" / "prefect.db")) as database:
        return database.execute(query).fetchall()


def newest_summary(railway):
    return json.loads(recorded(railway, "SELECT data FROM artifact ORDER BY created DESC")[0][0])


def comparable(output, railway):
    text = (output.out + "\0" + output.err).replace(str(railway.root), "WORKSPACE")
    return output.status, re.sub(r"in \d+ s|run-\d+", "", text)


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    """A first night with a good and a bad file, behind proxies that do not work."""
    folder = tmp_path_factory.mktemp("first")
    railway = small_railway(folder / "залізниця #50%")
    railway.drop("events", "nothing,useful\n1,2\n", AWKWARD_NAME)
    with dead_port() as port:
        railway.settings(f'[teams.default]\nnotify = ["json://user:{SECRET}@127.0.0.1:{port}/hook"]')
        twin = Railway(shutil.copytree(railway.root, folder / "twin"))
        proxies = {"HTTP_PROXY": f"http://127.0.0.1:{port}", "ALL_PROXY": f"socks5://127.0.0.1:{port}"}
        output = finished(wearline(railway, fresh_machine(folder / "home", **proxies), *RUN))
        direct = twin.cli(*RUN, "--no-prefect")
    return SimpleNamespace(railway=railway, output=output, twin=twin, direct=direct, home=folder / "home")


@pytest.fixture
def moved(first, tmp_path):
    railway = Railway(shutil.copytree(first.railway.root, tmp_path / "moved"))
    railway.settings("")
    return railway


def test_it_says_exactly_what_a_direct_run_says(first):
    assert first.output.status == 3, first.output
    assert comparable(first.output, first.railway) == comparable(first.direct, first.twin)
    assert first.railway.column("SELECT section_id FROM wire_life") == ["A"]


def test_it_keeps_nothing_outside_the_workspace_and_no_results(first):
    assert not (first.home / ".prefect").exists()
    assert not (first.railway.root / ".prefect" / "storage").exists()


def test_each_stage_and_file_is_a_task_of_one_completed_flow_run(first):
    ((flow_run, *outcome),) = recorded(first.railway, "SELECT id, state_name, run_count FROM flow_run")
    assert outcome == ["Completed", 1]
    tasks = recorded(first.railway, "SELECT name, state_name, flow_run_id, cache_key FROM task_run")
    assert {task[1:] for task in tasks} == {("Completed", flow_run, None)}
    expected = {"Looking at files 2/2", "Reading files 1/2", "Reading files 2/2", "Delivering", "Publishing"}
    assert expected <= {task[0] for task in tasks}


def test_no_secret_reaches_prefect(first):
    for path in (first.railway.root / ".prefect").iterdir():
        assert SECRET.encode() not in path.read_bytes()


def test_the_artifact_shows_users_text_as_text(first):
    from markdown_it import MarkdownIt

    tokens = MarkdownIt().parse(newest_summary(first.railway))
    assert [token.type for token in tokens] == ["heading_open", "inline", "heading_close", "code_block"]
    assert tokens[1].content == "Published, with problems"
    assert AWKWARD_NAME in tokens[3].content


def test_a_killed_run_takes_its_server_along_and_the_next_one_works(moved, tmp_path):
    env = fresh_machine(tmp_path / "home")
    with FileLock(moved.root / "lake" / "publish.lock"), wearline(moved, env, *RUN) as job:
        job.wait_for((moved.root / "lake" / "runs" / "run-000002.json").exists, "the night to begin")
        children = job.children()
        assert any("flows.orchestration.server_process" in child.cmdline() for child in children)
        job.process.kill()
        wait_for(lambda: not alive(children), "the server and the validator to stop")
    output = finished(wearline(moved, env, *RUN))
    assert (output.status, output.err) == (0, "")
    assert moved.column("SELECT status FROM runs ORDER BY run_id") == [
        "published",
        "interrupted",
        "published",
    ]


def test_a_failed_night_fails_once_like_a_direct_one_and_leaves_an_artifact(moved, tmp_path):
    shutil.rmtree(moved.root / "reports")
    (moved.root / "reports").write_text("a file in the folder's way")
    twin = Railway(shutil.copytree(moved.root, tmp_path / "twin"))
    direct = twin.cli(*RUN, "--no-prefect")
    output = finished(
        wearline(moved, fresh_machine(tmp_path / "home", PREFECT_FLOWS_DEFAULT_RETRIES="3"), *RUN)
    )
    assert output.status == 1
    assert comparable(output, moved) == comparable(direct, twin)
    newest = "SELECT state_name, run_count FROM flow_run ORDER BY created DESC LIMIT 1"
    assert recorded(moved, newest) == [("Failed", 1)]
    assert newest_summary(moved).startswith("## Failed\n\n    the night failed")
    assert not (moved.root / ".prefect" / "storage").exists()


def test_an_unreachable_server_in_the_profile_is_a_failed_night(moved, tmp_path):
    env = fresh_machine(tmp_path / "home")
    (tmp_path / "home" / ".prefect").mkdir()
    with dead_port() as port:
        (tmp_path / "home" / ".prefect" / "profiles.toml").write_text(
            f'active = "depot"\n[profiles.depot]\nPREFECT_API_URL = "http://me:{SECRET}@127.0.0.1:{port}/api"'
        )
        output = finished(wearline(moved, env, *RUN))
    assert output.status == 1
    (line,) = output.err.splitlines()
    assert f"http://127.0.0.1:{port}/api" in line
    assert "--no-prefect" in line
    assert SECRET not in line
    assert "Last run: failed" in moved.cli("status").out


def test_alerts_keep_their_proxy(railway, monkeypatch):
    monkeypatch.setenv("https_proxy", "http://proxy.invalid:3128")
    monkeypatch.setenv("no_proxy", "depot.invalid")
    before = dict(os.environ)
    with environment.applied(
        environment.for_own_server(Workspace.open(railway.root), "http://127.0.0.1:1/api")
    ):
        assert (
            requests.utils.get_environ_proxies("https://chat.invalid")["https"] == "http://proxy.invalid:3128"
        )
        assert not requests.utils.get_environ_proxies("https://depot.invalid")
    assert dict(os.environ) == before

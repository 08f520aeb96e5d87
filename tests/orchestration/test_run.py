"""`wearline run` through Prefect, on a machine that has never seen it."""

import json
import os
import shutil
import sqlite3
from contextlib import closing

import pytest
import requests

from flows.orchestration import environment
from flows.workspace import Workspace
from tests.alerts.servers import dead_port
from tests.orchestration.rig import (
    AWKWARD_NAME,
    RUN,
    SECRET,
    alive,
    comparable,
    finished,
    fresh_machine,
    wait_for,
    wearline,
)
from tests.railway import Railway


def recorded(railway, query):
    with closing(sqlite3.connect(railway.root / ".prefect" / "prefect.db")) as database:
        return database.execute(query).fetchall()


def newest_summary(railway):
    return json.loads(recorded(railway, "SELECT data FROM artifact ORDER BY created DESC")[0][0])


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


def test_a_killed_run_takes_its_server_along(moved, tmp_path):
    log = moved.root / ".prefect" / "server.log"
    log.unlink()
    with wearline(moved, fresh_machine(tmp_path / "home"), *RUN) as job:
        job.wait_for(log.exists, "the server to start")
        children = job.children()
        job.process.kill()
        assert children and wait_for(lambda: not alive(children), "the server to stop")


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

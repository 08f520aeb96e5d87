"""`wearline run --dask`, with a real scheduler and worker processes that know nothing of Prefect."""

import json
import shutil
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

from flows.errors import WearlineError
from flows.orchestration.worker import LOADED_VERSION, Requirements
from schemas.tables import RESULTS
from tests.alerts.servers import dead_port
from tests.orchestration.rig import (
    Api,
    finished,
    fresh_machine,
    module,
    small_railway,
    wearline,
)
from tests.railway import Railway

EXAMPLES = sorted((Path(__file__).parents[2] / "data").glob("*.csv"))
# Notes who reads each file. While `trap` exists, the first reader to finish stalls with its result in hand.
PRELOAD = """
import os, pathlib, time
from flows.orchestration import worker

here = pathlib.Path.cwd()
# Dask runs this file twice.
unwatched = vars(worker).setdefault("unwatched", worker.Requirements.checked)

def checked(self, work):
    result = unwatched(self, work)
    if "ReadJob" not in repr(work.args):
        return result
    with (here / "readers").open("a") as readers:
        print(os.getpid(), repr(work.args), file=readers)
    try:
        (here / "trap").rename(here / f"stalled.{os.getpid()}")
    except FileNotFoundError:
        return result
    time.sleep(3600)

worker.Requirements.checked = checked
"""
# Maps from inside a stage, and prints the most items that were in hand at once.
PEAKS = """
import threading, time
from prefect import flow
from flows.orchestration.runner import PrefectRunner

def measure(runner, threads):
    in_hand, counts, together = set(), [], threading.Barrier(threads, timeout=120)

    def work(item):
        in_hand.add(item)
        together.wait()
        time.sleep(0.1)
        counts.append(len(in_hand))
        in_hand.remove(item)
        return item

    results = runner.map("Working", work, range(4), threads)
    print(max(counts), results)

runner = PrefectRunner()
flow(lambda: [runner.stage("Measuring", measure, runner, threads) for threads in (1, 2)], name="peaks")()
"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """A Prefect server named in the user's environment, and a Dask scheduler with no workers."""
    folder = tmp_path_factory.mktemp("dask")
    (folder / "watch.py").write_text(PRELOAD)
    env = fresh_machine(folder / "home")
    server = subprocess.Popen(
        [sys.executable, "-m", "flows.orchestration.server_process", "0"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        cwd=folder,
        env=env | {"PREFECT_HOME": str(folder)},
    )
    options = ("--host", "127.0.0.1", "--port", 0, "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    card = folder / "scheduler.json"
    with (
        server,
        module("dask", "scheduler", *options, "--scheduler-file", card, folder=folder, env=env) as job,
    ):
        api = Api(f"http://127.0.0.1:{int(server.stdout.readline())}/api")
        job.wait_for(lambda: card.exists() and card.read_text().rstrip().endswith("}"), "the scheduler")
        api.call("GET", "/health")
        address = json.loads(card.read_text())["address"]
        yield SimpleNamespace(folder=folder, env=env, api=api, address=address)


@contextmanager
def workers(site, number, **variables):
    options = ("--host", "127.0.0.1", "--nthreads", 1, "--no-nanny", "--no-dashboard")
    options += ("--dashboard-address", "127.0.0.1:0", "--preload", site.folder / "watch.py")
    options += ("--local-directory", site.folder)
    with ExitStack() as stack:
        jobs = [
            stack.enter_context(
                module("dask", "worker", site.address, *options, folder=site.folder, env=site.env | variables)
            )
            for _ in range(number)
        ]
        for job in jobs:
            job.wait_for(lambda job=job: "Registered to" in job.output().err, "a worker to join")
        yield jobs


def run_on_dask(site, railway, *arguments, address=None):
    env = site.env | {"PREFECT_API_URL": site.api.url}
    return wearline(railway, env, "run", "--dask", address or site.address, *arguments)


def contents(railway):
    tables = {
        name: railway.query(f"SELECT * FROM {name} ORDER BY ALL") for name in (*RESULTS, "alerts", "events")
    }
    return tables | railway.one("SELECT count(*), bit_xor(hash(w)) FROM wear_readings w")


def test_two_workers_give_the_tables_of_a_local_run_though_one_is_killed_at_work(site, tmp_path):
    railway, local = Railway(tmp_path / "railway"), Railway(tmp_path / "local")
    for example in EXAMPLES:
        railway.drop(example.stem, example.read_bytes())
    shutil.copytree(railway.root, local.root, dirs_exist_ok=True)
    local.run("2026-01-01")
    (site.folder / "trap").touch()
    with workers(site, 2) as pair, run_on_dask(site, railway, "--as-of", "2026-01-01") as job:
        (stalled,) = job.wait_for(lambda: list(site.folder.glob("stalled.*")), "a worker to hold a file")
        psutil.Process(int(stalled.suffix[1:])).kill()
        output = job.finish()
    assert (output.status, output.err) == (0, "")
    assert contents(railway) == contents(local)
    assert contents(railway)["wire_life"]

    readings = [line.split(" ", 1) for line in (site.folder / "readers").read_text().splitlines()]
    n_files = len(EXAMPLES)
    assert {int(pid) for pid, _ in readings} == {worker.process.pid for worker in pair}
    assert (len({path for _, path in readings}), len(readings)) == (n_files, n_files + 1)
    last = {"name": {"any_": [f"Reading files {n_files}/{n_files}"]}}
    assert len(site.api.find("task_runs", task_runs=last)) == 1
    assert not (site.folder / "home" / ".prefect").exists()


def test_a_worker_of_another_version_is_refused(site, tmp_path):
    installed = tmp_path / "site" / "wearline-0.0.1.dist-info"
    installed.mkdir(parents=True)
    (installed / "METADATA").write_text("Metadata-Version: 2.1\nName: wearline\nVersion: 0.0.1\n")
    with workers(site, 1, PYTHONPATH=str(installed.parent)):
        output = finished(run_on_dask(site, small_railway(tmp_path / "railway")))
    assert output.status == 1
    (line,) = output.err.splitlines()
    assert f"runs Wearline 0.0.1, and this is {LOADED_VERSION}" in line


def test_a_cluster_that_cannot_work_fails_the_night_with_its_cause(site, tmp_path):
    idle, absent = small_railway(tmp_path / "idle"), small_railway(tmp_path / "absent")
    # Side by side, as both mostly wait.
    with (
        dead_port() as port,
        run_on_dask(site, idle) as without_workers,
        run_on_dask(site, absent, address=f"tcp://127.0.0.1:{port}") as without_scheduler,
    ):
        outputs = {"has no workers": without_workers.finish(), "cannot reach": without_scheduler.finish()}
    for cause, output in outputs.items():
        assert output.status == 1
        (line,) = output.err.splitlines()
        assert cause in line
    assert "has no workers" in idle.cli("status").out


def test_a_worker_must_see_this_very_workspace(tmp_path):
    token_file = tmp_path / "dask.token"
    token_file.write_text("tonight")
    requirements = Requirements(LOADED_VERSION, token_file, "tonight")
    assert requirements.checked(lambda: 7) == 7
    for elsewhere in (
        replace(requirements, token="a copy's"),
        replace(requirements, token_file=tmp_path / "no"),
    ):
        with pytest.raises(WearlineError, match="shared file system"):
            elsewhere.checked(lambda: 7)


@pytest.mark.parametrize("command", ["run", "schedule"])
def test_without_the_extra_it_is_bad_usage(railway, monkeypatch, command):
    monkeypatch.setitem(sys.modules, "prefect_dask", None)
    with dead_port() as port:
        output = railway.cli(command, "--dask", f"tcp://127.0.0.1:{port}")
    assert output.status == 2
    assert "`dask` extra" in output.err


@pytest.mark.parametrize("address", ["scheduler", "tcp://127.0.0.1:port", "web://127.0.0.1:0"])
def test_a_malformed_address_is_bad_usage(railway, address):
    output = railway.cli("run", "--dask", address)
    assert output.status == 2
    assert "tcp://HOST:PORT" in output.err


def test_without_a_cluster_the_threads_hint_bounds_the_work_in_hand(site, tmp_path):
    (tmp_path / "peaks.py").write_text(PEAKS)
    env = site.env | {"PREFECT_API_URL": site.api.url, "PREFECT_HOME": str(tmp_path)}
    output = finished(module("peaks", folder=tmp_path, env=env))
    assert output.out.splitlines() == ["1 [0, 1, 2, 3]", "2 [0, 1, 2, 3]"], output

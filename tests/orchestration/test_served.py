"""All that needs a lasting Prefect server: `wearline schedule`, `prefect.yaml` and Dask.

Servers are slow to start, so the tests share the one that a schedule starts.
"""

import json
import os
import re
import shlex
import shutil
import signal
import socket
from datetime import UTC, datetime
from pathlib import Path
from types import SimpleNamespace

import httpx
import psutil
import pytest
from filelock import FileLock

from schemas.tables import RESULTS
from tests.orchestration.dask_rig import cluster
from tests.orchestration.rig import (
    Api,
    alive,
    comparable,
    finished,
    fresh_machine,
    module,
    wait_for,
    wearline,
)
from tests.railway import Railway

REPOSITORY = Path(__file__).parents[2]
LEAP_DAYS = "30 2 29 2 *"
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
SETTINGS = f"""
timezone = "Europe/Kyiv"
[schedule]
cron = "{LEAP_DAYS}"
port = 0
retries = 1
retry_delay_seconds = 1
"""


def await_serving(job):
    job.wait_for(lambda: "Next run" in job.output().out, "the schedule to start")
    return Api(re.search(r"Prefect UI: +(\S+)", job.output().out)[1] + "/api")


def await_end(job, api, flow_run):
    job.wait_for(lambda: api.state(flow_run) in ("COMPLETED", "FAILED", "CRASHED", "CANCELLED"), "the night")
    return api.call("GET", f"/flow_runs/{flow_run['id']}")


def in_state(api, state, **filters):
    return api.find("flow_runs", flow_runs={"state": {"type": {"any_": [state]}}, **filters})


def nights(railway):
    paths = sorted((railway.root / "lake" / "runs").glob("run-*.json"))
    return [json.loads(path.read_bytes()) for path in paths]


def begin_night(serving):
    before = len(nights(serving.railway))
    flow_run = serving.api.trigger(serving.deployment)
    serving.job.wait_for(lambda: len(nights(serving.railway)) > before, "the night to begin")
    return flow_run


def holding_up_nights(railway):
    return FileLock(railway.root / "lake" / "publish.lock")


def copy_of(railway, root):
    """Its files are read already, which spares each night's process seconds of imports."""
    return Railway(shutil.copytree(railway.root, root))


@pytest.fixture(scope="module")
def serving(tmp_path_factory, one_pool, first):
    folder = tmp_path_factory.mktemp("schedule")
    railway = copy_of(one_pool, folder / "railway")
    railway.settings(SETTINGS)
    (railway.root / ".prefect").mkdir()
    for path in first.railway.root.glob(".prefect/prefect.db*"):
        shutil.copy(path, railway.root / ".prefect")
    env = fresh_machine(folder / "home", PREFECT_RUNNER_POLL_FREQUENCY="1")
    with wearline(railway, env, "schedule") as job:
        api = await_serving(job)
        (deployment,) = api.find("deployments")
        yield SimpleNamespace(job=job, api=api, deployment=deployment, railway=railway, env=env)


@pytest.fixture
def client_env(serving, tmp_path):
    """For a user who has that server in their environment."""
    return serving.env | {"PREFECT_API_URL": serving.api.url, "PREFECT_HOME": str(tmp_path / "prefect")}


def test_it_takes_its_defaults_from_the_settings_and_serves_the_ui(serving):
    (schedule,) = (entry["schedule"] for entry in serving.deployment["schedules"])
    assert (schedule["cron"], schedule["timezone"]) == (LEAP_DAYS, "Europe/Kyiv")
    assert re.search(r"Next run: +\d{4}-02-29 02:30 Europe/Kyiv", serving.job.output().out)
    page = httpx.get(serving.api.url.removesuffix("api"), trust_env=False, timeout=60)
    assert "<title>Prefect" in page.text


def test_its_server_keeps_the_history_of_an_earlier_one(serving):
    assert in_state(serving.api, "COMPLETED", deployment_id={"is_null_": True})


def test_a_skipped_night_is_told_and_retried_with_fresh_settings(serving):
    serving.railway.settings("simulated = true\n" + SETTINGS)
    with FileLock(serving.railway.root / "lake" / "run.lock"):
        flow_run = serving.api.trigger(serving.deployment)
        serving.job.wait_for(lambda: serving.api.summaries(flow_run), "the first attempt")
    ended = await_end(serving.job, serving.api, flow_run)
    assert (ended["state_type"], ended["run_count"]) == ("COMPLETED", 2)
    failure, publication = serving.api.summaries(flow_run)
    assert "another run is already working" in failure
    assert publication.startswith("## Published\n") and "(simulated data)" in publication
    assert [night["status"] for night in nights(serving.railway)] == ["published", "published"]
    told = "".join(path.read_text() for path in serving.railway.root.glob("reports/digests/*-failure-*"))
    assert "was skipped" in told
    serving.job.wait_for(lambda: "Published as of" in serving.job.output().out, "the schedule's log")
    assert not (Path(serving.env["HOME"]) / ".prefect").exists()


def test_a_night_whose_process_is_killed_is_recorded_as_failed(serving):
    idle = serving.job.children()
    with holding_up_nights(serving.railway):
        flow_run = begin_night(serving)
        for child in set(serving.job.children()) - set(idle):
            child.kill()
    serving.job.wait_for(lambda: nights(serving.railway)[-1]["status"] == "failed", "word of the crash")
    assert "cut short" in nights(serving.railway)[-1]["error"]
    assert serving.api.state(flow_run) == "CRASHED"


def test_a_deployed_night_that_hangs_is_stopped_and_recorded_once(serving):
    railway = serving.railway
    before = len(nights(railway))
    railway.settings(SETTINGS + "[monitoring]\nnight_limit_minutes = 0.02")
    with holding_up_nights(railway):
        ended = await_end(serving.job, serving.api, serving.api.trigger(serving.deployment))
    railway.settings(SETTINGS)
    (night,) = nights(railway)[before:]
    assert ended["state_type"] == "CRASHED" and "time limit" in night["error"]


def test_a_run_by_hand_uses_the_schedules_server_and_fails_once_like_a_direct_one(serving):
    railway = serving.railway
    ledger = railway.root / "lake" / "ledger.json"
    sound = ledger.read_bytes()
    ledger.write_text("{")
    direct = railway.cli("run", "--no-prefect")
    output = finished(wearline(railway, serving.env | {"PREFECT_FLOWS_DEFAULT_RETRIES": "3"}, "run"))
    ledger.write_bytes(sound)
    assert output.status == 1 and comparable(output, railway) == comparable(direct, railway)
    (flow_run,) = in_state(serving.api, "FAILED")
    assert flow_run["run_count"] == 1
    assert serving.api.summaries(flow_run)[0].startswith("## Failed\n\n    the night failed")
    assert not any((railway.root / ".prefect" / name).exists() for name in ("server.log", "storage"))


def test_a_second_schedule_is_refused(serving):
    output = finished(wearline(serving.railway, serving.env, "schedule"))
    assert output.status == 1
    assert "already serving" in output.err


def test_prefect_yaml_deploys_to_a_process_worker(serving, client_env, one_pool, tmp_path):
    api, railway = serving.api, copy_of(one_pool, tmp_path / "railway")
    (railway.root / "inbox").rename(railway.root / "unmounted")
    env = client_env | {"WEARLINE_WORKSPACE": str(railway.root)}

    def prefect(*arguments):
        output = finished(module("prefect", *arguments, folder=tmp_path, env=env, cwd=REPOSITORY))
        assert output.status == 0, output

    template = {
        "job_configuration": {"env": "{{ env }}"},
        "variables": {"properties": {"env": {"type": "object"}}},
    }
    api.call("POST", "/work_pools/", name="wearline", type="process", base_job_template=template)
    # As release 0.2 deployed it.
    flow = api.call("POST", "/flows/", name="wearline-nightly")
    api.call("POST", "/deployments/", name="nightly", flow_id=flow["id"], concurrency_limit=1)
    prefect("deploy", "--all")
    deployment = api.call("GET", "/deployments/name/wearline-nightly/nightly")
    assert deployment["global_concurrency_limit"] is None
    (schedule,) = deployment["schedules"]
    assert (schedule["schedule"]["cron"], schedule["schedule"]["timezone"]) == ("0 2 * * *", "UTC")
    flow_run = api.trigger(deployment)
    prefect("worker", "start", "--pool", "wearline", "--run-once")
    ended = await_end(serving.job, api, flow_run)
    # A problem asks for attention, not for a retry.
    assert (ended["state_type"], ended["run_count"]) == ("COMPLETED", 1)
    assert ended["empirical_policy"]["retries"] == 2
    assert api.summaries(flow_run)[0].startswith("## Published, with problems")
    assert railway.column("SELECT pool_id FROM relay_spares_history") == ["P1", "P1"]


def test_on_a_configured_server_a_restart_replays_nothing_and_sigterm_pauses_it(
    serving, client_env, one_pool, tmp_path
):
    api, railway = serving.api, copy_of(one_pool, tmp_path / "railway")

    def deployment_of(served):
        deployments = {found["parameters"]["workspace"]: found for found in api.find("deployments")}
        return deployments[str(served.root)]

    far_hour = (datetime.now(UTC).hour + 12) % 24
    with (
        wearline(railway, client_env, "schedule", "--cron", f"0 {far_hour} * * *") as job,
        holding_up_nights(railway),
    ):
        assert await_serving(job).url == api.url and not job.children()
        ours = {"deployment_id": {"any_": [deployment_of(railway)["id"]]}}
        fired = job.wait_for(lambda: in_state(api, "SCHEDULED", **ours), "the server to plan its nights")[0]
        due_now = {"type": "SCHEDULED", "state_details": {"scheduled_time": datetime.now(UTC).isoformat()}}
        api.call("POST", f"/flow_runs/{fired['id']}/set_state", state=due_now, force=True)
        job.wait_for(lambda: nights(railway)[-1]["status"] == "running", "the night")
        job.kill_all()

    # Started again as the tutorial does it.
    tutorial = (REPOSITORY / "docs/tutorial.md").read_text(encoding="utf-8")
    command = re.search(r"^wearline (schedule.*)", tutorial, re.MULTILINE)[1]
    with wearline(railway, client_env, *shlex.split(command)) as job:
        await_serving(job)
        waiting = in_state(api, "SCHEDULED", **ours) + in_state(api, "PENDING", **ours)
        job.process.terminate()
        output = job.finish()
    assert (output.status, output.err) == (0, "") and re.search("Next run: .* 02:30", output.out)
    assert fired["auto_scheduled"] and api.state(fired) == "CRASHED" and len(nights(railway)) == 2
    assert all(datetime.fromisoformat(run["expected_start_time"]) > datetime.now(UTC) for run in waiting)
    restarted = deployment_of(railway)
    assert len(restarted["schedules"]) == 1 and restarted["global_concurrency_limit"] is None
    assert restarted["paused"] and not deployment_of(serving.railway)["paused"]


def test_a_cron_that_never_falls_due_is_bad_usage(client_env, railway):
    output = finished(wearline(railway, client_env, "schedule", "--cron", "0 2 31 2 *"))
    assert output.status == 2
    assert output.err.startswith("wearline: '0 2 31 2 *' is not a cron expression")


def contents(railway):
    tables = {
        name: railway.query(f"SELECT * FROM {name} ORDER BY ALL") for name in (*RESULTS, "alerts", "events")
    }
    return tables | railway.one("SELECT count(*), bit_xor(hash(w)) FROM wear_readings w")


def test_two_dask_workers_give_the_tables_of_a_local_run_though_one_is_killed(
    serving, client_env, examples, railway, tmp_path
):
    shutil.copytree(examples.root / "inbox", railway.root / "inbox", dirs_exist_ok=True)
    (tmp_path / "trap").touch()
    with (
        cluster(tmp_path, serving.env, n_workers=2) as (address, worker_ids),
        wearline(railway, client_env, "run", "--dask", address, "--as-of", "2026-01-01") as job,
    ):
        (stalled,) = job.wait_for(lambda: list(tmp_path.glob("stalled.*")), "a worker to hold a file")
        psutil.Process(int(stalled.suffix[1:])).kill()
        output = job.finish()
    assert (output.status, output.err) == (0, "")
    assert contents(railway) == contents(examples)
    assert contents(railway)["wire_life"]

    readings = [line.split(" ", 1) for line in (tmp_path / "readers").read_text().splitlines()]
    n_files = len(list(railway.root.glob("inbox/*/*")))
    assert {int(pid) for pid, _ in readings} == worker_ids
    assert (len({path for _, path in readings}), len(readings)) == (n_files, n_files + 1)
    last = {"name": {"any_": [f"Reading files {n_files}/{n_files}"]}}
    assert len(serving.api.find("task_runs", task_runs=last)) == 1
    assert not (Path(serving.env["HOME"]) / ".prefect").exists()


def test_without_a_cluster_the_threads_hint_bounds_the_work_in_hand(client_env, tmp_path):
    (tmp_path / "peaks.py").write_text(PEAKS)
    output = finished(module("peaks", folder=tmp_path, env=client_env))
    assert output.out.splitlines() == ["1 [0, 1, 2, 3]", "2 [0, 1, 2, 3]"], output


def test_ctrl_c_in_a_night_stops_everything_quietly(serving):
    with holding_up_nights(serving.railway):
        begin_night(serving)
        children = serving.job.children()
        os.killpg(serving.job.process.pid, signal.SIGINT)
        output = serving.job.finish()
    # Only the night that hung has had anything to complain of.
    assert output.status == 0 and all("time limit" in line for line in output.err.splitlines())
    assert len(children) >= 2
    wait_for(lambda: not alive(children), "its children to stop")


def test_a_busy_port_is_named(railway, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        output = finished(wearline(railway, fresh_machine(tmp_path / "home"), "schedule", "--port", port))
    assert output.status == 1
    assert f"port {port}" in output.err
    assert "--port" in output.err


def test_a_cron_of_the_wrong_shape_is_a_settings_error(railway):
    railway.settings('[schedule]\ncron = "02:00"')
    output = railway.cli("status")
    assert output.status == 2
    assert "schedule.cron: '02:00' is not a cron expression" in output.err

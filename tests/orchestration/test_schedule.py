"""`wearline schedule` and `prefect.yaml`, against a real server.

Servers are slow to start, so one story runs through the file: a schedule fires, is killed in a night, and
is started again.
"""

import json
import os
import re
import signal
import socket
from datetime import UTC, datetime
from pathlib import Path
from types import SimpleNamespace

import httpx
import pytest
from filelock import FileLock

from tests.orchestration.rig import (
    Api,
    alive,
    finished,
    fresh_machine,
    module,
    small_railway,
    wearline,
)

REPOSITORY = Path(__file__).parents[2]
EVERY_FIVE_SECONDS = "* * * * * */5"
LEAP_DAYS = "30 2 29 2 *"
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


def in_state(api, state):
    return api.find("flow_runs", flow_runs={"state": {"type": {"any_": [state]}}})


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


@pytest.fixture(scope="module")
def killed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("schedule")
    railway, env = small_railway(folder / "railway"), fresh_machine(folder / "home")
    env["PREFECT_RUNNER_POLL_FREQUENCY"] = "1"
    railway.settings(SETTINGS)
    (railway.root / ".prefect").mkdir()
    (railway.root / ".prefect" / "prefect.db").write_text("a damaged database is begun again")
    with wearline(railway, env, "schedule", "--cron", EVERY_FIVE_SECONDS) as job:
        api = await_serving(job)
        fired = job.wait_for(lambda: in_state(api, "COMPLETED"), "a scheduled night")[0]
        summaries, output = api.summaries(fired), job.output()
        with holding_up_nights(railway):
            job.wait_for(lambda: nights(railway)[-1]["status"] == "running", "another night")
            (cut_short,) = in_state(api, "RUNNING")
            job.kill_all()
    return SimpleNamespace(
        railway=railway,
        env=env,
        fired=fired,
        summaries=summaries,
        output=output,
        cut_short=cut_short,
        n_nights=len(nights(railway)),
    )


@pytest.fixture(scope="module")
def serving(killed):
    with wearline(killed.railway, killed.env, "schedule") as job:
        api = await_serving(job)
        (deployment,) = api.find("deployments")
        yield SimpleNamespace(job=job, api=api, deployment=deployment, railway=killed.railway, env=killed.env)


def test_a_scheduled_night_fires_publishes_and_leaves_its_artifact(killed):
    assert killed.fired["auto_scheduled"]
    assert killed.railway.column("SELECT section_id FROM wire_life") == ["A"]
    (summary,) = killed.summaries
    assert summary.startswith("## Published\n")
    assert "Published as of" in killed.output.out
    assert killed.output.err == ""
    assert not (Path(killed.env["HOME"]) / ".prefect").exists()


def test_it_takes_its_defaults_from_the_settings_and_serves_the_ui(serving):
    (schedule,) = (entry["schedule"] for entry in serving.deployment["schedules"])
    assert (schedule["cron"], schedule["timezone"]) == (LEAP_DAYS, "Europe/Kyiv")
    assert re.search(r"Next run: +\d{4}-02-29 02:30 Europe/Kyiv", serving.job.output().out)
    page = httpx.get(serving.api.url.removesuffix("api"), trust_env=False, timeout=60)
    assert "<title>Prefect" in page.text


def test_a_restart_replays_nothing(killed, serving):
    assert serving.api.state(killed.cut_short) == "CRASHED"
    waiting = in_state(serving.api, "SCHEDULED") + in_state(serving.api, "PENDING")
    assert all(datetime.fromisoformat(run["expected_start_time"]) > datetime.now(UTC) for run in waiting)
    assert len(nights(killed.railway)) == killed.n_nights


def test_a_failed_night_is_retried_with_fresh_settings(serving):
    serving.railway.settings("simulated = true\n" + SETTINGS)
    with FileLock(serving.railway.root / "lake" / "run.lock"):
        flow_run = serving.api.trigger(serving.deployment)
        serving.job.wait_for(lambda: serving.api.summaries(flow_run), "the first attempt")
    ended = await_end(serving.job, serving.api, flow_run)
    assert (ended["state_type"], ended["run_count"]) == ("COMPLETED", 2)
    failure, publication = serving.api.summaries(flow_run)
    assert "another run is already working" in failure
    assert "(simulated data)" in publication


def test_a_night_whose_process_is_killed_is_recorded_as_failed(serving):
    idle = serving.job.children()
    with holding_up_nights(serving.railway):
        flow_run = begin_night(serving)
        for child in set(serving.job.children()) - set(idle):
            child.kill()
    serving.job.wait_for(lambda: nights(serving.railway)[-1]["status"] == "failed", "word of the crash")
    assert "cut short" in nights(serving.railway)[-1]["error"]
    assert serving.api.state(flow_run) == "CRASHED"


def test_a_run_by_hand_uses_the_schedules_server(serving):
    before = len(in_state(serving.api, "COMPLETED"))
    output = finished(wearline(serving.railway, serving.env, "run"))
    assert (output.status, output.err) == (0, "")
    assert len(in_state(serving.api, "COMPLETED")) == before + 1
    assert not (serving.railway.root / ".prefect" / "server.log").exists()


def test_a_second_schedule_is_refused(serving):
    output = finished(wearline(serving.railway, serving.env, "schedule"))
    assert output.status == 1
    assert "already serving" in output.err


def test_prefect_yaml_deploys_to_a_process_worker(serving, tmp_path):
    api, railway = serving.api, small_railway(tmp_path / "railway")
    railway.drop("events", "nothing,useful\n1,2\n")
    env = serving.env | {
        "PREFECT_API_URL": api.url,
        "PREFECT_HOME": str(tmp_path / "prefect"),
        "WEARLINE_WORKSPACE": str(railway.root),
    }

    def prefect(*arguments):
        output = finished(module("prefect", *arguments, folder=tmp_path, env=env, cwd=REPOSITORY))
        assert output.status == 0, output

    prefect("work-pool", "create", "wearline", "--type", "process")
    prefect("deploy", "--all")
    deployment = api.call("GET", "/deployments/name/wearline-nightly/nightly")
    assert deployment["global_concurrency_limit"]["limit"] == 1
    (schedule,) = deployment["schedules"]
    assert (schedule["schedule"]["cron"], schedule["schedule"]["timezone"]) == ("0 2 * * *", "UTC")
    flow_run = api.trigger(deployment)
    prefect("worker", "start", "--pool", "wearline", "--run-once")
    ended = await_end(serving.job, api, flow_run)
    # A refused file asks for attention, not for a retry.
    assert (ended["state_type"], ended["run_count"]) == ("COMPLETED", 1)
    assert ended["empirical_policy"]["retries"] == 2
    assert api.summaries(flow_run)[0].startswith("## Published, with problems")
    assert railway.column("SELECT section_id FROM wire_life") == ["A"]


def test_on_a_configured_server_it_starts_none_and_stops_on_sigterm(serving, tmp_path):
    railway = small_railway(tmp_path / "railway")
    with wearline(railway, serving.env | {"PREFECT_API_URL": serving.api.url}, "schedule") as job:
        assert await_serving(job).url == serving.api.url
        assert not job.children()
        job.process.terminate()
        output = job.finish()
    assert (output.status, output.err) == (0, "")
    deployments = {found["parameters"]["workspace"]: found for found in serving.api.find("deployments")}
    assert deployments[str(railway.root)]["paused"]
    assert not deployments[str(serving.railway.root)]["paused"]


def test_ctrl_c_in_a_night_stops_everything_quietly(serving):
    with holding_up_nights(serving.railway):
        begin_night(serving)
        children = serving.job.children()
        os.killpg(serving.job.process.pid, signal.SIGINT)
        output = serving.job.finish()
    assert (output.status, output.err) == (0, "")
    assert len(children) >= 2
    assert not alive(children)


def test_a_busy_port_is_named(railway, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        output = finished(wearline(railway, fresh_machine(tmp_path / "home"), "schedule", "--port", port))
    assert output.status == 1
    assert f"port {port}" in output.err
    assert "--port" in output.err


def test_a_cron_that_never_falls_due_is_bad_usage(railway, tmp_path):
    arguments = ("schedule", "--port", 0, "--cron", "0 2 31 2 *")
    output = finished(wearline(railway, fresh_machine(tmp_path / "home"), *arguments))
    assert output.status == 2
    assert output.err.startswith("wearline: '0 2 31 2 *' is not a cron expression")


def test_a_cron_of_the_wrong_shape_is_a_settings_error(railway):
    railway.settings('[schedule]\ncron = "02:00"')
    output = railway.cli("status")
    assert output.status == 2
    assert "schedule.cron: '02:00' is not a cron expression" in output.err

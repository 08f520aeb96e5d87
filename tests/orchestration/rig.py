"""Real processes for the orchestration tests, and ways to wait for them."""

import os
import re
import subprocess
import sys
import time
from contextlib import suppress

import httpx
import psutil

from tests.railway import COMMAND, Output

DEADLINE_S = 240
SECRET = "hunter2-token"
AWKWARD_NAME = "<b>[x](y)``` *z*.csv"
RUN = ("run", "--as-of", "2026-01-01")


def fresh_machine(home, **variables):
    """The environment of a user who has never run Prefect."""
    home.mkdir(exist_ok=True)
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT")}
    return inherited | {"HOME": str(home), "USERPROFILE": str(home)} | variables


def comparable(output, railway):
    text = (output.out + "\0" + output.err).replace(str(railway.root), "WORKSPACE")
    return output.status, re.sub(r"in \d+ s|run-\d+", "", text)


def wait_for(condition, what):
    deadline_s = time.monotonic() + DEADLINE_S
    while not (found := condition()):
        assert time.monotonic() < deadline_s, f"gave up waiting for {what}"
        time.sleep(0.3)
    return found


def alive(processes):
    def is_alive(process):
        with suppress(psutil.NoSuchProcess):
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE

    return [process for process in processes if is_alive(process)]


class Job:
    """A process whose output can be read while it runs. Leaving the block kills it and its children."""

    def __init__(self, command, folder, env, cwd=None):
        self._paths = [folder / f"{time.monotonic_ns()}.{name}" for name in ("out", "err")]
        with self._paths[0].open("wb") as out, self._paths[1].open("wb") as err:
            self.process = subprocess.Popen(
                list(map(str, command)),
                stdout=out,
                stderr=err,
                env=env,
                cwd=cwd or folder,
                start_new_session=True,
            )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill_all()

    def output(self):
        return Output(self.process.poll(), *(path.read_text(encoding="utf-8") for path in self._paths))

    def children(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def wait_for(self, condition, what):
        """As `wait_for`, but fails at once if the process ends first."""

        def checked():
            assert self.process.poll() is None, self.output()
            return condition()

        return wait_for(checked, what)

    def finish(self):
        self.process.wait(DEADLINE_S)
        return self.output()

    def kill_all(self):
        if self.process.poll() is None:
            children = self.children()
            self.process.kill()
            for child in children:
                with suppress(psutil.NoSuchProcess):
                    child.kill()
            self.process.wait()
            wait_for(lambda: not alive(children), "killed processes to end")


def wearline(railway, env, *arguments):
    return Job([*COMMAND, *arguments, "-w", railway.root], railway.root.parent, env)


def module(name, *arguments, folder, env, cwd=None):
    return Job([sys.executable, "-m", name, *arguments], folder, env, cwd)


def finished(job):
    with job:
        return job.finish()


class Api:
    """Prefect's REST API, so that the tests do not depend on the client under test."""

    def __init__(self, url):
        self.url, self._client = url, httpx.Client(timeout=DEADLINE_S, trust_env=False)

    def call(self, method, path, **body):
        def ask():
            response = self._client.request(method, self.url + path, json=body or None)
            # The server's answer while its SQLite is busy, which Prefect's own client also waits out.
            return response.status_code != httpx.codes.SERVICE_UNAVAILABLE and response

        return wait_for(ask, "the Prefect server").raise_for_status().json()

    def find(self, things, **filters):
        return self.call("POST", f"/{things}/filter", offset=0, **filters)

    def state(self, flow_run):
        return self.call("GET", f"/flow_runs/{flow_run['id']}")["state_type"]

    def trigger(self, deployment):
        path = f"/deployments/{deployment['id']}/create_flow_run"
        return self.call("POST", path, state={"type": "SCHEDULED"})

    def summaries(self, flow_run):
        found = self.find(
            "artifacts", artifacts={"flow_run_id": {"any_": [flow_run["id"]]}}, sort="CREATED_DESC"
        )
        return [artifact["data"] for artifact in reversed(found)]

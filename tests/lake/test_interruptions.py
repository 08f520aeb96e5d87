"""Real processes that are killed, run out of disk or meet each other."""

import resource
import shutil
import signal

import pytest

from tests.railway import Railway
from validation.kills import SECOND_NIGHT, faults_after_kill, prepare, published, start_night, wait_for


@pytest.fixture(scope="module")
def drill(tmp_path_factory):
    origin = tmp_path_factory.mktemp("drill") / "origin"
    prepare(origin)
    undisturbed = Railway(shutil.copytree(origin, origin.with_name("undisturbed")))
    undisturbed.run(SECOND_NIGHT, expect=3)
    return origin, published(origin), published(undisturbed.root)


@pytest.fixture
def trial(drill, tmp_path):
    return Railway(shutil.copytree(drill[0], tmp_path / "trial"))


@pytest.mark.parametrize(
    "sign", ["lake/data/relays/*", "lake/scratch/*/findings/wire.json", ".staging/*.duckdb"]
)
def test_a_killed_night_leaves_no_lock_and_loses_nothing(drill, trial, sign):
    process = start_night(trial.root)
    wait_for(process, lambda: any(trial.root.glob(sign)))
    process.kill()
    assert process.wait() == -signal.SIGKILL
    assert "Last run: interrupted" in trial.cli("status").out
    assert faults_after_kill(trial.root, *drill[1:]) == []
    assert trial.column("SELECT status FROM runs ORDER BY run_id") == [
        "published",
        "interrupted",
        "published",
    ]
    assert trial.column("SELECT files_refused FROM runs ORDER BY run_id")[-1] == 1


@pytest.mark.parametrize("room_bytes", [4_000, 1_000_000])
def test_a_night_out_of_disk_fails_plainly_and_loses_nothing(drill, trial, room_bytes):
    process = trial.start(
        *("run", "--no-prefect", "--as-of", SECOND_NIGHT),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room_bytes, room_bytes)),
    )
    _, errors = process.communicate()
    assert process.returncode == 1 and "the last publication stands" in errors and "Traceback" not in errors
    assert published(trial.root) == drill[1]
    assert faults_after_kill(trial.root, *drill[1:]) == []


def test_a_second_run_at_the_same_time_stops_with_a_message(drill, trial):
    first = start_night(trial.root)
    wait_for(first, (trial.root / "lake/runs/run-000002.json").exists)
    first.send_signal(signal.SIGSTOP)
    try:
        assert "another run is already working" in trial.run(SECOND_NIGHT, expect=1).err
        assert "Last run: running" in trial.cli("status").out
    finally:
        first.send_signal(signal.SIGCONT)
    assert first.wait() == 3 and published(trial.root) == drill[2]

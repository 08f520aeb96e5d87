"""Real processes that are killed, run out of disk or meet each other."""

import os
import resource
import shutil
import signal
from functools import partial

import pytest

from tests.railway import Railway, judging_directly
from validation.kills import SECOND_NIGHT, await_stage, faults_after_kill, prepare, published, start_night


@pytest.fixture(scope="module")
def drill(tmp_path_factory):
    """The nights that are disturbed, in processes of their own, are the ones that use Great Expectations."""
    origin = tmp_path_factory.mktemp("drill") / "origin"
    with judging_directly():
        prepare(origin, wire_only=True)
        undisturbed = Railway(shutil.copytree(origin, origin.with_name("undisturbed")))
        undisturbed.run(SECOND_NIGHT, expect=3)
        yield origin, published(origin), published(undisturbed.root)


@pytest.fixture
def trial(drill, tmp_path):
    return Railway(shutil.copytree(drill[0], tmp_path / "trial"))


@pytest.mark.parametrize("stage", ["assess", "release"])
def test_a_killed_night_leaves_no_lock_and_loses_nothing(drill, trial, stage):
    process = start_night(trial.root)
    await_stage(process, trial.root, stage)
    process.kill()
    process.join()
    assert process.exitcode == -signal.SIGKILL
    status = trial.cli("status").out
    assert "Last run: interrupted" in status and trial.cli("status", "--check").status == 1
    assert ("Its database is in place" if stage == "release" else "2026-01-01 stands") in status
    assert faults_after_kill(trial.root, *drill[1:]) == []
    runs = trial.query("FROM runs ORDER BY run_id")
    assert [run["status"] for run in runs] == ["published", "interrupted", "published"]
    assert runs[-1]["files_refused"] == 1


def test_nights_out_of_disk_fail_plainly_and_lose_nothing(drill, trial):
    # No room for the rows, and then none for the database.
    for room_bytes in (4_000, 3_000_000):
        limit = partial(resource.setrlimit, resource.RLIMIT_FSIZE, (room_bytes, room_bytes))
        process = start_night(trial.root, limit)
        process.join()
        assert process.exitcode == 1 and "File too large" in trial.cli("status").out
        assert published(trial.root) == drill[1]
    assert faults_after_kill(trial.root, *drill[1:]) == []


def test_a_night_that_finds_another_hung_is_skipped_and_says_so_once(drill, trial):
    first = start_night(trial.root)
    await_stage(first, trial.root, "ingest")
    os.kill(first.pid, signal.SIGSTOP)
    try:
        for _attempt in range(2):
            assert "another run is already working" in trial.run(SECOND_NIGHT, expect=1).err
        assert "Last run: running" in trial.cli("status").out
        check = trial.cli("status", "--check")
    finally:
        os.kill(first.pid, signal.SIGCONT)
    first.join()
    assert check.status == 1 and "was skipped" in check.out
    (word,) = trial.root.glob("reports/digests/*-failure-*")
    assert "The run as of 2026-01-02 was skipped" in word.read_text()
    assert first.exitcode == 3 and published(trial.root) == drill[2]
    assert trial.cli("status", "--check").status == 0

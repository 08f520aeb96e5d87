"""Each way that a night can go, as the teams and the monitors see it."""

import json
import shutil
import subprocess
import sys
import time
from datetime import timedelta

import pytest
from filelock import FileLock

from flows.lake.runs import begin_run, last_published, newest_first
from flows.monitoring.salvage import salvage_workspace
from flows.workspace import Workspace
from tests.railway import judging_directly

NEXT = "2026-01-02"


def check(railway):
    output = railway.cli("status", "--check", "--format", "json")
    return output.status, json.loads(output.out)


def test_a_good_night_shows_as_good_everywhere_until_it_is_too_old(watched):
    watched.run(NEXT)
    assert watched.hook.take("/ping") == ["/ping?rid=SECRET"] and not watched.pings()
    metrics = watched.metrics()
    assert metrics["last_run_success"] == metrics['alerts{severity="critical",state="open"}'] == 1
    assert metrics["last_success_timestamp_seconds"] == pytest.approx(time.time(), abs=120)
    status, found = check(watched)
    assert (status, found["ok"], found["last_run"]["as_of"]) == (0, True, NEXT)
    workspace = Workspace.open(watched.root)
    run = last_published(workspace)
    run.finished_at -= timedelta(hours=31)
    run.save(workspace)
    status, found = check(watched)
    assert status == 1 and "31 hours old" in found["faults"][0] and watched.cli("status").status == 0


def test_a_workspace_with_no_night_fails_the_check(railway):
    assert check(railway)[0] == 1


def test_a_heartbeat_that_fails_is_retried_and_named_without_its_url(watched):
    watched.hook.answers["/ping"] = [503, 503, 404]
    output = watched.run(NEXT)
    assert "The heartbeat was not delivered: the server answered HTTP 404" in output.out
    assert "SECRET" not in output.out + output.err + json.dumps(check(watched))


def test_a_vanished_inbox_is_told_and_its_status_survives_a_closed_pipe(watched):
    shutil.rmtree(watched.root / "inbox")
    with watched.start("run", "--no-prefect", "--as-of", NEXT) as night:
        night.stdout.close()
        assert (night.stderr.read(), night.wait()) == ("", 3)
    assert "published, but: inbox" in watched.word() and watched.pings() == ["/ping/fail"]
    assert check(watched)[0] == 3 and watched.metrics()["last_run_success"] == 0


def test_a_held_lock_fails_the_night_in_time(watched):
    watched.configure("lock_wait_s = 0.1")
    with FileLock(watched.root / "lake/publish.lock"):
        assert "the last publication stands" in watched.run(NEXT, expect=1).err
    assert "publish.lock" in watched.word() and watched.pings() == ["/ping/fail"]
    assert check(watched)[0] == watched.metrics()["last_run_exit_status"] == 1


def test_a_hung_night_is_stopped_at_its_limit_and_blocks_no_other(watched):
    watched.configure("night_limit_minutes = 0.05")
    # Imported first, or a busy machine would spend the limit on that and never reach the lock.
    script = "import sys, flows.cli, flows.night; sys.exit(flows.cli.main())"
    command = [sys.executable, "-c", script, "run", "--no-prefect", "--as-of", NEXT, "-w", watched.root]
    with FileLock(watched.root / "lake/publish.lock"):
        night = subprocess.run(command, capture_output=True, text=True)
    assert "time limit" in night.stderr and night.returncode == 1
    assert "time limit of 0.05 minutes" in watched.word() and watched.pings() == ["/ping/fail"]
    watched.configure()
    watched.run(NEXT)
    assert watched.column("SELECT status FROM runs ORDER BY run_id") == ["published", "failed", "published"]


def test_a_night_that_is_out_of_time_before_it_begins_starts_no_record(watched, monkeypatch):
    monkeypatch.setattr("flows.night.halt_if_expired", lambda: sys.exit(1))
    watched.run(NEXT, expect=1)
    assert [run.status for run in newest_first(Workspace.open(watched.root))] == ["published"]


def test_the_next_night_tells_of_one_that_was_killed(watched):
    workspace = Workspace.open(watched.root)
    begin_run(workspace, last_published(workspace).as_of + timedelta(days=1))
    watched.run("2026-01-03")
    assert f"as of {NEXT} failed: it was cut short" in watched.word() and watched.pings() == ["/ping"]


def test_alerts_that_a_misdated_run_froze_are_told_of(watched):
    watched.run("2199-01-01")
    assert watched.cli("run", "--no-prefect").status == 3
    assert "wearline alerts rewind" in watched.word()


def test_a_typo_in_the_settings_is_told_once_and_recorded(watched):
    watched.configure(rest="[wire]\n            warning_dyas = 3")
    for _attempt in range(2):
        watched.run(NEXT, expect=2)
    assert "did you mean 'warning_days'" in watched.word() and watched.pings() == ["/ping/fail"] * 2
    watched.configure()
    assert check(watched)[1]["status"] == "failed"


@pytest.mark.parametrize(
    "text",
    [
        'timezone = "Kyiv"\n[teams.north]\nnotify = "env:CREW"',
        'timezone = \n[wire\ngamma = 2\n[teams.north]\nnotify = [\n  "env:CREW", # the crew\n]',
        '[teams.north]\nlanguage = "klingon"\nnotfy = ["env:CREW", "crew@example.org"]',
        '[teams.north]\nnotify = ["env:CREW"\n# notify = ["env:OLD"]\n[wire]\ngamma = 0.9',
        '[team.north]\nnotify = ["env:CREW"]',
        '[teams.north\nnotify = ["env:CREW"]',
        '[teams.north]\r\nnotify = ["env:CREW"]\r\n[teams.north]\r\n# Депо',
    ],
)
def test_a_channel_is_found_in_settings_that_cannot_be_read(railway, text):
    (railway.root / "wearline.toml").write_bytes(text.encode("cp1251"))
    (team,) = salvage_workspace(railway.root).settings.teams.values()
    assert [url.get_secret_value() for url in team.notify] == ["env:CREW"]


def test_retention_deletes_only_what_is_old_and_asked_for(watched):
    watched.settings("")
    aside = watched.root / "set-aside"
    aside.mkdir()
    names = [
        "mine.duckdb",
        "wearline-20260228-020000-000000.duckdb",
        "wearline-20260101-020000-000000.duckdb",
    ]
    for name in names:
        (aside / name).touch()
    for number, day in enumerate(("2026-02-01", "2026-02-02")):
        relays = watched.root / "inbox/relays/export.csv"
        relays.write_text(relays.read_text().replace(f"500,{number},", f"500,{number + 1},"))
        with judging_directly():
            watched.run(day)
    assert len(watched.query("FROM relay_spares_history")) == len(list(aside.iterdir())) == 3
    stored = set(watched.root.glob("lake/data/*/*"))
    watched.settings("[retention]\nruns_days = 40\nresults_days = 10\ndigests_days = 10\nset_aside_days = 10")
    watched.run("2026-03-01")
    assert watched.column("SELECT run_id[-1] FROM runs ORDER BY 1") == ["2", "3", "4"]
    assert watched.column("SELECT run_id[-1] FROM relay_spares_history ORDER BY 1") == ["3", "4"]
    assert len(list(watched.root.glob("lake/results/relay_spares/*"))) <= 2
    assert {path.name[:10] for path in watched.root.glob("reports/digests/*")} == {"2026-03-01"}
    assert sorted(path.name for path in aside.iterdir()) == names[:2]
    assert set(watched.root.glob("lake/data/*/*")) == stored and watched.cli("verify").status == 0

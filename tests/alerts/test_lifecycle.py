import itertools
import os
import re
import shutil
import tempfile
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from flows.alerts import actions, stage, storage
from flows.alerts.alert import make_id
from flows.alerts.stage import deliver, update_alerts
from flows.errors import WearlineError
from tests.alerts.nights import Nights, day, found, id_of
from tests.railway import Railway


def test_ids_are_stable_distinct_and_never_look_like_a_number_or_flag():
    ids = {make_id(str(number), kind) for number in range(20_000) for kind in ("wire_limit", "hand_check")}
    assert len(ids) == 40_000
    assert all(re.fullmatch("al-[a-z2-7]{10}", alert_id) for alert_id in ids)
    assert make_id("007", "wire_limit") == "al-qoycxmnpuk"


def test_an_alert_opens_resolves_and_opens_again_under_one_id(nights):
    nights.run(0, found("007"), found("held", holds_only=True))
    nights.run(0, found("007"))
    nights.run(1, found("007", "watch", holds_only=True))
    assert (nights.alert("007")["state"], len(nights.digests())) == ("open", 1)
    nights.run(2, cleared=["007"])
    assert nights.alert("007")["resolved_on"] == day(2)
    nights.run(3, found("007", holds_only=True))
    nights.run(4, found("007", due=60))
    (alert,) = nights.table("alerts")
    assert (alert["alert_id"], alert["opened_on"], alert["due_on"]) == (id_of("007"), day(4), day(60))
    assert alert["resolved_on"] is None
    assert nights.events("007") == ["opened", "eased", "resolved", "opened"]
    assert ["RESOLVED: 007" in text for text in nights.digests()] == [False, True, False]


def test_wobbling_severity_is_shown_but_told_once_and_keeps_an_acknowledgement(nights):
    nights.run(0, found("S", "critical"))
    nights.act("ack", "S")
    for number, severity in enumerate(["warning", "critical"] * 5, 1):
        nights.run(number * 30, found("S", severity))
        assert (nights.alert("S")["severity"], nights.alert("S")["state"]) == (severity, "acknowledged")
    assert len(nights.digests()) == 1


@pytest.mark.parametrize(
    ("between", "state"),
    [
        ([(1, found("S", "warning")), (91, found("S", "warning"))], "open"),
        ([(1, found("S", "warning")), (90, found("S", "warning"))], "acknowledged"),
        ([(1, found("S", "watch"))], "open"),
        ([(1, found("S", "watch", holds_only=True))], "acknowledged"),
    ],
)
def test_a_return_is_a_new_worsening_only_after_a_real_improvement(nights, between, state):
    nights.run(0, found("S", "critical"))
    nights.act("ack", "S")
    for number, finding in between:
        nights.run(number, finding)
    nights.run(92, found("S", "critical"))
    assert nights.alert("S")["state"] == state


def test_worsening_reopens_and_a_shelf_ends_on_its_day(nights):
    nights.run(0, found("acked"), found("shelved"), found("waits"))
    nights.act("ack", "acked")
    nights.act("shelve", "shelved", "--until", day(10))
    nights.act("shelve", "waits", "--until", day(10))
    worse = found("acked", "critical"), found("shelved", "critical")
    nights.run(9, *worse, found("waits"))
    assert [nights.alert(name)["state"] for name in ("acked", "shelved", "waits")] == [
        "open",
        "open",
        "shelved",
    ]
    assert nights.digests()[-1].count("CRITICAL, worse") == 2
    nights.run(10, *worse, found("waits"))
    assert nights.events("waits") == ["opened", "shelved", "shelf_ended"]
    assert nights.events("shelved") == ["opened", "shelved", "worsened"]
    assert "back from the shelf: waits" in nights.digests()[-1]


def test_a_due_date_moves_with_the_data_and_not_with_the_calendar(nights):
    for number, proposed, expected in [(0, 30, 30), (1, 31, 30), (50, 80, 30), (51, 400, 400), (52, 60, 60)]:
        nights.run(number, found("S", due=proposed))
        assert nights.alert("S")["due_on"] == day(expected)


def test_missing_data_resolves_nothing_but_says_so_and_allows_closing(nights):
    nights.run(0, found("gone"), found("back"))
    assert "still supports" in nights.act("close", "gone", expect=2).err
    nights.run(1)
    nights.run(2, found("back"))
    assert nights.alert("gone")["state"] == "open"
    assert "no data behind it since 2025-01-02" in nights.alert("gone")["message"]
    assert nights.events("back") == ["opened", "data_missing", "data_returned"]
    nights.act("close", "gone")
    nights.run(3, found("back"))
    assert nights.events("gone") == ["opened", "data_missing", "closed"]
    assert (nights.alert("gone")["state"], len(nights.digests())) == ("resolved", 1)


def test_the_new_team_is_told_of_an_alert_handed_to_it(nights):
    nights.run(0, found("S", team="north"))
    nights.run(1, found("S", team="south"))
    assert "south" in nights.digests()[1] and "handed to this team: S" in nights.digests()[1]


def test_a_backdated_run_changes_and_sends_nothing(nights):
    nights.run(10, found("S", "critical"))
    before = stage.alert_tables(nights.workspace)
    nights.run(5, found("other"), cleared=["S"])
    assert stage.alert_tables(nights.workspace) == before
    assert "nothing was sent" in nights.notices[0] and "alerts rewind" in nights.notices[0]


def test_rewinding_recovers_from_a_run_dated_years_ahead(nights):
    nights.run(0, found("S"))
    nights.run(40_000, found("S", "critical", due=40_000), found("false", due=40_030))
    assert "alerts rewind" in nights.notices[0]
    assert "still ahead" in nights.cli("alerts", "list").out
    assert nights.cli("alerts", "rewind").status == 0
    nights.run(1, found("S"), cleared=["false"])
    assert (nights.alert("S")["severity"], nights.alert("S")["due_on"]) == ("warning", day(30))
    assert (nights.alert("false")["state"], nights.alert("false")["opened_on"]) == ("resolved", day(1))
    nights.act("ack", "S")
    nights.run(2, found("S", "critical"))
    assert nights.events("S")[-1] == "worsened"


def test_actions_during_a_run_are_kept_but_do_not_cover_what_that_run_finds(nights, monkeypatch):
    nights.run(0, found("same"), found("worse"), found("mended"))

    def commit_after_actions(workspace, book):
        for asset_id in ("same", "worse", "mended"):
            nights.act("ack", asset_id)
        actions.commit(workspace, book)

    with monkeypatch.context() as patch:
        patch.setattr(stage, "commit", commit_after_actions)
        nights.run(1, found("same"), found("worse", "critical"), cleared=["mended"])
    for _ in range(2):
        states = [nights.alert(asset_id)["state"] for asset_id in ("same", "worse", "mended")]
        assert states == ["acknowledged", "open", "resolved"]
        assert nights.events("worse") == ["opened", "worsened", "overtaken"]
        nights.run(2, found("same"), found("worse", "critical"))


def test_a_worsening_that_is_not_yet_published_must_be_read_first(nights):
    nights.run(0, found("S"))
    update_alerts(nights.begin(1, found("S", "critical")))
    refusal = nights.act("ack", "S", expect=1)
    assert "CRITICAL" in refusal.out and "repeat the command" in refusal.err
    assert nights.alert("S")["state"] == "open"
    nights.act("ack", "S")
    nights.run(1, found("S", "critical"))
    assert nights.alert("S")["state"] == "acknowledged"
    assert "CRITICAL, worse: S" in nights.digests()[-1]


def test_an_action_file_that_a_kill_left_behind_is_entered_once(nights, tmp_path):
    nights.run(0, found("S"))
    nights.act("ack", "S")
    folder = storage.folder(nights.workspace) / "actions"
    shutil.copytree(folder, tmp_path / "kept")
    nights.run(1, found("S"))
    shutil.copytree(tmp_path / "kept", folder, dirs_exist_ok=True)
    nights.run(2, found("S"))
    assert nights.events("S") == ["opened", "acknowledged"]
    assert not list(folder.iterdir())


def test_long_history_moves_to_parquet_and_reads_back_whole(nights):
    names = [f"S{number}" for number in range(storage.MOST_RECENT_ROWS)]
    nights.run(0, *map(found, names))
    nights.act("shelve", "S1", "--until", day(9), "--by", "Олена")
    nights.run(1, cleared=names)
    nights.run(2, found("S1"))
    events = nights.table("alert_events")
    assert [row["event_no"] for row in events] == list(range(1, 2 * len(names) + 3))
    assert (events[len(names)]["person"], events[len(names)]["shelved_until"]) == ("Олена", day(9))
    archives = sorted(storage.folder(nights.workspace).glob("*.parquet"))
    assert len(archives) == 2
    archives[0].unlink()
    with pytest.raises(WearlineError, match="missing or damaged"):
        nights.table("alert_events")


def test_a_damaged_book_is_named_and_left_alone(nights):
    nights.run(0, found("S"))
    path = storage.folder(nights.workspace) / "book.json"
    path.write_text("{")
    with pytest.raises(WearlineError, match=r"book\.json is damaged"):
        nights.run(1)
    assert path.read_text() == "{"


class Killed(BaseException):
    pass


def test_a_kill_at_any_write_gives_the_same_history_and_loses_no_message(tmp_path, hook, monkeypatch):
    monkeypatch.setattr(storage, "MOST_RECENT_ROWS", 2)
    real_fsync, outcomes = os.fsync, []
    start = Nights(Railway(tmp_path / "start"))
    start.teams(default=[hook.url()])
    start.run(0, found("worse"), found("mended"), found("acked"))
    start.act("ack", "acked")
    findings = found("worse", "critical"), found("acked"), found("new")
    hook.take()
    for n_writes in itertools.count():
        nights = Nights(Railway(shutil.copytree(start.railway.root, tmp_path / str(n_writes))))
        night, calls = nights.begin(1, *findings, cleared=["mended"]), itertools.count()

        def fsync(file, calls=calls, n_writes=n_writes):
            if next(calls) == n_writes:
                raise Killed
            real_fsync(file)

        with monkeypatch.context() as patch, suppress(Killed):
            patch.setattr(os, "fsync", fsync)
            update_alerts(night)
            deliver(night)
            break
        nights.run(1, *findings, cleared=["mended"])
        outcomes.append((nights.table("alerts"), nights.table("alert_events"), hook.take()))
    (digest,) = hook.take()
    assert len(outcomes) >= 8
    for alerts, events, messages in outcomes:
        assert (alerts, events) == (nights.table("alerts"), nights.table("alert_events"))
        assert messages in ([digest], [digest, digest])


SIGHTINGS = st.sampled_from(["watch", "warning", "critical", "held", "clear", "missing"])


@settings(max_examples=15)
@given(st.lists(st.tuples(st.integers(1, 100), SIGHTINGS, st.booleans()), min_size=1, max_size=6))
def test_stopping_after_either_stage_and_running_again_changes_nothing(history):
    with tempfile.TemporaryDirectory() as folder:
        calm, disturbed = (Nights(Railway(f"{folder}/{name}")) for name in ("calm", "disturbed"))
        number = 0
        for step, sighting, delivered in history:
            number += step
            findings = {"held": [found("S", "watch", holds_only=True)], "clear": [], "missing": []}.get(
                sighting, [found("S", sighting, due=number + 30)]
            )
            cleared = ["S"] * (sighting == "clear")
            stopped = disturbed.begin(number, *findings, cleared=cleared)
            update_alerts(stopped)
            if delivered:
                deliver(stopped)
            for nights in (calm, disturbed):
                nights.run(number, *findings, cleared=cleared)
        assert disturbed.table("alerts") == calm.table("alerts")
        assert disturbed.table("alert_events") == calm.table("alert_events")
        assert disturbed.digests() == calm.digests()

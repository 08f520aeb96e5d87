"""From files in the inbox to tables and messages."""

import pytest

RELAYS = (
    "pool_id,relay_type,in_service,in_stock,mtbf_h,lead_time_h,depot,team\nP1,R,500,{},50000,720,East,north\n"
)
LOADS = "equipment_id,measured_at,hot_spot_c\nT1,{0} 10:00,80\nT1,{0} 11:00,82\n"


@pytest.fixture
def railway(bare_railway):
    return bare_railway


def states(railway, kind):
    rows = railway.query("SELECT asset_id, state FROM alerts WHERE kind = ?", kind)
    return {row["asset_id"]: row["state"] for row in rows}


def test_a_refused_file_alerts_until_it_is_mended_removed_or_retracted(railway):
    paths = {
        name: railway.drop("events", f"what,is\n{name},this\n", f"{name}.csv")
        for name in ("mended", "removed", "retracted", "left")
    }
    railway.run(expect=3)
    assert list(states(railway, "file_refused").values()) == ["open"] * 4
    paths["mended"].write_text("asset_id,occurred_at,event\nS1,2025-12-30,failure\n")
    paths["removed"].unlink()
    assert railway.cli("retract", "retracted.csv").status == 0
    railway.run("2026-01-02")
    resolved = {f"events/{name}.csv": "resolved" for name in ("mended", "removed", "retracted")}
    assert states(railway, "file_refused") == resolved | {"events/left.csv": "open"}
    left = railway.one("SELECT * FROM alerts WHERE state = 'open'")
    assert railway.one("SELECT cause FROM files WHERE file = 'events/left.csv'")["cause"] in left["message"]
    assert str(left["due_on"]) == "2026-01-04"


def test_a_rejected_row_of_a_small_feed_alerts_until_it_is_mended(railway):
    register = (
        "section_id,track,start_km,end_km,wire_profile,installed_on\nA,1,0,1,MF-100,\nB,1,1,2,MF-100,{}\n"
    )
    railway.drop("sections", register.format("long ago"))
    railway.drop("relays", RELAYS.format(5) + RELAYS.format(90).partition("\n")[2])
    railway.drop("loads", LOADS.format("2025-12-31") + "T1,2025-12-31 12:00,hot\n")
    log = railway.drop("events", "asset_id,occurred_at,event\nA,2025-12-01,failure\nA,lately,failure\n")
    railway.run()
    assert len(railway.query("FROM rejected_rows")) == 4
    alerts = railway.query("FROM alerts WHERE kind = 'rows_rejected' ORDER BY asset_id")
    assert [(alert["asset_id"], alert["severity"]) for alert in alerts] == [
        ("events/export.csv", "watch"),
        ("sections/export.csv", "warning"),
    ]
    assert "1 row rejected" in alerts[1]["message"]
    assert "line 3: installed_on 'long ago'" in alerts[1]["message"]

    railway.drop("sections", register.format("1998-06-01"))
    log = log.rename(log.with_name("renamed.csv"))
    railway.run("2026-01-02")
    mended = {"events/export.csv": "resolved", "sections/export.csv": "resolved"}
    assert states(railway, "rows_rejected") == mended | {"events/renamed.csv": "open"}
    log.unlink()
    railway.run("2026-01-03")
    assert set(states(railway, "rows_rejected").values()) == {"resolved"}


def test_a_used_feed_falls_silent_after_its_own_time(railway):
    railway.drop("loads", LOADS.format("2025-12-18"))
    railway.drop("events", "asset_id,occurred_at,event\nT1,2025-10-01,failure\n")
    railway.run("2026-01-01")
    assert states(railway, "feed_silent") == {}
    railway.run("2026-01-02")
    assert states(railway, "feed_silent") == {"loads": "open"}
    railway.drop("loads", LOADS.format("2025-12-20"), "barely.csv")
    railway.run("2026-01-02")
    assert states(railway, "feed_silent") == {"loads": "open"}
    railway.drop("loads", LOADS.format("2026-01-02"), "fresh.csv")
    railway.settings("[alerts.silent_after_days]\nevents = 30")
    railway.run("2026-01-02")
    assert states(railway, "feed_silent") == {"loads": "resolved", "events": "open"}


def test_an_acknowledgement_during_a_run_and_a_kill_while_sending_lose_nothing(railway, hook):
    railway.settings(
        f'[alerts]\nretries = 0\n[teams.north]\nnotify = ["{hook.url()}", "{hook.url("/flaky")}"]'
    )
    railway.drop("relays", RELAYS.format(0))
    hook.answers["/flaky"] = 500
    assert "Not delivered: 1 message" in railway.run(expect=3).out
    alert_id = railway.one("SELECT alert_id FROM alerts")["alert_id"]
    hook.answers["/flaky"] = "drip"
    with railway.start("run", "--no-prefect", "--as-of", "2026-01-02") as night:
        assert hook.dripping.wait(60)
        output = railway.cli("alerts", "ack", alert_id)
        night.kill()
    assert output.status == 0 and "next run" not in output.out
    assert railway.column("SELECT state FROM alerts") == ["acknowledged"]
    hook.answers.clear()
    railway.run("2026-01-02")
    assert railway.column("SELECT event FROM alert_events ORDER BY event_no") == ["opened", "acknowledged"]
    assert [alert_id in message["message"] for message in hook.take() + hook.take("/flaky")] == [True, True]
    assert sorted(railway.column("SELECT status FROM deliveries")) == ["failed", "sent", "sent"]
    railway.drop("relays", RELAYS.format(200))
    railway.run("2026-01-03")
    assert "RESOLVED: P1" in hook.take()[0]["message"]


def test_a_failed_night_sends_word(railway, mailbox):
    railway.settings(f'[teams.default]\nnotify = "{mailbox.url()}"')
    railway.run()
    (railway.root / "lake" / "ledger.json").write_text("{")
    railway.run("2026-01-02", expect=1)
    (mail,) = mailbox.mails
    assert mail["Subject"] == "Wearline: the night run failed"
    assert "ledger.json is missing or damaged" in mail.get_content()

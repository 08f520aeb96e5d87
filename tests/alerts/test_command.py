import re
import subprocess
import sys

from tests.alerts.nights import day, found, id_of
from tests.railway import call


def listed(nights, *options):
    output = nights.cli("alerts", "list", *options)
    assert output.status == 0, output.err
    return re.findall(r"^al-\w{10}", output.out, re.MULTILINE)


def test_list_is_worst_first_and_filters(nights):
    assert "No run yet" in nights.cli("alerts", "list").out
    assert not nights.workspace.lake.exists()
    live = found("w", "watch", team="north"), found("\x1b[2Jc", "critical"), found("m", team="north")
    nights.run(0, *live, found("old"))
    nights.run(1, *live, cleared=["old"])
    nights.act("ack", "m")
    critical, middling, watched, old = map(id_of, ("\x1b[2Jc", "m", "w", "old"))
    assert listed(nights) == [critical, middling, watched]
    assert listed(nights, "--state", "all") == [critical, middling, watched, old]
    assert listed(nights, "--team", "North", "--state", "open") == [watched]
    assert listed(nights, "--severity", "warning") == [middling]
    assert listed(nights, "--kind", "feed_silent") == []
    assert "did you mean 'north'?" in nights.cli("alerts", "list", "--team", "nort").out
    assert "\x1b" not in nights.cli("alerts").out


def test_the_workspace_may_be_named_anywhere(nights):
    nights.run(0, found("a"), found("b"), found("c"))
    root = nights.railway.root
    assert call("alerts", "-w", root, "ack", id_of("a")).status == 0
    assert call("alerts", "ack", "-w", root, id_of("b"), id_of("c").upper()).status == 0
    assert len(listed(nights, "--state", "acknowledged")) == 3


def test_bad_requests_exit_2_and_change_nothing(nights):
    nights.run(0, found("S"), found("old"))
    nights.run(5, found("S"), cleared=["old"])
    for arguments, hint in [
        (("ack", id_of("S"), id_of("S")[:-1]), f"did you mean {id_of('S')}"),
        (("ack", "S"), f"did you mean {id_of('S')}"),
        (("ack", "12"), "wearline alerts list"),
        (("ack", id_of("old")), "was resolved on 2025-01-06"),
        (("shelve", id_of("S"), "--until", day(5)), "must be after 2025-01-06"),
        (("shelve", id_of("S"), "--until", "soon"), "YYYY-MM-DD"),
        (("shelve", id_of("S")), "--until"),
    ]:
        output = nights.cli("alerts", *arguments)
        assert output.status == 2 and hint in output.err
    assert nights.events("S") == ["opened"]


def test_an_action_is_recorded_once_with_who_and_why_even_if_it_cannot_be_published(nights):
    nights.run(0, found("S"))
    assert "the next run will publish it" in nights.act("ack", "S", "--by", "crew 4", "--note", "=1+1").out
    assert "Already acknowledged" in nights.act("ack", "S").out
    _, event = nights.table("alert_events")
    assert (event["event"], event["person"], event["note"]) == ("acknowledged", "crew 4", "=1+1")


def test_listing_and_an_idle_delivery_import_nothing_heavy(nights, hook):
    nights.teams(default=[hook.url()])
    nights.run(0, found("S"))
    script = """if True:
        import sys, datetime
        from flows import cli, context, workspace
        from flows.alerts.stage import deliver
        cli.main(["alerts", "list", "-w", sys.argv[1]])
        deliver(context.Night(workspace.Workspace.open(sys.argv[1]), datetime.date(2025, 1, 2), "run"))
        print({"apprise", "pandas", "duckdb", "pyarrow"} & set(sys.modules))"""
    result = subprocess.run(
        [sys.executable, "-c", script, nights.railway.root], capture_output=True, text=True
    )
    assert result.stdout.splitlines()[-1] == "set()", result.stderr

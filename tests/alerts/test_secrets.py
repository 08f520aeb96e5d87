import pickle

import pytest

from flows.alerts.routing import public_name
from flows.alerts.stage import deliver, update_alerts
from tests.alerts.nights import found
from tests.alerts.servers import dead_port


@pytest.mark.parametrize(
    ("url", "name"),
    [
        ("jsons://me:SECRET@hooks.example.org:8443/SECRET?key=SECRET", "jsons://hooks.example.org:8443"),
        ("mailtos://me:SECRET@example.org?to=crew@example.org", "mailtos://example.org"),
        ("mailtos://me:SEC@RET/x@example.org", "mailtos://"),
        ("mailtos://me:1234?RET@example.org", "mailtos://"),
        ("tgram://123:SECRET/456", "tgram://"),
        ("ntfy://SECRET", "ntfy://"),
        ("env:CREW_MAIL", "env:CREW_MAIL"),
    ],
)
def test_a_channels_name_holds_no_secret(url, name):
    assert public_name(url) == name


def test_no_secret_reaches_a_log_table_or_file(nights, hook, mailbox, caplog, capfd, monkeypatch):
    caplog.set_level(1)
    hook.answers["/SECRET/broken"] = 500
    monkeypatch.setenv("CREW_HOOK", hook.url("/SECRET/broken?env=SECRET"))
    with dead_port() as port:
        nights.teams(
            default=[
                hook.url("/SECRET/fine?token=SECRET").replace("//", "//me:SECRET@"),
                "env:CREW_HOOK",
                f"json://me:SECRET@127.0.0.1:{port}/SECRET?token=SECRET",
                mailbox.url("&user=me&pass=SECRET&mode=insecure"),
                "nosuchservice://SECRET/SECRET",
                hook.url("/SECRET?tz=SECRET"),
            ]
        )
        assert nights.run(0, found("S")) == 5
    workspace = nights.workspace
    stored = [path.read_text() for path in workspace.lake.rglob("*") if path.is_file()]
    shown = [repr(workspace.settings), workspace.settings.model_dump_json(), *capfd.readouterr()]
    assert "Not delivered to team default at env:CREW_HOOK: the server answered HTTP 500." in shown[-1]
    assert not [text for text in (*stored, *shown, caplog.text) if "SECRET" in text]


def test_pickled_settings_hold_no_secret_and_still_deliver(nights, hook):
    nights.teams(default=[hook.url("/SECRET")])
    pickled = pickle.dumps(nights.begin(0, found("S")))
    assert b"SECRET" not in pickled
    update_alerts(pickle.loads(pickled))
    assert deliver(pickle.loads(pickled)) == 0
    assert len(hook.take("/SECRET")) == 1


@pytest.mark.parametrize(
    "line",
    [
        'notify = ["me:SECRET@example.org"]',
        'notify = ["env:json://SECRET"]',
        'notify = [["json://SECRET"]]',
        'notify = ["json://SECRET"',
        'notfy = ["json://SECRET"]',
        'language = "json://SECRET"',
    ],
)
def test_a_settings_error_quotes_no_secret(railway, line):
    railway.settings(f"[teams.north]\n{line}")
    output = railway.cli("alerts", "list")
    assert output.status == 2 and "wearline.toml" in output.err and "SECRET" not in output.err

"""An inbox that is out of reach is a fault, and one that was cleared is not."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.ingest.reading import ingested
from tests.railway import BareRailway


def faults(root):
    ledger = ingested(root).ledger
    return {name: fault.cause for name, fault in ledger.unreachable.items()}, len(ledger.standing_refusals())


@pytest.fixture
def inbox(railway):
    (railway.root / "inbox/events").mkdir()
    railway.drop("wear", "not,a\nwear,file\n", "depot/x.csv")
    assert faults(railway.root) == ({}, 1)
    return railway.root / "inbox"


@pytest.mark.parametrize(
    ("folder", "left", "cause"),
    [
        (".", None, "missing"),
        ("wear", None, "missing"),
        (".", "mount point", "empty"),
        ("wear", "mount point", "empty"),
        ("wear/depot", "mount point", "empty"),
        (".", "link", "unreadable"),
        ("wear/depot", "link", "unreadable"),
    ],
)
def test_a_folder_out_of_reach_is_a_fault_until_it_is_back(inbox, tmp_path, folder, left, cause):
    path = inbox / folder
    away = path.rename(tmp_path / "away")
    if left == "link":
        path.symlink_to(tmp_path / "unmounted")
    elif left:
        path.mkdir()
    assert faults(inbox.parent) == faults(inbox.parent) == ({folder: cause}, 1)
    if left == "link":
        path.unlink()
    away.replace(path)
    assert faults(inbox.parent) == ({}, 1)


def test_a_night_without_its_inbox_says_so_and_resolves_nothing(inbox, tmp_path):
    railway = BareRailway(inbox.parent)
    railway.run(expect=3)
    inbox.rename(tmp_path / "away")
    assert "inbox: the folder is gone" in railway.run(expect=3).out
    open_alerts = "SELECT kind FROM alerts WHERE state = 'open' ORDER BY 1"
    assert railway.column(open_alerts) == ["file_refused", "inbox_unreachable"]
    (tmp_path / "away").rename(inbox)
    railway.run()
    assert railway.column(open_alerts) == ["file_refused"]


def test_an_unreadable_folder_is_a_fault(inbox, monkeypatch):
    # Taking its permissions away would not stop root, as whom containers often run.
    def scandir(path, listed=os.scandir):
        if str(path).endswith("depot"):
            raise PermissionError(13, "Permission denied", path)
        return listed(path)

    monkeypatch.setattr(os, "scandir", scandir)
    assert faults(inbox.parent) == ({"wear/depot": "unreadable"}, 1)


def test_clearing_a_folder_is_no_fault_even_in_a_copy(inbox, tmp_path):
    copy = shutil.copytree(inbox.parent, tmp_path / "copy")
    (copy / "inbox/wear/depot/x.csv").unlink()
    shutil.rmtree(inbox / "wear/depot")
    assert faults(inbox.parent) == faults(copy) == ({}, 0)


def test_a_keep_file_says_that_a_new_folder_is_meant_to_be_empty(inbox, tmp_path):
    (inbox / "wear").rename(tmp_path / "archive")
    (inbox / "wear").mkdir()
    (inbox / "wear/.keep").touch()
    assert faults(inbox.parent) == ({}, 0)


def test_a_night_with_no_new_file_does_not_import_great_expectations(inbox):
    script = "import sys, flows.cli; flows.cli.main(sys.argv[1:]); print('great_expectations' in sys.modules)"
    command = [sys.executable, "-c", script, "run", "--no-prefect", "-w", inbox.parent]
    out = subprocess.run(command, capture_output=True, text=True).stdout
    assert "No new file" in out and out.split()[-1] == "False"

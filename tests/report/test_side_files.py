"""Side files are written once, and outlive every page that needs them."""

import re
import shutil

import pytest

from flows.publish.report import page, tables
from tests.railway import Railway, judging_directly


def drop_survey(railway, track, day, wear_mm2):
    rows = "".join(f"{day},{track},{metre / 1000},{wear_mm2}\n" for metre in range(1, 100))
    railway.drop("wear", f"measured_at,track,km,worn_area_mm2\n{rows}", name=f"{track}-{day}.csv")


def stored(railway):
    return {path.name: path.stat().st_mtime_ns for path in (railway.root / "reports" / "data").iterdir()}


def needed(railway):
    page = (railway.root / "reports" / "index.html").read_text(encoding="utf-8")
    return set(re.findall(r"\b[0-9a-f]{24}\.js", page))


@pytest.fixture(scope="module")
def first_night(tmp_path_factory):
    railway = Railway(tmp_path_factory.mktemp("two-lines"))
    railway.drop(
        "sections", "section_id,track,start_km,end_km,wire_profile\nA1,A,0,0.1,MF-100\nB1,B,0,0.1,MF-100\n"
    )
    for track in "AB":
        drop_survey(railway, track, "2025-06-01", 5)
    with pytest.MonkeyPatch.context() as patch, judging_directly():
        patch.setattr(tables, "MOST_ROWS_INLINE", 0)
        railway.run()
        yield railway


@pytest.fixture
def two_lines(first_night, tmp_path):
    return Railway(shutil.copytree(first_night.root, tmp_path / "railway"))


def test_only_what_changed_is_written_and_only_our_stale_files_go(two_lines):
    data, first = two_lines.root / "reports" / "data", stored(two_lines)
    two_lines.run("2026-01-02")
    assert stored(two_lines) == first
    assert set(first) == needed(two_lines)

    surveys_of_b = [
        name for name in first if '"section_id":["B1"],"surveyed_on"' in (data / name).read_text()
    ]
    (data / "notes.txt").write_text("mine")
    (data / ".left-by-a-killed-run.partial").touch()
    drop_survey(two_lines, "A", "2025-12-01", 6)
    two_lines.run("2026-01-03")
    second = stored(two_lines)
    assert set(second) == needed(two_lines) | {"notes.txt"}
    assert set(first) - set(second)
    assert [second[name] for name in surveys_of_b] == [first[name] for name in surveys_of_b] != []


def test_a_page_that_cannot_be_written_leaves_the_old_one_whole(two_lines, monkeypatch):
    def run_out_of_disk(*_):
        raise OSError("No space left on device")

    before = needed(two_lines)
    drop_survey(two_lines, "A", "2025-12-01", 6)
    monkeypatch.setattr(page, "_joined", run_out_of_disk)
    two_lines.run(expect=3)
    assert needed(two_lines) == before <= set(stored(two_lines))

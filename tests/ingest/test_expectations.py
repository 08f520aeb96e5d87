"""Verdicts on whole files, in the night and in `wearline check`."""

import csv
import io
import json
import re

import numpy as np
import pytest

from flows.ingest.rows import collecting
from schemas.feeds import FEEDS
from tests.ingest.reading import WEAR, read, source, survey
from tests.railway import call


def noisy(n_readings, decimals=2, seed=0):
    wire = 11.2 + 0.1 * np.sin(np.arange(n_readings) / 900)
    return np.round(wire + np.random.default_rng(seed).normal(0, 0.02, n_readings), decimals).tolist()


def with_bad(n_bad, n_rows):
    return WEAR + survey(["x"] * n_bad + noisy(n_rows - n_bad))


@pytest.mark.parametrize(
    ("n_bad", "n_rows", "share", "refused"),
    [
        (2, 10, None, False),
        (2, 4, None, False),
        (2, 3, None, True),
        (1, 1, None, True),
        (20, 100, None, False),
        (21, 100, None, True),
        (1, 1000, 0, True),
        (1, 10, 0.1, False),
        (1, 9, 0.1, True),
        (29, 100, 0.29, False),
        (9, 10, 0.9, False),
    ],
)
def test_the_share_of_bad_rows(n_bad, n_rows, share, refused):
    result = read(
        "wear", with_bad(n_bad, n_rows), "" if share is None else f"reading.max_bad_share = {share}"
    )
    assert ("max_bad_share" in result.refusal) == bool(result.refusal) == refused
    assert len(result.rejected) == n_bad


def test_a_refused_file_keeps_a_sample_of_its_bad_rows_and_an_accepted_one_all():
    content = with_bad(1500, 2000)
    assert len(read("wear", content).rejected) == 1000
    assert len(read("wear", content, "reading.max_bad_share = 0.8").rejected) == 1500


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (WEAR + survey([5600, 5610, 5590]), "height above the rail"),
        (WEAR + survey([5.6, 5.75, 5.9] * 20), "height above the rail in metres"),
        (WEAR + survey([1.12, 1.13, 1.11]), 'units.height_mm = "cm"'),
        (WEAR + survey([11200, 11300]), 'units.height_mm = "µm"'),
        (WEAR + "2025-06-01,1,194418,11\n", 'units.km = "m"'),
        (WEAR.replace("height_mm", "worn_area_mm2") + survey([97.5, 98] * 40), "the area that is left"),
    ],
)
def test_a_wrong_quantity_is_named(content, cause):
    assert cause in read("wear", content).refusal


def test_badly_worn_wire_is_not_taken_for_a_height_above_the_rail():
    assert len(read("wear", WEAR + survey([6.9, 7.1] * 40))["height_mm"]) == 80
    assert len(read("wear", WEAR + survey([5.6, 5.9] * 5))["height_mm"]) == 10
    vouched = source("wear", 'units.height_mm = "mm"')
    assert len(read("wear", WEAR + survey([5.6, 5.9] * 40), vouched)["height_mm"]) == 80


def twin_wires(first, second):
    pairs = zip(survey(first).splitlines(), survey(second).splitlines(), strict=True)
    return WEAR.replace("\n", ",wire\n") + "".join(f"{one},1\n{two},2\n" for one, two in pairs)


@pytest.mark.parametrize(
    "content",
    [
        lambda: WEAR + survey([11.5] * 1000),
        lambda: WEAR + survey(noisy(3000) + [11.5] * 600 + noisy(3000)),
        lambda: WEAR + survey(noisy(500) + [11.5] * 800 + noisy(500) + [11.4] * 800),
        lambda: twin_wires(noisy(700), [11.5] * 700),
    ],
)
def test_a_stuck_sensor_is_refused(content):
    assert "looks stuck: height_mm is 11.5" in read("wear", content()).refusal
    assert not read("wear", content(), "reading.stuck_readings = 0").refusal


def test_a_stuck_run_is_found_across_row_groups(monkeypatch):
    monkeypatch.setattr(collecting, "MOST_GROUP_ROWS", 3300)
    assert (
        "lines 3002 to 3601" in read("wear", WEAR + survey(noisy(3000) + [11.5] * 600 + noisy(3000))).refusal
    )


@pytest.mark.parametrize(
    "rows",
    [
        lambda: survey([11.8] * 600),
        lambda: survey([11.8] * 3000, pitch_km=0.05),
        lambda: survey(noisy(6000, decimals=1) + [11.8] * 600),
        lambda: survey([11.8] * 2000 + [11.2] * 2000),
        lambda: survey(noisy(500)) + "2025-06-01,1,0.125,11.5\n" * 2000,
    ],
    ids=["short", "by hand", "coarse gauge", "a value per section", "standing still"],
)
def test_equal_readings_are_not_always_stuck(rows):
    assert not read("wear", WEAR + rows()).refusal


def test_the_night_validates_and_agrees_with_check(railway):
    files = {
        "good.csv": with_bad(1, 50),
        "<i>rail$x.csv": WEAR + survey([5600, 5610]),
        "stuck.csv": WEAR + survey([11.5] * 1000),
        "junk.csv": "<script>alert(1)</script>,b\n",
    }
    paths = {name: railway.drop("wear", content, name) for name, content in files.items()}
    header = "pool_id,relay_type,in_service,in_stock\n"
    railway.drop("relays", header + "A,R,5,1\nB,R,5,1\n", "a.csv")
    railway.drop("relays", header + "C,R,5,1\nD,R,5,-1\n", "b.csv")
    railway.drop("events", "asset_id,occurred_at,event\nA,2025-01-01,repair\nA,2025-01-02,<img src=x>$y\n")
    railway.settings('language = "uk"')
    railway.run(expect=3)

    failed = railway.query("FROM quality_checks WHERE NOT success AND file IS NOT NULL")
    assert {(row["file"], row["expectation"]) for row in failed} == {
        ("wear/<i>rail$x.csv", "right_unit"),
        ("wear/<i>rail$x.csv", "few_bad_rows"),
        ("wear/<i>rail$x.csv", "height_mm_in_range"),
        ("wear/stuck.csv", "sensor_not_stuck"),
        ("wear/junk.csv", "readable"),
        ("relays/b.csv", "in_stock_in_range"),
        ("events/export.csv", "event_known"),
    }
    report = (railway.root / "reports/index.html").read_text(encoding="utf-8")
    phrases = json.JSONDecoder().raw_decode(report, report.index('{"about":'))[0]["about"]["phrases"]
    causes = railway.column(
        """SELECT cause FROM files WHERE status = 'refused' UNION SELECT cause FROM rejected_rows
        UNION SELECT message FROM alerts WHERE kind IN ('file_refused', 'rows_rejected')"""
    )
    for english in (*causes, *(row["detail"] for row in failed)):
        assert not re.search(r"\b(is|the|line \d)\b", phrases[english]), english
    assert railway.one("SELECT count(*) AS n FROM wear_readings")["n"] == 49
    for name, path in paths.items():
        cause = railway.one("SELECT cause FROM files WHERE file = ?", f"wear/{name}")["cause"]
        for output in (call("check", path), call("check", path, "--rows")):
            assert output.status == (1 if cause else 0)
            assert (cause or "") in output.out + output.err

    page = (railway.root / "reports/data-docs/index.html").read_text(encoding="utf-8")
    assert "&lt;i&gt;rail$x.csv" in page
    assert "&lt;img src=x&gt;" in page
    assert "values must" in page
    assert not re.search(r"https?:|<script|<img|<link|url\(", page)


def test_check_prints_the_declared_columns_and_stores_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "x.csv").write_text(
        "Дата;Колія;Км;Висота;Висота мін\n01.06.2025;007;12+345;11,2;9\n01.06.2025;1;?;11;9\n", "utf-8"
    )
    output = call("check", "x.csv", "--feed", "wear", "--rows")
    (row,) = csv.DictReader(io.StringIO(output.out))
    assert list(row) == FEEDS["wear"].names
    assert (output.status, row["track"], row["km"], row["height_mm"]) == (0, "007", "12.345", "11.2")
    assert "line 3: km '?' is not a number" in output.err
    assert "all_columns_used: line 1: not read: 'Висота мін'" in output.err
    assert "km from 'Км'" in call("check", "x.csv", "--feed", "wear").out
    assert [path.name for path in tmp_path.iterdir()] == ["x.csv"]


def test_check_matches_sources_by_the_end_of_the_path(railway, tmp_path):
    railway.settings(source("wear", 'match = "car-2/*.csv"', 'units.height_mm = "cm"'))
    for folder, status in (("car-2", 0), ("car-3", 1)):
        path = tmp_path / "usb" / folder / "x.csv"
        path.parent.mkdir(parents=True)
        path.write_text(WEAR + survey([1.12]))
        assert railway.cli("check", path, "--feed", "wear", "--rows").status == status


def test_check_usage(tmp_path):
    (tmp_path / "x.csv").write_text(WEAR)
    assert call("check", tmp_path / "x.csv").status == 2
    assert call("check", tmp_path / "gone.csv", "--feed", "wear").status == 2
    assert call("check", tmp_path / "x.csv", "--feed", "wear", "-w", tmp_path).status == 2

"""The page of small railways: exact figures, awkward names, missing data."""

import re
import shutil
from datetime import UTC, datetime

import pandas as pd
import pytest
from playwright.sync_api import expect

from flows.publish.report import tables
from tests.railway import Railway, judging_directly
from tests.report import depot

TABS = ("today", "wire", "runs", "changes", "renewals", "spares", "contactors", "failures", "quality")


def epoch_ms(day):
    return datetime.fromisoformat(str(day)).replace(tzinfo=UTC).timestamp() * 1000


def assert_no_markup_got_in(reader):
    assert (
        reader.page.locator("img, u, main script, b:text-is('x'), b:text-is('soon'), i:has-text('1')").count()
        == 0
    )


def test_users_text_stays_text_on_every_page(odd, read):
    reader = read(odd)
    assert {depot.WORN, depot.BOLD, depot.SCRIPT} <= set(reader.texts(".alert .where a"))
    assert {depot.TEAM_A, "<u>history</u>", "default"} <= set(reader.texts("#team option"))
    assert depot.TRACK in reader.page.locator(".chart text").all_text_contents()
    for page in TABS:
        assert_no_markup_got_in(reader.go(page))
    for section_id in depot.SECTIONS:
        reader.go("wire").page.get_by_role("link", name=section_id, exact=True).click()
        assert reader.settle().text("h1").startswith(section_id)
        assert_no_markup_got_in(reader)
    assert "<script>alert(2)</script>" in reader.go("wire", depot.HEALTHY).column("Notes")


def test_strip_tooltip_is_text_and_a_click_opens_the_section(odd, read):
    reader = read(odd).go("line", depot.LINE)
    place = reader.point_at("Life left along", 0.15, 0, down_px=12)
    assert reader.tooltip().startswith(depot.BOLD)
    assert f"{depot.TRACK}, km 0.100 to 0.200" in reader.tooltip()
    assert_no_markup_got_in(reader)
    reader.page.mouse.click(*place)
    assert reader.settle().text("h1").startswith(depot.BOLD)


def test_strip_tells_life_by_height_and_no_data_by_hatching(odd, read):
    bars = (
        read(odd)
        .go("wire")
        .page.evaluate(
            """() => [...document.querySelectorAll(".chart path")]
            .map((path) => ({ box: path.getBBox(), fill: path.getAttribute("fill") }))
            .filter(({ box, fill }) => box.width > 100 && box.height > 2 && fill !== "none")
            .sort((a, b) => a.box.x - b.box.x).map(({ box, fill }) => [box.height, fill])"""
        )
    )
    worn, nearly_worn, _, healthy, unsurveyed = bars
    assert worn[0] > nearly_worn[0] > healthy[0]
    assert len({worn[1], nearly_worn[1], healthy[1]}) == 3
    assert unsurveyed[1].startswith("url(")


def test_section_without_data_shows_no_figure_and_says_why(odd, read):
    reader = read(odd).go("wire", depot.UNSURVEYED)
    assert reader.text("h1 .badge") == "No data"
    assert "no survey yet" in reader.text("main .banner")
    assert all(value.startswith("–") for value in reader.texts(".key-figures dd"))
    assert reader.texts(".chart") == []
    assert "leaves out 1 section (0.1 km)" in reader.go("renewals").text()

    reader.go("today").page.select_option("#team", "<u>history</u>")
    assert reader.settle().text("h1") == "No open alerts, but 1 asset without data"


def test_a_figure_never_rounds_onto_its_limit(odd, read):
    reader = read(odd).go("contactors")
    assert reader.column("Margin") == reader.column("Mean margin") == ["2.847"]
    figures = reader.go("contactors", "narrow").texts(".key-figures dd")
    assert figures[:2] == ["2.847 at least 2.85 required", "35.04 at most 35 required"]


def test_the_wire_table_gives_reasons_and_the_legend_switches_surveys(odd, read):
    reader = read(odd).go("wire")
    reasons = reader.column("Why")
    assert reasons[0] == "a limit is passed" and "no survey yet" in reasons
    assert re.fullmatch(r"events/export.csv, line 32 was rejected \(.*; .*\).*", reasons[-1])
    lines = reader.go("wire", depot.HEALTHY).page.locator(
        ".chart[aria-label^='Wear along'] path[stroke^=hsl]"
    )
    n_drawn = lines.count()
    assert reader.texts(".surveys label") == [f"1 Dec {day[:4]}" for day in reversed(depot.SURVEYS)]
    reader.page.locator(".surveys input").last.uncheck()
    expect(lines).to_have_count(n_drawn - 1)


def assert_charts_show_the_readings(reader):
    reader.go("wire", depot.HEALTHY)
    *traces, limit = reader.series("Wear along")
    assert limit["markLine"]["data"][0]["yAxis"] == 35
    for trace, survey in zip(traces, reversed(depot.SURVEYS), strict=True):
        assert trace["name"].split() == ["1", "Dec", survey[:4]]
        assert all(0.3 < km < 0.4 for km, _ in trace["data"])
        for km, wear in trace["data"]:
            assert wear == (
                None if depot.GAP_KM[0] < km < depot.GAP_KM[1] else depot.wear_mm2(depot.HEALTHY, survey)
            )
    means = [point["value"] for point in reader.series("Forecast")[0]["data"]]
    assert means == [
        [epoch_ms(day), pytest.approx(depot.wear_mm2(depot.HEALTHY, day))] for day in depot.SURVEYS
    ]


def test_section_charts_show_the_readings_and_the_forecast_in_any_time_zone(odd, read):
    reader = read(odd, now=datetime.now(UTC))
    assert reader.page.evaluate("new Date().getTimezoneOffset()") >= 7 * 60
    assert_charts_show_the_readings(reader)
    life = odd.one("FROM wire_life WHERE section_id = ?", depot.BOLD)
    forecast = reader.go("wire", depot.BOLD).series("Forecast")
    ((start, end),) = (series["data"] for series in forecast if series.get("name") == "median")
    assert start == [epoch_ms(depot.SURVEYS[-1]), pytest.approx(27, abs=0.5)]
    assert end == [epoch_ms(life["limit_p50_on"]), 30]
    assert "1 Dec 2025" in reader.text(".key-figures")


def test_long_tables_come_from_side_files_and_alert_states_show(odd, read, tmp_path, monkeypatch):
    monkeypatch.setattr(tables, "MOST_ROWS_INLINE", 0)
    railway = Railway(shutil.copytree(odd.root, tmp_path / "moved"))
    railway.run(depot.AS_OF)
    ids = {row["asset_id"]: row["alert_id"] for row in railway.query("FROM alerts WHERE kind = 'wire_limit'")}
    assert railway.cli("alerts", "ack", ids[depot.WORN]).status == 0
    assert railway.cli("alerts", "shelve", ids[depot.SCRIPT], "--until", "2099-03-04").status == 0

    reader = read(railway)
    assert "acknowledged" in reader.text(".alert.acknowledged")
    assert "until 4 Mar 2099" in reader.text(".card:has(h2:text-is('Shelved')) .alert")
    assert "2 critical" in reader.text("h1")
    assert_charts_show_the_readings(reader)
    assert len(reader.column("Notes")) == 10


def test_data_problems_reach_the_first_screen_and_the_quality_page(odd, read):
    reader = read(odd, now=odd.one("SELECT started_at FROM runs")["started_at"].replace(tzinfo=UTC))
    assert "These figures are as of 1 Jan 2026" in reader.text("#stale")
    assert "simulated" not in reader.text("body").lower()
    assert {"1 file refused", "1 row rejected"} <= set(reader.texts(".freshness .badge"))
    assert "Wear 1 Dec 2025 31 days ago" in reader.texts(".feeds li")

    reader.go("quality")
    assert "relays/broken & odd.csv" in reader.text(".card:has(h2:text-is('Refused files'))")
    assert "<b>soon</b>" in reader.column("The row")[0]
    docs = reader.page.get_by_role("link", name="Great Expectations").get_attribute("href")
    assert (odd.root / "reports" / docs).is_file()


def test_empty_workspace_says_what_to_do(railway, read):
    railway.run()
    reader = read(railway)
    assert reader.text("h1") == "Nothing has been assessed yet"
    assert reader.texts("nav a") == ["Today", "Data quality"]
    assert "inbox/relays/" in reader.go("spares").text()
    for page in TABS:
        assert reader.go(page).texts("main .badge, main .banner") == []
    assert reader.go("wire", "gone").text("h1") == "Nothing here is called “gone”"


def test_one_bad_section_among_thousands_is_not_thinned_out_of_the_strip(railway, read):
    ids = [f"S{number}" for number in range(4000)]
    register = pd.DataFrame({"section_id": ids, "track": "1", "wire_profile": "MF-100"})
    railway.drop("sections", register.assign(start_km=register.index, end_km=register.index + 1))
    railway.drop("wear", "measured_at,section_id,worn_area_mm2\n2025-12-01,S2001,31\n")
    with judging_directly():
        railway.run()
    (strip,) = read(railway).series("Life left along")
    assert len(strip["data"]) < 2000
    assert strip["data"][-1] == [2001, 2002, 0]

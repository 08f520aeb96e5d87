"""Duplicates, changed files, retraction and the order of arrival."""

import os
import shutil

import pyarrow.parquet as pq
import pytest
from blake3 import blake3

from flows.ingest import reader
from flows.lake.ledger import Ledger
from flows.workspace import Workspace
from schemas.feeds import FEEDS
from tests.ingest.reading import ingested
from tests.railway import BareRailway, Railway

REGISTER = "section_id,track,start_km,end_km,wire_profile\n"


@pytest.fixture
def railway(bare_railway):
    return bare_railway


def wear(*rows):
    return "measured_at,track,km,worn_area_mm2\n" + "".join(
        f"2025-{day},1,{km},{area}\n" for day, km, area in rows
    )


def sections(*ids):
    return REGISTER + "".join(f"{name},{name},0,1,MF-100\n" for name in ids)


def areas(railway):
    return railway.column("SELECT worn_area_mm2 FROM wear_readings ORDER BY measured_at, km")


def in_force(railway, feed, column):
    """After the ingest stage alone."""
    records = ingested(railway.root)
    if not FEEDS[feed].bulk:
        return sorted(records.table(feed)[column].to_pylist())
    return sorted(
        value
        for part in records.parts(feed)
        for value in pq.read_table(part.path)[column].to_pylist()
        if value
    )


def stored_areas(railway):
    return in_force(railway, "wear", "worn_area_mm2")


def section_ids(railway):
    return in_force(railway, "sections", "section_id")


def test_a_second_run_and_the_same_bytes_under_another_name_add_nothing(railway):
    railway.drop("sections", sections(1))
    original = railway.drop("wear", wear(("01-01", 0.1, 1), ("01-01", 0.2, 2)))
    railway.run()
    counts = "SELECT count(*) FROM files UNION ALL SELECT count(*) FROM wire_surveys"
    before = railway.query(counts)
    assert "No new file" in railway.run().out and railway.query(counts) == before
    railway.drop("wear", original.read_bytes(), "again/copy.csv")
    original.unlink()
    railway.run()
    assert areas(railway) == [1, 2]
    assert railway.column("SELECT status FROM files WHERE feed = 'wear' ORDER BY file_id") == [
        "loaded",
        "duplicate",
    ]
    assert railway.column("SELECT count(DISTINCT run_id) FROM wire_life_history") == [3]


def test_the_later_file_wins_a_key_and_an_outranked_newcomer_is_reported(railway):
    railway.drop("wear", wear(("01-01", 0.1, 1), ("01-01", 0.2, 2)), "z.csv")
    railway.run()
    railway.drop("wear", wear(("01-01", 0.2, 5), ("01-01", 0.3, 6)), "a.csv")
    os.utime(railway.drop("wear", wear(("01-01", 0.1, 9), ("01-01", 0.4, 7)), "stale.csv"), (1e9, 1e9))
    assert "wear/stale.csv has 1 row that a file modified later" in railway.run().out
    assert areas(railway) == [1, 5, 6, 7]
    assert railway.column("SELECT source_file FROM wear_readings WHERE km = 0.2") == ["wear/a.csv"]


def test_files_with_and_without_geometry_overlap(railway):
    header = "measured_at,track,km,worn_area_mm2,stagger_mm\n"

    def surveyed(*rows):
        return header + "".join(f"2025-01-01,1,{row}\n" for row in rows)

    railway.drop("wear", wear(("01-01", 0.1, 1), ("01-01", 0.2, 2)), "a.csv")
    railway.drop("wear", surveyed("0.1,,10", "0.2,3,20", "0.3,4,30", "0.4,,40"), "b.csv")
    railway.drop("wear", surveyed("0.3,5,31", "0.4,,41"), "c.csv")
    railway.run()
    assert areas(railway) == [1, 3, 5]
    assert railway.column("SELECT stagger_mm FROM wear_readings ORDER BY km") == [None, 20, 31]
    (unworn,) = railway.root.glob("lake/derived/wear/*.unworn.parquet")
    assert pq.read_table(unworn)["stagger_mm"].to_pylist() == [10]


def test_temperatures_in_their_own_file_replace_no_load(railway):
    for name, column, value in (("a", "load_factor", 1.5), ("b", "top_oil_c", 70), ("c", "top_oil_c", 71)):
        railway.drop("loads", f"equipment_id,measured_at,{column}\nT,2025-01-01,{value}\n", f"{name}.csv")
    assert [in_force(railway, "loads", name) for name in ("load_factor", "top_oil_c")] == [[1.5], [71]]


def test_events_are_neither_doubled_by_overlapping_exports_nor_merged_within_one(railway):
    header = "asset_id,occurred_at,event,event_id\n"
    twice = "p,2025-01-01,failure,\n" * 2
    railway.drop("events", header + twice + "p,2025-02-01,failure,7\np,2025-03-01,failure,8\n", "1.csv")
    railway.drop("events", header + twice + "p,2025-02-02,failure,7\np,2025-03-01,failure,9\n", "2.csv")
    days = [f"{at:%m-%d}" for at in in_force(railway, "events", "occurred_at")]
    assert days == ["01-01", "01-01", "02-02", "03-01", "03-01"]


def test_a_rolling_export_keeps_its_history_and_a_register_is_replaced(railway):
    railway.drop("sections", sections(1, 2))
    railway.drop("wear", wear(("01-01", 0.1, 1), ("02-01", 0.1, 2), ("02-01", 0.2, 99)))
    ingested(railway.root)
    railway.drop("sections", sections(1, 3))
    railway.drop("wear", wear(("02-01", 0.1, 2.5), ("03-01", 0.1, 3)))
    assert (stored_areas(railway), section_ids(railway)) == ([1, 2.5, 3], ["1", "3"])
    railway.drop("sections", sections(1, 2))
    railway.drop("wear", "not,a\nwear,file\n")
    assert (stored_areas(railway), section_ids(railway)) == ([1, 2.5, 3], ["1", "2"])


def test_a_renamed_register_takes_its_rows_along_and_frees_its_name(railway):
    path = railway.drop("sections", sections(1, 2))
    ingested(railway.root)
    path.rename(path.with_name("north.csv"))
    ingested(railway.root)
    railway.drop("sections", sections(3))
    railway.drop("sections", sections(1), "north.csv")
    assert section_ids(railway) == ["1", "3"]


def test_retraction_is_reversible_and_uncovers_what_the_file_overruled(railway):
    railway.drop("wear", wear(("01-01", 0.1, 1)), "a.csv")
    wrong = railway.drop("wear", wear(("01-01", 0.1, 8), ("01-01", 0.2, 9)), "b.csv")
    assert stored_areas(railway) == [8, 9]
    assert railway.cli("retract", wrong).status == 0
    railway.drop("wear", wrong.read_bytes(), "c.csv")
    assert stored_areas(railway) == [1] and wrong.exists()
    assert railway.cli("retract", "b.csv", "--undo").status == 0
    assert stored_areas(railway) == [8, 9]
    assert railway.cli("retract", "nothing.csv").status == 2


def test_a_change_of_settings_reads_a_file_again(railway):
    railway.drop("wear", "measured_at,track,km,worn_area_mm2\n01/02/2025,1,0.1,1\n")
    assert "date_order" in ingested(railway.root).ledger.entries[0].receipt.refusal
    for order, month in (("day_first", 2), ("month_first", 1)):
        railway.settings(f'[reading]\ndate_order = "{order}"')
        assert [at.month for at in in_force(railway, "wear", "measured_at")] == [month]


def test_data_after_the_as_of_day_is_ignored_until_that_day_comes(railway):
    railway.drop("sections", sections(1))
    railway.drop("wear", wear(("01-01", 0.1, 1), ("06-01 23:59", 0.1, 2), ("06-02", 0.1, 3)))
    for day, expected in (("2024-12-31", []), ("2025-06-01", [1, 2]), ("2025-06-02", [1, 2, 3])):
        railway.run(day)
        assert areas(railway) == railway.column("SELECT mean_wear_mm2 FROM wire_surveys") == expected


def test_a_file_that_changes_while_it_is_read_waits(railway, monkeypatch):
    path, read_file = railway.drop("wear", wear(("01-01", 0.1, 1))), reader.read_file

    def read_while_written(job):
        receipt = read_file(job)
        path.write_text(wear(("01-01", 0.1, 1), ("01-01", 0.2, 2)))
        return receipt

    with monkeypatch.context() as patch:
        patch.setattr(reader, "read_file", read_while_written)
        assert "waits for the next run" in railway.run().out
    assert areas(railway) == []
    assert stored_areas(railway) == [1, 2]


def test_a_huge_file_that_is_hashed_on_another_thread_gets_the_same_name(railway, monkeypatch):
    monkeypatch.setattr("flows.ingest.stage._HUGE_BYTES", 0)
    path = railway.drop("wear", wear(*(("01-01", step / 1000, 1 + step % 7) for step in range(20_000))))
    (entry,) = ingested(railway.root).ledger.entries
    assert (entry.blake3, entry.receipt.n_rows) == (blake3(path.read_bytes()).hexdigest(), 20_000)


def test_litter_is_passed_over_and_misplaced_files_are_named(railway):
    railway.drop("wear", b"\0\1", "~$survey.xlsx")
    railway.drop("waer", wear(("01-01", 0.1, 1)))
    assert "inbox/waer/export.csv" in railway.run().out
    assert not railway.query("FROM files")


def test_a_bare_night_gives_each_file_the_verdict_that_great_expectations_gives(railway, tmp_path):
    header = "asset_id,occurred_at,event\n"
    railway.drop("events", header + "p,2025-01-01,failure\n", "sound.csv")
    railway.drop("events", header + "p,lately,failure\n" * 3, "bad rows.csv")
    railway.drop("events", "no,log\n1,2\n", "unreadable.csv")
    railway.drop("loads", "equipment_id,measured_at,load_factor\nT,2025-01-01,1\nT,2025-01-01,0.5\n")
    whole, verdicts = Railway(shutil.copytree(railway.root, tmp_path / "whole")), []
    for each in (railway, whole):
        each.run(expect=3)
        entries = Ledger.load(Workspace.open(each.root)).entries
        verdicts.append({entry.file: (entry.receipt.refusal, entry.receipt.warnings) for entry in entries})
    assert verdicts[0] == verdicts[1]
    assert verdicts[0]["loads/export.csv"][1] and verdicts[0]["events/bad rows.csv"][0]


FILES = [
    ("sections", "all.csv", sections(1, 2)),
    ("wear", "spring.csv", wear(("03-01", 0.1, 4), ("03-01", 0.2, 5))),
    ("wear", "mended.csv", wear(("03-01", 0.2, 6))),
    ("wear", "autumn.csv", wear(("09-01", 0.1, 7), ("09-01", 0.2, 9))),
    ("events", "log.csv", "asset_id,occurred_at,event,km,end_km\n1,2025-10-01,insert,0.15,0.25\n"),
]


def arrive(railway, order, nights):
    for step, number in enumerate(order):
        feed, name, text = FILES[number]
        os.utime(railway.drop(feed, text, name), (1e9 + number, 1e9 + number))
        if step in nights:
            railway.run()
    railway.run()
    tables = ("wire_life", "wire_surveys", "wire_hot_spots", "renewal_plan", "wear_readings", "events")
    return [railway.query(f"FROM {table} ORDER BY ALL") for table in tables]


@pytest.fixture(scope="module")
def all_at_once(tmp_path_factory):
    return arrive(BareRailway(tmp_path_factory.mktemp("once")), range(len(FILES)), ())


@pytest.mark.parametrize(("order", "nights"), [((4, 3, 2, 0, 1), (3,)), ((0, 1, 3, 4, 2), (1, 3))])
def test_the_order_of_arrival_changes_no_table(railway, all_at_once, order, nights):
    assert arrive(railway, order, nights) == all_at_once


def test_verify_names_damage_and_the_inbox_mends_it(railway):
    path = railway.drop("wear", wear(("01-01", 0.1, 1)))
    railway.run()
    assert railway.cli("verify").status == 0
    stored = min(railway.root.glob("lake/data/wear/*"), key=lambda found: len(found.name))
    stored.write_bytes(stored.read_bytes().replace(b"PAR1", b"PAR2"))
    verdict = railway.cli("verify")
    assert verdict.status == 1 and "has changed; it holds rows of wear/export.csv" in verdict.out

    stored.unlink()
    aside = shutil.move(path, railway.root)
    assert "has lost the rows of wear/export.csv" in railway.run(expect=1).err
    shutil.move(aside, path)
    railway.run()
    assert areas(railway) == [1] and railway.cli("verify").status == 0

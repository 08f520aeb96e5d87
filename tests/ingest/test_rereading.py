"""Files that an earlier reader stored."""

from flows.ingest import intake
from flows.ingest.header import choosing
from flows.ingest.rereading import READER_VERSION
from tests.ingest.reading import WEAR, ingested, source, survey


def test_only_files_that_now_read_differently_are_stored_again(bare_railway, monkeypatch):
    railway = bare_railway
    railway.drop("wear", WEAR + survey([11]), "same.csv")
    staggered = WEAR.replace("\n", ",stagger_mm\n") + "2025-06-01,2,1,11,200\n"
    railway.drop("wear", staggered, "gains.csv")
    gone = railway.drop("wear", staggered.replace(",2,", ",3,"), "gone.csv")
    with monkeypatch.context() as earlier:
        known = choosing.recognise
        earlier.setattr(
            choosing, "recognise", lambda feed, cell: None if "stagger" in cell else known(feed, cell)
        )
        earlier.setattr(intake, "READER_VERSION", READER_VERSION - 1)
        ingested(railway.root)
    gone.unlink()
    out = railway.run().out
    assert "wear/gains.csv was read again, and now reads differently: it gains stagger_mm." in out
    assert "same.csv" not in out
    assert railway.column("SELECT stagger_mm FROM wear_readings ORDER BY track") == [None, 200, None]
    monkeypatch.setattr("flows.ingest.reader.read_file", None)
    assert len(ingested(railway.root).ledger.entries) == 4


def test_a_renamed_file_takes_its_values_from_its_new_name(railway):
    railway.settings(source("loads", 'from_file = "{equipment_id}"'))
    path = railway.drop("loads", "time,load\n2025-03-14 10:00,0.5\n", "T-1.csv")
    ingested(railway.root)
    path.rename(path.with_stem("T-2"))
    (version,) = ingested(railway.root).ledger.in_force("loads")
    assert "equipment_id = 'T-2'" in version.entry.receipt.read_as

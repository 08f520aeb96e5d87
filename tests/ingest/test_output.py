"""What the reader writes, and what happens when it cannot."""

import resource
import signal
from dataclasses import replace
from datetime import datetime, timedelta

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st

from flows.ingest.job import ReadJob
from flows.ingest.reader import read_file
from flows.lake.parts import PartWriter, coverage_path
from flows.lake.receipt import ROWS_FILE
from schemas.arrow import stored_schema
from schemas.feeds import FEEDS
from schemas.feeds.wire import GEOMETRY_NAMES
from schemas.settings import Settings
from tests.ingest.reading import WEAR, survey

READING = st.fixed_dictionaries(
    {
        "measured_at": st.integers(-30, 60).map(lambda hours: datetime(1970, 1, 1) + timedelta(hours=hours)),
        "track": st.sampled_from(["1", "2", None]),
        "wire": st.integers(1, 2),
        "km": st.none() | st.floats(-5, 5),
    }
)


def job(tmp_path):
    (tmp_path / "out").mkdir()
    return ReadJob(tmp_path / "x.csv", "wear", "x.csv", tmp_path / "out", Settings())


@given(st.lists(READING, min_size=1, max_size=12), st.sampled_from([1, 20]))
def test_coverage_equals_a_plain_group_by(tmp_path_factory, readings, repeats):
    path, schema = tmp_path_factory.mktemp("part") / ROWS_FILE, stored_schema(FEEDS["wear"])
    rows = pa.Table.from_pylist([row for row in readings for _ in range(repeats)], schema)
    with PartWriter(path, FEEDS["wear"]) as writer:
        writer.write(rows)
    assert pq.read_table(path).equals(rows.drop_columns(list(GEOMETRY_NAMES)))
    expected = """SELECT line, track, section_id, wire, measured_at::DATE, 0, count(*), min(km), max(km)
        FROM rows GROUP BY ALL ORDER BY ALL"""
    assert (
        duckdb.sql(f"FROM '{coverage_path(path)}' ORDER BY ALL").fetchall() == duckdb.sql(expected).fetchall()
    )


def test_a_long_file_is_stored_in_order_in_large_row_groups(tmp_path):
    reading = job(tmp_path)
    duckdb.sql(
        f"""COPY (SELECT DATE '2025-06-01' AS measured_at, 'T' || i // 100000 AS track,
        i % 100000 / 4000 AS km, 11 + i % 8 / 8 AS height_mm FROM range(700000) t(i)) TO '{reading.path}'"""
    )
    assert read_file(reading).n_rows == 700_000
    stored = pq.ParquetFile(reading.folder / ROWS_FILE)
    sizes = [stored.metadata.row_group(index).num_rows for index in range(stored.num_row_groups)]
    assert len(sizes) > 1
    assert all(250_000 <= size <= 500_000 for size in sizes[:-1])
    wrong = f"""SELECT count(*) FROM (SELECT *, file_row_number AS i FROM '{reading.folder / ROWS_FILE}')
        WHERE (source_line, track, km, height_mm, wire)
        <> (i + 2, 'T' || i // 100000, i % 100000 / 4000, 11 + i % 8 / 8, 1)"""
    assert duckdb.sql(wrong).fetchall() == [(0,)]


def test_a_vanished_file_is_a_refusal(tmp_path):
    assert "No such file" in read_file(job(tmp_path)).refusal


def test_a_failure_to_write_is_not_a_refusal(tmp_path):
    reading = job(tmp_path)
    reading.path.write_text(WEAR + survey(range(3, 20)))
    limits, handler = resource.getrlimit(resource.RLIMIT_FSIZE), signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (300, limits[1]))
    try:
        with pytest.raises(OSError, match="too large"):
            read_file(reading)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)


def test_a_file_reads_the_same_on_one_thread(tmp_path, small_blocks):
    heights = ["worn" if index == 700 else 11 + index % 7 / 10 for index in range(900)]
    (tmp_path / "x.csv").write_text(WEAR + survey(heights))
    shared = job(tmp_path)
    alone = replace(shared, folder=tmp_path, one_thread=True)
    assert read_file(alone) == (receipt := read_file(shared))
    assert (receipt.n_rows, receipt.n_rejected) == (899, 1)
    assert pq.read_table(alone.folder / ROWS_FILE).equals(pq.read_table(shared.folder / ROWS_FILE))

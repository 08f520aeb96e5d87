"""The user's own Great Expectations suites."""

import json

import great_expectations as gx
import numpy as np
import pandas as pd
import pytest

from flows.ingest.expectations import examine_one
from flows.ingest.job import ReadJob
from flows.ingest.quality import sample
from flows.ingest.reader import read_file
from schemas.settings import Settings
from tests.ingest.reading import EVENTS, WEAR, assert_translated, survey
from tests.railway import Railway, call


def suite(*expectations):
    return json.dumps({"name": "ours", "expectations": list(expectations)})


def expect(what, severity="critical", **kwargs):
    return {"type": f"expect_{what}", "kwargs": kwargs, "severity": severity}


def thicker_than(least, severity="critical"):
    return expect("column_values_to_be_between", severity, column="height_mm", min_value=least)


@pytest.fixture
def examined(tmp_path):
    def examine(content, text):
        (tmp_path / "x.csv").write_text(content)
        path = tmp_path / "expectations/wear.json"
        path.parent.mkdir(exist_ok=True)
        path.write_text(text)
        job = ReadJob(tmp_path / "x.csv", "wear", "x.csv", tmp_path, Settings(), path)
        receipt = examine_one(job, read_file(job))
        assert_translated(receipt)
        return receipt

    return examine


@pytest.mark.parametrize(
    ("severity", "refused", "alerts"), [("critical", 1, 0), ("warning", 0, 1), ("info", 0, 0)]
)
def test_severity_decides(examined, severity, refused, alerts):
    receipt = examined(WEAR + survey([11, 8.5, 11]), suite(thicker_than(9, severity), thicker_than(8)))
    (failed,) = [check for check in receipt.checks if not check.success]
    assert "in 1 row from line 3, such as 8.5" in failed.detail
    assert (receipt.refusal is not None, len(receipt.warnings)) == (refused, alerts)


def test_a_suite_as_great_expectations_saves_it(examined):
    between = gx.expectations.ExpectColumnValuesToBeBetween(column="measured_at", min_value="2025-07-01")
    text = json.dumps(gx.ExpectationSuite(name="x", expectations=[between]).to_json_dict())
    assert "such as 2025-06-01" in examined(WEAR + survey([11]), text).refusal


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("{", "line 1 is not JSON"),
        ("{}", "it lacks 'expectations'"),
        (suite(expect("miracles")), "expect_miracles"),
        (suite(expect("column_values_to_not_be_null", column="hieght")), "hieght"),
    ],
)
def test_a_suite_that_cannot_be_used_passes_no_file(examined, text, cause):
    refusal = examined(WEAR + survey([11]), text).refusal
    assert "wear.json" in refusal and cause in refusal


def test_a_large_file_is_sampled_but_its_one_odd_row_is_found(examined, monkeypatch):
    monkeypatch.setattr(sample, "MOST_ROWS_VALIDATED", 20)
    rows = pd.DataFrame({"measured_at": "2025-06-01", "track": "1", "km": np.arange(5000) / 10, "line": "N"})
    rows["height_mm"] = 11.0
    rows.loc[1234, "height_mm"], rows.loc[2345, "track"], rows.loc[3456, "line"] = 8, "9", None
    text = suite(
        thicker_than(9, "warning"),
        expect("column_values_to_be_in_set", "warning", column="track", value_set=["1"]),
        expect("column_values_to_not_be_null", "warning", column="line"),
        expect("table_row_count_to_equal", value=5000),
        expect("column_sum_to_be_between", column="height_mm", min_value=50_000),
    )
    receipt = examined(rows.to_csv(index=False), text)
    assert receipt.refusal is None and len(receipt.warnings) == 3
    assert all("a sample of 2" in warning and "of 5,000 rows" in warning for warning in receipt.warnings)
    assert any("was not checked" in check.detail for check in receipt.checks)


def test_a_night_applies_the_suite_and_tries_again_when_it_changes(tmp_path):
    assert call("init", tmp_path).status == 0
    railway, path = Railway(tmp_path), tmp_path / "expectations/events.json"
    example, file = path.read_text(), railway.drop("events", EVENTS + "<img src=x>,1930-01-01,repair\n")
    hostile = expect("column_values_to_be_in_set", column="asset_id", value_set=["<img src=y>"])
    others = [
        expect("column_values_to_not_be_null", column="misspelt"),
        expect("column_distinct_values_to_be_in_set", column="asset_id", value_set=["A"]),
        expect("column_most_common_value_to_be_in_set", column="asset_id", value_set=["A"]),
        expect("compound_columns_to_be_unique", column_list=["asset_id", "occurred_at"]),
        expect("column_pair_values_to_be_equal", column_A="asset_id", column_B="event"),
        expect("column_max_to_be_between", column="occurred_at", min_value="2000-01-01"),
        expect("column_mean_to_be_between", column="km", min_value=1),
        expect("table_row_count_to_be_between", min_value=5),
        {"type": "unexpected_rows_expectation", "kwargs": {"unexpected_rows_query": "SELECT * FROM {batch}"}},
    ]
    path.write_text(suite(hostile | {"description": "<script>x</script>"}, *others))
    assert railway.cli("check", file, "--rows").status == 1
    railway.run(expect=3)
    assert "expectations/events.json" in railway.one("SELECT cause FROM files")["cause"]
    page = (tmp_path / "reports/data-docs/index.html").read_text(encoding="utf-8")
    assert "expectations/events.json on export.csv" in page and "<img" not in page and "<script" not in page
    path.write_text(example)
    railway.run()
    assert railway.column("SELECT year(occurred_at) FROM events") == [1930]
    assert railway.column("SELECT kind FROM alerts WHERE kind LIKE 'file%' AND state = 'open'") == [
        "file_doubted"
    ]

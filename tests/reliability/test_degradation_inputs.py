import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

from reliability.degradation import analyse, forecast
from validation.fleets import BENCHES, Wire

pytestmark = pytest.mark.filterwarnings("error", "ignore::ResourceWarning")


def frame(**paths):
    rows = [(unit, time, value) for unit, path in paths.items() for time, value in path]
    return pd.DataFrame(rows, columns=["unit", "time", "value"])


def line(rate, times=range(1, 7), start=0.0):
    return [(time, start + rate * time) for time in times]


@pytest.fixture(scope="module")
def curved():
    readings, limit = BENCHES["exponential"].simulate(seed=1)
    return readings[(readings["unit"] > 5) | (readings["time"] < 0.5)], limit


def test_result_has_the_published_form_and_the_input_is_untouched():
    readings = frame(b=line(2), a=line(1))
    before = readings.copy()
    result = forecast(readings, 20)
    assert list(result.columns) == ["p10", "p50", "p90"]
    assert result.index.name == "unit"
    assert result["p50"].to_dict() == pytest.approx({"a": 14, "b": 4}, rel=0.01)
    assert_frame_equal(readings, before)


@pytest.mark.parametrize(("time_unit", "value_unit"), [(8760, 1e-6), (1e-9, 1e9)])
def test_units_of_measure_do_not_matter(curved, time_unit, value_unit):
    readings, limit = curved
    scaled = readings.assign(time=readings["time"] * time_unit, value=readings["value"] * value_unit)
    assert_frame_equal(forecast(scaled, limit * value_unit) / time_unit, forecast(readings, limit), rtol=1e-4)


def test_a_reading_at_time_zero_sets_the_origin(curved):
    readings, limit = curved
    raised = readings.assign(value=readings["value"] + 0.9)
    assert_frame_equal(forecast(raised, limit + 0.9), forecast(readings, limit), rtol=1e-4)


def test_units_may_start_from_different_values():
    readings = frame(**{f"u{start}": line(1, range(6), start) for start in (0, 3, 8)})
    assert forecast(readings, 20)["p50"].tolist() == pytest.approx([15, 12, 7], rel=0.01)


def test_row_order_ids_repeats_and_gaps_do_not_matter_in_a_sampled_fleet():
    readings, _ = Wire(sections=800).simulate(seed=0)
    gaps = pd.concat([readings.head(9).assign(value=np.nan), readings.head(9).assign(time=np.inf)])
    messy = pd.concat([readings, readings.head(500), gaps]).sample(frac=1, random_state=0)
    renamed = forecast(messy.assign(unit=-messy["unit"]), 30)
    assert_frame_equal(renamed.set_axis(-renamed.index).sort_index(), forecast(readings, 30), rtol=1e-5)


@pytest.mark.parametrize(
    "ids",
    [("007", "NA"), ("Ділянка", "=1+1"), (1, "1"), (("a", 1), ("a", 2)), pd.to_datetime(["2020", "2021"])],
)
def test_any_id_type(ids):
    readings = frame(a=line(1), b=line(2))
    readings["unit"] = [ids[0]] * 6 + [ids[1]] * 6
    result = forecast(readings, 20)["p50"].to_dict()
    assert result == pytest.approx({ids[0]: 14, ids[1]: 4}, rel=0.01)


def test_nullable_and_categorical_columns():
    readings = frame(a=line(1), b=[*line(2), (7, None)]).convert_dtypes().astype({"unit": "category"})
    result = forecast(readings.assign(group=None, age_known=None), 20)
    assert result["p50"].tolist() == pytest.approx([14, 4], rel=0.01)


def test_limit_by_unit_and_a_unit_without_one():
    result = forecast(frame(a=line(1), b=line(1), c=line(1)), pd.Series({"b": 30, "a": 10, "other": 1}))
    assert result["p50"].tolist() == pytest.approx([4, 24, np.nan], rel=0.01, nan_ok=True)


def test_odd_units_get_fitting_answers_and_spare_the_rest():
    sound = {f"u{n}": line(1 + n / 20) for n in range(10)}
    odd = {
        "past": line(4),
        "just_at": [(5, 20)],
        "unread": [(1, np.nan)],
        "unworn": line(0),
        "falling": line(-0.01),
        "new": [(0, 0)],
        "absurd": [(1, 1), (2, 1e30), (3, 3), (4, 4), (5, 5)],
    }
    result = forecast(frame(**sound, **odd), 20)
    assert (result.loc[["past", "just_at"]] == 0).all(axis=None)
    assert result.loc["unread"].isna().all()
    assert (result.loc[["unworn", "falling"], "p10"] > 100).all()
    assert result.loc["new", "p10"] < 20 / 1.2 < result.loc["new", "p90"]
    assert result.loc[["u0", "absurd"], "p50"].tolist() == pytest.approx([14, 15], rel=0.03)


def test_a_fleet_with_no_wear_has_long_lives():
    assert (forecast(frame(a=line(0), b=line(0)), 20)["p10"] > 1000).all()


def test_a_single_reading_gives_the_straight_line_and_a_wide_band():
    p10, p50, p90 = forecast(frame(a=[(5, 4)]), 20).loc["a"]
    assert p50 == pytest.approx(20, rel=0.03)
    assert p10 < 0.75 * p50
    assert p90 > 1.3 * p50


def test_with_no_rate_anywhere_there_is_no_forecast():
    undated = analyse(frame(a=[(0, 5)], b=[(3, 25)]).assign(age_known=False), 20).units
    assert undated.loc["a", ["p10", "p50", "p90", "rate"]].isna().all()
    assert undated["level"].tolist() == pytest.approx([5, 25])
    assert undated.loc["b", "p90"] == 0
    assert forecast(frame(a=[(0, 0)]), 20).isna().all(axis=None)


def test_no_rows():
    assert forecast(frame(), 20).shape == (0, 3)


@pytest.mark.parametrize(
    ("readings", "limit", "cause"),
    [
        (frame(a=line(1)).drop(columns="value"), 20, "lacks value"),
        (frame(a=[(1, "worn")]), 20, "value must hold numbers"),
        (frame(a=[(pd.Timestamp("2024"), 1)]), 20, "time must hold numbers"),
        (frame(a=line(1)), np.nan, "limit must be a finite number"),
        (frame(a=line(1)), pd.Series([1, 2], index=["a", "a"]), "one entry per unit"),
    ],
)
def test_bad_input_names_its_cause(readings, limit, cause):
    with pytest.raises(ValueError, match=cause):
        forecast(readings, limit)


TIMES = st.one_of(st.integers(0, 12), st.floats(0, 1e6))
VALUES = st.one_of(st.integers(-2, 25), st.floats(-1e6, 1e6))


@given(st.lists(st.tuples(st.integers(0, 4), TIMES, VALUES), min_size=1, max_size=30))
def test_any_readings_give_an_ordered_band(rows):
    readings = pd.DataFrame(rows, columns=["unit", "time", "value"])
    result = forecast(readings.assign(age_known=readings["unit"] != 4), 20)
    known = result.dropna()
    assert ((known["p10"] >= 0) & (known["p10"] <= known["p50"]) & (known["p50"] <= known["p90"])).all()
    if (readings["time"][readings["unit"] != 4] >= 1).any():
        assert len(known) == readings["unit"].nunique()

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from reliability.ageing import Readings, cautious_rate, fill_ambient, loss_of_life
from reliability.thermal import COOLING_DEFAULTS, ThermalConstants, ageing_rate, hot_spot_c

ONAN, DAY = COOLING_DEFAULTS["ONAN"], 1440


def readings(minute, **columns):
    return Readings(
        np.asarray(minute, float),
        *(
            np.broadcast_to(columns.get(name, np.nan), len(minute)).astype(float)
            for name in Readings._fields[1:]
        ),
    )


def summer():
    minute = np.arange(0, 92 * DAY + 1, 15.0)
    return minute, 0.85 - 0.3 * np.cos(2 * np.pi * minute / DAY)


def totals(minute, load):
    ageing = loss_of_life(readings(minute, load_factor=load, ambient_c=20), ONAN)
    return ageing.recorded_min.sum() / DAY, ageing.aged_min.sum() / DAY


def test_the_first_steps_of_annex_c():
    constants = ThermalConstants(45, 35, 150, 7, 8, 0.8, 1.3, 0.5, 2, 2)
    load, ambient_c = np.array([0.81, 0.87, 0.88, 0.86, 0.9]), np.array([30.3, 29.9, 29.8, 29.5, 29.6])
    found = hot_spot_c(np.arange(5) * 3.0, load, ambient_c, constants)
    assert found == pytest.approx([90.5, 91.6, 92.7, 93.2, 94.3], abs=0.1)


def test_the_half_hour_overload_of_annex_e():
    found = hot_spot_c(np.array([0.0, 30]), np.array([0.8, 1.4]), np.full(2, 20.0), COOLING_DEFAULTS["OF"])
    assert found == pytest.approx([75.2, 114.2], abs=0.1)


@pytest.mark.parametrize("cooling", COOLING_DEFAULTS)
def test_each_default_runs_at_98_degrees_at_rated_load(cooling):
    assert hot_spot_c(
        np.arange(3.0), np.ones(3), np.full(3, 20.0), COOLING_DEFAULTS[cooling]
    ) == pytest.approx(98)


def test_ageing_rates():
    assert ageing_rate([92, 98, 104, 140]) == pytest.approx([0.5, 1, 2, 128])
    assert ageing_rate([98, 110, 140], "upgraded") == pytest.approx([0.282, 1, 17.2], rel=2e-3)


@pytest.mark.parametrize(
    ("years", "used"), [((17, 3, 4, 1), 0.93175), ((10, 6, 0, 9), 1.96), ((5, 8, 12, 0), 0.45524)]
)
def test_the_papers_regimes_by_iec_ageing(years, used):
    assert years @ ageing_rate([98, 92, 84, 110]) / 25 == pytest.approx(used, abs=5e-6)


@given(
    st.sampled_from(sorted(COOLING_DEFAULTS)),
    st.lists(st.tuples(st.floats(0.5, 200), st.floats(0, 1.8), st.floats(-30, 40)), min_size=2, max_size=6),
)
def test_exact_steps_solve_the_differential_equations(cooling, steps):
    c = COOLING_DEFAULTS[cooling]
    step_min, load, ambient_c = np.array(steps).T
    oil_c = (
        ambient_c + c.top_oil_rise_k * ((1 + c.loss_ratio * load**2) / (1 + c.loss_ratio)) ** c.oil_exponent
    )
    gradient = c.hot_spot_gradient_k * load**c.winding_exponent
    ultimate = np.column_stack([oil_c, c.k21 * gradient, (c.k21 - 1) * gradient])
    lags = [
        c.k11 * c.oil_time_constant_min,
        c.k22 * c.winding_time_constant_min,
        c.oil_time_constant_min / c.k22,
    ]
    states = [ultimate[0]]
    for step, goal in zip(step_min[1:], ultimate[1:], strict=True):
        solved = solve_ivp(
            lambda _, x, goal=goal: (goal - x) / lags, (0, step), states[-1], rtol=1e-7, atol=1e-7
        )
        states.append(solved.y[:, -1])
    found = hot_spot_c(np.cumsum(step_min), load, ambient_c, c, exact=True)
    assert found == pytest.approx(np.array(states) @ [1, 1, -1], abs=1e-3)


def test_a_long_cooling_follows_the_closed_form():
    minute = np.arange(3000.0)
    found = hot_spot_c(minute, np.zeros(3000), np.where(minute == 0, 40.0, 0), ONAN, exact=True)
    assert found - found[-1] == pytest.approx(40 * np.exp(-minute / 105), abs=1e-9)


def test_each_reading_uses_the_best_that_it_has():
    record = readings(
        [0, 15, 30, 45],
        hot_spot_c=[np.nan, 104, np.nan, np.nan],
        load_factor=[1, np.nan, 1, 1],
        ambient_c=[20, np.nan, np.nan, np.nan],
        top_oil_c=[np.nan, np.nan, 66, np.nan],
    )
    ageing = loss_of_life(record, ONAN)
    np.testing.assert_allclose(ageing.hot_spot_c, [98, 104, 92, np.nan])
    assert ageing.aged_min == pytest.approx([0, 30, 7.5, 0])


def test_a_missing_ambient_is_interpolated_then_the_warmest_nearby_then_the_default():
    record = readings(
        [0, 60, 120, DAY, 3 * DAY, 4 * DAY],
        load_factor=[1, 1, 1, 1, 1, np.nan],
        ambient_c=[14, np.nan, 10, np.nan, np.nan, np.nan],
    )
    np.testing.assert_allclose(fill_ambient(record, 30).ambient_c, [14, 12, 10, 14, 30, np.nan])


def test_one_empty_load_changes_next_to_nothing():
    minute, load = summer()
    recorded, aged = totals(minute, np.where(np.arange(len(load)) == 48, np.nan, load))
    assert recorded == 92
    assert aged == pytest.approx(totals(minute, load)[1], rel=1e-3)


@pytest.mark.parametrize("gap_min", [60, 20 * 60, 30 * DAY])
def test_a_gap_that_ends_on_a_peak_is_not_charged_at_the_peak(gap_min):
    minute, load = summer()
    load[minute == 40.5 * DAY] = 1.7
    kept = (minute <= 40.5 * DAY - gap_min) | (minute >= 40.5 * DAY)
    recorded, aged = totals(minute[kept], load[kept])
    assert recorded == pytest.approx(92 if gap_min == 60 else 92 - (gap_min - 15) / DAY)
    assert aged / recorded == pytest.approx(totals(minute, load)[1] / 92, rel=0.02)


def test_a_measured_peak_after_a_gap_stands_for_one_usual_step():
    minute = np.append(np.arange(0, DAY + 1, 60), 31 * DAY)
    ageing = loss_of_life(readings(minute, hot_spot_c=np.where(minute > DAY, 140, 98)), ONAN)
    assert ageing.aged_min.sum() == pytest.approx(DAY + 60 * 128)


@pytest.mark.parametrize(
    "step_min", [np.random.default_rng(0).uniform(1, 60, 500), np.repeat([15, 60, DAY], 40)]
)
def test_irregular_and_changing_steps_are_all_recorded(step_min):
    days = step_min[1:].sum() / DAY
    assert totals(np.cumsum(step_min), 1) == pytest.approx((days, days))


@pytest.mark.parametrize("minute", [[], [0], [0, 30 * DAY, 60 * DAY]])
def test_lone_readings_record_no_time(minute):
    assert totals(minute, 1.5) == (0, 0)


@given(
    st.lists(
        st.tuples(st.floats(0.1, 5000), *[st.sampled_from([np.nan, 0, 1, 4])] * 4), min_size=1, max_size=30
    )
)
def test_any_record_gives_finite_sums_within_its_span(rows):
    step_min, *columns = np.array(rows).T
    ageing = loss_of_life(Readings(np.cumsum(step_min), *columns), ONAN)
    assert np.isfinite(ageing.aged_min).all() and (ageing.aged_min >= 0).all()
    assert 0 <= ageing.recorded_min.sum() <= step_min[1:].sum() + 1e-6


def test_the_rate_assumed_outside_a_record():
    assert cautious_rate(0.2, 2, 1) == 1
    assert cautious_rate(6, 2, 1) == 3
    assert cautious_rate(1, 0.25, 1) == 1.75

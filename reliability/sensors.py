"""Temperature readings of an oil-immersed transformer that cannot be true."""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from reliability.ageing import DAY_MIN, Readings
from reliability.thermal import Floats, ThermalConstants, steady_rises_k

Flags = NDArray[np.bool_]

# No transformer runs below this share of its modelled rise, less the slack, for a whole day.
_LEAST_SHARE_OF_RISE, _SLACK_K = 0.3, 5
# Stands in for an ambient that was not measured. Under a light load the oil may be as cold as any frost.
_COLD_C, _FROST_C, _LIGHT_LOAD = -20, -40, 0.3
# Loggers write 0, or the bottom of their range, for a broken circuit.
_RANGE_BOTTOM_C, _WARM_C = -40, 20
_STUCK_READINGS, _STUCK_LOAD_RANGE, _STUCK_RANGE_K = 8, 0.3, 10
# A sensor stuck above this may be at the top of its range, and is believed.
_STUCK_BELOW_C = 100
# Whatever is live moves this far in four weeks. One step of a 1 °C gauge, or of a load in whole %, is enough.
_STILL_DAYS, _STILL_K, _STILL_LOAD = 28, 0.9, 0.005
# A transformer that stays this cool follows the weather, which moves further.
_UNHEATED_C, _WEATHER_K, _THAW_DAYS = 12, 3, 7


def false_temperatures(readings: Readings, constants: ThermalConstants) -> tuple[Flags, Flags]:
    """Which hot-spot readings, and which top-oil readings, come from a dead or stuck sensor.

    A sensor is dead on a day when its highest reading, in °C, is 0, or stays under
    `ambient + 0.3 rise - 5 K`, where the rise is the steady one of IEC 60076-7 at the day's mean load;
    or, for the hot spot, 5 K under the top oil. It is stuck when it repeats one value for a day and eight
    readings while the load moves by 0.3 of rated, or another temperature by 10 K.
    The thresholds are Wearline's own. Single readings are false too at -40 °C and below, or at exactly 0
    on a day that reaches 20 °C. Days at 0 are believed for a week after one under 12 °C.
    """
    if np.isnan(readings.hot_spot_c).all() and np.isnan(readings.top_oil_c).all():
        return np.zeros(len(readings.minute), bool), np.zeros(len(readings.minute), bool)
    days, n_in_day = _runs(readings.minute // DAY_MIN)
    load = np.add.reduceat(np.nan_to_num(readings.load_factor), days) / n_in_day
    ambient_c = np.fmin.reduceat(readings.ambient_c, days)
    ambient_c = np.where(np.isnan(ambient_c), np.where(load < _LIGHT_LOAD, _FROST_C, _COLD_C), ambient_c)
    oil_rise_k, gradient_k = steady_rises_k(load, constants)

    def dead(values: Floats, rise_k: Floats, least_c: Floats | float = np.nan) -> Flags:
        highest_c = np.fmax.reduceat(values, days)
        floor_c = np.fmax(ambient_c + _LEAST_SHARE_OF_RISE * rise_k, least_c) - _SLACK_K
        is_zero = np.fmax.reduceat(np.abs(values), days) == 0
        # A cold unit on a coarse gauge may pass through 0 and stay there a few days.
        index = np.arange(len(days))
        before = np.maximum.accumulate(np.where(is_zero | np.isnan(highest_c), 0, index))
        was_cold = ~is_zero[before] & (highest_c[before] < _UNHEATED_C) & (index - before <= _THAW_DAYS)
        on_day = (highest_c < floor_c) | (is_zero & ~was_cold)
        dropped_out = ((values == 0) & np.repeat(highest_c >= _WARM_C, n_in_day)) | (
            values <= _RANGE_BOTTOM_C
        )
        return (np.repeat(on_day, n_in_day) & ~np.isnan(values)) | dropped_out | _stuck(values, readings)

    coolest_oil_c = np.fmin.reduceat(readings.top_oil_c, days)
    return dead(readings.hot_spot_c, oil_rise_k + gradient_k, coolest_oil_c), dead(
        readings.top_oil_c, oil_rise_k
    )


def _still_temperatures(readings: Readings) -> dict[str, Flags]:
    """By measure, the readings that have not moved for four weeks, with no steady load to explain it."""
    day = readings.minute // DAY_MIN
    steady = _still(day, readings.load_factor, lambda low, high: high - low < _STILL_LOAD)
    # Each sensor may be logged at times of its own.
    unexplained = ~np.isin(day, day[steady])

    def is_still(low_c: Floats, high_c: Floats) -> Flags:
        # No frost holds a transformer under `_COLD_C` for so long.
        return (high_c - low_c < np.where(high_c < _UNHEATED_C, _WEATHER_K, _STILL_K)) | (high_c < _COLD_C)

    temperatures = {"hot_spot_c": readings.hot_spot_c, "top_oil_c": readings.top_oil_c}
    return {name: _still(day, values, is_still) & unexplained for name, values in temperatures.items()}


def _still(day: Floats, values: Floats, is_still: Callable[[Floats, Floats], Flags]) -> Flags:
    """The readings in any `_STILL_DAYS` successive days with readings whose extremes pass `is_still`."""
    flags, known = np.zeros(len(values), bool), ~np.isnan(values)
    starts, lengths = _runs(day[known])
    if len(starts) >= _STILL_DAYS:
        low, high = (
            end.reduce(sliding_window_view(end.reduceat(values[known], starts), _STILL_DAYS), axis=1)
            for end in (np.minimum, np.maximum)
        )
        flags[known] = np.repeat(np.convolve(is_still(low, high), np.ones(_STILL_DAYS)) > 0, lengths)
    return flags


def _stuck(values: Floats, readings: Readings) -> Flags:
    flags, known = np.zeros(len(values), bool), ~np.isnan(values)
    if known.any():
        celsius, minute = values[known], readings.minute[known]
        starts, lengths = _runs(celsius)
        is_long = (lengths >= _STUCK_READINGS) & (minute[starts + lengths - 1] - minute[starts] >= DAY_MIN)

        def moves(other: Floats, least: float) -> Flags:
            return np.fmax.reduceat(other[known], starts) - np.fmin.reduceat(other[known], starts) >= least

        should_move = moves(readings.load_factor, _STUCK_LOAD_RANGE)
        should_move |= moves(readings.ambient_c, _STUCK_RANGE_K) | moves(readings.top_oil_c, _STUCK_RANGE_K)
        flags[known] = np.repeat(is_long & should_move & (celsius[starts] < _STUCK_BELOW_C), lengths)
    return flags


def _runs(values: Floats) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Where each run of equal values starts, and its length."""
    starts = np.flatnonzero(np.append(True, values[1:] != values[:-1]))
    return starts, np.diff(starts, append=len(values))

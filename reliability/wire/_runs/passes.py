"""Splits one day's readings of a track into the passes that the car made."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

# The chainage may step back this far, as at a small reset, within one pass.
SLACK_M = 20
# A car's readings are at most this far apart, and at least this many.
LONGEST_PITCH_M, LEAST_READINGS = 10, 30
# Rows that are not in the order of travel are of two passes only if this long passed between them.
PAUSE_US = 600 * 10**6


class Leg(NamedTuple):
    """One channel's readings in one direction. `rows` are in order of chainage."""

    rows: NDArray
    channel: int
    low_m: float
    high_m: float
    start_us: int
    falling: bool


def split_passes(position_m: NDArray, time_us: NDArray, channel: NDArray) -> tuple[list[list[Leg]], NDArray]:
    """The car's passes, earliest first, and the rows too sparse to be a car's. Rows come in file order."""
    legs, sparse = [], [np.flatnonzero(np.isnan(position_m))]
    one_channel = not len(sparse[0]) and channel.min() == channel.max()
    for number in channel[:1] if one_channel else np.unique(channel):
        own = None if one_channel else np.flatnonzero((channel == number) & ~np.isnan(position_m))
        places, times = (position_m, time_us) if own is None else (position_m[own], time_us[own])
        for rows, falling in _legs(places, times):
            low_m, high_m = places[rows[[0, -1]]]
            start_us = times[rows[[0, -1]]].min()
            legs.append(
                Leg(rows if own is None else own[rows], int(number), low_m, high_m, start_us, falling)
            )
    passes: list[list[Leg]] = []
    short = []
    for leg in sorted(legs, key=lambda leg: (leg.start_us, leg.rows[0])):
        close = len(leg.rows) > 2 and np.median(np.diff(position_m[leg.rows[:1000]])) <= LONGEST_PITCH_M
        if close and len(leg.rows) >= LEAST_READINGS:
            home = next((one for one in passes if not any(_clash(leg, other) for other in one)), None)
            passes.append([leg]) if home is None else home.append(leg)
        else:
            short.append(leg)
    for leg in short:
        # A second channel reads only for a few metres, where two wires run side by side.
        home = next((one for one in passes if _is_beside(leg, one, position_m)), None)
        sparse.append(leg.rows) if home is None else home.append(leg)
    return passes, np.concatenate(sparse)


def _legs(position_m: NDArray, time_us: NDArray) -> list[tuple[NDArray, bool]]:
    """Each leg's rows in order of chainage, and whether the car ran the other way."""
    rows, most_cuts = np.arange(len(position_m)), len(position_m) / LEAST_READINGS
    if len(rows) < 2:
        return [(rows, False)] * len(rows)
    rising = (position_m[1:] >= position_m[:-1]).all()
    if rising or (position_m[1:] <= position_m[:-1]).all():
        # Two passes sorted together by chainage leap back and forth in time.
        lapse_us = np.diff(time_us)
        if np.count_nonzero((lapse_us > PAUSE_US) | (lapse_us < -PAUSE_US)) < max(most_cuts, 1):
            rows = rows if rising else rows[::-1]
            return [(rows, _is_falling(rows, time_us, not rising))]
    elif len(cuts := _turns(position_m)) < most_cuts:
        return [_along_the_track(leg, position_m, time_us) for leg in np.split(rows, cuts)]
    by_time = np.argsort(time_us, kind="stable")
    legs = np.split(by_time, np.flatnonzero(np.diff(time_us[by_time]) > PAUSE_US) + 1)
    return [_along_the_track(leg, position_m, time_us) for leg in legs]


def _turns(position_m: NDArray) -> list[int]:
    """The rows at which the car turned, or the chainage leapt back."""
    step = np.diff(position_m)
    moving = np.flatnonzero(step)
    rising = step[moving] > 0
    heads = np.flatnonzero(np.append(True, rising[1:] != rising[:-1]))
    firsts, lasts = moving[heads], moving[np.append(heads[1:], len(moving)) - 1] + 1
    far = abs(position_m[lasts] - position_m[firsts]) > SLACK_M
    moves = zip(firsts[far], lasts[far], rising[heads][far], strict=True)
    # After a leap of one step the next leg has begun already.
    return [
        int(first) + 1
        for (before, after, was_rising), (first, _, is_rising) in pairwise(moves)
        if was_rising != is_rising and after - before > 1
    ]


def _along_the_track(rows: NDArray, position_m: NDArray, time_us: NDArray) -> tuple[NDArray, bool]:
    places = position_m[rows]
    backwards = places[0] > places[-1]
    if backwards:
        rows, places = rows[::-1], places[::-1]
    if (places[1:] < places[:-1]).any():
        rows = rows[np.argsort(places, kind="stable")]
    return rows, _is_falling(rows, time_us, backwards)


def _is_falling(rows: NDArray, time_us: NDArray, by_file_order: bool) -> bool:
    lapse_us = time_us[rows[-1]] - time_us[rows[0]]
    return bool(lapse_us < 0 if lapse_us else by_file_order)


def _overlap_m(leg: Leg, other: Leg) -> float:
    return min(leg.high_m, other.high_m) - max(leg.low_m, other.low_m)


def _clash(leg: Leg, other: Leg) -> bool:
    """Whether two legs cannot be of one pass: they read the same place on one channel, or in both ways."""
    same_reader = leg.channel == other.channel or leg.falling != other.falling
    return same_reader and _overlap_m(leg, other) > min(SLACK_M, (leg.high_m - leg.low_m) / 2)


def _is_beside(leg: Leg, legs: list[Leg], position_m: NDArray) -> bool:
    """Whether a short leg is another channel's readings at the very places of this pass."""
    for other in legs:
        if other.channel != leg.channel and other.low_m <= leg.low_m <= other.high_m:
            places = position_m[other.rows]
            if places[np.searchsorted(places, leg.low_m)] == leg.low_m:
                return True
    return False

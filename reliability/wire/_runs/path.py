"""The likeliest course of an odometer's error along a track."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from reliability.wire._runs.correction import MOST_STRETCH, Correction, is_jump

# Knots are smoothed over this many, and a slope is believed only over about this length.
SMOOTHED_KNOTS, SLOPE_LENGTH_M = 5, 100
# A correction that never reaches this is within its own error, and is left out.
LEAST_SHIFT_M = 0.5
# Up to this many lags are quicker tried one by one than all lags at once. The result is the same.
FEW_RIVALS = 6


def best_path(scores: NDArray, drift_costs: NDArray, jump_cost: float) -> tuple[NDArray, float]:
    """The lag at each step with the greatest total score (Viterbi 1967), and that total.

    `scores` is step x lag, and is overwritten. To change lag before step `i` costs `drift_costs[i]` for each
    lag crossed, and never more than `jump_cost`.
    """
    n_lags = scores.shape[1]
    distances = abs(np.arange(1 - n_lags, n_lags, dtype=np.float32))
    drifts = drift_costs.tolist()
    costs = {drift: np.minimum(distances * drift, jump_cost) for drift in set(drifts)}

    def cost_from(lag: int, step: int) -> NDArray:
        return costs[drifts[step]][n_lags - 1 - lag : 2 * n_lags - 1 - lag]

    # By step: the lag from which every best path comes, if there is just one.
    only_from = {}
    for step in range(1, len(scores)):
        before = scores[step - 1]
        leader = int(before.argmax())
        best = before[leader] - cost_from(leader, step)
        # No best path comes from a lag that the leader can reach with a better total.
        rivals = (before > best).nonzero()[0]
        if not len(rivals):
            only_from[step] = leader
        elif len(rivals) > FEW_RIVALS:
            np.maximum(best, _best_by_drift(before, drifts[step]), out=best)
        else:
            for rival in rivals.tolist():
                np.maximum(best, before[rival] - cost_from(rival, step), out=best)
        scores[step] += best
    path = [int(scores[-1].argmax())]
    for step in range(len(scores) - 1, 0, -1):
        lag = only_from.get(step)
        path.append(int((scores[step - 1] - cost_from(path[-1], step)).argmax()) if lag is None else lag)
    return np.array(path[::-1]), float(scores[-1].max())


def _best_by_drift(totals: NDArray, drift_cost: float) -> NDArray:
    """The best total with which each lag can be reached from any other, in two sweeps."""
    ramp = np.arange(len(totals), dtype=np.float32) * drift_cost
    from_below = np.maximum.accumulate(totals + ramp) - ramp
    return np.maximum(from_below, np.maximum.accumulate((totals - ramp)[::-1])[::-1] + ramp)


def segments(stated_m: NDArray, shift_m: NDArray) -> list[NDArray]:
    """The indices of the knots between one jump and the next."""
    cuts = np.flatnonzero(is_jump(np.diff(stated_m), np.diff(shift_m))) + 1
    return np.split(np.arange(len(stated_m)), cuts) if len(stated_m) else []


def through_knots(
    stated_m: NDArray,
    shift_m: NDArray,
    ends_m: NDArray,
    locate: Callable[[float, float, float, float], tuple[float, float]] | None = None,
) -> Correction:
    """A smooth correction from `ends_m[0]` to `ends_m[1]`, through shifts that were found at `stated_m`.

    `locate(from_m, to_m, shift_before_m, shift_after_m)` narrows down where a jump between two knots is.
    """
    pieces = [_smoothed(stated_m[knots], shift_m[knots]) for knots in segments(stated_m, shift_m)]
    if all(abs(shifts).max() < LEAST_SHIFT_M for _, shifts, _ in pieces):
        return Correction()
    zones = []
    for (before_m, before_shift_m, _), (after_m, after_shift_m, _) in pairwise(pieces):
        between = (before_m[-1], after_m[0])
        zones.append(locate(*between, before_shift_m[-1], after_shift_m[0]) if locate else between)
    cuts = [ends_m[0], *np.mean(np.reshape(zones, (-1, 2)), axis=1), ends_m[1]]
    knots_m, shifts_m = [], []
    for (places, shifts, slope), (low_m, high_m) in zip(pieces, pairwise(cuts), strict=True):
        high_m = max(high_m - 1e-3, low_m)
        inside = (places > low_m) & (places < high_m)
        knots_m += [low_m, *places[inside], high_m]
        shifts_m += [shifts[0] + slope * (low_m - places[0]), *shifts[inside]]
        shifts_m += [shifts[-1] + slope * (high_m - places[-1])]
    return Correction(np.maximum.accumulate(knots_m), np.array(shifts_m), np.reshape(zones, (-1, 2)))


def _smoothed(stated_m: NDArray, shift_m: NDArray) -> tuple[NDArray, NDArray, float]:
    along_m = stated_m - stated_m.mean()
    slope = np.clip(
        along_m @ shift_m / (along_m @ along_m + SLOPE_LENGTH_M**2 / 4), -MOST_STRETCH, MOST_STRETCH
    )
    rest_m = shift_m - slope * along_m
    if len(rest_m) < SMOOTHED_KNOTS:
        return stated_m, slope * along_m + np.median(rest_m), float(slope)
    padded = np.pad(rest_m, SMOOTHED_KNOTS // 2, mode="symmetric")
    middle = np.median(np.lib.stride_tricks.sliding_window_view(padded, SMOOTHED_KNOTS), axis=1)
    return stated_m, slope * along_m + middle, float(slope)

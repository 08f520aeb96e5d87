"""Each unit's present state from its own readings, allowing for stray readings, steps and a changed rate."""

from dataclasses import dataclass, replace

import numpy as np

from reliability.degradation import kalman
from reliability.degradation.kalman import VAGUE, State
from reliability.degradation.learning import ROUGHNESS_DOF
from reliability.degradation.model import Model
from reliability.degradation.paths import Flags, Paths
from reliability.dm import Floats

# Evidence needed, in squared standard errors. A rate needs more when only the last reading shows it.
_STRAY, _STEP, _TURN, _TURN_AT_LAST = 16.0, 16.0, 9.0, 20.0
# A rise is read as a changed rate, the cautious reading, unless another fits better by this much.
_CAUTION = 3.0
_LEAST_FASTER = 1.3
_RECENT_READINGS = 3
_MOST_REPAIRS = 3


@dataclass(frozen=True)
class Estimates:
    state: State
    clock: Floats
    roughness: Floats
    """The unit's variances over the fleet's."""
    faster: Flags
    rate_ratio: Floats


@dataclass(frozen=True)
class _Repairs:
    """Per reading: whether it is left out, and the variances that free the progress and rate before it."""

    stray: Flags
    step: Floats
    turn: Floats


def estimate(paths: Paths, model: Model) -> tuple[Estimates, Floats]:
    """The estimates, and each reading less its prediction from the unit's others."""
    n = len(paths.time)
    repairs = _Repairs(np.zeros(n, dtype=bool), np.zeros(n), np.zeros(n))
    estimates, residuals, again = _examine(paths, model, repairs)
    units, rows, part = np.arange(len(paths.count)), np.arange(n), paths
    for _ in range(_MOST_REPAIRS):
        if not again.any():
            break
        part, kept_units, kept_rows = part.first(part.count * again)
        units, rows = units[kept_units], rows[kept_rows]
        repairs = _Repairs(*(array[kept_rows] for array in vars(repairs).values()))
        revised, _, again = _examine(part, model, repairs)
        for name, array in vars(estimates.state).items():
            array[units] = getattr(revised.state, name)
        for name in ("roughness", "faster", "rate_ratio"):
            getattr(estimates, name)[units] = getattr(revised, name)
    return estimates, residuals


def _examine(paths: Paths, model: Model, repairs: _Repairs) -> tuple[Estimates, Floats, Flags]:
    """Estimate with the repairs so far, then add each unit's best further one; also says who got one."""
    system = kalman.straighten(replace(paths, weight=np.where(repairs.stray, 1e-18, paths.weight)), model)
    system = replace(system, wander=system.wander + repairs.step)
    state, track = kalman.run_filter(paths, system, repairs.turn)
    state = State(*(part[0] for part in vars(state).values()))
    stray, step, turn = kalman.shocks(paths, system, track)
    misfit, spare = kalman.misfit(paths, track)[0], np.maximum(paths.spare, 0)
    # A past rate lost in the noise counts as a tenth of the unit's average.
    past = np.maximum(track.earlier_rate[0], 0.1 * system.rough_rate[0][paths.unit])

    turned = paths.peak(repairs.turn)
    faster = repairs.turn[turned] > 0
    recent = paths.offsets[np.clip(paths.count - _RECENT_READINGS, 1 + ~paths.age_known, None) % paths.count]
    recent = recent + np.arange(len(recent))
    ratio = np.where(faster, state.rate / past[turned], 1 + turn.size[recent] / past[recent])
    estimates = Estimates(
        state,
        system.clock[0],
        (ROUGHNESS_DOF + misfit) / (ROUGHNESS_DOF + spare - 2),
        faster & (ratio > _LEAST_FASTER),
        np.where(spare > 0, np.maximum(ratio, 0), np.nan),
    )
    residuals = np.where(spare[paths.unit] > 0, stray.size / system.slope[0], np.nan)

    at_last = paths.step == paths.count[paths.unit] - 1
    # A high last reading may be the start of trouble, so only a low one can be a stray.
    as_stray = stray.evidence * (~at_last | (stray.size < 0))
    as_step = step.evidence * ~at_last
    as_turn = turn.evidence * (paths.predicted & (turn.size > (_LEAST_FASTER - 1) * past))
    as_turn *= np.where(at_last, _TURN / _TURN_AT_LAST, 1.0)
    where = np.array([paths.peak(scores) for scores in (as_stray, as_step, as_turn)])
    evidence = np.array([as_stray[where[0]], as_step[where[1]], turn.evidence[where[2]]])
    roughness = (ROUGHNESS_DOF + np.maximum(misfit - evidence, 0)) / (ROUGHNESS_DOF + spare - 1)
    evidence /= np.maximum(roughness, 1)
    enough = np.array(
        [
            (evidence[0] > _STRAY) & (spare > 1),
            (evidence[1] > _STEP) & (spare > 1),
            (as_turn[where[2]] / np.maximum(roughness[2], 1) > _TURN) & (spare > 0),
        ]
    )
    again = enough.any(axis=0)
    kind = np.argmax(enough * (evidence + np.array([[0], [-0.5], [_CAUTION]])), axis=0)
    strays, steps, turns = (where[k][again & (kind == k)] for k in range(3))
    repairs.stray[strays] = True
    repairs.step[steps] = VAGUE * step.size[steps] ** 2
    repairs.turn[turns] = VAGUE * turn.size[turns] ** 2
    return estimates, residuals, again

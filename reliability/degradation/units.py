"""Each unit's present state from its own readings, allowing for stray readings, steps and a changed rate."""

from dataclasses import dataclass, replace

import numpy as np

from reliability.degradation import kalman
from reliability.degradation.kalman import VAGUE, Shock, State
from reliability.degradation.model import Model
from reliability.degradation.paths import Flags, Ints, Paths
from reliability.degradation.priors import ROUGHNESS_DOF
from reliability.degradation.rates import Evidence
from reliability.dm import Floats

# Evidence needed, in squared standard errors. A suspected turn moves p10 but raises no flag.
_STRAY, _STEP, _TURN, _SUSPECTED_TURN = 16.0, 16.0, 11.0, 6.5
# Evidence of a faster rate counts for this much when only the last reading gives it.
_AT_LAST = 0.55
# A rise is read as a changed rate, the cautious reading, unless another fits better by this much.
_CAUTION = 3.0
_LEAST_FASTER = 1.3
_RECENT_READINGS = 3
_MOST_REPAIRS = 3


@dataclass(frozen=True)
class Estimates:
    """What each unit's own readings show of its level and rate."""

    state: State
    start: Floats
    clock: Floats
    informed: Flags
    """Whether the unit's own readings say anything of its rate."""
    roughness: Floats
    """The unit's variances over the fleet's."""
    faster: Flags
    stepped: Flags
    rate_ratio: Floats
    suspected_rate: Floats
    """A faster recent rate that the readings suggest but do not prove, or 0."""

    @property
    def evidence(self) -> Evidence:
        return Evidence(self.state.rate, np.sqrt(self.state.rate_variance * self.roughness), self.informed)


@dataclass(frozen=True)
class _Repairs:
    """Per reading: whether it is left out, and the variances that free the progress and rate before it."""

    stray: Flags
    step: Floats
    turn: Floats


def estimate(paths: Paths, model: Model) -> Estimates:
    """Each unit's progress and rate at its last reading, in the units of `model`.

    The likeliest of `kalman.shocks` is allowed for if it exceeds about four standard errors, and the unit is
    filtered again, up to three times (de Jong and Penzer 1998).
    """
    n = len(paths.time)
    repairs = _Repairs(np.zeros(n, dtype=bool), np.zeros(n), np.zeros(n))
    estimates, repaired = _examine(paths, model, repairs)
    units = np.arange(len(paths.count))
    for _ in range(_MOST_REPAIRS):
        if not len(repaired):
            break
        paths, kept_units, kept_rows = paths.take(repaired, paths.count[repaired])
        units = units[kept_units]
        repairs = _Repairs(*(array[kept_rows] for array in vars(repairs).values()))
        revised, repaired = _examine(paths, model, repairs)
        _overwrite(estimates, units, revised)
    return estimates


def _overwrite(whole: Estimates | State, units: Ints, part: Estimates | State) -> None:
    for old, new in zip(vars(whole).values(), vars(part).values(), strict=True):
        if isinstance(old, State):
            _overwrite(old, units, new)
        else:
            old[units] = new


def _examine(paths: Paths, model: Model, repairs: _Repairs) -> tuple[Estimates, Ints]:
    """Estimates with the repairs so far, and the units that were given a further repair."""
    system = kalman.straighten(replace(paths, weight=np.where(repairs.stray, 1e-18, paths.weight)), model)
    system = replace(system, process_variance=system.process_variance + repairs.step)
    state, track = kalman.run_filter(paths, system, repairs.turn)
    state = State(*(part[0] for part in vars(state).values()))
    stray, step, turn = kalman.shocks(paths, system, track)
    misfit, spare = kalman.misfit(paths, track)[0], np.maximum(paths.spare, 0)
    # A past rate lost in the noise counts as a tenth of the unit's average.
    past = np.maximum(track.earlier_rate[0], 0.1 * system.rough_rate[0][paths.unit])

    turned = paths.peak(repairs.turn)
    has_turned = repairs.turn[turned] > 0
    recent = paths.at(np.where(spare > 0, paths.count - np.minimum(spare, _RECENT_READINGS), 0))
    ratio = np.where(has_turned, state.rate / past[turned], 1 + turn.size[recent] / past[recent])

    where, evidence = _best_shocks(paths, (stray, step, turn), past, misfit)
    suspected = (evidence[2] > _SUSPECTED_TURN) * (past[where[2]] + turn.size[where[2]])
    estimates = Estimates(
        state,
        system.start[0],
        system.clock[0],
        informed=(paths.spare >= 0) & (system.clock[0] > 0),
        roughness=(ROUGHNESS_DOF + misfit) / (ROUGHNESS_DOF + spare - 1),
        faster=has_turned & (ratio > _LEAST_FASTER),
        stepped=paths.total(repairs.step) > 0,
        rate_ratio=np.where(spare > 0, np.maximum(ratio, 0), np.nan),
        suspected_rate=suspected,
    )

    enough = evidence > np.array([[_STRAY], [_STEP], [_TURN]])
    repaired = np.flatnonzero(enough.any(axis=0))
    kind = np.argmax((enough * (evidence + np.array([[0], [-0.5], [_CAUTION]])))[:, repaired], axis=0)
    strays, steps, turns = (where[k, repaired[kind == k]] for k in range(3))
    repairs.stray[strays] = True
    repairs.step[steps] = VAGUE * step.size[steps] ** 2
    repairs.turn[turns] = VAGUE * turn.size[turns] ** 2
    return estimates, repaired


def _best_shocks(
    paths: Paths, shocks: tuple[Shock, Shock, Shock], past_rate: Floats, misfit: Floats
) -> tuple[Ints, Floats]:
    """Where each unit's likeliest stray, step and turn are, and the evidence for them; a row each."""
    stray, step, turn = shocks
    at_last = paths.step == paths.count[paths.unit] - 1
    scores = [
        # A high last reading may be the start of trouble, so only a low one can be a stray.
        stray.evidence * (~at_last | (stray.size < 0)),
        step.evidence * ~at_last,
        turn.evidence * (paths.predicted & (turn.size > (_LEAST_FASTER - 1) * past_rate)),
    ]
    where = np.array([paths.peak(score) for score in scores])
    evidence = np.array([score[best] for score, best in zip(scores, where, strict=True)])
    # A unit that stays rough even with the shock allowed for needs more.
    roughness = (ROUGHNESS_DOF + misfit - evidence) / (ROUGHNESS_DOF + paths.spare - 1)
    evidence /= np.maximum(roughness, 1)
    evidence[:2] *= paths.spare > 1
    evidence[2] *= np.where(at_last[where[2]], _AT_LAST, 1.0)
    return where, evidence

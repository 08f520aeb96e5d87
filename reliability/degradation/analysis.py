"""The public calls: frames in, frames out."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from reliability.degradation import ages, learning, life, priors, rates, units
from reliability.degradation.calibration import calibrate
from reliability.degradation.model import VARIATION, Model
from reliability.degradation.readings import Readings, prepare, unit_index

_BAND = ["p10", "p50", "p90"]
_BLANKS = dict.fromkeys([*_BAND, "level", "rate"], np.nan) | {"faster": False, "rate_ratio": np.nan}


@dataclass(frozen=True)
class Fleet:
    """What was learned from all the units together; NaN where there was nothing to learn from."""

    curvature: float = np.nan
    """The rate at the limit over the rate at half the limit, for a typical unit; 1 is a straight line."""
    noise_sd: float = np.nan
    """Standard deviation of a reading at half the limit, in value units."""
    variation: float = np.nan
    """Coefficient of variation of a whole life from uneven wear alone: the DM distribution's ν."""
    rate_spread: float = np.nan
    """Spread of the logarithm of the rate among similar units."""


@dataclass(frozen=True)
class Analysis:
    """Each unit's forecast, and what was learned of the fleet."""

    units: pd.DataFrame
    """By unit: `p10`, `p50`, `p90`, `level`, `rate`, `faster` and `rate_ratio`."""
    fleet: Fleet


def forecast(readings: pd.DataFrame, limit: float | pd.Series) -> pd.DataFrame:
    """The time left after each unit's last reading: `p10`, `p50` and `p90`, indexed by unit.

    `readings` has the columns `unit`, `time` (from new) and `value` (rising towards `limit`, which is one
    number or a Series by unit). A unit at its limit gets 0, and one that cannot be forecast gets NaN.
    """
    return analyse(readings, limit).units[_BAND]


def analyse(readings: pd.DataFrame, limit: float | pd.Series, *, noise_sd: float | None = None) -> Analysis:
    """`forecast`, with each unit's level and rate and what the fleet taught.

    Two more columns are optional: `group` names similar units, and `age_known` is False for a unit whose
    `time` counts from an arbitrary origin. `noise_sd` is a guess of the reading noise, in value units,
    for fleets too small to show it.
    """
    if noise_sd is not None and not 0 <= noise_sd < np.inf:
        raise ValueError(f"noise_sd must be a number, 0 or more, not {noise_sd}")
    codes, index = unit_index(readings)
    columns = {name: np.full(len(index), blank) for name, blank in _BLANKS.items()}
    fleet = Fleet()
    if data := prepare(readings, codes, index, limit):
        found, fleet = _analyse(data, _learn(data, noise_sd))
        for column, values in zip(columns.values(), found, strict=True):
            column[data.position] = values
    return Analysis(pd.DataFrame(columns, index=index), fleet)


def _learn(data: Readings, noise_sd: float | None) -> learning.Learned:
    noise = None if noise_sd is None else noise_sd / data.value_scale
    straight = Model(priors.prior_mean(noise)[None], ages.typical_rate(data.paths))
    sample = learning.sample(ages.with_ages(data.paths, straight))
    return learning.learn(sample, straight.typical_rate, noise)


def _analyse(data: Readings, learned: learning.Learned) -> tuple[list[np.ndarray], Fleet]:
    """The columns of `Analysis.units` by path, and the fleet."""
    model = learned.model
    read = ages.with_ages(data.paths, model)
    paths = learned.shared.removed_from(read, model)
    own = units.estimate(paths, model)
    prior = rates.fit_prior(own.evidence, data.group)
    ahead = calibrate(paths, model, prior, own.faster | own.stepped).apply(
        life.outlook(model, own, prior, data.limit)
    )
    ahead = life.with_survey_doubt(ahead, read, model, learned.shared)

    age, latest = read.time[read.last], read.value[read.last]
    band = np.where(latest >= data.limit, 0.0, life.time_left(learned, ahead, age, data.limit))
    level = np.where(np.isnan(ahead.level), latest, ahead.level)
    rate = ahead.rate * model.speed(age, level)[0] * data.value_scale / data.time_scale
    found = [
        *band * data.time_scale,
        data.origin + level * data.value_scale,
        rate,
        own.faster,
        own.rate_ratio,
    ]
    return found, _describe(model, prior, data.value_scale)


def _describe(model: Model, prior: rates.RatePrior, value_scale: float) -> Fleet:
    levels = np.array([0.5, 1.0])
    times = model.time_at(model.progress(levels) / np.exp(np.median(prior.centre)))[0]
    halfway, at_limit = model.speed(times, levels)[0]
    return Fleet(
        curvature=float(at_limit / halfway),
        noise_sd=float(np.sqrt(model.noise_variance(levels)[0, 0]) * value_scale),
        variation=float(np.exp(model[VARIATION].item())),
        rate_spread=prior.spread,
    )

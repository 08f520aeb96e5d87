"""Time left until a wearing quantity reaches its limit, learned from a fleet's readings."""

from dataclasses import dataclass

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class Fleet:
    """What was learned from all units together."""

    curvature: float = 1.0
    """The rate at the limit over the rate at half the limit, for a typical unit; 1 is a straight line."""
    noise_sd: float = np.nan
    """Standard deviation of a reading, in value units."""
    variation: float = np.nan
    """Coefficient of variation of a whole life, for a unit whose rate is known."""
    rate_spread: float = np.nan
    """Standard deviation of the logarithm of the rate among similar units."""


@dataclass(frozen=True)
class Analysis:
    units: pd.DataFrame
    residuals: np.ndarray
    fleet: Fleet


def analyse(readings: pd.DataFrame, limit: float | pd.Series, *, noise_sd: float | None = None) -> Analysis:
    """A straight line from new through each unit's last reading."""
    last = readings.dropna(subset=["time", "value"]).sort_values("time").groupby("unit").last()
    rate = (last["value"] / last["time"]).where(lambda r: (r > 0) & np.isfinite(r))
    limits = limit.reindex(last.index) if isinstance(limit, pd.Series) else limit
    left = ((limits - last["value"]) / rate).clip(lower=0)
    units = pd.DataFrame({"p10": 0.8 * left, "p50": left, "p90": 1.25 * left})
    units = units.assign(level=last["value"], rate=rate, faster=False, rate_ratio=np.nan)
    return Analysis(units, np.full(len(readings), np.nan), Fleet(noise_sd=noise_sd or np.nan))


def forecast(readings: pd.DataFrame, limit: float | pd.Series) -> pd.DataFrame:
    return analyse(readings, limit).units[["p10", "p50", "p90"]]

"""Forecasts of every section's mean wear, learned from the fleet together."""

import numpy as np
import pandas as pd
from pandas.api.extensions import ExtensionArray

from flows.assess.wire.catalogue import find_profile
from flows.assess.wire.works import to_days
from reliability import dm
from reliability.degradation import analyse
from reliability.degradation.life import Z90
from reliability.wire.bias import LEAST_SECTIONS, Links, run_bias_mm
from schemas.settings import Settings

YEAR_DAYS = 365.25
QUANTILES = ["p10", "p50", "p90"]
LONGEST_DAYS = 100 * YEAR_DAYS
# Error of a survey's mean, or of a spot's peak, for a fleet too small to show its own.
NOISE_GUESS_MM2 = 0.15
# The share by which what is left of the runs' biases may put a whole line's lives out, in simulation.
BIAS_DOUBT = 0.02
# Wire with one survey and no age borrows its rate only from at least this many others.
LEAST_LENDERS = 5
# Readings that all lie within this share of a section are of one place, and say little of its mean.
LEAST_REACH_SHARE = 0.2
# Readings up to this far apart miss no spot, but only its tip.
CLOSE_M = 10


def correct_bias(surveys: pd.DataFrame, sections: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """Adds `time_days`, `height_bias_mm`, and `bias_mm2`: the wear that the bias hid."""
    surveys = surveys.assign(time_days=to_days(surveys["measured_at"]), height_bias_mm=np.nan)
    links = surveys[surveys["series_mm2"].notna()]
    section, time_days = links["section"].to_numpy(), links["time_days"].to_numpy()
    tracks = sections.groupby(["line", "track"])
    # Tracks too short to show their own runs' bias are taken as one route.
    route = (
        (tracks.ngroup() + 1)
        .where(tracks["track"].transform("size") >= 2 * LEAST_SECTIONS, 0)
        .to_numpy()[section]
    )
    run = links.groupby([np.floor(time_days), route]).ngroup().to_numpy()
    new_days = sections["new_days"].mask(sections["new_days_estimated"]).to_numpy()[section]
    slope = area_per_height_mm(
        links["mean_mm2"].to_numpy(), sections["profile"].array.take(section), settings
    )
    years, ages = time_days / YEAR_DAYS, (time_days - new_days) / YEAR_DAYS
    series_mm2, relief = links["series_mm2"].to_numpy(), links["relief_ratio"].to_numpy()
    biases_mm = run_bias_mm(Links(section, run, route, years, ages, series_mm2, slope), relief)
    surveys.loc[links.index, "height_bias_mm"] = biases_mm
    surveys["bias_mm2"] = (surveys["height_bias_mm"] * pd.Series(slope, links.index)).fillna(0)
    return surveys


def area_per_height_mm(wear_mm2: np.ndarray, profiles: ExtensionArray, settings: Settings) -> np.ndarray:
    slope = np.zeros(len(wear_mm2))
    codes, names = pd.factorize(profiles)
    for code, name in enumerate(names):
        slope[codes == code] = find_profile(settings, name).area_per_height_mm(wear_mm2[codes == code])
    return np.nan_to_num(slope)


def mean_readings(sections: pd.DataFrame, surveys: pd.DataFrame) -> pd.DataFrame:
    links = surveys[surveys["series_mm2"].notna()]
    n_links = links.groupby("section").size().reindex(sections.index)
    # An estimated date only carries the old wire's rate over, until the new wire shows its own.
    new_days = sections["new_days"].mask(sections["new_days_estimated"] & (n_links > 1))
    return unit_readings(
        links["section"],
        links["time_days"],
        links["series_mm2"] + links["bias_mm2"],
        new_days,
        sections,
    )


def mean_stands(sections: pd.DataFrame) -> pd.Series:
    """Whether enough of each section is measured for its mean to order a renewal.

    A single hand reading is taken as typical, unless it is past the local limit.
    """
    clustered = (sections["reach_share"] < LEAST_REACH_SHARE) & (sections["n_points"] != 1)
    one_spot = (sections["n_points"] == 1) & (sections["max_wear_mm2"] >= sections["local_limit_mm2"])
    return ~(clustered | one_spot)


def forecast_means(sections: pd.DataFrame, surveys: pd.DataFrame) -> pd.DataFrame:
    """By section: days from its last linked survey to the mean limit, with its level and rate."""
    # The series counts what inserts took away, so the mean limit rises by as much.
    mean_limit_mm2 = sections["mean_limit_mm2"].where(sections["mean_stands"], sections["local_limit_mm2"])
    limits = np.minimum(mean_limit_mm2 + sections["removed_mm2"], sections["local_limit_mm2"])
    lives = forecast_units(mean_readings(sections, surveys), limits)
    lives["level"] -= sections["removed_mm2"]
    passed = sections["mean_wear_mm2"] >= np.fmin(mean_limit_mm2, sections["local_limit_mm2"])
    lives.loc[passed, QUANTILES] = 0.0
    return lives


def is_corrected(sections: pd.DataFrame, surveys: pd.DataFrame) -> np.ndarray:
    """Which sections have had a run's bias taken off their readings."""
    return np.isin(sections.index, surveys["section"][surveys["height_bias_mm"].notna()])


def allow_for_bias(lives: pd.DataFrame, corrected: np.ndarray) -> pd.DataFrame:
    """Widens the band of units whose readings were corrected: the model takes the correction as exact."""
    lives = lives.copy()
    rows = corrected & (lives["p10"] > 0)
    middle = lives.loc[rows, "p50"]
    for quantile, side in (("p10", -1), ("p90", 1)):
        reach = np.hypot(np.log(lives.loc[rows, quantile] / middle), Z90 * BIAS_DOUBT)
        lives.loc[rows, quantile] = np.minimum(middle * np.exp(side * reach), LONGEST_DAYS)
    return lives


def forecast_units(readings: pd.DataFrame, limits: pd.Series) -> pd.DataFrame:
    """A row per entry of `limits`, with lives in days and the rate per year."""
    limits_known = limits.dropna()
    readings = readings[readings["unit"].isin(limits_known.index)]
    has_rate = readings["age_known"] | readings["unit"].duplicated(keep=False)
    if readings["unit"][has_rate].nunique() < LEAST_LENDERS:
        readings = readings[has_rate]
    columns = [*QUANTILES, "level", "rate", "rate_ratio"]
    if readings.empty:
        return pd.DataFrame(np.nan, limits.index, columns).assign(faster=False)
    units = analyse(readings, limits_known, noise_sd=NOISE_GUESS_MM2).units
    lives = units[columns].reindex(limits.index).astype(float)
    lives[QUANTILES] = (lives[QUANTILES] * YEAR_DAYS).clip(upper=LONGEST_DAYS)
    return lives.assign(faster=units["faster"].reindex(limits.index, fill_value=False).astype(bool))


def method_one_h(sections: pd.DataFrame, surveys: pd.DataFrame, settings: Settings) -> pd.Series:
    """The paper's method 1 on the present wire's mean, from its first survey to its last."""
    links = surveys[surveys["series_mm2"].notna()].groupby("section")[["series_mm2", "time_days"]]
    gained = (links.last() - links.first()).reindex(sections.index)
    rate_per_h = gained["series_mm2"].where(gained["series_mm2"] > 1e-4) / (gained["time_days"] * 24)
    nu = dm.prior_nu(settings.wire.process_nus, settings.wire.process_shares)
    wear_mm2, limit_mm2 = sections["mean_wear_mm2"], sections["mean_limit_mm2"]
    life_h = pd.Series(dm.mean_life_from_wear(wear_mm2, limit_mm2, rate_per_h, nu), sections.index)
    return life_h.mask(wear_mm2 >= limit_mm2, 0.0)


def unit_readings(
    unit: pd.Series, time_days: pd.Series, value: pd.Series, new_days: pd.Series, sections: pd.DataFrame
) -> pd.DataFrame:
    """What `analyse` takes. `new_days` and `sections` have a row per unit."""
    group = sections.groupby(["line", "profile"]).ngroup()
    origin_days = new_days.to_numpy()[unit]
    age_known = ~np.isnan(origin_days)
    origin_days = np.where(age_known, origin_days, time_days.groupby(unit).transform("min") - YEAR_DAYS)
    time = np.maximum(time_days - origin_days, 0) / YEAR_DAYS
    return pd.DataFrame(
        {"unit": unit, "time": time, "value": value, "group": group.to_numpy()[unit], "age_known": age_known}
    )

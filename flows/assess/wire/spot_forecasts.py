"""Forecasts of the hot spots: with their section where they keep step with it, and else on their own."""

import numpy as np
import pandas as pd

from flows.assess.wire.forecasts import (
    CLOSE_M,
    LONGEST_DAYS,
    QUANTILES,
    YEAR_DAYS,
    area_per_height_mm,
    forecast_units,
    unit_readings,
)
from reliability.degradation.life import Z90
from reliability.wire._proportion import Proportions, fit_proportions
from schemas.settings import Settings

# A worst place is known no better than this however often it is read, as the readings may all miss its tip.
PEAK_SD_MM2 = 0.05


def forecast_spots(
    spots: pd.DataFrame,
    readings: pd.DataFrame,
    sections: pd.DataFrame,
    surveys: pd.DataFrame,
    settings: Settings,
) -> pd.DataFrame:
    """By spot: days from `start_days` to the local limit. `sections` carries the forecast of each mean."""
    home = sections.iloc[spots["section"]].set_index(spots.index)
    readings = _corrected(readings, surveys, home, settings)
    start_days = (
        readings.groupby("spot")["time_days"].max().reindex(spots.index).fillna(spots["measured_days"])
    )
    steady, fit, fitted = _steady_spots(spots, home, readings, start_days)

    # Of a section's steady spots only the worst needs a forecast: the others follow it.
    level_mm2 = fitted.groupby("spot")["wear_mm2"].last().reindex(spots.index).where(steady)
    leader = level_mm2[steady].groupby(spots["section"]).transform("idxmax").reindex(spots.index)
    follows = steady & (leader != spots.index)
    own = pd.concat(
        [
            readings[~steady.to_numpy()[readings["spot"]]],
            fitted[(steady & ~follows).to_numpy()[fitted["spot"]]],
        ]
    )
    frame = unit_readings(own["spot"], own["time_days"], own["wear_mm2"], spots["new_days"], home)
    lives = forecast_units(frame, home["local_limit_mm2"].mask(follows)).assign(start_days=start_days)
    lives["faster"] &= ~steady
    _follow(lives, follows, leader, level_mm2, home["local_limit_mm2"])
    _widen(lives, steady, fit)

    # With no past of its own, a spot is taken to keep its present proportion to the section's mean.
    proportion = spots["wear_mm2"] / home["mean_wear_mm2"]
    share = (
        (home["local_limit_mm2"] - spots["wear_mm2"])
        / (home["mean_limit_mm2"].where(home["mean_stands"], home["local_limit_mm2"]) - home["mean_wear_mm2"])
        / proportion
    )
    in_proportion = home[QUANTILES].mul(share.where(share > 0), axis=0)
    n_readings = readings.groupby("spot").size().reindex(spots.index)
    young = lives["p50"].isna() | (spots["new_days"].isna() & (n_readings < 2))
    # Sparse readings may miss a spot now and then, so they must not make its life any longer.
    unsure = young | (spots["length_m"].isna() & ~steady)
    borrowed = unsure & in_proportion["p50"].notna() & ~(lives["p50"] < in_proportion["p50"])
    # One leap is no trend. It asks for a check, if as a trend it would ask for work.
    # A coarse car's readings seem to leap whenever they first hit a spot's tip.
    coarse = home["n_points"] * CLOSE_M >= (home["high_km"] - home["low_km"]) * 1000
    leapt = (
        (coarse | fit.leapt) & ~steady & in_proportion["p50"].notna() & (lives["p10"] < in_proportion["p10"])
    )
    lives["leap_p10"] = lives["p10"].where(leapt)
    lives.loc[leapt, "level"] = spots["wear_mm2"][leapt]
    lives["faster"] &= ~leapt
    borrowed |= leapt
    lives.loc[borrowed, QUANTILES] = in_proportion[borrowed]
    lives.loc[borrowed, "rate"] = (home["rate"] * proportion)[borrowed]
    lives.loc[spots["wear_mm2"] >= home["local_limit_mm2"], QUANTILES] = 0.0
    return lives


def _corrected(
    readings: pd.DataFrame, surveys: pd.DataFrame, home: pd.DataFrame, settings: Settings
) -> pd.DataFrame:
    """With each run's bias taken off, and the section's `mean_mm2` in the same survey."""
    about = surveys[["section", "time_days", "height_bias_mm"]].assign(
        mean_mm2=surveys["series_mm2"] + surveys["bias_mm2"]
    )
    rows = readings[["spot", "section", "time_days", "wear_mm2"]].merge(
        about, "left", on=["section", "time_days"]
    )
    slope = area_per_height_mm(
        rows["wear_mm2"].to_numpy(), home["profile"].array.take(rows["spot"].to_numpy()), settings
    )
    return rows.assign(wear_mm2=rows["wear_mm2"] + rows["height_bias_mm"].fillna(0) * slope)


def _steady_spots(
    spots: pd.DataFrame, home: pd.DataFrame, readings: pd.DataFrame, start_days: pd.Series
) -> tuple[pd.Series, Proportions, pd.DataFrame]:
    """Which spots keep step with their section, the fit, and the readings as that fit has them."""
    # An insert is younger than its section.
    same_age = spots["first_wire"] & ~(spots["new_days"] > home["new_days"] + 1)
    linked = readings[readings["mean_mm2"].notna() & same_age.to_numpy()[readings["spot"]]]
    spot, days, wear_mm2, mean_mm2 = (
        linked[name].to_numpy() for name in ("spot", "time_days", "wear_mm2", "mean_mm2")
    )
    fit = fit_proportions(spot, days / YEAR_DAYS, wear_mm2, mean_mm2, len(spots))
    up_to_date = linked.groupby("spot")["time_days"].max().reindex(spots.index) == start_days
    # A run that is a metre out shows the next section's wire here, now and then.
    at_seam = spots["at_seam"] & (linked.groupby("spot").size().reindex(spots.index) > 2)
    steady = up_to_date & (start_days == home["mean_days"]) & (fit.steady | at_seam)
    return steady, fit, linked.assign(wear_mm2=fit.fitted_mm2)


def _follow(
    lives: pd.DataFrame, follows: pd.Series, leader: pd.Series, level_mm2: pd.Series, limit_mm2: pd.Series
) -> None:
    """A lesser spot reaches the limit when its leader would reach a greater one, in their proportion."""
    ahead = lives.loc[leader[follows].astype(int)].set_index(lives.index[follows])
    share = (level_mm2 / level_mm2.reindex(leader).to_numpy())[follows].clip(lower=1e-3)
    more_mm2 = limit_mm2[follows] / share - np.maximum(limit_mm2[follows], ahead["level"])
    more_days = (more_mm2 / ahead["rate"].where(ahead["rate"] > 0) * YEAR_DAYS).clip(lower=0)
    for quantile in QUANTILES:
        # A band that is wide only because little life is left does not carry over.
        spread = (ahead[quantile] / ahead["p50"]).clip(1 / 1.3, 1.3).fillna(1)
        lives.loc[follows, quantile] = (ahead[quantile] + more_days * spread).clip(upper=LONGEST_DAYS)
    lives.loc[follows, ["level", "rate"]] = ahead[["level", "rate"]].mul(share, axis=0)


def _widen(lives: pd.DataFrame, steady: pd.Series, fit: Proportions) -> None:
    """The model took the fitted readings as measured; the fit's own doubt is added here."""
    rate_per_day = lives["rate"].where(steady & (lives["rate"] > 0)) / YEAR_DAYS
    level_days = Z90 * np.hypot(fit.level_sd_mm2, PEAK_SD_MM2) / rate_per_day
    # A doubt about the rate stretches the life, where one about the level shifts it.
    log_stretch = Z90 * fit.drift_sd_mm2_per_year / (rate_per_day * YEAR_DAYS)
    for quantile, side in (("p10", -1), ("p90", 1)):
        log_ratio = np.log((lives[quantile] + 1) / (lives["p50"] + 1))
        reach_days = (lives["p50"] + 1) * np.expm1(side * np.hypot(log_ratio, log_stretch.clip(upper=1)))
        widened = lives["p50"] + side * np.hypot(reach_days, level_days)
        lives[quantile] = widened.clip(0, LONGEST_DAYS).fillna(lives[quantile])

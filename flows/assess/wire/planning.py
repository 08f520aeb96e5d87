"""The renewal plan."""

from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from flows.assess.wire.fleet import Fleet
from flows.assess.wire.forecasts import QUANTILES
from flows.lake.derived import write_table
from reliability.wire.plan import Lives, simulate_plan


def renewal_plan(fleet: Fleet, first_year: int, n_years: int) -> Path:
    """An Arrow file, kept until the surveys or the year change."""
    path = fleet.files[0].with_suffix(f".plan-{first_year}.arrow")
    if not path.exists():
        write_table(path, pa.Table.from_pandas(_plan(fleet, np.arange(first_year, first_year + n_years))))
    return path


def _plan(fleet: Fleet, years: np.ndarray) -> pd.DataFrame:
    sections = fleet.sections
    if sections.empty:
        return pd.DataFrame()
    year_ends_days = (years - 1969).astype("datetime64[Y]").astype("datetime64[D]").astype(float)
    line, lines = pd.factorize(sections["line"], sort=True)
    length_km = (sections["end_km"] - sections["start_km"]).to_numpy()
    # A spot whose 10 % life is twice as far as the plan reaches will not come into it.
    spots = fleet.spots[fleet.spots["start_days"] + fleet.spots["p10"] / 2 < year_ends_days[-1]]
    means = Lives(sections["mean_days"].to_numpy(), sections[QUANTILES].to_numpy())
    spot_lives = Lives(spots["start_days"].to_numpy(), spots[QUANTILES].to_numpy())
    draws = simulate_plan(line, length_km, means, spots["section"].to_numpy(), spot_lives, year_ends_days)

    plan = pd.DataFrame({"line": np.repeat(lines, len(years)), "year": np.tile(years, len(lines))})
    unforecast = sections["p50"].isna().to_numpy()
    plan["unforecast_km"] = np.repeat(np.bincount(line, length_km * unforecast), len(years))
    none_forecast = np.repeat(np.bincount(line, ~unforecast) == 0, len(years))
    for name, drawn in zip(("renew_km", "inserts"), draws, strict=True):
        figures = (drawn.mean(0), *np.quantile(drawn, [0.1, 0.9], axis=0, method="closest_observation"))
        for suffix, values in zip(("", "_p10", "_p90"), figures, strict=True):
            plan[name + suffix] = np.where(
                none_forecast & (drawn.sum(0).ravel() == 0), np.nan, values.ravel().round(3)
            )
    plan["note"] = pd.Series("no section of the line has a forecast", plan.index).where(none_forecast)
    return plan

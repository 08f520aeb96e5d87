"""Replays a workspace's history, and scores each past forecast against the surveys that came after it."""

import tempfile
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from flows.assess.wire import forecasts
from flows.assess.wire.fleet import Fleet, survey_fleet
from flows.assess.wire.verdicts import judge_sections, judge_spots
from flows.assess.wire.works import day_number
from flows.console import progress
from flows.context import Night, Runner
from flows.lake.records import Records
from flows.workspace import Workspace

# With less wear expected between two surveys, the score would be of the gauge and not of the forecast.
LEAST_GAIN_MM2 = 0.75


@dataclass(frozen=True)
class Replay:
    """Both frames have `as_of, section_id, p10, p50, p90, true_days`, counted from the last survey then."""

    # The time to the mean wear that the latest survey of the same wire found.
    to_later_wear: pd.DataFrame
    # The published life, for sections since measured past a limit.
    to_limit: pd.DataFrame


def replay(workspace: Workspace, as_of: date, most_days: int) -> Replay | None:
    """None if there is no survey with a later one to score it against."""
    with tempfile.TemporaryDirectory() as folder:

        def fleet_on(day: date) -> Fleet:
            return survey_fleet(Records(Night(workspace, day, "backtest")), Runner(), Path(folder))

        final = fleet_on(as_of)
        days = sorted(set(final.surveys["measured_at"].dt.date))[:-1]
        if not days:
            return None
        chosen = [
            days[index] for index in np.unique(np.linspace(len(days) - 1, 0, most_days).round().astype(int))
        ]
        later_wear, limits = [], []
        with progress("Replaying", total=len(chosen)) as advance:
            for day in chosen:
                then = fleet_on(day)
                later_wear.append(_to_later_wear(then, final).assign(as_of=day))
                limits.append(_to_limit(then, final, day, workspace).assign(as_of=day))
                advance(1)
    return Replay(pd.concat(later_wear, ignore_index=True), pd.concat(limits, ignore_index=True))


def score(rows: pd.DataFrame) -> tuple[int, float, float, float]:
    """How many, their median error, and the shares inside the band and before p10."""
    true = rows["true_days"]
    error = (abs(rows["p50"] - true) / true).median()
    return len(rows), error, true.between(rows["p10"], rows["p90"]).mean(), (true < rows["p10"]).mean()


def _to_later_wear(then: Fleet, final: Fleet) -> pd.DataFrame:
    """Few sections reach a limit in a few years, but each reaches the wear that it later shows."""
    links = final.surveys[final.surveys["series_mm2"].notna()]
    start = links[links["time_days"] == then.sections["mean_days"].to_numpy()[links["section"]]].set_index(
        "section"
    )
    end = links.drop_duplicates("section", keep="last").set_index("section")
    elapsed_days = (end["time_days"] - start["time_days"]).reindex(then.sections.index)
    readings = forecasts.mean_readings(then.sections, then.surveys)
    # The later survey's own bias is taken off, as it is not wear.
    level = start["series_mm2"].reindex(then.sections.index)
    then_level = then.surveys[then.surveys["series_mm2"].notna()].groupby("section")["series_mm2"].last()
    target = then_level + (end["series_mm2"] + end["bias_mm2"] - level)
    scored = (then.sections["rate"] * elapsed_days / forecasts.YEAR_DAYS >= LEAST_GAIN_MM2) & target.notna()
    # Sections that are not scored still teach the fleet's model.
    lives = forecasts.forecast_units(readings, target.where(scored, then.sections["mean_limit_mm2"]))
    lives = forecasts.allow_for_bias(lives, forecasts.is_corrected(then.sections, then.surveys))
    rows = lives[forecasts.QUANTILES].assign(section_id=then.sections["section_id"], true_days=elapsed_days)
    return rows[scored].dropna()


def _to_limit(then: Fleet, final: Fleet, day: date, workspace: Workspace) -> pd.DataFrame:
    as_of_days, settings = day_number(day), workspace.settings.wire
    sections = judge_sections(then, judge_spots(then, as_of_days, settings), as_of_days, settings)
    surveys = final.surveys[~final.surveys["freak"]]
    limits = sections[["mean_limit_mm2", "local_limit_mm2", "mean_days"]].to_numpy()[surveys["section"]].T
    share = np.fmax(
        (surveys["mean_mm2"] / limits[0]).where(surveys["series_mm2"].notna()), surveys["max_mm2"] / limits[1]
    )
    path = surveys.assign(share=share)[(surveys["time_days"] >= limits[2]) & share.notna()]
    before = path.groupby("section")[["share", "time_days"]].shift()
    crossing = (path["share"] >= 1) & (before["share"] < 1)
    step = (1 - before["share"]) / (path["share"] - before["share"])
    crossed_days = (before["time_days"] + step * (path["time_days"] - before["time_days"]))[crossing]
    crossed_days = crossed_days.groupby(path["section"]).min().reindex(sections.index)

    # A forecast is not answerable for wire laid after it was made.
    laid = pd.concat([final.works, final.renewals])
    laid_days = (
        laid[laid["time_days"] > as_of_days].groupby("section")["time_days"].min().reindex(sections.index)
    )
    start_days = np.floor(sections["mean_days"])
    rows = pd.DataFrame(
        {quantile: sections[f"end_{quantile}_days"] - start_days for quantile in forecasts.QUANTILES}
    )
    rows = rows.assign(section_id=sections["section_id"], true_days=crossed_days - start_days)
    return rows[(sections["share"] < 1) & ~(laid_days < crossed_days)].dropna()

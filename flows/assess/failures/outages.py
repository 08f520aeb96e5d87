"""Each failure with its end: the log's own restoration, or the first later work on that part and place."""

from datetime import datetime

import numpy as np
import pandas as pd

from flows.assess.events.attribution import WHOLE, Unclear
from flows.assess.events.vocabulary import Nesting, plain

HOUR = pd.Timedelta(hours=1)
DAY = pd.Timedelta(days=1)
# Crews give one place a little differently.
SAME_PLACE_KM = 0.06
# A repair of any part is taken to answer a failure that names none, if it follows this soon.
PROMPT = pd.Timedelta(days=7)
OF_THE_ASSET = (Unclear.TWO_REGISTERS, Unclear.OTHER_KIND)


def once_each(log: pd.DataFrame) -> pd.DataFrame:
    """Without the failures that are logged again: on the same asset, part and km, at the same time.

    Record numbers tell one file's failures apart. A bare date is the same time as any on that day in another
    file. The entry that is kept takes the latest restoration.
    """
    rows = log[(log["event"] == "failure") & log["planned"].ne(True)]
    day = rows["occurred_at"].dt.normalize()
    part = rows["part"].fillna(rows["component"].map(plain, na_action="ignore"))
    rows = rows.assign(day=day, part=part, km=rows["km"].round(3))
    alike = ["asset_id", "day", "part", "km"]
    if (rows := rows[rows.duplicated(alike, keep=False)]).empty:
        return log
    timed = rows[rows["occurred_at"] != rows["day"]].groupby(alike, dropna=False)[
        ["occurred_at", "source_file"]
    ]
    first = rows[alike].merge(timed.first().reset_index(), how="left").set_axis(rows.index)
    is_vaguer = (rows["occurred_at"] == rows["day"]) & first["source_file"].notna()
    is_vaguer &= first["source_file"] != rows["source_file"]
    rows = rows.assign(at=rows["occurred_at"].mask(is_vaguer, first["occurred_at"]), is_vaguer=is_vaguer)
    numbers = rows.assign(number=pd.factorize(rows["event_id"])[0]).query("number >= 0")
    nth = numbers.groupby([*alike, "at", "source_file"], dropna=False)["number"].rank("dense")
    rows = rows.assign(nth=nth).fillna({"nth": 1}).sort_values("is_vaguer", kind="stable")
    same = rows.groupby([*alike, "at", "nth"], dropna=False)
    restored_at = same["restored_at"].transform("max").reindex(log.index).fillna(log["restored_at"])
    return log.assign(restored_at=restored_at).drop(rows.index[same.cumcount() > 0])


def list_outages(log: pd.DataFrame, cutoff: datetime, has_chainage: bool, nesting: Nesting) -> pd.DataFrame:
    """The attributed log's unplanned failures, by asset and time, with `ended_at`, `is_open` and `down_h`.

    `down_h` is NaN where the log does not give it.
    """
    is_failure = (log["event"] == "failure") & log["planned"].ne(True)
    failures = log[is_failure].sort_values(["asset_id", "occurred_at"], kind="stable", ignore_index=True)
    ended_at = failures["restored_at"].where(failures["restored_at"] < cutoff)
    waiting = failures[failures["restored_at"].isna()]
    if len(waiting):
        ended_at = ended_at.fillna(
            _answered_at(waiting, log[log["event"] != "failure"], cutoff, has_chainage, nesting)
        )
    down_h = (ended_at.fillna(cutoff) - failures["occurred_at"]) / HOUR
    # No failure takes no time, and a bare date cannot time one that is shorter than a day.
    is_untimed = (down_h <= 0) | (ended_at == ended_at.dt.normalize()) & (down_h < DAY / HOUR)
    return failures.assign(ended_at=ended_at, is_open=ended_at.isna(), down_h=down_h.mask(is_untimed))


def _answered_at(
    failures: pd.DataFrame, work: pd.DataFrame, cutoff: datetime, has_chainage: bool, nesting: Nesting
) -> pd.Series:
    columns = [
        "asset_id",
        "occurred_at",
        "restored_at",
        "event",
        "component",
        "part",
        "from_km",
        "to_km",
        "unclear",
    ]
    work = work[~work["unclear"].isin([*OF_THE_ASSET, Unclear.NOT_DONE]) & ~(work["restored_at"] >= cutoff)]
    pairs = failures[columns].reset_index().merge(work[columns], on="asset_id", suffixes=("", "_work"))
    failed_at, begun_at = pairs["occurred_at"], pairs["occurred_at_work"]
    # Work with a bare date may have been done at any time on that day.
    follows = begun_at.where(begun_at != begun_at.dt.normalize(), begun_at + DAY * (1 - 1e-9)) >= failed_at
    words, words_work = (
        pairs[name].map(plain, na_action="ignore") for name in ("component", "component_work")
    )
    within = [pair in nesting for pair in zip(pairs["part_work"], pairs["part"], strict=True)]
    around = [pair in nesting for pair in zip(pairs["part"], pairs["part_work"], strict=True)]
    by_notes = pairs["component_work"].isna() & (pairs["event_work"] == "repair")
    names_no_part = pairs["component"].isna() | (pairs["part"] == WHOLE) & (not has_chainage)
    # A section's whole is its contact wire: work that names it says nothing of an insulator.
    same_part = (words == words_work) | pairs["unclear_work"].isna() & (
        (pairs["part_work"] == pairs["part"])
        | np.array(within, bool)
        | ((pairs["part_work"] == WHOLE) & ~(has_chainage & pairs["component_work"].notna()))
        | (names_no_part & (pairs["event_work"] == "repair") & (begun_at - failed_at <= PROMPT))
        # Notes are too loose to leave a failure open, unless it is plainly of another part.
        | (by_notes & (names_no_part | pairs["part"].isna() | np.array(around, bool)))
    )
    apart_km = np.fmax(pairs["from_km_work"] - pairs["to_km"], pairs["from_km"] - pairs["to_km_work"])
    # New wire at one km and no end is still work at that place.
    at_the_place = (pairs["unclear_work"] == Unclear.NO_STRETCH) & (apart_km <= SAME_PLACE_KM)
    covers = (same_part & ~(apart_km > SAME_PLACE_KM)) | (at_the_place & (pairs["part"] == WHOLE))
    done_at = pairs["restored_at_work"].fillna(begun_at)
    return done_at[follows & covers].groupby(pairs["index"]).min()

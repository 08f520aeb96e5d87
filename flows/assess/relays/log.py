"""From the event log to each pool's demands for spares."""

from collections import deque
from datetime import datetime
from typing import NamedTuple

import numpy as np
import pandas as pd

from flows.assess.events._notes import says_planned
from reliability.demand import WINDOW_TOLERANCE, Log
from reliability.log_gaps import close_outage, live_span_h

HOUR = pd.Timedelta(hours=1)
MINUTE_H, DAY_H, MONTH_H = 1 / 60, 24.0, 730.5
# A shorter log says little: a first failure yesterday must not read as one failure a day.
SHORT_LOG_H = 30 * DAY_H
# Fewer entries may share a day of the month by chance.
LEAST_MONTHLY_ENTRIES = 3
# So many relays, and such a share of the pool, replaced on one day are no random demand.
CAMPAIGN_RELAYS, CAMPAIGN_SHARE = 20, 0.25
DEMAND_EVENTS = ("failure", "replacement")


class PoolLogs(NamedTuple):
    log: Log
    # A row per pool: `logged_from`, `last_entry_at`, the silences left out as `has_stopped` and `outage_h`,
    # and the entries left out as `n_earlier`, `n_repairs`, `n_planned` and `n_unmarked_campaign`.
    facts: pd.DataFrame


def read_logs(pools: pd.DataFrame, events: pd.DataFrame, end: datetime, pairing_days: int) -> PoolLogs:
    """`pools` is the register, indexed from 0, with every `lead_time_h` filled; `events` are its own."""
    events = events.assign(pool=pd.Index(pools["pool_id"]).get_indexer(events["asset_id"]))
    corrected = events["event_id"].notna() & events.duplicated(["pool", "event_id", "event"], keep="last")
    events = events[~corrected].fillna({"quantity": 1})
    entries = _planned_by_notes(events[events["event"].isin(DEMAND_EVENTS)])
    planned, unmarked = entries["planned"].eq(True), _looks_like_a_campaign(entries, pools)
    left_out = {
        name: np.bincount(entries["pool"], entries["quantity"] * rows, len(pools)).astype(int)
        for name, rows in (("n_planned", planned), ("n_unmarked_campaign", unmarked))
    }
    entries = entries[~planned & ~unmarked]
    logged_from = _log_start(pools, entries, end)
    earlier = entries["occurred_at"].to_numpy() < logged_from.to_numpy()[entries["pool"]]
    facts = pd.DataFrame(
        {
            "logged_from": logged_from.where(logged_from < end),
            "last_entry_at": entries.groupby("pool")["occurred_at"].max().reindex(pools.index),
            "n_earlier": np.bincount(entries["pool"][earlier], minlength=len(pools)),
            "n_repairs": np.bincount(events["pool"][events["event"] == "repair"], minlength=len(pools)),
            **left_out,
        }
    )
    demands = _count_once(entries, pairing_days)[~earlier]
    log = _as_log(demands[demands["quantity"] > 0], pools, facts["logged_from"], end)
    return _without_silences(log, pools, facts)


def _planned_by_notes(entries: pd.DataFrame) -> pd.DataFrame:
    """A replacement whose `planned` is empty may say so in its notes."""
    notes = entries["notes"].where((entries["event"] == "replacement") & entries["planned"].isna())
    is_planned = notes.isin(list(filter(says_planned, notes.dropna().unique())))
    return entries.assign(planned=entries["planned"].astype(object).mask(is_planned, True))


def _looks_like_a_campaign(entries: pd.DataFrame, pools: pd.DataFrame) -> pd.Series:
    """Mass replacements that the log marks neither way, and that are a large part of all that it holds."""
    unmarked = (entries["event"] == "replacement") & entries["planned"].isna()
    day = [entries["pool"], entries["occurred_at"].dt.normalize()]
    that_day = entries["quantity"].where(unmarked, 0).groupby(day).transform("sum")
    in_all = entries["quantity"].groupby(entries["pool"]).transform("sum")
    least = np.maximum(CAMPAIGN_SHARE * pools["in_service"].to_numpy()[entries["pool"]], CAMPAIGN_RELAYS)
    return unmarked & (that_day >= least) & (that_day >= CAMPAIGN_SHARE * in_all)


def _without_silences(log: Log, pools: pd.DataFrame, facts: pd.DataFrame) -> PoolLogs:
    """Time in which nobody seems to have kept the log is no exposure, but the rest is never a short log."""
    least_steps = np.ceil(pools["lead_time_h"].clip(lower=SHORT_LOG_H).to_numpy() / log.resolution_h)
    least_h = least_steps * log.resolution_h
    live = log._replace(span_h=np.minimum(np.maximum(live_span_h(log), least_h), log.span_h))
    kept = close_outage(live, np.where(pools["observed_since"].isna(), live.span_h - least_h, 0))
    return PoolLogs(
        kept, facts.assign(has_stopped=live.span_h < log.span_h, outage_h=live.span_h - kept.span_h)
    )


def _log_start(pools: pd.DataFrame, entries: pd.DataFrame, end: datetime) -> pd.Series:
    first = entries.groupby("pool")["occurred_at"].min().reindex(pools.index)
    latest = end - pd.to_timedelta(pools["lead_time_h"].clip(lower=SHORT_LOG_H), unit="h")
    assumed = first.mask(first > latest, latest).dt.normalize()
    return pools["observed_since"].astype("datetime64[us]").fillna(assumed)


def _count_once(entries: pd.DataFrame, pairing_days: int) -> pd.DataFrame:
    """Takes from each replacement the units that a recent failure has already counted."""
    quantity = entries["quantity"].to_numpy(np.int64, copy=True)
    pool, is_swap = entries["pool"].to_numpy(), (entries["event"] == "replacement").to_numpy()
    day = entries["occurred_at"].to_numpy("datetime64[D]").astype(np.int64)
    order = np.lexsort((is_swap, day, pool))
    unanswered = quantity.copy()
    waiting: deque[int] = deque()
    for row in order[np.isin(pool[order], np.intersect1d(pool[is_swap], pool[~is_swap]))]:
        if not is_swap[row]:
            waiting.append(row)
        while is_swap[row] and waiting and quantity[row]:
            failure = waiting[0]
            if pool[failure] == pool[row] and day[row] - day[failure] <= pairing_days:
                paired = min(unanswered[failure], quantity[row])
                unanswered[failure] -= paired
                quantity[row] -= paired
                if unanswered[failure]:
                    break
            waiting.popleft()
    return entries.assign(quantity=quantity)


def _as_log(demands: pd.DataFrame, pools: pd.DataFrame, logged_from: pd.Series, end: datetime) -> Log:
    pool, at = demands["pool"].to_numpy(), demands["occurred_at"].to_numpy()
    start = logged_from.to_numpy()[pool]
    resolution_h = _resolution_h(demands, pools)
    # On the calendar, months differ in length, which would make monthly totals look bunched.
    months = (at.astype("datetime64[M]") - start.astype("datetime64[M]")).astype(np.int64)
    steps = np.where(resolution_h[pool] == MONTH_H, months, (at - start) / HOUR / resolution_h[pool]).round()
    n_steps = (((end - logged_from) / HOUR).fillna(0).to_numpy() / resolution_h).round()
    np.maximum.at(n_steps, pool, steps + 1)
    quantity = demands["quantity"].to_numpy()
    return Log(pool, steps * resolution_h[pool], quantity, n_steps * resolution_h, resolution_h)


def _resolution_h(demands: pd.DataFrame, pools: pd.DataFrame) -> np.ndarray:
    """A month for monthly totals that are resupplied no faster; a day for bare dates; else a minute."""
    at = demands["occurred_at"]
    marks = pd.DataFrame({"day": at.dt.day, "last": at.dt.is_month_end, "clock": at - at.dt.normalize()})
    by_pool = marks.groupby(demands["pool"])
    same = (by_pool.min() == by_pool.max()).reindex(pools.index, fill_value=True)
    one_day = same["day"] | by_pool["last"].all().reindex(pools.index, fill_value=False)
    monthly = (
        one_day
        & (by_pool.size().reindex(pools.index) >= LEAST_MONTHLY_ENTRIES)
        & (pools["lead_time_h"] >= MONTH_H * (1 - WINDOW_TOLERANCE))
    )
    return np.select([monthly, same["clock"]], [MONTH_H, DAY_H], MINUTE_H)

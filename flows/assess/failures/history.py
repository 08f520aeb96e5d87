"""Each asset's record of failures: its figures, and how it stands against its peers and its own past."""

from datetime import datetime

import numpy as np
import pandas as pd

from flows.assess.failures.outages import DAY, HOUR
from flows.assess.roster import Roster
from flows.language import Text, _, joined, ngettext
from reliability.repairable import against_peers, crow_amsaa, laplace_trend, mtbf_interval

YEAR = pd.Timedelta(days=365.25)
FEWEST_FOR_TREND = 4
LAPLACE_5_PERCENT = 1.96
# A log has stopped when this many entries should have come since its last.
MISSING_ENTRIES = 20
# With this many incidents, the fleet's own count is a better clock than the calendar.
FLEET_CLOCK_INCIDENTS = 200
FEWEST_PEERS, OFTEN_PER_YEAR = 10, 5


def record_span(log: pd.DataFrame, cutoff: datetime) -> tuple[pd.Timestamp, pd.Timestamp]:
    """When the log begins and ends."""
    first, last = log["occurred_at"].min().normalize(), log["occurred_at"].max().normalize() + DAY
    silence, n_days = cutoff - last, log["occurred_at"].dt.normalize().nunique()
    stopped = silence > YEAR / 4 and silence / (last - first) * (n_days - 1) > MISSING_ENTRIES
    return first, last if stopped else pd.Timestamp(cutoff)


def incidents_of(outages: pd.DataFrame) -> pd.DataFrame:
    """One trip may be logged part by part, so an asset's failures within a day count once."""
    return outages[~(outages.groupby("asset_id")["occurred_at"].diff() < DAY)]


def histories(
    outages: pd.DataFrame, roster: Roster, span: tuple[pd.Timestamp, pd.Timestamp], usual_per_year: float
) -> pd.DataFrame:
    """By asset that has failed: the figures of `failure_history`, with `peer_chance` and `trend_chance`."""
    start, end = span
    by_asset = outages.groupby("asset_id")
    since = pd.to_datetime(roster.assets["since"]).fillna(start).clip(start, end)
    # The log is believed over a register's date, which may be that of a later unit.
    first_day = by_asset["occurred_at"].min().dt.normalize().reindex(since.index)
    since = since.mask(first_day < since, first_day)
    rows = by_asset.agg(
        n_failures=("is_open", "size"), n_open=("is_open", "sum"), last_failed_at=("occurred_at", "max")
    )
    rows = rows.assign(observed_since=since, observed_until=end - DAY, team=roster.assets["team"])
    incidents = incidents_of(outages)
    rows = rows.join(
        [
            _against_peers(incidents, roster, since, end, usual_per_year),
            _trends(incidents, since, end, roster.is_registered),
        ]
    )
    restored = outages[~outages["is_open"]].groupby("asset_id")["down_h"]
    n_untimed = (rows["n_failures"] - by_asset["down_h"].count()).astype(int)
    rows = rows.assign(mttr_h=restored.mean(), note=[_note(n, roster.is_pool) for n in n_untimed])
    observed_h = (end - rows["observed_since"]) / HOUR
    if roster.is_pool:
        # One relay of many was out, not the pool.
        return rows.assign(n_open=0, n_expected=None, mtbf_h=observed_h / rows["n_failures"])
    downtime_h = _downtime_h(outages.dropna(subset="down_h"), end).reindex(rows.index)
    uptime_h = observed_h - downtime_h.fillna(0)
    low_h, high_h = mtbf_interval(uptime_h, rows["n_failures"])
    return rows.assign(
        downtime_h=downtime_h,
        mtbf_h=uptime_h / rows["n_failures"],
        mtbf_low_h=low_h,
        mtbf_high_h=high_h,
        availability=(uptime_h / observed_h).where(n_untimed == 0),
    )


def _note(n_untimed: int, is_pool: bool) -> Text:
    pool = _("a pool: the figures are for all its units together")
    untimed = ngettext(
        "the log does not say how long {n} failure lasted, so the times leave it out",
        "the log does not say how long {n} failures lasted, so the times leave them out",
        n_untimed,
    )
    return joined([pool if is_pool else "", untimed if n_untimed else ""])


def _downtime_h(outages: pd.DataFrame, end: pd.Timestamp) -> pd.Series:
    """Outages that overlap count once."""
    assets, began = outages["asset_id"], outages["occurred_at"]
    ended = outages["ended_at"].fillna(end).clip(upper=end)
    down_until = ended.groupby(assets).cummax().groupby(assets).shift()
    fresh_h = (ended - began.mask(down_until > began, down_until)) / HOUR
    return fresh_h.clip(lower=0).groupby(assets).sum()


def _against_peers(
    incidents: pd.DataFrame, roster: Roster, since: pd.Series, end: pd.Timestamp, usual_per_year: float
) -> pd.DataFrame:
    assets = roster.assets
    recent = incidents[incidents["occurred_at"] >= end - YEAR]
    counts = recent.groupby("asset_id").size().reindex(assets.index, fill_value=0)
    # A log's first entry is not its first day, so a short record is given the benefit of half a year.
    years = ((end - since) / YEAR).clip(0.5, 1)
    exposure = years * (assets["high_km"] - assets["low_km"]).fillna(1).clip(lower=0.5)
    expected, chance = np.zeros(len(assets)), np.ones(len(assets))
    for rows in assets.groupby("peers").indices.values():
        expected[rows], chance[rows] = against_peers(
            counts.iloc[rows], exposure.iloc[rows], 1 / usual_per_year
        )
        if len(rows) < FEWEST_PEERS:
            # A handful of assets that all keep failing do not excuse each other.
            for row in rows[counts.iloc[rows] >= OFTEN_PER_YEAR]:
                alone = against_peers(counts.iloc[[row]], exposure.iloc[[row]], 1 / usual_per_year)
                chance[row], expected[row] = min((chance[row], expected[row]), (alone[1][0], alone[0][0]))
    return pd.DataFrame({"n_last_year": counts, "n_expected": expected, "peer_chance": chance})


def _trends(
    incidents: pd.DataFrame, since: pd.Series, end: pd.Timestamp, is_registered: bool
) -> pd.DataFrame:
    days = ((incidents["occurred_at"] - end) / DAY).to_numpy(float)
    everyones, trends = np.sort(days), {}
    for asset_id, rows in incidents.groupby("asset_id").indices.items():
        start = (since[asset_id] - end) / DAY
        if not is_registered:
            # Only its first entry shows that it existed, and went by that name.
            start, rows = days[rows[0]], rows[1:]
        if len(rows) < FEWEST_FOR_TREND:
            continue
        ages = np.maximum(days[rows] - start, 0.5)
        laplace_u, (beta, chance) = laplace_trend(ages, -start), crow_amsaa(ages, -start)
        if len(days) - len(rows) >= FLEET_CLOCK_INCIDENTS:
            # A hard winter, or a log that came to be better kept, is no one asset's trend.
            ticks = np.searchsorted(everyones, [start, *days[rows], 0])
            chance = max(chance, crow_amsaa(ticks[1:-1] - ticks[0] + 0.5, ticks[-1] - ticks[0])[1])
        trend = (
            "steady" if abs(laplace_u) < LAPLACE_5_PERCENT else "worsening" if laplace_u > 0 else "improving"
        )
        trends[asset_id] = trend, laplace_u, beta, chance
    columns = ["trend", "laplace_u", "crow_beta", "trend_chance"]
    return pd.DataFrame(list(trends.values()), list(trends), columns).astype(
        dict.fromkeys(columns[1:], float)
    )

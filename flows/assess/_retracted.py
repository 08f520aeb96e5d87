"""Whether a person has retracted the very rows that an alert rests on."""

from collections import defaultdict
from datetime import date
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq

from flows.assess.roster import Roster
from flows.lake.parts import coverage_path, unworn_path
from flows.lake.records import Records
from flows.lake.spelling import loose
from schemas.feeds import ASSET_IDS, FEEDS, REFERENCES


def retracted_days(records: Records, feed: str, roster: Roster) -> dict[str, set[date]]:
    """By asset, the days of its rows in the feed's retracted files."""
    lake = records.night.workspace.lake
    entries = [entry for entry in records.ledger.entries if entry.feed == feed and entry.retracted]
    frames = [rows for entry in entries if entry.rows_path for rows in _days(feed, lake / entry.rows_path)]
    return days_by_asset(pd.concat(frames), _id_column(feed), roster) if frames else {}


def days_by_asset(rows: pd.DataFrame, id_column: str, roster: Roster) -> dict[str, set[date]]:
    """`rows` have a `day`, and name an asset or else give `line`, `track`, `km_min` and `km_max`."""
    named, placed = defaultdict(set), defaultdict(list)
    for name, day in rows[[id_column, "day"]].dropna().drop_duplicates().to_numpy():
        named[name if name in roster.assets.index else loose(name)].add(day)
    if "track" in rows:
        for row in rows[rows[id_column].isna() & rows["track"].notna()].itertuples():
            placed[loose(row.track)].append(row)
    days = {}
    for asset in roster.assets.itertuples():
        days[asset.Index] = named[asset.Index] | named[loose(asset.Index)]
        days[asset.Index] |= {
            row.day
            for row in (placed[loose(asset.track)] if pd.notna(asset.track) else ())
            if row.km_min < asset.high_km and row.km_max > asset.low_km
            if pd.isna(row.line) or pd.isna(asset.line) or loose(row.line) == loose(asset.line)
        }
    return days


def _id_column(feed: str) -> str:
    return ASSET_IDS.get(feed) or REFERENCES[feed][0]


def _days(feed: str, rows_path: Path) -> list[pd.DataFrame]:
    if FEEDS[feed].bulk:
        paths = map(coverage_path, (rows_path, unworn_path(rows_path)))
        return [pq.ParquetFile(path).read().to_pandas() for path in paths if path.exists()]
    time_column = FEEDS[feed].time_column
    rows = pq.ParquetFile(rows_path).read([_id_column(feed), time_column]).to_pandas()
    return [rows.assign(day=rows[time_column].dt.date)]

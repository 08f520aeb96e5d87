"""A rejected row may be an asset's worst reading: the asset is in doubt until a later row supersedes it."""

from collections.abc import Mapping
from datetime import date

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

from flows.assess.events.attribution import WHOLE
from flows.assess.events.vocabulary import plain
from flows.assess.findings import Doubt
from flows.assess.roster import Roster
from flows.lake.records import Records
from flows.lake.spelling import loose
from flows.language import _, from_english
from schemas.arrow import arrow_schema
from schemas.feeds import ASSET_IDS, FEEDS, REFERENCES
from schemas.rules import REPEATED_KEY
from schemas.tables.audit import REJECTED_COLUMNS

# A gauge's or a logger's file of this many good rows can spare a few bad ones among them.
DENSE_ROWS = 1_000
PART_COLUMNS = ("component", "parameter")


def rejection_doubts(
    records: Records, register: str, roster: Roster, log: pd.DataFrame, measured_on: Mapping[str, date]
) -> list[Doubt]:
    """`log` is the kind's attributed log, and `measured_on` each asset's latest day of evidence."""
    feeds = [register, *(feed for feed, (_column, names) in REFERENCES.items() if register in names)]
    doubts = []
    for feed in feeds:
        if not (FEEDS[feed].bulk or FEEDS[feed].is_register):
            doubts += _misdated(records, feed)
        rows = _rejected(records, feed)
        if rows.empty or (rows := _on_assets(rows, roster)).empty:
            continue
        if feed == "events":
            rows = rows[~_logged_again(rows, log, roster)]
        elif FEEDS[feed].bulk:
            rows = rows[~_measured_since(rows, _last_days(records, feed, measured_on))]
        else:
            rows = rows[~_given_again(rows, records, feed)]
        for row in rows.drop_duplicates("asset_id", keep="last").itertuples():
            cause = _(
                "{file}, line {line} was rejected ({cause})",
                file=row.file,
                line=row.line,
                cause=from_english(row.cause),
            )
            doubts.append(Doubt(row.asset_id, cause, _("Mend that row and save the file again")))
    return doubts


def _misdated(records: Records, feed: str) -> list[Doubt]:
    """Work may be logged ahead of its day, but a reading or a failure in the future has a wrong date."""
    declared, remedy = FEEDS[feed], _("Mend that row and save the file again")
    rows = [
        row
        for row in records.misdated(feed).to_pylist()
        if row.get("event", "failure") == "failure" and not row.get("planned")
    ]
    doubts = []
    for asset_id, row in {row[declared.key[0]]: row for row in rows}.items():
        cause = _(
            "{file}, line {line} is dated {day}, which is still to come",
            file=row["source_file"],
            line=row["source_line"],
            day=row[declared.time_column].date(),
        )
        doubts.append(Doubt(asset_id, cause, remedy))
    return doubts


def _rejected(records: Records, feed: str) -> pd.DataFrame:
    """The bad rows of the files in force or refused, less those in a span that a later version replaced."""
    frames = []
    refused = [(entry, ()) for entry in records.ledger.standing_refusals() if entry.feed == feed]
    for entry, replaced in (*records.ledger.in_force(feed), *refused):
        if not entry.rejected_path:
            continue
        stored = pq.read_table(
            records.night.workspace.lake / entry.rejected_path,
            schema=arrow_schema(REJECTED_COLUMNS),
            partitioning=None,
        )
        rows = stored.drop_columns("text").to_pandas()
        gone = (rows["rule"] == REPEATED_KEY) | (rows["dated_at"] >= records.cutoff) & FEEDS[feed].bulk
        for start, end in replaced:
            gone |= rows["dated_at"].between(start, end) | rows["dated_at"].isna()
        dense = entry.receipt.n_rows >= DENSE_ROWS
        frames.append(
            rows[~gone].assign(
                file=entry.file, dense=dense, saved_at=entry.modified_at, file_last_at=entry.receipt.last_at
            )
        )
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()


def _on_assets(rows: pd.DataFrame, roster: Roster) -> pd.DataFrame:
    """A row for each asset that a rejected row may name, by its id or by its track and km."""
    assets = roster.assets.rename_axis("id").reset_index()
    named = rows[rows["asset_id"].notna()]
    exact = named["asset_id"].isin(assets["id"])
    near = named[~exact].assign(key=named["asset_id"][~exact].map(loose).astype("str"))
    keys = assets[["id"]].assign(key=assets["id"].map(loose).astype("str"))
    found = [named[exact], near.merge(keys, on="key").assign(asset_id=lambda rows: rows["id"])]
    placed = rows[rows["asset_id"].isna() & rows["track"].notna() & rows["km"].notna()]
    for track, on_track in placed.sort_values("km").groupby("track"):
        km = on_track["km"].to_numpy()
        for section in assets[assets["track"].map(loose, na_action="ignore") == loose(track)].itertuples():
            inside = on_track[
                np.searchsorted(km, section.low_km) : np.searchsorted(km, section.high_km, "right")
            ]
            if pd.notna(section.line):
                inside = inside[inside["line_name"].fillna(section.line) == section.line]
            found.append(inside.sort_values("dated_at").tail(1).assign(asset_id=section.id))
    return pd.concat(found, ignore_index=True).sort_values("dated_at", kind="stable", ignore_index=True)


def _day_of(rows: pd.DataFrame) -> pd.Series:
    """A row with no readable date may be as late as any in its file."""
    latest = pd.to_datetime(rows["file_last_at"]).astype(rows["dated_at"].dtype)
    return rows["dated_at"].fillna(latest).fillna(rows["saved_at"].astype(latest.dtype)).dt.normalize()


def _last_days(records: Records, feed: str, measured_on: Mapping[str, date]) -> pd.Series:
    column = REFERENCES[feed][0]
    if "km" in FEEDS[feed].names:
        return pd.to_datetime(pd.Series(measured_on, dtype=object))
    return records.coverage(feed).groupby(column)["day"].max()


def _measured_since(rows: pd.DataFrame, last_days: pd.Series) -> pd.Series:
    last, day = last_days.reindex(rows["asset_id"]).to_numpy(), _day_of(rows)
    return (day < last) | (rows["dense"] & (day <= last))


def _given_again(rows: pd.DataFrame, records: Records, feed: str) -> pd.Series:
    """Whether a good row of the same asset and part is of a later day, or of that day in another file."""
    declared, good = FEEDS[feed], records.frame(feed)
    column = ASSET_IDS.get(feed) or REFERENCES[feed][0]
    good = good.assign(
        asset_id=good[column], good_at=good[declared.time_column] if declared.time_column else pd.NaT
    )
    pairs = rows.assign(day=_day_of(rows)).reset_index().merge(good, on="asset_id", suffixes=("", "_good"))
    elsewhere = pairs["source_file"] != pairs["file"]
    if declared.is_register:
        order = {version.entry.file: rank for rank, version in enumerate(records.ledger.in_force(feed))}
        return rows.index.isin(pairs["index"][pairs["source_file"].map(order) > pairs["file"].map(order)])
    day = pairs["good_at"].dt.normalize()
    later = (day > pairs["day"]) | ((day == pairs["day"]) & elsewhere)
    if columns := [name for name in PART_COLUMNS if name in declared.names]:
        part = pairs["part"].map(plain, na_action="ignore")
        same = [pairs[name].map(plain, na_action="ignore") == part for name in columns]
        later &= np.logical_or.reduce([part.isna(), *same])
    return rows.index.isin(pairs["index"][later])


def _logged_again(rows: pd.DataFrame, log: pd.DataFrame, roster: Roster) -> pd.Series:
    """A later entry does not undo a failure: only the same entry given again does, or a whole new asset."""
    pairs = (
        rows.assign(day=_day_of(rows))
        .reset_index()
        .merge(log[log["unclear"].isna()], on="asset_id", suffixes=("", "_good"))
    )
    day = pairs["occurred_at"].dt.normalize()
    again = (day == pairs["dated_at"].dt.normalize()) & (pairs["source_file"] != pairs["file"])
    renewed = (pairs["event"] == "replacement") & (pairs["part_good"] == WHOLE) & pairs["from_km"].isna()
    return rows.index.isin(pairs["index"][again | (renewed & (day > pairs["day"]) & (not roster.is_pool))])

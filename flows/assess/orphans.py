"""Counts rows that are kept but take no part: no register names their asset, or they are dated too late."""

import pandas as pd

from flows.console import count
from flows.lake.receipt import Check
from flows.lake.records import Records
from schemas.feeds import ASSET_IDS, FEEDS


def unmatched_check(feed: str, n_rows: int, examples: list[str]) -> Check:
    detail = f"{count(n_rows, 'row')} of {feed} match no register row"
    if examples:
        detail += f" ({', '.join(examples[:3])}{', ...' if len(examples) > 3 else ''}); they are kept"
    return Check(
        feed=feed, expectation="matches_register", success=n_rows == 0, observed=n_rows, detail=detail
    )


def record_checks(records: Records) -> list[Check]:
    known = {feed: set(records.table(feed)[column].to_pylist()) for feed, column in ASSET_IDS.items()}
    checks = []
    for feed in ("events", "condition", "regimes", "loads"):
        if records.ledger.in_force(feed):
            n_rows = _rows_per_asset(records, feed)
            registered = set().union(*known.values()) if feed == "events" else known["equipment"]
            orphans = n_rows[~n_rows.index.isin(registered)]
            checks.append(unmatched_check(feed, int(orphans.sum()), list(orphans.index)))
    return checks + [check for feed in FEEDS if (check := _late_check(records, feed))]


def _rows_per_asset(records: Records, feed: str) -> pd.Series:
    id_column = FEEDS[feed].key[0]
    if FEEDS[feed].bulk:
        return records.coverage(feed).groupby(id_column)["n_rows"].sum()
    return records.frame(feed).groupby(id_column).size()


def _late_check(records: Records, feed: str) -> Check | None:
    late = [
        version.entry.file
        for version in records.ledger.in_force(feed)
        if (last_at := version.entry.receipt.last_at) and last_at >= records.cutoff
    ]
    if not late:
        return None
    detail = f"rows dated after {records.as_of} are ignored in {count(len(late), 'file')}, such as {late[0]}"
    return Check(feed=feed, expectation="not_after_as_of", success=False, observed=len(late), detail=detail)

"""Failures counted by part and cause, and by month."""

import pandas as pd

from flows.assess.events.attribution import WHOLE
from flows.assess.events.vocabulary import plain

# A note that recurs this often is a cause picked from a list, not a remark.
RECURRING_NOTE = 3


def by_cause(outages: pd.DataFrame) -> pd.DataFrame:
    named = outages["part"].where(outages["part"] != WHOLE).fillna(outages["component"])
    notes = outages["notes"].where(outages.groupby("notes")["notes"].transform("size") >= RECURRING_NOTE)
    keys = {"component": _one_spelling(named), "cause": _one_spelling(outages["cause"].fillna(notes))}
    rows = _totals(outages, keys)
    return rows.assign(
        count_rank=rows["n_failures"].rank(method="min", ascending=False),
        downtime_rank=rows["downtime_h"].rank(method="min", ascending=False),
    )


def by_month(outages: pd.DataFrame) -> pd.DataFrame:
    month = outages["occurred_at"].dt.to_period("M").dt.start_time
    return _totals(outages, {"month": month})


def _totals(outages: pd.DataFrame, keys: dict[str, pd.Series]) -> pd.DataFrame:
    down_h = outages.assign(**keys).groupby(list(keys), dropna=False)["down_h"]
    return pd.DataFrame({"n_failures": down_h.size(), "downtime_h": down_h.sum(min_count=1)}).reset_index()


def _one_spelling(texts: pd.Series) -> pd.Series:
    """Words that differ only in case or punctuation take their commonest spelling."""
    commonest: dict[str, str] = {}
    counts = texts.value_counts().sort_index().sort_values(ascending=False, kind="stable")
    return texts.map({text: commonest.setdefault(plain(text), text) for text in counts.index}).astype("str")

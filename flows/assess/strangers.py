"""Rows whose id no register has: matched where exactly one fits, and otherwise asked about."""

from datetime import timedelta
from difflib import get_close_matches

import pandas as pd

from flows.assess.findings import DAYS_TO_MEND, Assessment, Finding
from flows.assess.orphans import unmatched_check
from flows.console import count
from flows.lake.receipt import Check
from flows.lake.records import Records
from flows.lake.spelling import loose
from flows.language import Text, _, joined, ngettext
from schemas.feeds import FEEDS, REFERENCES

KIND = "unknown_id"
MOST_NAMED = 3
MOST_SEARCHED = 20
LEAST_LIKENESS = 0.7


def ask_about_strangers(records: Records) -> Assessment:
    result = Assessment({}, complete=[KIND])
    for feed, (column, registers) in REFERENCES.items():
        if not records.ledger.in_force(feed):
            continue
        strangers = records.strangers(feed)
        if matched := [f"'{name}' as '{fits[0]}'" for name, fits in strangers.items() if len(fits) == 1]:
            detail = f"{count(len(matched), 'id')} of {feed} read as the register spells it: {_some(matched)}"
            result.checks.append(
                Check(
                    feed=feed,
                    expectation="spelt_as_registered",
                    success=False,
                    observed=len(matched),
                    detail=detail,
                )
            )
        # The wire's own assessment speaks for readings that match no section.
        if feed == "wear":
            continue
        unknown = {name: fits for name, fits in strangers.items() if len(fits) != 1}
        n_rows = int(_rows_per_asset(records, feed, column).reindex(list(unknown)).sum())
        result.checks.append(unmatched_check(feed, n_rows, list(unknown)))
        registered = frozenset().union(*map(records.ids, registers))
        # A log needs no register.
        if n_rows and (registered or feed != "events"):
            result.findings.append(_finding(records, feed, n_rows, unknown, registered))
    return result


def _rows_per_asset(records: Records, feed: str, column: str) -> pd.Series:
    if FEEDS[feed].bulk:
        return records.coverage(feed).groupby(column)["n_rows"].sum()
    return records.frame(feed).groupby(column).size()


def _finding(
    records: Records, feed: str, n_rows: int, unknown: dict[str, list[str]], registered: frozenset[str]
) -> Finding:
    by_key = {loose(name): name for name in sorted(registered)}
    likely = {
        name: fits or [by_key[key] for key in get_close_matches(loose(name), by_key, 1, LEAST_LIKENESS)]
        for name, fits in sorted(unknown.items(), key=lambda item: not item[1])[:MOST_SEARCHED]
    }
    examples = [
        _("'{name}' (perhaps {likely})", name=name, likely=" / ".join(fits)) if fits else f"'{name}'"
        for name, fits in sorted(likely.items(), key=lambda item: not item[1])[:MOST_NAMED]
    ]
    found = ngettext(
        "{n} row names no registered asset: {ids}",
        "{n} rows name no registered asset: {ids}",
        n_rows,
        ids=joined([*examples, "..." if len(unknown) > MOST_NAMED else ""], ", "),
    )
    # A log may well speak of things that are not ours to assess; a measurement is there to be judged.
    severity = "warning" if feed != "events" or any(likely.values()) else "watch"
    action = _("Correct the id in the file, or add the asset to its register")
    due_on = records.as_of + timedelta(days=DAYS_TO_MEND)
    return Finding(feed, KIND, severity, None, Text(f"inbox/{feed}"), found, action, due_on)


def _some(names: list[str]) -> str:
    return ", ".join(names[:MOST_NAMED]) + (", ..." if len(names) > MOST_NAMED else "")

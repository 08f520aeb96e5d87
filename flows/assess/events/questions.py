"""Asks for what an unclear row of the log leaves out."""

from collections.abc import Collection

import pandas as pd

from flows.assess.events.attribution import Unclear, whole_renewals
from flows.assess.findings import DAYS_TO_MEND, DAYS_TO_TIDY, Assessment
from flows.assess.roster import Roster
from flows.language import Text, _, joined, ngettext

KIND = "event_unclear"


def ask_about(log: pd.DataFrame, roster: Roster, alerted: Collection[str]) -> Assessment:
    """An asset that is `alerted`, or that may have failed, gets an alert of its own; the rest share one."""
    result = Assessment({}, cleared={KIND: [roster.name, *roster.assets.index.tolist()]})
    if log["unclear"].isna().all():
        return result
    rows = _standing(log)
    matters = rows["asset_id"].isin(alerted) | (rows["event"] == "failure") & rows["restored_at"].isna()
    for asset_id, own in rows[matters].groupby("asset_id"):
        result.findings.append(
            roster.finding(asset_id, KIND, "warning", *_question(own, roster.name), DAYS_TO_MEND)
        )
    if len(rest := rows[~matters]):
        result.findings.append(
            roster.finding(roster.name, KIND, "watch", *_question(rest, roster.name), DAYS_TO_TIDY)
        )
    return result


def _standing(log: pd.DataFrame) -> pd.DataFrame:
    """The unclear rows, oldest first, less those that a clear row has since made needless."""
    rows, clear = log[log["unclear"].notna()], log[log["unclear"].isna()]
    renewed_at = (
        whole_renewals(log).groupby("asset_id")["occurred_at"].max().reindex(rows["asset_id"]).to_numpy()
    )
    key = ["asset_id", "occurred_at", "event"]
    later_files = clear[key].assign(other=clear["source_file"])
    twins = rows.reset_index().merge(later_files, on=key).query("other != source_file")["index"]
    needless = (rows["occurred_at"] < renewed_at) | rows.index.isin(twins)
    return rows[~needless].sort_values("occurred_at", kind="stable")


def _question(rows: pd.DataFrame, kind: str) -> tuple[Text, Text]:
    row = rows.iloc[-1]
    cause, remedy = _cause_and_remedy(row, kind)
    found = _(
        "{file}, line {line}: the entry of {day} for {asset} is not used, as {cause}",
        file=row["source_file"],
        line=row["source_line"],
        day=row["occurred_at"].date(),
        asset=row["asset_id"],
        cause=cause,
    )
    n_more = len(rows) - 1
    more = ngettext("{n} more entry is unclear", "{n} more entries are unclear", n_more) if n_more else ""
    return joined([found, more]), remedy


def _cause_and_remedy(row: pd.Series, kind: str) -> tuple[Text, Text]:
    name_the_kind = _(
        "Say in an asset_kind column which it is: wire, relay, equipment, contactor or pantograph"
    )
    name_the_part = _("Give the part as its component, or the word 'whole' if all of it was replaced")
    give_both_ends = _(
        "Give both ends of the new wire, in km and end_km, or leave both empty for a whole section"
    )
    match row["unclear"]:
        case Unclear.TWO_REGISTERS:
            return _("two registers have that id"), name_the_kind
        case Unclear.OTHER_KIND:
            return _("it is registered as another kind than '{kind}'", kind=row["asset_kind"]), name_the_kind
        case Unclear.UNKNOWN_PART:
            return (
                _("no part is known as '{part}'", part=row["component"]),
                _(
                    "Use the part's usual name, or list yours under [parts.{kind}] in wearline.toml",
                    kind=kind,
                ),
            )
        case Unclear.NOT_DONE:
            return (
                _("its notes say that the work was not done: '{notes}'", notes=row["notes"]),
                _("Take the entry out of the log, or correct its notes"),
            )
        case Unclear.PART_IN_NOTES:
            cause = _(
                "it names no component, and its notes may speak of a part: '{notes}'", notes=row["notes"]
            )
            return cause, name_the_part
        case Unclear.SEVERAL:
            return _("it names no component, and its quantity is {n:.0f}", n=row["quantity"]), name_the_part
        case Unclear.NO_STRETCH:
            return _("it does not say from where to where wire was laid"), give_both_ends
    return _("its stretch lies outside the section"), _("Correct the km or the section in the log")

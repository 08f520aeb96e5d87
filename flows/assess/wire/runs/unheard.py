"""The alerts and doubts that readings with no section give rise to."""

from collections import defaultdict
from datetime import date, timedelta

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from flows.assess.findings import Assessment, Doubt, Finding
from flows.assess.orphans import unmatched_check
from flows.assess.wire.messages import HAND_CHECK_DAYS, INSPECTION_DAYS
from flows.assess.wire.rows import rows_of
from flows.assess.wire.runs.unmatched import Unmatched
from flows.assess.wire.wording import listed, on_track, stretch
from flows.assess.wire.works import day_number
from flows.language import Text, _, joined, ngettext
from schemas.settings.wire import WireSettings

KIND = "unmatched_readings"
# Stands as the asset of the one alert about all that is unmatched but not thin.
FEED = "wear"
KNOWN_RATIO = 1.1


def assess_unmatched(
    unmatched: pd.DataFrame, sections: pd.DataFrame, has_readings: bool, as_of: date, settings: WireSettings
) -> Assessment:
    assessment, rows = Assessment({}, complete=[KIND]), rows_of(unmatched, Unmatched)
    lost = [row for row in rows if row.kind != "beside"]
    if has_readings:
        examples = list(dict.fromkeys(_name(row).en for row in lost))
        assessment.checks.append(unmatched_check("wear", sum(row.n_rows for row in lost), examples[:4]))
    ids, used_days = sections["section_id"].tolist(), sections["last_used_days"].to_numpy()
    thin, sound, max_wear_mm2 = defaultdict(list), [], sections["max_wear_mm2"].to_numpy()
    for row in _latest(rows):
        is_thin = row.wear_mm2 >= settings.watch_share * row.limit_mm2
        is_recent = (as_of - row.day).days <= settings.survey_overdue_days
        # Readings that were given to no section are answered by a later survey of all that they may be of.
        unanswered = [number for number in row.candidates if not used_days[number] >= day_number(row.day) + 1]
        if len(row.candidates) and not unanswered:
            continue
        cause = _("readings of {day} on {place} match no section", day=row.day, place=_place(row))
        assessment.doubts += [Doubt(ids[number], cause, _remedy()) for number in unanswered]
        if _is_known(row, max_wear_mm2):
            continue
        if is_thin:
            thin[_name(row, with_wire=False).en].append(row)
        elif is_recent:
            sound.append(row)
    assessment.findings += [_thin_finding(name, own, sections, as_of) for name, own in thin.items()]
    if sound:
        found = ngettext(
            "{n:,} reading matches no section",
            "{n:,} readings match no section",
            sum(row.n_rows for row in sound),
        )
        due_on = as_of + timedelta(days=INSPECTION_DAYS)
        place = listed([_place(row) for row in sound])
        assessment.findings.append(Finding(FEED, KIND, "watch", None, place, found, _remedy(), due_on))
    return assessment


def _latest(rows: list[Unmatched]) -> list[Unmatched]:
    """Without those whose worst place has been read again since, under the same name."""
    kept: dict[tuple[str, bool], list[Unmatched]] = defaultdict(list)
    for row in sorted(rows, key=lambda row: row.day, reverse=True):
        later = kept[_name(row).en, row.kind == "beside"]
        if not any(
            other.day > row.day and not (row.worst_km < other.from_km or row.worst_km > other.to_km)
            for other in later
        ):
            later.append(row)
    return [row for later in kept.values() for row in later]


def _is_known(row: Unmatched, max_wear_mm2: NDArray) -> bool:
    """Whether it is the wire of a section or its neighbour, and hardly worse than is known of them."""
    if row.kind != "beside":
        return False
    known_mm2 = np.fmax.reduce(max_wear_mm2[max(row.nearest - 1, 0) : row.nearest + 2], initial=0)
    return known_mm2 >= row.limit_mm2 or not row.wear_mm2 > min(KNOWN_RATIO * known_mm2, row.limit_mm2)


def _thin_finding(name: str, rows: list[Unmatched], sections: pd.DataFrame, as_of: date) -> Finding:
    worst = max(rows, key=lambda row: row.wear_mm2 / row.limit_mm2)
    passed = worst.wear_mm2 >= worst.limit_mm2
    found = _(
        "readings of {day} that match no section show wear of {wear:.1f} mm² "
        "against a limit of {limit:g} mm², if the wire is {profile}",
        day=worst.day,
        wear=worst.wear_mm2,
        limit=round(worst.limit_mm2, 2),
        profile=worst.profile,
    )
    near = [number for number in (*worst.candidates, worst.nearest) if number >= 0]
    teams = sections["team"].iloc[near].dropna()
    return Finding(
        asset_id=name,
        kind=KIND,
        severity="critical" if passed else "warning",
        team=teams.iat[0] if len(teams) else None,
        place=_place(worst._replace(from_km=worst.worst_km, to_km=worst.worst_km)),
        found=found,
        action=joined([_("Inspect the wire there"), _remedy()], ". "),
        due_on=as_of + timedelta(days=0 if passed else HAND_CHECK_DAYS),
    )


def _remedy() -> Text:
    return _(
        "Add the wire to the register of sections, or correct the line, track or wire that the file names"
    )


def _name(row: Unmatched, with_wire: bool = True) -> Text:
    if not isinstance(row.track, str):
        return _("section {name}", name=row.named_section)
    return on_track(row.line, row.track, Text(""), row.wire if with_wire else 1)


def _place(row: Unmatched) -> Text:
    return joined([_name(row), "" if np.isnan(row.from_km) else stretch(row.from_km, row.to_km)], ", ")

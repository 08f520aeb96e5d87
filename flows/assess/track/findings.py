"""What crews are told about geometry: one alert to a section, or to a track's unregistered part."""

from collections.abc import Mapping
from datetime import date, timedelta
from typing import NamedTuple

import pyarrow as pa

from flows.assess.findings import Assessment, Finding
from flows.assess.track.limits import RULES
from flows.assess.track.places import Places
from flows.assess.track.register import Track
from flows.language import Text, _, joined, ngettext

KIND = "wire_geometry"
DUE_DAYS = {"warning": 14, "watch": 90}
MEASURED = {rule.kind: rule.measured.name for rule in RULES.values()}


class Stretch(NamedTuple):
    """A row of `wire_geometry`."""

    line: str | None
    track: str
    section_id: str | None
    kind: str
    value: float
    limit: float
    worst_km: float
    measured_on: date
    status: str


def geometry_findings(
    exceptions: pa.Table, evidence: pa.Table, places: Places, teams: Mapping[str, str], as_of: date
) -> Assessment:
    by_asset: dict[str, list[Stretch]] = {}
    for row in exceptions.select(Stretch._fields).to_pylist():
        stretch = Stretch(**row)
        by_asset.setdefault(_asset_id(stretch.line, stretch.track, stretch.section_id), []).append(stretch)
    findings = [
        _finding(asset_id, stretches, places, teams.get(asset_id), as_of)
        for asset_id, stretches in by_asset.items()
    ]
    assessment = Assessment({}, findings)
    close: dict[str, bool] = {}
    for row in evidence.to_pylist():
        asset_id = _asset_id(row["line"], row["track"], row["section_id"])
        assessment.evidence.setdefault(row["quantity"], {})[asset_id] = row["measured_on"]
        close[asset_id] = close.get(asset_id, False) or row["close"]
    assessment.cleared[KIND] = [asset_id for asset_id, is_close in close.items() if not is_close]
    assessment.held[KIND] = [asset_id for asset_id, is_close in close.items() if is_close]
    return assessment


def follow_renamed(assessment: Assessment, renamed: Mapping[Track, Track]) -> None:
    """Clears the alert that a track had before a register gave it its line or its spelling."""
    for stated, track in renamed.items():
        if _track_id(stated) not in assessment.held[KIND]:
            assessment.cleared[KIND].append(_track_id(stated))
            for days in assessment.evidence.values():
                if _track_id(track) in days:
                    days.setdefault(_track_id(stated), days[_track_id(track)])


def track_words(line: str | None, track: str) -> Text:
    return joined([_("line {line}", line=line) if line else "", _("track {track}", track=track)], ", ")


def _track_id(track: Track) -> str:
    """With the word, since a section may be called 1 too."""
    return f"track {track.name}"


def _asset_id(line: str | None, track: str, section_id: str | None) -> str:
    return section_id or _track_id(Track(line or "", track))


def _finding(
    asset_id: str, stretches: list[Stretch], places: Places, team: str | None, as_of: date
) -> Finding:
    worst_first = sorted(
        stretches, key=lambda each: (each.status != "warning", -abs(each.value / each.limit - 1))
    )
    # The worst of each kind is named, in the order in which the kinds can do harm.
    named = [worst for kind in MEASURED for worst in [each for each in worst_first if each.kind == kind][:1]]
    where = [places.at(each.line, each.track, each.worst_km) for each in named]
    found = [_found(named[0])] + [
        _("{found}, {place}", found=_found(each), place=place)
        for each, place in zip(named[1:], where[1:], strict=True)
    ]
    if n_more := len(stretches) - len(named):
        found.append(
            ngettext("{n} more stretch is beyond a limit", "{n} more stretches are beyond a limit", n_more)
        )
    severity = worst_first[0].status
    action = _("Check by hand and adjust the wire: {places}", places=joined(where))
    days = sorted((each.measured_on, MEASURED[each.kind]) for each in stretches)
    return Finding(
        asset_id,
        KIND,
        severity,
        team,
        joined([track_words(named[0].line, named[0].track), where[0]], ", "),
        joined(found),
        action,
        as_of + timedelta(days=DUE_DAYS[severity]),
        grounds=tuple({quantity: day for day, quantity in days}.items()),
    )


def _found(stretch: Stretch) -> Text:
    limit = stretch.limit
    # Whole millimetres, unless that would show the limit itself.
    shown = f"{stretch.value:.0f}" if abs(stretch.value - limit) >= 1 else f"{stretch.value:g}"
    match stretch.kind:
        case "stagger":
            return _("stagger {value} mm against a limit of {limit:g} mm", value=shown, limit=limit)
        case "height" if stretch.value < limit:
            return _(
                "height {value} mm above the rail against a least of {limit:g} mm", value=shown, limit=limit
            )
        case "height":
            return _(
                "height {value} mm above the rail against a limit of {limit:g} mm", value=shown, limit=limit
            )
        case "gradient":
            return _(
                "gradient {value:g} mm/m between masts against a limit of {limit:g} mm/m",
                value=stretch.value,
                limit=limit,
            )
    return _(
        "the wire sweeps only {value} mm of the pantograph against a least of {limit:g} mm",
        value=shown,
        limit=limit,
    )

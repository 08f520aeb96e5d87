"""Findings pass from the assessment stage to the alert stage as files."""

from datetime import date

from flows.assess.findings import Assessment, Finding, Text
from flows.context import Night
from flows.lake.disk import read_json, write_json


def save_findings(night: Night, name: str, assessment: Assessment) -> None:
    content = {part: getattr(assessment, part) for part in ("findings", "cleared", "held", "evidence")}
    write_json(night.scratch / "findings" / f"{name}.json", content)


def load_findings(night: Night) -> Assessment:
    """The night's findings and clearances for every kind of asset."""
    merged = Assessment(tables={})
    for path in sorted((night.scratch / "findings").glob("*.json")):
        content = read_json(path)
        merged.findings += map(_finding, content["findings"])
        for name, by_kind in (("cleared", merged.cleared), ("held", merged.held)):
            for kind, asset_ids in content[name].items():
                by_kind.setdefault(kind, []).extend(asset_ids)
        for name, days in content["evidence"].items():
            merged.evidence.setdefault(name, {}).update(
                zip(days, map(date.fromisoformat, days.values()), strict=True)
            )
    return merged


def _finding(values: list) -> Finding:
    asset_id, kind, severity, team, place, found, action, due_on, holds_only, grounds = values
    texts = Text(*place), Text(*found), Text(*action)
    grounds = tuple((name, date.fromisoformat(day)) for name, day in grounds)
    return Finding(asset_id, kind, severity, team, *texts, date.fromisoformat(due_on), holds_only, grounds)

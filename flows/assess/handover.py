"""Findings pass from the assessment stage to the alert stage as files."""

from dataclasses import replace

from pydantic import TypeAdapter

from flows.assess.findings import Assessment
from flows.context import Night
from flows.lake.disk import atomic

_FORM = TypeAdapter(Assessment)


def save_findings(night: Night, name: str, assessment: Assessment) -> None:
    with atomic(night.scratch / "findings" / f"{name}.json") as path:
        settled = replace(assessment, tables={}, checks=[], comparisons={}, doubts=[], phrases={})
        path.write_bytes(_FORM.dump_json(settled))


def load_findings(night: Night) -> Assessment:
    """The night's findings and clearances for every kind of asset."""
    merged = Assessment(tables={})
    for path in sorted((night.scratch / "findings").glob("*.json")):
        merged.add(_FORM.validate_json(path.read_bytes()))
    return merged

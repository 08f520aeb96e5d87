"""What an assessment hands on to the alert and publication stages."""

from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple

from flows.lake.receipt import Check


class Text(NamedTuple):
    """The same plain words in each language that crews read."""

    en: str
    uk: str


class Finding(NamedTuple):
    """Grounds for the alert on one asset and kind."""

    asset_id: str
    kind: str
    severity: str
    team: str | None
    place: Text
    # What was found against which limit, without the place.
    found: Text
    action: Text
    due_on: date
    # Back inside its threshold, but not by the margin: keeps an alert current, and never opens one.
    holds_only: bool = False
    # The measurements that it rests on, each as a name and its day. See `Assessment.evidence`.
    grounds: tuple[tuple[str, date], ...] = ()


@dataclass
class Assessment:
    """An alert whose asset is neither found nor cleared stays as it is: missing data resolves nothing."""

    # By table name: anything that `schemas.arrow.conform` takes or, for a bulk table, derived Parquet paths.
    tables: dict[str, Any]
    findings: list[Finding] = field(default_factory=list)
    # By alert kind: the assets that data shows to be clear of it.
    cleared: dict[str, list[str]] = field(default_factory=dict)
    checks: list[Check] = field(default_factory=list)
    # By alert kind: those inside the margin, whose alert stands as it was last worded.
    held: dict[str, list[str]] = field(default_factory=dict)
    # By the name of a measurement: each asset's latest day of it, or of work that supersedes it. An alert is
    # not cleared while any of its grounds is newer than this: the data was withdrawn, not mended.
    evidence: dict[str, dict[str, date]] = field(default_factory=dict)

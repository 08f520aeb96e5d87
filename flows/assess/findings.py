"""What a model hands to the judge, and the judge to the alert and publication stages."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple, Self

from flows.lake.receipt import Check
from flows.language import Text

# The days allowed to mend an input that may hide bad news, and to tidy the log.
DAYS_TO_MEND, DAYS_TO_TIDY = 3, 30
# There is one alert for each asset and kind.
Key = tuple[str, str]
# A row of a result table.
Row = dict[str, object]


class Comparison(NamedTuple):
    """A figure against its limit. See `flows.assess._limits`."""

    name: str
    value: float
    limit: float
    # Of the measurement or the work that the figure comes from.
    day: date
    is_critical: bool
    # 1 for a figure that rises to its limit, and -1 for one that falls.
    worse: int = 1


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
    # The measurements that it rests on, each as the name of a place or part and its day.
    # See `Assessment.evidence`.
    grounds: tuple[tuple[str, date], ...] = ()
    # Those that make it critical. The judge adds them.
    comparisons: tuple[Comparison, ...] = ()

    @property
    def key(self) -> Key:
        return self.asset_id, self.kind


class Doubt(NamedTuple):
    """Why an asset cannot be called `ok`, whatever its figures say. It raises no alert by itself."""

    asset_id: str
    cause: Text
    # What would settle it.
    remedy: Text
    # The best status that it allows; `no_data` when no figure is left to stand on.
    status: str = "watch"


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
    # By the name of a place or part: each asset's latest day of measuring it, or of work that covers it. An
    # alert is not cleared while any of its grounds is newer than this: the data was withdrawn, not mended.
    evidence: dict[str, dict[str, date]] = field(default_factory=dict)
    doubts: list[Doubt] = field(default_factory=list)
    # Alert kinds whose subjects (runs, files, ids) were all examined: an alert that is not found is cleared.
    complete: list[str] = field(default_factory=list)
    # By its English, each `Text` that the tables hold.
    phrases: dict[str, Text] = field(default_factory=dict)
    # Each figure whose limit, if someone changed it, could end a critical alert.
    comparisons: dict[Key, list[Comparison]] = field(default_factory=dict)

    def answers(self, asset_id: str, grounds: Iterable[tuple[str, date]]) -> bool:
        """Whether each place or part behind an alert has evidence at least as recent as what raised it."""
        return all(self.evidence.get(name, {}).get(asset_id, date.min) >= day for name, day in grounds)

    def add(self, other: "Assessment") -> Self:
        self.tables |= other.tables
        self.phrases |= other.phrases
        self.comparisons |= other.comparisons
        self.findings += other.findings
        self.checks += other.checks
        self.doubts += other.doubts
        self.complete += other.complete
        for mine, theirs in ((self.cleared, other.cleared), (self.held, other.held)):
            for kind, asset_ids in theirs.items():
                mine.setdefault(kind, []).extend(asset_ids)
        for name, days in other.evidence.items():
            self.evidence.setdefault(name, {}).update(days)
        return self

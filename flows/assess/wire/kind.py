"""Wire sections as a kind of asset."""

from flows.assess.contract import AssetKind
from flows.assess.findings import Assessment, Comparison, Key
from flows.assess.track.assessment import assess as assess_track
from flows.assess.track.survey import GEOMETRY
from flows.assess.wire.assessment import assess as assess_wear
from flows.assess.wire.evidence import SURVEY
from flows.assess.wire.explanation import explain
from flows.context import Runner
from flows.lake.records import Records
from flows.language import _


def _assess(records: Records, runner: Runner) -> Assessment:
    wear = assess_wear(records, runner)
    wear.comparisons = _comparisons(wear)
    return wear.add(assess_track(records, runner, wear))


def _comparisons(wear: Assessment) -> dict[Key, list[Comparison]]:
    sections, days = wear.tables["wire_life"], wear.evidence[SURVEY]
    found: dict[Key, list[Comparison]] = {}
    for name, column in (("mean", "mean_wear_mm2"), ("local", "max_wear_mm2")):
        rows = sections[["section_id", column, f"{name}_limit_mm2", "governing_limit"]]
        for section_id, wear_mm2, limit_mm2, governing in rows.dropna(subset=rows.columns[:3]).to_numpy():
            if day := days.get(section_id):
                comparison = Comparison(
                    name, wear_mm2, limit_mm2, day, wear_mm2 >= limit_mm2 or governing == name
                )
                found.setdefault((section_id, "wire_limit"), []).append(comparison)
    return found


WIRE = AssetKind(
    name="wire",
    label=_("Wire sections"),
    feeds=("sections", "wear", "structures"),
    table="wire_life",
    assess=_assess,
    explain=explain,
    feed_behind=lambda name: "wear",
    # A run that measured only the wire's position says nothing of its wear.
    side_evidence=tuple(quantity.name for quantity in GEOMETRY),
)

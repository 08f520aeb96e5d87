"""Wire sections as a kind of asset."""

from flows.assess.contract import AssetKind
from flows.assess.findings import Assessment
from flows.assess.track.assessment import assess as assess_track
from flows.assess.track.survey import GEOMETRY
from flows.assess.wire.assessment import assess as assess_wear
from flows.assess.wire.explanation import explain
from flows.context import Runner
from flows.lake.records import Records
from flows.language import _


def _assess(records: Records, runner: Runner) -> Assessment:
    wear = assess_wear(records, runner)
    return wear.add(assess_track(records, runner, wear))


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

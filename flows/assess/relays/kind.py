"""Relay pools as a kind of asset."""

from flows.assess.contract import AssetKind
from flows.assess.relays.assessment import assess
from flows.assess.relays.explanation import explain
from flows.language import _

RELAYS = AssetKind(
    name="relays",
    label=_("Relay pools"),
    feeds=("relays",),
    table="relay_spares",
    assess=assess,
    explain=explain,
    feed_behind=lambda name: "events",
)

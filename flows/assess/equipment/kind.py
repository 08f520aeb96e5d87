"""Substation equipment as a kind of asset."""

from flows.assess.contract import AssetKind
from flows.assess.equipment.assessment import assess
from flows.assess.equipment.explanation import explain
from flows.assess.equipment.item import LOADS
from flows.assess.equipment.parts import own_parts
from flows.assess.equipment.temperatures import HOT_SPOT, TOP_OIL
from flows.language import _

EQUIPMENT = AssetKind(
    name="equipment",
    label=_("Substation equipment"),
    feeds=("equipment",),
    table="equipment_life",
    assess=assess,
    explain=explain,
    feed_behind=lambda name: "loads" if name in (LOADS, HOT_SPOT, TOP_OIL) else "condition",
    parts=own_parts,
)

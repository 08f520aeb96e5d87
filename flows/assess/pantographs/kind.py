"""Pantographs as a kind of asset."""

from flows.assess.contract import AssetKind
from flows.assess.pantographs.assessment import assess, nesting, parts
from flows.assess.pantographs.explanation import explain
from flows.language import _

PANTOGRAPHS = AssetKind(
    name="pantographs",
    label=_("Pantographs"),
    feeds=("pantographs",),
    table="pantograph_reliability",
    assess=assess,
    explain=explain,
    feed_behind=lambda name: "condition",
    parts=parts,
    nesting=nesting,
)

"""Contactors as a kind of asset."""

from flows.assess.contactors.assessment import assess
from flows.assess.contactors.explanation import explain
from flows.assess.contract import AssetKind
from flows.language import _

CONTACTORS = AssetKind(
    name="contactors",
    label=_("Contactors"),
    feeds=("contactors",),
    table="contactor_margins",
    assess=assess,
    explain=explain,
    feed_behind=lambda name: "contactors",
)

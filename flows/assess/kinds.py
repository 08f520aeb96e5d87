"""The kinds of asset. Each has a subpackage with `assessment.assess` and `explanation.explain`."""

from importlib import import_module
from types import ModuleType
from typing import NamedTuple


class AssetKind(NamedTuple):
    name: str
    label: str
    # The feed that names the assets, then any other that the kind must account for even with no asset.
    feeds: tuple[str, ...]
    # The table with a row per asset.
    table: str

    def module_name(self, name: str) -> str:
        return f"flows.assess.{self.name}.{name}"

    def module(self, name: str) -> ModuleType:
        return import_module(self.module_name(name))


ASSET_KINDS = (
    AssetKind("wire", "Wire sections", ("sections", "wear"), "wire_life"),
    AssetKind("relays", "Relay pools", ("relays",), "relay_spares"),
    AssetKind("equipment", "Substation equipment", ("equipment",), "equipment_life"),
    AssetKind("contactors", "Contactors", ("contactors",), "contactor_margins"),
    AssetKind("pantographs", "Pantographs", ("pantographs",), "pantograph_reliability"),
)

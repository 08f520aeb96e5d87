"""An item's thermal model, from its register row and the defaults."""

from dataclasses import replace
from typing import Any, NamedTuple

from reliability.thermal import COOLING_DEFAULTS, Paper, ThermalConstants
from schemas.feeds.equipment import THERMAL_CONSTANTS
from schemas.settings.equipment import EquipmentSettings

# As rating plates write them; the Cyrillic ones are the GOST letters.
COOLING_NAMES = {
    "ONAN": ("onan", "on", "м"),
    "ONAF": ("onaf", "onan/onaf", "д"),
    "OF": ("of", "ofaf", "ofan", "ofwf", "мц", "дц", "ц"),
    "OD": ("od", "odaf", "odan", "odwf", "нмц", "ндц", "нц"),
    "distribution": ("distribution",),
}
PAPER_NAMES: dict[Paper, tuple[str, ...]] = {
    "normal": ("normal", "ordinary", "kraft", "звичайний", "обычная", "zwykły"),
    "upgraded": ("upgraded", "thermally upgraded", "термостійкий", "термостойкая", "ulepszony"),
}


class UnknownName(ValueError):
    """The register names a cooling type or a paper that there is no model for."""

    def __init__(self, column: str, given: str, known: str) -> None:
        super().__init__(f"{column} '{given}' is not one of {known}")
        self.uk = f"{column} '{given}' немає серед значень {known}"


class ThermalModel(NamedTuple):
    cooling: str
    paper: Paper
    constants: ThermalConstants


def thermal_model(item: dict[str, Any], settings: EquipmentSettings) -> ThermalModel:
    cooling = _recognise("cooling", item["cooling"] or settings.cooling, COOLING_NAMES)
    paper = _recognise("paper", item["paper"] or settings.paper, PAPER_NAMES)
    given = {column.name: item[column.name] for column in THERMAL_CONSTANTS if item[column.name] is not None}
    return ThermalModel(cooling, paper, replace(COOLING_DEFAULTS[cooling], **given))


def _recognise(column: str, given: str, names: dict[Any, tuple[str, ...]]) -> Any:
    for name, spellings in names.items():
        if given.strip().casefold() in spellings:
            return name
    raise UnknownName(column, given, ", ".join(names))

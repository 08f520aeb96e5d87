"""Settings for substation equipment."""

from schemas.settings.base import Group


class EquipmentSettings(Group):
    pass

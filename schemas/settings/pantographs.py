"""Settings for pantographs."""

from schemas.settings.base import Group


class PantographSettings(Group):
    pass

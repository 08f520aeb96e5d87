"""Settings for relay spares."""

from schemas.settings.base import Group


class RelaySettings(Group):
    pass

"""Settings for contact wire."""

from schemas.settings.base import Group


class WireSettings(Group):
    pass


class ProfileSettings(Group):
    pass

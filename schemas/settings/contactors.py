"""Settings for contactors."""

from schemas.settings.base import Group


class ContactorSettings(Group):
    pass

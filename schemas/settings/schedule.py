"""Settings for the nightly schedule."""

from schemas.settings.base import Group


class ScheduleSettings(Group):
    pass

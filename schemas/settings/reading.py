"""Settings for reading files."""

from schemas.settings.base import Group


class ReadingSettings(Group):
    pass


class Source(Group):
    pass

"""Settings for alerts and teams."""

from pydantic import Field

from schemas.settings.base import Group


class AlertSettings(Group):
    clear_margin: float = Field(
        default=0.2, ge=0, description="Share by which a figure must clear its threshold to resolve an alert"
    )


class Team(Group):
    pass

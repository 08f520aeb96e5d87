"""Settings for the nightly schedule."""

from pydantic import Field, field_validator

from schemas.settings.base import Group


class ScheduleSettings(Group):
    cron: str = Field(
        default="0 2 * * *",
        description="When `wearline schedule` runs the night, in the workspace's time zone",
    )
    port: int = Field(
        default=4200, ge=0, le=65535, description="Loopback port of its Prefect server; 0 takes any free one"
    )
    retries: int = Field(default=2, ge=0, le=20, description="How often a failed night is tried again")
    retry_delay_seconds: int = Field(default=600, ge=0, le=86_400, description="The wait before each retry")

    @field_validator("cron")
    @classmethod
    def _has_cron_fields(cls, cron: str) -> str:
        """Only the shape: Prefect, which is slow to import, judges the rest when the schedule starts."""
        if not cron.startswith("@") and len(cron.split()) not in (5, 6):
            raise ValueError(f"'{cron}' is not a cron expression; '30 2 * * *' is 02:30 every day")
        return cron

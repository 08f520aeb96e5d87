"""Settings for pantographs."""

from pydantic import Field

from schemas.settings.base import Group


class PantographSettings(Group):
    hours_per_day: float = Field(
        default=24, ge=0.01, le=24, description="Time in use each day, where the register gives none"
    )
    design_aliases: dict[str, str] = Field(
        default={}, description="For a name in the register's design column, the design to use"
    )
    dynamics_factor: float | None = Field(
        default=None, ge=0.01, le=100, description="Replaces every design's factor for dynamics"
    )
    climate_factor: float | None = Field(
        default=None, ge=0.01, le=100, description="Replaces every design's factor for climate"
    )
    service_survival: float = Field(
        default=0.9,
        ge=0.01,
        le=0.9999,
        description="An element is due when its chance of surviving since its last service falls to this",
    )
    warning_days: int = Field(
        default=7, ge=0, le=3650, description="An element or strip due this soon is a warning"
    )
    watch_days: int = Field(
        default=30, ge=0, le=3650, description="An element or strip due this soon is watched"
    )
    unrepaired_days: int = Field(
        default=30,
        ge=0,
        le=3650,
        description="Deprecated and ignored: the open_failure alert stands until the repair is logged",
    )
    old_reading_days: int = Field(
        default=180, ge=1, description="A pantograph whose strip was last measured longer ago is not ok"
    )
    significance: float = Field(
        default=0.05,
        gt=0,
        lt=0.5,
        description="Chance of a false alarm when logged failures are compared with a design",
    )

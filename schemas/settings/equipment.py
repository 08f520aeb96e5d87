"""Settings for substation equipment."""

from typing import Literal, Self

from pydantic import Field, model_validator

from schemas.settings.base import Group


class EquipmentSettings(Group):
    k_min: float = Field(
        default=0.2, ge=0, lt=1, description="Condition coefficient at which no life is left"
    )
    warning_years: float = Field(default=1, gt=0, le=100, description="Less life than this is a warning")
    watch_years: float = Field(default=3, gt=0, le=100, description="Less life than this is to be watched")
    condition_valid_years: float = Field(
        default=1, ge=0, le=100, description="A measurement stands this long; then its life counts down"
    )
    hot_spot_limit_c: float = Field(
        default=140, ge=60, le=250, description="A recent hot spot above this, in °C, is critical"
    )
    cooling: Literal["ONAN", "ONAF", "OF", "OD", "distribution"] = Field(
        default="ONAN", description="Cooling type where the register gives none"
    )
    paper: Literal["normal", "upgraded"] = Field(
        default="normal", description="Insulating paper where the register gives none"
    )
    least_ageing_rate: float = Field(
        default=1, gt=0, le=100, description="Least thermal ageing assumed per year with no load record"
    )
    ambient_c: float = Field(
        default=30, ge=-70, le=70, description="Ambient, in °C, for a load with none measured within a day"
    )
    loads_valid_days: int = Field(
        default=180, ge=1, le=36_600, description="Loads that stopped longer ago cannot show that all is well"
    )
    bridge_h: float = Field(
        default=2, ge=0, le=24, description="Missing loads are filled in for up to this many hours"
    )
    longest_step_h: float = Field(
        default=25, gt=0, le=800, description="Loads further apart than this, in hours, record no ageing"
    )

    @model_validator(mode="after")
    def _thresholds_in_order(self) -> Self:
        if self.warning_years > self.watch_years:
            raise ValueError("warning_years must not exceed watch_years")
        return self

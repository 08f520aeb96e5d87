"""Settings for relay spares."""

from pydantic import Field

from schemas.settings.base import Group


class RelaySettings(Group):
    target: float = Field(
        default=0.99, gt=0, lt=1, description="Wanted chance of no shortage in one resupply time"
    )
    critical_below: float = Field(
        default=0.9,
        ge=0,
        le=1,
        description="A short stock is critical below this chance, or when it is empty",
    )
    lead_time_h: float = Field(
        default=24, gt=0, le=87_660, description="Resupply time in hours, for pools that give none"
    )
    needless_swap_factor: float = Field(
        default=1.25, ge=1, le=10, description="Relays swapped for each one that has failed (K)"
    )
    p_fitted_in_time: float = Field(
        default=1, gt=0, le=1, description="Chance that a spare is fitted in time (V)"
    )
    log_counts_needless_swaps: bool = Field(
        default=True, description="The log holds every swap; if false, logged demand is multiplied by K"
    )
    pairing_days: int = Field(
        default=14, ge=0, le=366, description="A replacement this soon after a failure is the same demand"
    )
    prior_failures: float = Field(
        default=2, ge=0.5, le=1000, description="Logged failures that mtbf_h, or the family's rate, is worth"
    )
    least_learned_stock: int = Field(
        default=1,
        ge=0,
        le=1000,
        description="Least stock for a pool whose rate comes from a log or its family",
    )

"""An item's loads and temperatures, summed by month."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from reliability.ageing import Ageing


class Month(NamedTuple):
    n_readings: int
    # Those whose ambient was filled in.
    n_filled: int
    recorded_min: float
    aged_min: float
    # The part of that which the hottest reading used.
    peak_aged_min: float
    peak_c: float
    peak_at: datetime
    last_at: datetime


class SensorMonth(NamedTuple):
    """What one temperature sensor read. The peak is of the readings that can be true."""

    n_true: int
    n_false: int
    peak_c: float | None
    peak_at: datetime | None
    last_true_at: datetime | None
    last_false_at: datetime | None


@dataclass
class LoadRecord:
    """Each list has the months that have such readings, in order."""

    months: list[Month] = field(default_factory=list)
    hot_spot: list[SensorMonth] = field(default_factory=list)
    top_oil: list[SensorMonth] = field(default_factory=list)
    # For each temperature that ever stopped moving, the last such reading.
    still_at: dict[str, datetime] = field(default_factory=dict)
    # By day, the minutes recorded and the minutes of life used that rest on such a temperature.
    still_days: dict[date, tuple[float, float]] = field(default_factory=dict)

    def _extend(self, next_year: "LoadRecord") -> None:
        self.months += next_year.months
        self.hot_spot += next_year.hot_spot
        self.top_oil += next_year.top_oil
        self.still_at |= next_year.still_at
        # A sensor that sticks in December shows only in the next year's run-in, whose first day is not whole.
        self.still_days = next_year.still_days | self.still_days

    @property
    def is_modelled(self) -> bool:
        return sum(month.n_readings for month in self.months) > sum(month.n_true for month in self.hot_spot)


def sensor_months(
    at: np.ndarray, celsius: np.ndarray, is_false: np.ndarray, new_year: np.datetime64
) -> Iterator[SensorMonth]:
    for low, high in _month_bounds(at, new_year):
        false = low + np.flatnonzero(is_false[low:high])
        true = low + np.flatnonzero(~is_false[low:high] & ~np.isnan(celsius[low:high]))
        last_false_at = at[false[-1]].item() if len(false) else None
        if len(true):
            peak = true[celsius[true].argmax()]
            yield SensorMonth(
                len(true),
                len(false),
                float(celsius[peak]),
                at[peak].item(),
                at[true[-1]].item(),
                last_false_at,
            )
        elif len(false):
            yield SensorMonth(0, len(false), None, None, None, last_false_at)


def ageing_months(
    at: np.ndarray, ageing: Ageing, is_filled: np.ndarray, new_year: np.datetime64
) -> Iterator[Month]:
    for low, high in _month_bounds(at, new_year):
        hot_c, recorded_min, aged_min = (values[low:high] for values in ageing)
        if n_readings := int(np.isfinite(hot_c).sum()):
            peak = np.nanargmax(hot_c)
            yield Month(
                n_readings=n_readings,
                n_filled=int(is_filled[low:high].sum()),
                recorded_min=float(recorded_min.sum()),
                aged_min=float(aged_min.sum()),
                peak_aged_min=float(aged_min[peak]),
                peak_c=float(hot_c[peak]),
                peak_at=at[low + peak].item(),
                last_at=at[high - 1].item(),
            )


def _still_days(
    at: np.ndarray, ageing: Ageing, still: dict[str, np.ndarray], hot_spot_c: np.ndarray
) -> dict[date, tuple[float, float]]:
    """By whole days, as loads may be logged between temperatures. A measured hot spot overrides the oil."""
    if not any(flags.any() for flags in still.values()):
        return {}
    days = at.astype("datetime64[D]")
    by_hot_spot, by_oil = (np.isin(days, days[still[name]]) for name in ("hot_spot_c", "top_oil_c"))
    rests = by_hot_spot | by_oil & np.isnan(hot_spot_c)
    found, nth = np.unique(days[rests], return_inverse=True)
    sums = (np.bincount(nth, each[rests]).tolist() for each in (ageing.recorded_min, ageing.aged_min))
    return dict(zip(found.tolist(), zip(*sums, strict=True), strict=True))


def _month_bounds(at: np.ndarray, new_year: np.datetime64) -> Iterator[tuple[int, int]]:
    return pairwise(np.searchsorted(at, (new_year.astype("datetime64[M]") + np.arange(13)).astype(at.dtype)))

"""From a caller's frame to clean, sorted paths that have no units of measure."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from reliability.degradation.paths import Flags, Ints, Paths, layout
from reliability.dm import Floats

# Longer paths are averaged into a few blocks: it is the long run of a path that a forecast depends on.
_MOST_READINGS, _BLOCKS = 48, 24
# In limits; keeps the square of an absurd reading finite.
_WILDEST_VALUE = 1e3
# Readings closer together than this share of the usual gap belong to one inspection.
_SAME_TIME = 0.2
_LEAST_INSPECTED, _MOST_INSPECTIONS = 3, 20


@dataclass(frozen=True)
class Readings:
    """The cleaned paths, with the scales that give them back their units."""

    paths: Paths
    origin: float
    """The value of a new unit."""
    value_scale: float
    time_scale: float
    # One entry per path.
    position: Ints
    """Where the path's unit is in the index of all units."""
    limit: Floats
    group: Ints


def unit_index(frame: pd.DataFrame) -> tuple[Ints, pd.Index]:
    """Each row's place in the sorted index of units, or -1 if it names none; and that index."""
    missing = [name for name in ("unit", "time", "value") if name not in frame.columns]
    if missing:
        raise ValueError(f"readings needs the columns unit, time and value; it lacks {', '.join(missing)}")
    codes, units = pd.factorize(frame["unit"], sort=True)
    return codes, units.set_names("unit") if units.nlevels == 1 else units.to_flat_index().rename("unit")


def prepare(frame: pd.DataFrame, codes: Ints, units: pd.Index, limit: float | pd.Series) -> Readings | None:
    """The usable readings as `Paths`, or None if there are none.

    A value becomes (value - new) / (median limit - new), and a time is divided by the 90 % point of the
    units' ages.
    """
    time, value = _numbers(frame["time"], "time"), _numbers(frame["value"], "value")
    limits, age_known = _limits(limit, units), _age_known(frame, codes, len(units))
    rows = _usable_in_order(codes, time, value, age_known)
    if not len(rows):
        return None
    # A moment is a unit's rows at one time.
    moment = _runs(codes[rows], time[rows])
    heads = rows[_ends(moment)]
    unit, time, means = codes[heads], time[heads], _means(moment, value[rows])

    new = (time == 0) & age_known[unit]
    origin = float(np.median(means[new])) if 2 * new.sum() > age_known[unit[_ends(unit)]].sum() else 0.0
    value_scale = _value_scale(limits - origin, means - origin)
    level = np.clip((means - origin) / value_scale, -_WILDEST_VALUE, _WILDEST_VALUE)
    start = np.full(len(units), np.nan)
    start[unit[new]] = level[new]

    # A reading at time 0 is where a path starts. It stays a reading only if it is the unit's only one.
    kept = ~new | _ends(unit)
    time, time_scale = _scaled_times(unit[kept], time[kept], age_known)
    paths, position = _pack(unit[kept], time, level[kept], start, age_known)
    return Readings(
        paths,
        origin,
        value_scale,
        time_scale,
        position,
        limit=(limits[position] - origin) / value_scale,
        group=_groups(frame, codes, len(units))[position],
    )


def _usable_in_order(codes: Ints, time: Floats, value: Floats, age_known: Flags) -> Ints:
    rows = np.flatnonzero((codes >= 0) & np.isfinite(time) & np.isfinite(value))
    rows = rows[(time[rows] >= 0) | ~age_known[codes[rows]]]
    # Complex numbers sort by their real part first, and the stable sort is quick on rows nearly in order.
    return rows[np.argsort(codes[rows] + 1j * time[rows], kind="stable")]


def _scaled_times(unit: Ints, time: Floats, age_known: Flags) -> tuple[Floats, float]:
    """Times over the age of an old unit, and that age. An undated unit counts from its first reading."""
    time = np.where(age_known[unit], time, time - time[_firsts(unit)])
    ages = time[_ends(unit)]
    scale = float(np.quantile(ages[ages > 0], 0.9, method="lower")) if ages.any() else 1.0
    return time / scale, scale


def _pack(unit: Ints, time: Floats, level: Floats, start: Floats, age_known: Flags) -> tuple[Paths, Ints]:
    """The paths, and their units."""
    block = _blocks(unit)
    block_time, block_level = _means(block, time), _means(block, level)
    count = np.bincount(unit[_ends(block)], minlength=len(start))
    position = np.argsort(-count, kind="stable")[: np.count_nonzero(count)]
    step, path = layout(count[position])
    source = (np.cumsum(count) - count)[position][path] + step
    per_reading = block_time[source], block_level[source], np.bincount(block)[source].astype(float)
    inspection = _inspections(unit[_ends(block)], block_time)[source]
    return Paths(count[position], start[position], age_known[position], *per_reading, inspection), position


def _inspections(unit: Ints, time: Floats) -> Ints:
    """Units that started together are read at equal ages; others, at equal times before their last."""
    gaps = np.diff(time)[np.diff(unit) == 0]
    grain = max(_SAME_TIME * np.median(gaps), 1e-9) if len(gaps) else 1.0
    before_last = np.repeat(time[_ends(unit)], np.diff(np.flatnonzero(_ends(unit)), prepend=-1)) - time
    label = min((pd.factorize(np.round(t / grain), sort=True)[0] for t in (time, before_last)), key=np.max)
    shared = np.bincount(label) >= _LEAST_INSPECTED
    # In a long series, neighbouring inspections count as one.
    return np.where(shared, (np.cumsum(shared) - 1) // (shared.sum() // _MOST_INSPECTIONS + 1), -1)[label]


def _numbers(column: pd.Series, name: str) -> Floats:
    if column.dtype.kind in "mM":
        raise ValueError(f"{name} must hold numbers, not {column.dtype}: convert it, to days for instance")
    try:
        return pd.to_numeric(column).to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must hold numbers: {error}") from error


def _limits(limit: float | pd.Series, units: pd.Index) -> Floats:
    if not isinstance(limit, pd.Series):
        if not np.isfinite(limit):
            raise ValueError(f"limit must be a finite number, not {limit}")
        return np.full(len(units), float(limit))
    if not limit.index.is_unique:
        raise ValueError("limit must have one entry per unit")
    limits = _numbers(limit.reindex(units), "limit")
    return np.where(np.isfinite(limits), limits, np.nan)


def _age_known(frame: pd.DataFrame, codes: Ints, n_units: int) -> Flags:
    if "age_known" not in frame.columns:
        return np.ones(n_units, dtype=bool)
    unknown = _numbers(frame["age_known"], "age_known") == 0
    return np.bincount(codes[unknown & (codes >= 0)], minlength=n_units) == 0


def _groups(frame: pd.DataFrame, codes: Ints, n_units: int) -> Ints:
    """Each unit's group, from 1; 0 holds the units that have none."""
    group = np.zeros(n_units + 1, dtype=np.intp)
    if "group" in frame.columns:
        np.maximum.at(group, codes, pd.factorize(frame["group"], sort=True)[0] + 1)
    return group[:-1]


def _value_scale(limits: Floats, values: Floats) -> float:
    if (limits > 0).any():
        return float(np.median(limits[limits > 0]))
    return float(np.abs(values).max()) or 1.0


def _runs(unit: Ints, key: Floats | Ints) -> Ints:
    """Numbers the runs of equal unit and key."""
    return np.concatenate([[0], np.cumsum((np.diff(unit) != 0) | (np.diff(key) != 0))])


def _firsts(unit: Ints) -> Ints:
    count = np.bincount(unit)
    return (np.cumsum(count) - count)[unit]


def _ends(run: Ints) -> Flags:
    return np.append(np.diff(run) != 0, True)


def _means(run: Ints, values: Floats) -> Floats:
    return values if run[-1] + 1 == len(run) else np.bincount(run, values) / np.bincount(run)


def _blocks(unit: Ints) -> Ints:
    """The block of each reading. The last stays alone, since the forecast counts from it."""
    count = np.bincount(unit)
    if count.max() <= _MOST_READINGS:
        return np.arange(len(unit))
    step = np.arange(len(unit)) - _firsts(unit)
    block = step * (_BLOCKS - 1) // np.maximum(count[unit] - 1, 1)
    return _runs(unit, np.where(count[unit] > _MOST_READINGS, block, step))

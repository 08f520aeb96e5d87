"""Condenses surveys' readings to their figures, cells and blocks. Survey `i` is `starts[i]:starts[i + 1]`."""

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from flows.assess.wire.lots import Lot
from flows.assess.wire.readings import Readings
from reliability.wire._measures import HEIGHT, MM_PER_UNIT, depth_mm, signed_area_mm2
from reliability.wire._runs.blocks import block_means
from reliability.wire._runs.fittings import dropper_clips
from reliability.wire._runs.roughness import zigzag_mm, zigzag_noise
from reliability.wire.cells import CELL_M, Cells, cell_grid, condense, extend_to_seam, first_peaks
from reliability.wire.profiles import Profile
from reliability.wire.spikes import find_spikes, survey_noise

MOST_OVERSIZE_SHARE = 0.2
LISTS = (*Cells._fields, "spike_km", "spike_mm2", "block_depth_mm", "block_roughness_mm")

Columns = dict[str, NDArray | pa.Array]


def is_misfit(n_oversize: NDArray | pd.Series, n_rows: NDArray | pd.Series) -> NDArray | pd.Series:
    """With so many heights above new wire's, a survey is of some other wire than the register says."""
    return n_oversize > MOST_OVERSIZE_SHARE * n_rows


def section_grid(lot: Lot) -> tuple[NDArray, NDArray]:
    return cell_grid((lot._section["high_km"] - lot._section["low_km"]) * 1000)


def gap_m(lot: Lot) -> float:
    """With slack, so that rounding and stretch do not decide a gap of exactly this length."""
    return lot.settings.wire.dense_gap_m * 1.02 + 1e-6


def survey_figures(
    lot: Lot, readings: Readings, starts: NDArray, section: NDArray, trimmed: NDArray
) -> Columns:
    """Wear is signed here, and a misfit survey keeps its cells: the fault may be the run's."""
    n_rows = np.diff(starts)
    wear_mm2, oversize = _worn_area(lot, readings, section, n_rows)
    n_oversize, n_unconverted = _counts(oversize, starts), _counts(np.isnan(wear_mm2), starts)
    if n_oversize.any():
        wear_mm2[oversize & ~np.repeat(is_misfit(n_oversize, n_rows), n_rows)] = np.nan
    usable, placed = ~np.isnan(wear_mm2), ~np.isnan(readings.km)
    n_stated = _counts(usable & ~placed, starts)
    stated_mm2 = (
        np.add.reduceat(np.where(usable & ~placed, wear_mm2, 0), starts[:-1]) if n_stated.any() else 0
    )
    usable &= placed
    n_placed = n_rows - _counts(~usable, starts)
    if not usable.all():
        readings, wear_mm2 = readings.take(np.flatnonzero(usable)), wear_mm2[usable]
    return {
        "n_rows": n_rows,
        "n_readings": n_placed + n_stated,
        "n_oversize": n_oversize,
        "n_unconverted": n_unconverted,
        "stated_mean_mm2": np.maximum(stated_mm2 / np.where(n_stated > 0, n_stated, np.nan), 0),
        **_condensed(lot, section, n_placed, trimmed, readings, wear_mm2),
    }


def _worn_area(lot: Lot, readings: Readings, section: NDArray, sizes: NDArray) -> tuple[NDArray, NDArray]:
    """Each reading's wear (NaN without the geometry), and whether its height is more than new wire has."""
    wear_mm2, oversize = np.empty(len(readings.km)), np.empty(len(readings.km), bool)
    for profile, rows in _by_profile(lot, section, sizes):
        measure, value = readings.measure[rows], readings.value[rows]
        wear_mm2[rows] = signed_area_mm2(profile, measure, value)
        oversize[rows] = (value > profile.new_height_mm + lot.settings.wire.oversize_mm) & (measure == HEIGHT)
    return wear_mm2, oversize


def _by_profile(lot: Lot, section: NDArray, sizes: NDArray) -> list[tuple[Profile, NDArray | slice]]:
    """Each profile, with its rows among those of these surveys."""
    names = lot._section["profile"][section]
    distinct = set(names)
    return [
        (lot.profiles[name], np.repeat(names == name, sizes) if len(distinct) > 1 else slice(None))
        for name in distinct
    ]


def _counts(flags: NDArray, starts: NDArray) -> NDArray:
    if not flags.any():
        return np.zeros(len(starts) - 1, np.int64)
    return np.add.reduceat(flags, starts[:-1], dtype=np.int64)


def _condensed(
    lot: Lot, section: NDArray, counts: NDArray, trimmed: NDArray, readings: Readings, wear_mm2: NDArray
) -> Columns:
    """Figures, spikes and cells per survey, from the readings that have a place."""
    filled, km = np.flatnonzero(counts), readings.km
    starts, sizes = np.r_[0, np.cumsum(counts[filled])], counts[filled]
    cell_m, n_cells = (values[section] for values in section_grid(lot))
    position_m = (km - np.repeat(lot._section["low_km"][section[filled]], sizes)) * 1000
    dense, noise_mm2 = survey_noise(starts, position_m, wear_mm2, gap_m(lot))
    zigzags = zigzag_mm(starts, readings.value, MM_PER_UNIT[readings.measure[starts[:-1]]].repeat(sizes))
    clips, beside_mm2 = dropper_clips(starts, position_m, wear_mm2, np.where(dense, noise_mm2, np.inf))
    if len(clips):
        wear_mm2[clips], zigzags[clips] = beside_mm2, 0
        noise_mm2 = survey_noise(starts, position_m, wear_mm2, gap_m(lot))[1]
    spikes, beside_mm2 = find_spikes(starts, position_m, wear_mm2, noise_mm2, gap_m(lot))
    spike_mm2, wear_mm2[spikes] = wear_mm2[spikes], beside_mm2
    worst = first_peaks(wear_mm2, starts)

    cell_starts = np.r_[0, np.cumsum(np.where(counts > 0, n_cells, 0))]
    position = position_m / np.repeat(cell_m[filled], sizes) + 1e-6
    np.clip(position, 0, np.repeat(n_cells[filled] - 1e-6, sizes), out=position)
    position += np.repeat(cell_starts[filled], sizes)
    cells = condense(position, wear_mm2, cell_starts[-1])
    reach = int(np.ceil(lot.settings.wire.max_shift_m / CELL_M))
    extend_to_seam(cells, cell_starts[:-1][trimmed[:, 0] & (counts > 0)], 1, reach)
    extend_to_seam(cells, cell_starts[1:][trimmed[:, 1] & (counts > 0)] - 1, -1, reach)
    spike_starts, reading_starts = (
        np.searchsorted(spikes, np.r_[0, np.cumsum(counts)]),
        np.r_[0, np.cumsum(counts)],
    )

    def per_survey(values: NDArray, blank: float) -> NDArray:
        spread = np.full(len(counts), blank, values.dtype)
        spread[filled] = values
        return spread

    block_starts, (level_mm2, roughness_mm) = block_means(cell_starts, position, wear_mm2, zigzags)
    # Between readings that are far apart the wire itself zigzags.
    roughness_mm[~np.repeat(per_survey(dense, False), np.diff(block_starts))] = np.nan
    for profile, own in _by_profile(lot, section, np.diff(block_starts)):
        level_mm2[own] = depth_mm(profile, level_mm2[own])
    return {
        "mean_mm2": per_survey(np.add.reduceat(np.maximum(wear_mm2, 0), starts[:-1]) / sizes, np.nan),
        "max_mm2": per_survey(np.maximum(wear_mm2[worst], 0), np.nan),
        "worst_km": per_survey(km[worst].round(6), np.nan),
        "noise_mm2": per_survey(np.minimum(noise_mm2, zigzag_noise(starts, wear_mm2)), 0),
        "dense": per_survey(dense, False),
        "n_clip_readings": np.diff(np.searchsorted(np.sort(clips), reading_starts)),
        "spike_km": pa.LargeListArray.from_arrays(spike_starts, km[spikes].round(6)),
        "spike_mm2": pa.LargeListArray.from_arrays(spike_starts, spike_mm2),
        "block_depth_mm": pa.LargeListArray.from_arrays(block_starts, level_mm2),
        "block_roughness_mm": pa.LargeListArray.from_arrays(block_starts, roughness_mm),
        **{
            name: pa.LargeListArray.from_arrays(cell_starts, values)
            for name, values in cells._asdict().items()
        },
    }

"""A track's latest readings and its route, thinned for charts and maps."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from flows.assess.findings import Row
from flows.assess.track.cells import CELL_M, Quantity
from flows.assess.track.latest import Latest
from flows.assess.track.register import Spans
from flows.assess.track.unregistered import MEASURES, outside
from reliability.route import route_pieces

CELLS_PER_KM = int(1000 / CELL_M)
# A straight line over a longer gap would be a guess.
LONGEST_GAP_M = 1500


def trace_rows(latest: Latest, spans: Spans) -> Iterator[Row]:
    """A row of `track_traces`, but for the track, for each quantity, wire and kilometre."""
    stagger, heights = latest.cells(Quantity.stagger_mm), latest.cells(Quantity.above_rail_mm)
    outer_mm = np.where(stagger["most"] >= -stagger["least"], stagger["most"], stagger["least"])
    yield from _by_km(Quantity.stagger_mm, 0, stagger, outer_mm.round(), abs(outer_mm))
    yield from _by_km(Quantity.above_rail_mm, 0, heights, heights["least"].round(), -heights["least"])
    for wire in latest.wires(MEASURES):
        drawn = np.empty(0, int)
        for quantity, (_column, end) in MEASURES.items():
            cells = outside(latest.cells(quantity, wire), spans)
            # One measure of wear is enough for a kilometre.
            cells = cells[~np.isin(cells["worst_m"] // 1000, drawn)]
            drawn = np.union1d(drawn, cells["worst_m"] // 1000)
            yield from _by_km(quantity, wire, cells, cells[end], cells[end] * (-1 if end == "least" else 1))


def route(latest: Latest, masts: pd.DataFrame) -> pd.DataFrame:
    """From the runs' fixes, and from the registered `masts` where no run has any."""
    north, east = latest.cells(Quantity.latitude), latest.cells(Quantity.longitude)
    fixes = np.column_stack([north["first_m"], north["least"], east["least"]])
    surveyed = masts[["km", "latitude", "longitude"]].dropna().to_numpy(float) * [1000, 1, 1]
    before, after = np.searchsorted(fixes[:, 0], [surveyed[:, 0] - 100, surveyed[:, 0] + 100])
    points = np.vstack([fixes, surveyed[before == after]])
    position_m, latitude, longitude = points[np.argsort(points[:, 0], kind="stable")].T
    pieces = route_pieces(position_m, latitude, longitude, LONGEST_GAP_M)
    columns = {"piece": pieces, "km": position_m / 1000, "latitude": latitude, "longitude": longitude}
    return pd.DataFrame(columns)[pieces >= 0].round(6)


def _by_km(quantity: Quantity, wire: int, cells: NDArray, values: NDArray, badness: NDArray) -> Iterator[Row]:
    km, step = np.divmod((cells["worst_m"] // CELL_M).astype(int), CELLS_PER_KM)
    kms, row = np.unique(km, return_inverse=True)
    grid = np.full((len(kms), CELLS_PER_KM), np.nan, np.float32)
    # Of two cells in one step the worse is written last.
    order = np.argsort(badness)
    grid[row[order], step[order]] = values[order]
    for start_km, readings in zip(kms.tolist(), grid, strict=True):
        yield {
            "quantity": quantity.name,
            "wire": wire,
            "start_km": float(start_km),
            "step_m": CELL_M,
            "readings": readings,
        }

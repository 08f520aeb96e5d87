"""What a run changed in a track's geometry, and in its wear outside the register."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from flows.assess.findings import Row
from flows.assess.track.cells import REMEASURED_M, Quantity, distance_m, exact, in_order
from flows.assess.track.latest import DATED_CELL, Latest
from flows.assess.track.limits import Exceedance
from flows.assess.track.register import Spans
from flows.assess.track.unregistered import MEASURES, outside
from reliability.geometry import stretches

# Earlier runs are in `survey_changes_history`.
RUNS_COMPARED = 4
# More than two gauges may differ by.
THINNER_MM = 0.2
# Runs outside the register are not aligned by their wear, so a spot is looked for this far around.
SAME_SPOT_M = 16
SHORTEST_MISSED_M = 50


def exception_changes(earlier: list[Exceedance], now: list[Exceedance]) -> Iterator[Row]:
    for change, figure, these, those in (
        ("new_exception", "value", now, earlier),
        ("exception_gone", "earlier", earlier, now),
    ):
        by_km: dict[int, list[Exceedance]] = {}
        for other in those:
            for km in _kilometres(other):
                by_km.setdefault(km, []).append(other)
        for found in these:
            if not any(found.meets(other) for km in _kilometres(found) for other in by_km.get(km, ())):
                yield _change(change, found.from_m, found.to_m) | {
                    "section_id": found.section_id or None,
                    "worst_km": round(found.worst_m / 1000, 6),
                    "quantity": found.rule.kind,
                    figure: found.value,
                }


def unregistered_changes(latest: Latest, previous: Latest, today: Latest, spans: Spans) -> Iterator[Row]:
    """`latest` is the track before `today`'s readings, and `previous` the last day's."""
    for (quantity, wire), cells in today.series.items():
        if quantity == Quantity.height_mm:
            yield from _thinner(latest.cells(quantity, wire), outside(cells, spans))
    before, now = (
        in_order(
            np.concatenate(
                [np.empty(0, DATED_CELL), *(cells for key, cells in run.series.items() if key[0] in MEASURES)]
            )
        )
        for run in (previous, today)
    )
    before = outside(before, spans)
    # A day's hand readings set out to cover nothing.
    if len(now) > 1 and np.median(np.diff(now["first_m"])) <= REMEASURED_M:
        missed = distance_m(now, before["first_m"]) > REMEASURED_M
        for first, last, _worst in zip(*stretches(before["first_m"], missed * 1.0, SAME_SPOT_M), strict=True):
            if before["last_m"][last] - before["first_m"][first] >= SHORTEST_MISSED_M:
                yield _change("not_covered", before["first_m"][first], before["last_m"][last])


def _thinner(earlier: NDArray, cells: NDArray) -> Iterator[Row]:
    cells = cells[distance_m(earlier, cells["worst_m"]) <= REMEASURED_M]
    if not len(cells):
        return
    around = np.searchsorted(earlier["first_m"], cells["worst_m"][:, None] + [-SAME_SPOT_M, SAME_SPOT_M])
    earlier_mm = np.minimum.reduceat(np.append(earlier["least"], np.inf), around.ravel())[::2]
    excess_mm = earlier_mm - cells["least"] - THINNER_MM
    for worst in stretches(cells["first_m"], excess_mm, SAME_SPOT_M)[2]:
        yield _change("grown_spot", cells["worst_m"][worst], cells["worst_m"][worst]) | {
            "worst_km": round(cells["worst_m"][worst] / 1000, 6),
            "quantity": "residual_height",
            "earlier": float(exact(earlier_mm[worst])),
            "value": float(exact(cells["least"][worst])),
        }


def _change(change: str, from_m: float, to_m: float) -> Row:
    return {"change": change, "from_km": round(from_m / 1000, 6), "to_km": round(to_m / 1000, 6)}


def _kilometres(found: Exceedance) -> range:
    return range(int(found.from_m // 1000) - 1, int(found.to_m // 1000) + 1)

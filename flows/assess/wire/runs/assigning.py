"""Gives each reading of a placed run to its section, and accounts for those that have none."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from flows.assess.wire.lots import Lot
from flows.assess.wire.readings import Pass, Readings, joined
from flows.assess.wire.runs.placing import seams_m, twin_wires
from flows.assess.wire.runs.run import Run
from reliability.wire._measures import rough_depth_mm, signed_area_mm2
from reliability.wire._runs.channels import follow_wire, partners

# Chainage is exact to the millimetre.
HALF_MM_KM = 5e-7
# Unmatched readings that are further apart than this are two stretches.
STRETCH_GAP_KM = 0.5


class Stray(NamedTuple):
    """A stretch of readings that no section has."""

    survey_id: str
    # `outside` every section; on a `second_wire` that the register lacks; or `beside` a section, as its
    # neighbour's wire is at an overlap, and its own where it runs on a little past its end.
    kind: str
    wire: int
    from_km: float
    to_km: float
    n_rows: int
    worst_km: float
    # As wire of the nearest section's profile.
    wear_mm2: float
    section_id: str


class Assigner:
    def __init__(self, lot: Lot) -> None:
        self._lot = lot
        self._owners = [lot._section[name][lot.spans["section"].to_numpy()] for name in ("route", "wire")]

    def assign(self, one: Pass, run: Run) -> tuple[list[Readings], list[Stray]]:
        """Each registered wire's readings, by section and then along the wire."""
        wires = {
            wire: rows._replace(km=run.true_km(rows.km)).along_the_wire() for wire, rows in one.wires.items()
        }
        if run.correction.swapped:
            first, second = twin_wires(self._lot, one)
            wires[first], wires[second] = wires[second], wires[first]
        spans, own, rest = self._spans(one.route), {}, {}
        for wire, rows in wires.items():
            rows = rows._replace(section=self._sections(rows, spans.get(wire), run))
            if rows.section.min() < 0:
                rest[wire] = rows.take(np.flatnonzero(rows.section < 0))
                rows = rows.take(np.flatnonzero(rows.section >= 0))
            own[wire] = rows

        strays = []
        for wire, rows in rest.items():
            for host in () if one.by_hand else spans.keys() - {wire}:
                section = _section_at(spans[host], rows.km)
                if (section >= 0).any():
                    guests = rows._replace(section=section).take(np.flatnonzero(section >= 0))
                    own[host], left = _with_guests(own.get(host, rows.take(slice(0))), guests, spans[host])
                    strays += [stray for kind in left for stray in self._strays(run, kind, wire, left[kind])]
                    rows = rows.take(np.flatnonzero(section < 0))
            strays += self._strays(run, "outside", wire, rows)
        return [_by_section(own[wire]) for wire in sorted(own) if len(own[wire].km)], strays

    def _spans(self, route: int) -> dict[int, pd.DataFrame]:
        """By wire."""
        routes, wires = self._owners
        return {
            wire: self._lot.spans.take(np.flatnonzero((routes == route) & (wires == wire)))
            for wire in sorted(self._lot.routes[route].wires)
        }

    def _sections(self, rows: Readings, spans: pd.DataFrame | None, run: Run) -> NDArray:
        placed = np.full(len(rows.km), -1, np.int32) if spans is None else _section_at(spans, rows.km)
        if rows.section.max() < 0:
            return placed
        # A file that names a reading's section is taken at its word, unless the run was out of step.
        low_km, high_km = (self._lot._section[name][rows.section] for name in ("start_km", "end_km"))
        moved_off = ((rows.km < low_km) | (rows.km > high_km)) & (placed >= 0) & run.correction.shift_m.any()
        return np.where((rows.section < 0) | moved_off, placed, rows.section)

    def _strays(self, run: Run, kind: str, wire: int, rows: Readings) -> list[Stray]:
        if not len(rows.km):
            return []
        sections, strays = self._lot._section, []
        own = np.flatnonzero(sections["route"] == run.route)
        depth_mm = rough_depth_mm(rows.measure, rows.value)
        for stretch in np.split(
            np.arange(len(rows.km)), np.flatnonzero(np.diff(rows.km) > STRETCH_GAP_KM) + 1
        ):
            depths = depth_mm[stretch]
            # Among a car's readings, a lone low one is a spike.
            held = depths if run.by_hand or len(depths) < 2 else np.minimum(depths[1:], depths[:-1])
            worst = stretch[held.argmax()]
            worst += int(held is not depths and depth_mm[worst + 1] < depth_mm[worst])
            km = rows.km[worst]
            away_km = np.nan_to_num(np.maximum(sections["low_km"][own] - km, km - sections["high_km"][own]))
            nearest = {name: values[own[away_km.argmin()]] for name, values in sections.items()}
            profile = self._lot.profiles[nearest["profile"]]
            wear_mm2 = signed_area_mm2(profile, rows.measure[[worst]], rows.value[[worst]])[0]
            from_km, to_km = rows.km[stretch[[0, -1]]]
            slack_m = self._lot.settings.wire.max_shift_m + abs(run.correction.shift_m).max()
            slack_km = 0 if run.by_hand else slack_m / 1000
            runs_on = from_km > nearest["low_km"] - slack_km and to_km < nearest["high_km"] + slack_km
            own_kind = "beside" if kind == "outside" and runs_on and wire == nearest["wire"] else kind
            place = (wire, from_km, to_km, len(stretch), km)
            strays.append(Stray(run.survey_id, own_kind, *place, wear_mm2, nearest["section_id"]))
        return strays


def _section_at(spans: pd.DataFrame, km: NDArray) -> NDArray:
    """For readings in order. One on a seam goes to the later section."""
    lows, highs = spans["low_km"].to_numpy() - HALF_MM_KM, spans["high_km"].to_numpy() + HALF_MM_KM
    # Each span, then the gap after it.
    edges = np.column_stack([lows, np.minimum(highs, np.append(lows[1:], np.inf))]).ravel()
    owners = np.append(-1, np.column_stack([spans["section"], np.full(len(spans), -1)])).astype(np.int32)
    return np.repeat(owners, np.diff(np.searchsorted(km, edges), prepend=0, append=len(km)))


def _with_guests(
    host: Readings, guests: Readings, spans: pd.DataFrame
) -> tuple[Readings, dict[str, Readings]]:
    """The host channel's readings once another channel's are sorted in, and what is left over by its kind."""
    host_m, guests_m = host.km * 1000, guests.km * 1000
    host_mm, guests_mm = (rough_depth_mm(rows.measure, rows.value) for rows in (host, guests))
    own, lasting = follow_wire(host_m, host_mm, guests_m, guests_mm, seams_m(spans))
    partner = partners(host_m, guests_m)
    paired = partner >= 0
    thinner = guests_mm > np.append(host_mm, 0)[partner]
    passed_over = [
        guests.take(np.flatnonzero(paired & ~own & thinner)),
        host.take(partner[paired & own & ~thinner]),
    ]
    kept = np.ones(len(host_m), bool)
    kept[partner[paired & own]] = False
    merged = joined([host.take(np.flatnonzero(kept)), guests.take(np.flatnonzero(own))]).along_the_wire()
    left = {
        "second_wire": guests.take(np.flatnonzero(lasting)),
        "beside": joined(passed_over).along_the_wire(),
    }
    return merged, left


def _by_section(rows: Readings) -> Readings:
    in_order = (rows.section[1:] >= rows.section[:-1]).all()
    return rows if in_order else rows.take(np.argsort(rows.section, kind="stable"))

"""Which stretch of which channel belongs to each section, and which sections are worked on together."""

import re
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from zlib import crc32

import numpy as np
import pandas as pd

from flows.assess.wire.catalogue import find_profile
from flows.lake.spelling import loose
from schemas.settings import Settings

# A day's readings of a lot must fit in memory, yet a lot's fixed costs are those of 100 km of readings.
# A lot ends by chance once in the usual length, and at the longest if it has not.
USUAL_LOT_KM = 1500
LONGEST_LOT_KM = 1000
_ROMAN = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X")


@dataclass(frozen=True)
class Layout:
    # The register in order along each channel, with the profile and its limits, `lot`, `route` (a track, with
    # all its wires) and `channel` (one wire of a route). `low_km` and `high_km` are its ends once overlaps
    # are split.
    sections: pd.DataFrame
    # `section` (a row of `sections`), `channel`, `low_km`, `high_km`: in order, and never overlapping.
    spans: pd.DataFrame
    # By track: the route of each line's sections there. None stands for a section with no line.
    routes: dict[str, dict[str | None, int]]

    @cached_property
    def _by_key(self) -> dict[str, list[str]]:
        tracks = defaultdict(list)
        for track in self.routes:
            tracks[track_key(track)].append(track)
        return dict(tracks)

    def routes_like(self, line: str | None, track: str | None) -> list[int]:
        """The routes that readings of this line and track may be of. A name as it stands comes first."""
        if track is None:
            return []
        return self._on_line(line, [track]) or self._on_line(line, self._by_key.get(track_key(track), []))

    def route_of(self, line: str | None, track: str | None) -> int:
        """-1 unless exactly one fits."""
        routes = self.routes_like(line, track)
        unnamed = self.routes.get(track or "", {}).get(None, -1) if line is None else -1
        return routes[0] if len(routes) == 1 else unnamed

    def _on_line(self, line: str | None, tracks: list[str]) -> list[int]:
        lines = [pair for track in tracks for pair in self.routes.get(track, {}).items()]
        if line is None:
            return sorted({route for _, route in lines})
        fits = (
            {route for name, route in lines if name == line}
            or {route for name, route in lines if name and loose(name) == loose(line)}
            or {route for name, route in lines if name is None}
        )
        return sorted(fits)


def track_key(name: str) -> str:
    """Equal for `1`, `01` and `I`."""
    return re.sub(r"^[IVX]+$", lambda m: str(_ROMAN.index(m[0]) + 1) if m[0] in _ROMAN else m[0], loose(name))


def lay_out(register: pd.DataFrame, settings: Settings) -> Layout:
    ends = register[["start_km", "end_km"]].to_numpy()
    sections = register.assign(start_km=ends.min(1), end_km=ends.max(1))
    sections = sections.sort_values(
        ["track", "wire", "start_km", "end_km", "section_id"], ascending=[True, True, True, False, True]
    )
    # Where two lines have sections at the same chainage of a like-named track, they are different tracks.
    is_shared = sections["track"].isin(_tracks_shared_by_lines(sections))
    keys = [sections["line"].fillna("").where(is_shared, ""), sections["track"]]
    sections["route"] = sections.groupby(keys).ngroup()
    sections["channel"] = sections.groupby(["route", "wire"]).ngroup()
    sections = sections.sort_values("channel", kind="stable", ignore_index=True)

    routes: dict[str, dict[str | None, int]] = defaultdict(dict)
    for track, line, route in sections[["track", "line", "route"]].drop_duplicates().to_numpy():
        routes[track][None if pd.isna(line) else line] = route

    spans = _split_overlaps(sections)
    by_section = spans.groupby("section")
    sections["low_km"] = by_section["low_km"].min().reindex(sections.index).fillna(sections["start_km"])
    sections["high_km"] = by_section["high_km"].max().reindex(sections.index).fillna(sections["end_km"])
    sections["line"] = sections["line"].fillna(sections["track"])
    sections["lot"] = _lots(sections)
    return Layout(sections.join(_profiles(sections, settings)), spans, dict(routes))


def _profiles(sections: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    keys = list(zip(sections["wire_profile"].tolist(), sections["line"].tolist(), strict=True))
    profiles = {key: find_profile(settings, *key) for key in set(keys)}
    figures = {key: (p.name, p.mean_limit_mm2, p.local_limit_mm2) for key, p in profiles.items()}
    rows = [figures[key] for key in keys]
    types = {"profile": "str", "mean_limit_mm2": float, "local_limit_mm2": float}
    return pd.DataFrame(rows, columns=list(types)).astype(types)


def _tracks_shared_by_lines(sections: pd.DataFrame) -> list[str]:
    shared = []
    reach: dict[str, tuple[float, float]] = {}
    previous = None
    columns = sections[["track", "wire", "line", "start_km", "end_km"]].fillna({"line": ""})
    for track, wire, line, start, end in columns.itertuples(index=False):
        if (track, wire) != previous:
            reach, previous = {}, (track, wire)
        for other, (other_start, other_end) in reach.items():
            overlap_km = min(end, other_end) - start
            if other != line and overlap_km > min(end - start, other_end - other_start) / 2:
                shared.append(track)
        if end > reach.get(line, (0, -np.inf))[1]:
            reach[line] = (start, end)
    return shared


def _split_overlaps(sections: pd.DataFrame) -> pd.DataFrame:
    """Overlapping ends are split in the middle; a section wholly inside another keeps all of its own."""
    spans: list[tuple[int, int, float, float]] = []
    for section, channel, start, end in sections[["channel", "start_km", "end_km"]].itertuples():
        met = []
        while spans and spans[-1][1] == channel and spans[-1][3] > start:
            met.append(spans.pop())
        inside = met and (
            end < met[0][3] or (end == met[0][3] and start > sections["start_km"].iat[met[0][0]])
        )
        low = start if inside or not met else round((start + met[0][3]) / 2, 7)
        before = [(s, c, a, min(b, low)) for s, c, a, b in reversed(met) if a < low]
        after = [(s, c, max(a, end), b) for s, c, a, b in reversed(met) if b > end]
        spans += [*before, (section, channel, low, end), *after]
    frame = pd.DataFrame(spans, columns=["section", "channel", "low_km", "high_km"])
    return frame.astype({"section": int, "channel": int, "low_km": float, "high_km": float})


def _lots(sections: pd.DataFrame) -> np.ndarray:
    """Whole routes. Cuts depend on each one's own name, so a change in the register spares most caches."""
    routes = sections.assign(km=sections["end_km"] - sections["start_km"]).groupby("route")
    lots, lot, lot_km = [], 0, 0.0
    for line, track, route_km in routes.agg({"line": "first", "track": "first", "km": "sum"}).to_numpy():
        if lot_km and lot_km + route_km > LONGEST_LOT_KM:
            lot, lot_km = lot + 1, 0.0
        lots.append(lot)
        lot_km += route_km
        if crc32(repr((line, track)).encode()) / 2**32 < route_km / USUAL_LOT_KM:
            lot, lot_km = lot + 1, 0.0
    return np.array(lots, dtype=int)[sections["route"].to_numpy()]

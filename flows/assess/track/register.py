"""What the registers say about a track: its name, its sections and its masts."""

from collections import defaultdict
from collections.abc import Collection
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from flows.lake.records import Records
from flows.lake.spelling import near_matches


class Track(NamedTuple):
    # Empty where nothing names one.
    line: str
    track: str

    @property
    def name(self) -> str:
        return f"{self.line} {self.track}".strip()


class Spans(NamedTuple):
    """A track cut wherever a section begins or ends, with the section that holds each piece."""

    edges_m: NDArray
    # One more than the edges: before the first, between each pair, and after the last. Empty is none.
    section_ids: NDArray
    # The track's name where nothing names a line, as in the results.
    lines: NDArray

    def pieces(self, position_m: NDArray) -> NDArray:
        """A reading on a section's very end belongs to it."""
        later, earlier = (np.searchsorted(self.edges_m, position_m, side) for side in ("right", "left"))
        return np.where(self.registered[later], later, earlier)

    @property
    def registered(self) -> NDArray:
        return self.section_ids != ""


class Register:
    def __init__(self, sections: pd.DataFrame, structures: pd.DataFrame) -> None:
        ends_m = (sections[["start_km", "end_km"]].to_numpy(float) * 1000).round(4)
        self.sections = sections.assign(
            line=sections["line"].fillna(""), low_m=ends_m.min(1), high_m=ends_m.max(1)
        )
        self.masts = structures[structures["kind"] == "mast"].fillna({"line": ""}).sort_values("km")
        self._lines: dict[str, set[str]] = defaultdict(set)
        for rows in (self.sections, self.masts):
            for line, track in rows[["line", "track"]].drop_duplicates().itertuples(index=False):
                self._lines[track] |= {line} - {""}
        self._tracks: dict[tuple[str, str], Track] = {}

    @classmethod
    def load(cls, records: Records) -> "Register":
        return cls(records.frame("sections"), records.frame("structures"))

    def track_of(self, line: str, track: str, section_id: str = "") -> Track | None:
        """The track as the registers name it. None for a section that they do not have."""
        if not track:
            return self._tracks_of_sections.get(section_id)
        if (line, track) not in self._tracks:
            fits = near_matches([track], self._lines).get(track, [])
            name = fits[0] if len(fits) == 1 else track
            lines = self._lines.get(name, set())
            self._tracks[line, track] = Track(line or (min(lines) if len(lines) == 1 else ""), name)
        return self._tracks[line, track]

    @property
    def renamed(self) -> dict[Track, Track]:
        """Of the tracks asked for so far, those that the registers name otherwise."""
        return {Track(*stated): track for stated, track in self._tracks.items() if stated != track}

    def with_masts(self, measured: Collection[Track]) -> list[Track]:
        """These tracks, and the others that have registered masts."""
        names = {track.track for track in measured}
        named = self.masts[["line", "track"]].drop_duplicates().itertuples(index=False)
        # Masts registered with no line belong to whichever line's runs pass them.
        others = (self.track_of(line, track) for line, track in named if line or track not in names)
        return sorted({*measured, *filter(None, others)})

    def masts_on(self, track: Track) -> pd.DataFrame:
        masts = self.masts.iloc[self._masts_by_track.get(track.track, [])]
        return masts[masts["line"].isin(["", track.line])]

    def spans_on(self, track: Track) -> Spans:
        """Where sections overlap, wire 1 has the piece, and then the shorter."""
        rows = self.sections.iloc[self._sections_by_track.get(track.track, [])]
        if track.line or _lines_overlap(rows):
            rows = rows[rows["line"].isin(["", track.line])]
        rows = rows.iloc[np.lexsort((rows["low_m"] - rows["high_m"], -rows["wire"]))]
        edges_m = np.union1d(rows["low_m"], rows["high_m"])
        owners = np.full(len(edges_m) + 1, -1)
        for row, (low, high) in enumerate(np.searchsorted(edges_m, rows[["low_m", "high_m"]].to_numpy())):
            owners[low + 1 : high + 1] = row
        section_ids, lines = (np.array([*rows[name], ""])[owners] for name in ("section_id", "line"))
        return Spans(edges_m, section_ids, np.where(lines == "", track.line or track.track, lines))

    @cached_property
    def _sections_by_track(self) -> dict[str, NDArray[np.intp]]:
        return self.sections.groupby("track").indices

    @cached_property
    def _masts_by_track(self) -> dict[str, NDArray[np.intp]]:
        return self.masts.groupby("track").indices

    @cached_property
    def _tracks_of_sections(self) -> dict[str, Track | None]:
        rows = self.sections[["section_id", "line", "track"]].itertuples(index=False)
        return {section_id: self.track_of(line, track) for section_id, line, track in rows}


def _lines_overlap(sections: pd.DataFrame) -> bool:
    """If they do not, one track runs on from line to line, and a reading needs to name none."""
    if sections["line"].nunique() < 2:
        return False
    lines = (
        sections.groupby("line").agg(low_m=("low_m", "min"), high_m=("high_m", "max")).sort_values("low_m")
    )
    shared_m = lines["high_m"].cummax().shift() - lines["low_m"]
    return bool((shared_m > (lines["high_m"] - lines["low_m"]) / 2).any())

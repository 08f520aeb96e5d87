"""A lot: whole tracks, up to a thousand kilometres in all, with what any machine needs to work on them."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from flows.assess.wire.catalogue import find_profile
from flows.assess.wire.layout import Layout
from flows.lake.derived import code_fingerprint
from flows.lake.disk import fingerprint
from flows.lake.parts import Part
from reliability.wire.profiles import Profile
from schemas.feeds.wire import WEAR
from schemas.settings import Settings

SERIES = list(WEAR.series)
# What a measuring gauge may take for wire.
FITTINGS = ("splice", "insulator", "clamp")
PLACING = [
    "section_id",
    "line",
    "track",
    "wire",
    "profile",
    "start_km",
    "end_km",
    "low_km",
    "high_km",
    "channel",
]


def frame_key(frame: pd.DataFrame) -> str:
    return fingerprint([frame[name].tolist() for name in frame])


class Cache(NamedTuple):
    """Where work is written, and where else it may be found already done."""

    folder: Path
    shared_folder: Path

    def path(self, name: str) -> Path:
        return shared if (shared := self.shared_folder / name).exists() else self.folder / name


class Route(NamedTuple):
    """One track, with all its wires."""

    low_km: float
    high_km: float
    wires: frozenset[int]
    track: str


@dataclass
class Lot:
    sections: pd.DataFrame
    spans: pd.DataFrame
    # Coverage rows, with their `route`, and their `section` (a row of `sections`) if they name one.
    sources: pd.DataFrame
    works: pd.DataFrame
    # Both from `list_structures`.
    fittings: pd.DataFrame
    masts: pd.DataFrame
    # By the sources' `part`.
    paths: dict[int, Path]
    # A person's decision by `survey_id`.
    decisions: dict[str, str]
    cache: Cache
    settings: Settings = field(repr=False)

    @cached_property
    def profiles(self) -> dict[str, Profile]:
        return {name: find_profile(self.settings, name) for name in self.sections["profile"].unique()}

    @cached_property
    def _section(self) -> dict[str, np.ndarray]:
        """The sections' columns as arrays, for what is asked of them run by run: a frame is slow to ask."""
        return {name: self.sections[name].to_numpy() for name in (*PLACING, "route")}

    @cached_property
    def routes(self) -> dict[int, Route]:
        low_km, high_km, wire, track = map(self._section.__getitem__, ("low_km", "high_km", "wire", "track"))
        return {
            number: Route(low_km[own].min(), high_km[own].max(), frozenset(wire[own].tolist()), track[own[0]])
            for number, own in self.sections.groupby("route").indices.items()
        }

    @cached_property
    def geometry_key(self) -> str:
        """Stands for all that the placing of readings depends on, apart from the readings."""
        code = code_fingerprint("flows.assess.wire", "reliability.wire", "reliability.masts")
        shapes = {name: (p.height_mm, p.radius_mm, p.table) for name, p in self.profiles.items()}
        reading = {"dense_gap_m", "max_shift_m", "max_offset_m", "oversize_mm"}
        frames = (self.sections[PLACING], self.spans)
        return fingerprint(
            code, shapes, *map(frame_key, frames), self.settings.wire.model_dump(include=reading)
        )

    @cached_property
    def day_keys(self) -> dict[date, str]:
        """Stands for each day's readings, and for where they belong. Oldest first."""
        by_day = defaultdict(set)
        for day, *source in zip(
            *(self.sources[name].tolist() for name in ("day", "identity", "section", "route")), strict=True
        ):
            by_day[day.date()].add(tuple(source))
        return {day: fingerprint(self.geometry_key, sorted(by_day[day])) for day in sorted(by_day)}

    @cached_property
    def key(self) -> str:
        frames = (self.sections[["mean_limit_mm2", "local_limit_mm2"]], self.works, self.fittings, self.masts)
        ratio = self.settings.wire.hot_spot_ratio
        return fingerprint(list(self.day_keys.values()), *map(frame_key, frames), self.decisions, ratio)


def run_name(day: date, line: str, track: str) -> str:
    """How the ids of a day's runs on a track begin."""
    return "_".join([day.isoformat(), *(line.split() if line != track else ()), *track.split()])


def place_series(coverage: pd.DataFrame, layout: Layout) -> pd.DataFrame:
    """The coverage with its `route`, and its `section` where it names a registered one; -1 for none."""
    series = coverage[SERIES].drop_duplicates().reset_index(drop=True)
    section = pd.Index(layout.sections["section_id"]).get_indexer(series["section_id"])
    named_wire, named_route = (np.append(layout.sections[name], -1)[section] for name in ("wire", "route"))
    # Wire 1 may only be the default; any other that is not the section's is another wire on its track.
    series["section"] = np.where((series["wire"] == 1) | (series["wire"] == named_wire), section, -1)
    series["read_wire"] = np.where(series["section"] >= 0, named_wire, series["wire"])
    series["route"] = np.where(section >= 0, named_route, _routes(series, layout))
    return coverage.merge(series, on=SERIES)


def list_structures(structures: pd.DataFrame, layout: Layout) -> pd.DataFrame:
    """`route, from_km, to_km, kind`, for those on the register's tracks."""
    km, end_km = structures["km"], structures["end_km"]
    ends = {"from_km": np.fmin(km, end_km), "to_km": np.fmax(km, end_km)}
    placed = pd.DataFrame({"route": _routes(structures, layout), **ends, "kind": structures["kind"]})
    return placed[placed["route"] >= 0].sort_values(list(placed), ignore_index=True)


def _routes(rows: pd.DataFrame, layout: Layout) -> np.ndarray:
    names = rows[["line", "track"]]
    places = list(names.astype(object).where(names.notna(), None).itertuples(index=False, name=None))
    routes = {place: layout.route_of(*place) for place in set(places)}
    return np.array([routes[place] for place in places], dtype=int)


def make_lots(
    layout: Layout,
    coverage: pd.DataFrame,
    parts: list[Part],
    works: pd.DataFrame,
    structures: pd.DataFrame,
    decisions: dict[str, str],
    cache: Cache,
    settings: Settings,
) -> list[Lot]:
    """The lots that have readings. `coverage` comes from `place_series`."""
    names = np.array([part.path.name for part in parts], object)[coverage["part"]]
    identity = pd.util.hash_pandas_object(coverage[["day", *SERIES]].assign(name=names), index=False)
    coverage = coverage.assign(identity=identity)
    # A column that is the same throughout a row group need not be read.
    groups = coverage.groupby(["part", "row_group"])
    for column in SERIES:
        coverage[f"one_{column}"] = groups[column].transform("nunique", dropna=False) == 1
    fittings, masts = (structures[structures["kind"].isin(kinds)] for kinds in (FITTINGS, ["mast"]))
    lots = []
    for _, sections in layout.sections.groupby("lot"):
        numbers = {name: pd.Index(sections[name].unique()) for name in ("route", "channel")}
        numbers["section"] = sections.index
        frames = {
            "sections": sections,
            "spans": layout.spans[np.isin(layout.spans["section"], sections.index)],
            "sources": coverage[np.isin(coverage["route"], numbers["route"])],
            "works": works[np.isin(works["section"], sections.index)],
            "fittings": fittings[np.isin(fittings["route"], numbers["route"])],
            "masts": masts[np.isin(masts["route"], numbers["route"])],
        }
        if len(sources := frames["sources"]):
            local = {name: _renumbered(frame, numbers) for name, frame in frames.items()}
            paths = {part: parts[part].path for part in sources["part"].unique()}
            own = _decisions_on(decisions, sections["track"])
            lots.append(Lot(**local, paths=paths, decisions=own, cache=cache, settings=settings))
    return lots


def _decisions_on(decisions: dict[str, str], tracks: pd.Series) -> dict[str, str]:
    """Those that may be about these tracks, so that a decision leaves most lots' caches alone."""
    names = {"_".join(["", *track.split(), ""]) for track in tracks.unique()} if decisions else set()
    return {key: value for key, value in decisions.items() if any(name in f"{key}_" for name in names)}


def _renumbered(frame: pd.DataFrame, numbers: dict[str, pd.Index]) -> pd.DataFrame:
    """A lot counts its own sections, routes and channels from 0, so that no other lot sways its keys."""
    frame = frame.reset_index(drop=True)
    for name in numbers.keys() & set(frame):
        frame[name] = numbers[name].get_indexer(frame[name])
    return frame

"""A lot: a few hundred kilometres of wire, with all that is needed to work on it alone, on any machine."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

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


def frame_key(frame: pd.DataFrame) -> str:
    return fingerprint([frame[name].tolist() for name in frame])


@dataclass
class Lot:
    # Its sections (`own`), and the neighbour beyond each cut, which is needed to place that seam.
    sections: pd.DataFrame
    spans: pd.DataFrame
    # Coverage rows, and where their series belongs: `section` (a row of `sections`) or `channel`.
    sources: pd.DataFrame
    works: pd.DataFrame
    # By the sources' `part`.
    paths: dict[int, Path]
    folder: Path
    # Where else a digest of these sections may lie.
    shared_folder: Path
    settings: Settings = field(repr=False)

    @cached_property
    def profiles(self) -> dict[str, Profile]:
        return {name: find_profile(self.settings, name) for name in self.sections["profile"].unique()}

    @cached_property
    def geometry_key(self) -> str:
        """Stands for all that a digest depends on, apart from the readings."""
        code = code_fingerprint(
            *(f"flows.assess.wire.{name}" for name in ("digest", "readings")), "reliability.wire"
        )
        shapes = {name: (p.height_mm, p.radius_mm, p.table) for name, p in self.profiles.items()}
        placing = self.sections[["section_id", "own", "profile", "low_km", "high_km", "channel"]]
        reading = self.settings.wire.model_dump(include={"dense_gap_m", "max_shift_m", "oversize_mm"})
        return fingerprint(code, shapes, frame_key(placing), frame_key(self.spans), reading)

    @cached_property
    def day_keys(self) -> dict[pd.Timestamp, str]:
        """Stands for each day's readings, and for where they belong."""
        by_day = defaultdict(set)
        for day, *source in zip(
            *(self.sources[name].tolist() for name in ("day", "identity", "section", "channel")), strict=True
        ):
            by_day[day].add(tuple(source))
        return {day: fingerprint(sorted(by_day[day])) for day in sorted(by_day)}

    @cached_property
    def digest_path(self) -> Path:
        return self.folder / f"{self.geometry_key}-{fingerprint(list(self.day_keys.values()))}.arrow"

    @cached_property
    def key(self) -> str:
        limits = frame_key(self.sections[["local_limit_mm2"]])
        code, ratio = code_fingerprint("flows.assess.wire"), self.settings.wire.hot_spot_ratio
        return fingerprint(code, self.digest_path.name, limits, frame_key(self.works), ratio)


def place_series(coverage: pd.DataFrame, layout: Layout) -> pd.DataFrame:
    """The coverage with `section` where a series names a registered one, else `channel`; -1 for neither."""
    series = coverage[SERIES].drop_duplicates().reset_index(drop=True)
    section = pd.Index(layout.sections["section_id"]).get_indexer(series["section_id"])
    # Wire 1 may only be the default; any other that is not the section's belongs to its twin.
    named_wire = np.append(layout.sections["wire"].to_numpy(), 1)[section]
    series["section"] = np.where((series["wire"] == 1) | (series["wire"] == named_wire), section, -1)
    places = series[["line", "track", "wire"]].astype(object).where(series.notna(), None)
    channel = [layout.channel_of(*place) for place in places.itertuples(index=False)]
    series["channel"] = np.where(series["section"] < 0, np.array(channel, dtype=int), -1)
    return coverage.merge(series, on=SERIES)


def make_lots(
    layout: Layout,
    coverage: pd.DataFrame,
    parts: list[Part],
    works: pd.DataFrame,
    folders: tuple[Path, Path],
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
    lots = []
    for own in layout.sections.groupby("lot").indices.values():
        sections = _with_neighbours(layout.sections, own)
        spans = layout.spans[np.isin(layout.spans["section"], sections.index)]
        sources = _sources_of(coverage, own, spans)
        if len(sources):
            numbers = {"section": sections.index, "channel": pd.Index(sections["channel"].unique())}
            frames = {
                "sections": sections,
                "spans": spans,
                "sources": sources,
                "works": works[np.isin(works["section"], own)],
            }
            local = {name: _renumbered(frame, numbers) for name, frame in frames.items()}
            paths = {part: parts[part].path for part in sources["part"].unique()}
            lots.append(
                Lot(**local, paths=paths, folder=folders[0], shared_folder=folders[1], settings=settings)
            )
    return lots


def _renumbered(frame: pd.DataFrame, numbers: dict[str, pd.Index]) -> pd.DataFrame:
    """A lot counts its own sections and channels from 0, so that its keys do not depend on other lots."""
    frame = frame.reset_index(drop=True)
    for name in numbers.keys() & set(frame):
        frame[name] = numbers[name].get_indexer(frame[name])
    return frame


def _with_neighbours(sections: pd.DataFrame, own: np.ndarray) -> pd.DataFrame:
    channel = sections["channel"].to_numpy()
    rows = own
    for step in (-1, 1):
        beside = np.clip(own + step, 0, len(sections) - 1)
        rows = np.union1d(rows, beside[channel[beside] == channel[own]])
    return sections.iloc[rows].assign(own=np.isin(rows, own))


def _sources_of(coverage: pd.DataFrame, own: np.ndarray, spans: pd.DataFrame) -> pd.DataFrame:
    chosen, channel = np.isin(coverage["section"], own), coverage["channel"].to_numpy()
    on_lot = np.flatnonzero(np.isin(channel, spans["channel"]))
    # Spans are in order along each channel.
    first, last = (np.searchsorted(spans["channel"], channel[on_lot] + after) for after in (0, 1))
    low_km, high_km = spans["low_km"].to_numpy()[first], spans["high_km"].to_numpy()[last - 1]
    chosen[on_lot] = (coverage["km_max"].to_numpy()[on_lot] >= low_km) & (
        coverage["km_min"].to_numpy()[on_lot] <= high_km
    )
    return coverage[chosen]

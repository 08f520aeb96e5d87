"""Which stretch of which channel belongs to each section, and which sections are worked on together."""

from collections import defaultdict
from dataclasses import dataclass
from zlib import crc32

import numpy as np
import pandas as pd

from flows.assess.wire.catalogue import find_profile
from schemas.settings import Settings

# A lot's survey must fit in memory, yet be long beside a Parquet row group.
USUAL_LOT_KM = 300
LONGEST_LOT_KM = 500
BLOCK_KM = 200


@dataclass(frozen=True)
class Layout:
    # The register in order along each channel, with `channel`, `lot`, the profile and its limits.
    # `low_km` and `high_km` are its ends once overlaps are split.
    sections: pd.DataFrame
    # `section` (a row of `sections`), `channel`, `low_km`, `high_km`: in order, and never overlapping.
    spans: pd.DataFrame
    # By track and wire: the channel of each line's sections there. None stands for a section with no line.
    channels: dict[tuple[str, int], dict[str | None, int]]

    def channel_of(self, line: str | None, track: str | None, wire: int) -> int:
        """-1 if no section is there, or if lines share the track's name and the reading names none."""
        by_line = self.channels.get((str(track), wire), {}) if track is not None else {}
        if line is not None:
            return by_line.get(line, by_line.get(None, -1))
        candidates = set(by_line.values())
        return candidates.pop() if len(candidates) == 1 else by_line.get(None, -1)


def lay_out(register: pd.DataFrame, settings: Settings) -> Layout:
    ends = register[["start_km", "end_km"]].to_numpy()
    sections = register.assign(start_km=ends.min(1), end_km=ends.max(1))
    sections = sections.sort_values(
        ["track", "wire", "start_km", "end_km", "section_id"], ascending=[True, True, True, False, True]
    )
    # Where two lines have sections at the same chainage of a like-named track, they are different tracks.
    shared = _tracks_shared_by_lines(sections)
    is_shared = pd.MultiIndex.from_frame(sections[["track", "wire"]]).isin(shared)
    keys = [sections["line"].fillna("").where(is_shared, ""), sections["track"], sections["wire"]]
    sections["channel"] = sections.groupby(keys).ngroup()
    sections = sections.sort_values("channel", kind="stable", ignore_index=True)

    channels: dict[tuple[str, int], dict[str | None, int]] = defaultdict(dict)
    for track, wire, line, channel in (
        sections[["track", "wire", "line", "channel"]].drop_duplicates().to_numpy()
    ):
        channels[track, wire][None if pd.isna(line) else line] = channel

    spans = _split_overlaps(sections)
    by_section = spans.groupby("section")
    sections["low_km"] = by_section["low_km"].min().reindex(sections.index).fillna(sections["start_km"])
    sections["high_km"] = by_section["high_km"].max().reindex(sections.index).fillna(sections["end_km"])
    sections["lot"] = _lots(sections)
    sections["line"] = sections["line"].fillna(sections["track"])
    profiles = {name: find_profile(settings, name) for name in sections["wire_profile"].unique()}
    for column, field in (("profile", "name"), ("mean_limit_mm2",) * 2, ("local_limit_mm2",) * 2):
        sections[column] = sections["wire_profile"].map(
            {name: getattr(p, field) for name, p in profiles.items()}
        )
    return Layout(sections.astype({"mean_limit_mm2": float, "local_limit_mm2": float}), spans, dict(channels))


def _tracks_shared_by_lines(sections: pd.DataFrame) -> list[tuple[str, int]]:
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
                shared.append((track, wire))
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
    """Cuts depend on each block's own name, so a change in the register spares distant lots' caches."""
    lengths = sections["end_km"] - sections["start_km"]
    # A track's wires share their rows in a file, so they are read together.
    blocks = lengths.groupby(
        [sections["line"].fillna(""), sections["track"], sections["start_km"] // BLOCK_KM]
    )
    lots, lot, lot_km = [], 0, 0.0
    for name, block_km in blocks.sum().items():
        if lot_km and lot_km + block_km > LONGEST_LOT_KM:
            lot, lot_km = lot + 1, 0.0
        lots.append(lot)
        lot_km += block_km
        if crc32(repr(name).encode()) / 2**32 < block_km / USUAL_LOT_KM:
            lot, lot_km = lot + 1, 0.0
    return np.array(lots, dtype=int)[blocks.ngroup().to_numpy()]

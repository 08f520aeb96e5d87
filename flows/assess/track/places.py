"""A place as a crew finds it: "3 m before mast 17, km 0.951"."""

from collections import defaultdict

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from flows.assess.track.masts import Masts, find_masts
from flows.assess.track.passages import Passage, geometry_batches, judged_passages
from flows.assess.track.register import Register, Track
from flows.context import Runner
from flows.lake import derived
from flows.lake.disk import fingerprint
from flows.lake.records import Records
from flows.language import Text
from schemas.arrow import conform
from schemas.tables.track import WIRE_MASTS

AREA = "masts"
NO_MASTS = Masts(np.empty(0), np.empty(0, object))


class Places:
    def __init__(self, masts: pd.DataFrame, chainage: str = "surveyed_km") -> None:
        """Wear and geometry are each measured from the masts in their own chainage: geometry's is `km`."""
        self.masts, masts = masts, masts.sort_values(chainage)
        self._by_track: dict[str, dict[str, Masts]] = defaultdict(dict)
        position_m, ids = masts[chainage].to_numpy() * 1000, masts["mast_id"].to_numpy(object)
        for (line, track), rows in _by_track(masts).items():
            self._by_track[track][line] = Masts(position_m[rows], ids[rows])

    @classmethod
    def load(cls, records: Records, runner: Runner | None = None) -> "Places":
        runner = runner or Runner()
        batches = geometry_batches(records, runner)
        if not (batches or records.ledger.in_force("structures")):
            return cls(conform(WIRE_MASTS, []).to_pandas())
        register = Register.load(records)
        passages = judged_passages(records, runner, batches, register)
        return cls(_all_masts(records, register, passages).to_pandas())

    def at(self, line: str | None, track: str, km: float) -> Text:
        """With the km alone where no mast is near."""
        return self._masts_on(line, track).place(km)

    def column(self, rows: pd.DataFrame, km: str) -> pd.Series:
        """Each row's place in English, from its `line`, `track` and `km`; NULL on a track with no masts."""
        words, at_km = np.full(len(rows), None), rows[km].to_numpy(float)
        for (line, track), own in _by_track(rows).items() if self._by_track else ():
            if len((masts := self._masts_on(line, track)).ids):
                own = own[~np.isnan(at_km[own])]
                words[own] = masts.in_english(at_km[own])
        return pd.Series(words, rows.index, "str")

    def _masts_on(self, line: str | None, track: str) -> Masts:
        lines = self._by_track.get(track, {})
        # The results give the track's name for a line that the register does not name.
        if len(lines) == 1 and (not isinstance(line, str) or line in ("", track)):
            return next(iter(lines.values()))
        return lines.get(line or "", lines.get("", NO_MASTS))


def _by_track(rows: pd.DataFrame) -> dict[tuple[str, str], NDArray]:
    return rows.groupby([rows["line"].fillna(""), "track"]).indices


def _all_masts(records: Records, register: Register, passages: dict[Track, list[Passage]]) -> pa.Table:
    registers = [version.entry.rows_path for version in records.ledger.in_force("structures")]
    tracks = register.with_masts(passages)
    key = fingerprint(
        derived.code_fingerprint(__package__, "reliability.masts", "schemas.tables.track"),
        registers,
        [(track, [passage.identity for passage in passages.get(track, ())]) for track in tracks],
    )
    path = derived.derived_folder(records.night.workspace, AREA) / f"{key}.arrow"
    derived.keep(records.night, AREA, [path])
    if not path.exists():
        found = [conform(WIRE_MASTS, [])]
        for track in tracks:
            registered = register.masts_on(track)
            masts, _shifts = find_masts(passages.get(track, []), registered)
            found.append(conform(WIRE_MASTS, masts.assign(line=track.line or None, track=track.track)))
        derived.write_table(path, pa.concat_tables(found))
    return derived.read_table(path)

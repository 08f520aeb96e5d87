"""The stretches of readings that no section has, with their worst wear and the sections they may be of."""

from datetime import date, datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from flows.assess.wire.catalogue import find_profile
from flows.assess.wire.layout import Layout
from flows.assess.wire.lots import SERIES, Cache
from flows.lake.derived import code_fingerprint, read_table, write_table
from flows.lake.disk import fingerprint
from flows.lake.parts import Part
from flows.sql import _session, read_parquet
from reliability.wire._measures import signed_area_mm2
from reliability.wire._runs.passes import LEAST_READINGS
from schemas.settings import Settings

# The two worst readings of each series and day: among a car's readings the very worst may be a spike.
WORST = """SELECT line, track, section_id, wire, measured_at::DATE AS day, arg_max(
        {{'km': km, 'value': coalesce(worn_area_mm2, height_mm, width_mm),
        'measure': CASE WHEN worn_area_mm2 NOTNULL THEN 0 WHEN height_mm NOTNULL THEN 1 ELSE 2 END}},
        coalesce(worn_area_mm2 / 8, 12 - height_mm, width_mm ** 2 / 45), 2) AS worst
    FROM {rows} GROUP BY ALL"""


class Unmatched(NamedTuple):
    # `unknown_track`, or a kind of `Stray`.
    kind: str
    line: str | None
    track: str | None
    named_section: str | None
    wire: int
    day: date
    from_km: float
    to_km: float
    n_rows: int
    worst_km: float
    wear_mm2: float
    # Of the nearest section's profile, or else the register's commonest.
    profile: str | None
    limit_mm2: float
    # The nearest section, and those that these readings may be of, as rows of the layout; -1 for none.
    nearest: int
    candidates: list[int]


def list_unmatched(
    strays: pd.DataFrame,
    runs: pa.Table,
    coverage: pd.DataFrame,
    parts: list[Part],
    layout: Layout,
    cache: Cache,
    settings: Settings,
) -> tuple[pd.DataFrame, list[Path]]:
    """A row per `Unmatched`, and the files kept for it."""
    found = _beside_sections(strays, runs, layout, settings.wire.watch_share) if len(strays) else []
    lost, files = coverage[coverage["route"] < 0], []
    for part, series in lost.groupby("part"):
        files.append(
            cache.path(f"{fingerprint(code_fingerprint(__name__), parts[part].path.name)}.worst.arrow")
        )
        if not files[-1].exists():
            with _session() as connection:
                query = WORST.format(rows=read_parquet([parts[part].path]))
                write_table(files[-1], connection.sql(query).to_arrow_table())
        found += _on_unknown_tracks(series, read_table(files[-1]), layout, settings)
    return pd.DataFrame(found, columns=list(Unmatched._fields)), files


def _beside_sections(
    strays: pd.DataFrame, runs: pa.Table, layout: Layout, thin_share: float
) -> list[Unmatched]:
    about = runs.select(["survey_id", "first_at", "verdict"]).to_pandas().set_index("survey_id")
    sections = layout.sections
    rows = strays.join(about, on="survey_id").join(
        sections[["line", "track", "route", "profile", "local_limit_mm2"]], on="section"
    )
    # Wire beside a section is that of a registered one, and is news only if it is thin.
    rows = rows[(rows["kind"] != "beside") | (rows["wear_mm2"] >= thin_share * rows["local_limit_mm2"])]
    # A run that is set aside has its own alert, and is believed no more beside the sections than on them.
    rows = rows[rows["verdict"] != "set_aside"]
    return [
        Unmatched(
            row.kind,
            row.line,
            row.track,
            None,
            int(row.wire),
            row.first_at.date(),
            row.from_km,
            row.to_km,
            int(row.n_rows),
            row.worst_km,
            row.wear_mm2,
            row.profile,
            row.local_limit_mm2,
            row.section,
            _overlapped(sections, [row.route], row.from_km, row.to_km),
        )
        for row in rows.itertuples()
    ]


def _on_unknown_tracks(
    series: pd.DataFrame, worst: pa.Table, layout: Layout, settings: Settings
) -> list[Unmatched]:
    readings = {tuple(row[name] for name in (*SERIES, "day")): row["worst"] for row in worst.to_pylist()}
    totals = series.groupby([*SERIES, "day"], dropna=False).agg(
        {"km_min": "min", "km_max": "max", "n_rows": "sum"}
    )
    sections, found = layout.sections, []
    for key, from_km, to_km, n_rows in totals.itertuples():
        line, track, section_id, wire, day = (None if pd.isna(value) else value for value in key)
        assert isinstance(day, datetime) and wire is not None
        reading = readings[line, track, section_id, wire, day.date()][int(n_rows >= LEAST_READINGS)]
        km = np.nan if reading["km"] is None else reading["km"]
        routes = layout.routes_like(line, track)
        candidates = _overlapped(sections, routes, from_km, to_km)
        here = _overlapped(sections, routes, km, km)
        names = sections["profile"].iloc[here or slice(None)].mode()
        profile = find_profile(settings, names.iat[0], line) if len(names) else None
        wear_mm2, limit_mm2 = np.nan, np.nan
        if profile:
            wear_mm2 = signed_area_mm2(profile, np.array([reading["measure"]]), np.array([reading["value"]]))[
                0
            ]
            limit_mm2 = profile.local_limit_mm2
        # A track by a wholly new name may still be any section at that place on its line.
        if not routes and wear_mm2 >= settings.wire.watch_share * limit_mm2:
            on_line = sections["line"] == line
            candidates = _overlapped(sections, sections["route"][on_line | ~on_line.any()].tolist(), km, km)
        where = (line, track, section_id, int(wire), day.date(), from_km, to_km, int(n_rows), km)
        found.append(
            Unmatched(
                "unknown_track",
                *where,
                wear_mm2,
                profile.name if profile else None,
                limit_mm2,
                -1,
                candidates,
            )
        )
    return found


def _overlapped(sections: pd.DataFrame, routes: list[int], from_km: float, to_km: float) -> list[int]:
    low_km, high_km, route = (sections[name].to_numpy() for name in ("low_km", "high_km", "route"))
    return np.flatnonzero((low_km < to_km) & (high_km > from_km) & np.isin(route, routes)).tolist()

"""One track's results from all of its runs. They are cached, so a night works only on tracks with news."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from flows.assess.findings import Row
from flows.assess.track.cells import Quantity, exact
from flows.assess.track.changes import RUNS_COMPARED, exception_changes, unregistered_changes
from flows.assess.track.latest import Latest
from flows.assess.track.limits import Exceedance, Verdict, gradients, judge_geometry
from flows.assess.track.masts import Masts, find_masts
from flows.assess.track.passages import Passage
from flows.assess.track.register import Spans, Track
from flows.assess.track.traces import route, trace_rows
from flows.assess.track.unregistered import worst_stretches
from flows.lake import derived
from flows.lake.disk import atomic, fingerprint
from flows.language import _
from reliability.masts import Shift
from schemas.arrow import conform
from schemas.declare import Column, Table
from schemas.settings.geometry import GeometrySettings
from schemas.tables import track as declared

GEOMETRY = (Quantity.stagger_mm, Quantity.above_rail_mm)
UNGRADED = _("gradient is not judged: no two masts with a measured height are known")
EVIDENCE = Table(
    name="evidence",
    meaning="When each section's stagger and height were last measured; the track's own row has no section",
    columns=(
        declared.LINE,
        declared.TRACK,
        declared.SECTION_ID,
        Column("quantity", "text", "What was measured"),
        declared.MEASURED_ON,
        Column("close", "bool", "Whether any value is beyond a limit or within its margin"),
    ),
)
TABLES = (
    declared.WIRE_TRACKS,
    declared.UNREGISTERED_WEAR,
    declared.WIRE_GEOMETRY,
    declared.WIRE_ROUTE,
    declared.SURVEY_CHANGES,
    EVIDENCE,
)


@dataclass
class Survey:
    """What one track's results depend on."""

    track: Track
    passages: list[Passage]
    spans: Spans
    registered_masts: pd.DataFrame
    settings: GeometrySettings
    folder: Path

    def __post_init__(self) -> None:
        key = fingerprint(
            derived.code_fingerprint(
                __package__,
                *("reliability.geometry", "reliability.masts", "reliability.route"),
                *("schemas.tables.track", "schemas.settings.geometry"),
            ),
            self.track,
            [passage.identity for passage in self.passages],
            [column.tolist() for column in self.spans],
            self.registered_masts[["structure_id", "km", "latitude", "longitude"]].to_numpy().tolist(),
            self.settings.model_dump(),
        )
        self.path, self.traces_path = self.folder / f"{key}.arrow", self.folder / f"{key}.parquet"


def write_results(survey: Survey) -> None:
    """The traces as Parquet, and the other tables as the lists of a single row."""
    found, shifts = find_masts(survey.passages, survey.registered_masts)
    masts = Masts(found["km"].to_numpy() * 1000, found["mast_id"].to_numpy(object))
    latest, verdict, previous = Latest(), Verdict([], set()), Latest()
    changes: list[Row] = []
    days: dict[date, list[tuple[Passage, Shift]]] = defaultdict(list)
    for passage, shift in zip(survey.passages, shifts, strict=True):
        days[passage.day].append((passage, shift))
    for number, (day, passages) in enumerate(days.items()):
        today, n_later, earlier = Latest(), len(days) - 1 - number, verdict
        for passage, shift in passages:
            today.add(day, passage.series(shift))
        compared = number > 0 and n_later < RUNS_COMPARED
        news = [*unregistered_changes(latest, previous, today, survey.spans)] if compared else []
        latest.add(day, today.series)
        if n_later <= RUNS_COMPARED:
            verdict = judge_geometry(latest, masts.position_m, survey.spans, survey.settings)
        news += exception_changes(earlier.exceedances, verdict.exceedances) if compared else []
        changes += [_dated(change, day, masts) for change in news]
        previous = today
    unregistered = worst_stretches(latest, survey.spans)
    if len(unregistered):
        unregistered["place"] = masts.in_english(unregistered["worst_km"].to_numpy())
    rows = {
        declared.WIRE_TRACKS: [_summary(survey, latest, masts, unregistered)] if latest.series else [],
        declared.UNREGISTERED_WEAR: unregistered,
        declared.WIRE_GEOMETRY: [_exception_row(each, masts) for each in verdict.exceedances],
        declared.WIRE_ROUTE: route(latest, survey.registered_masts),
        declared.SURVEY_CHANGES: changes,
        EVIDENCE: [*_evidence(latest, survey.spans, verdict)],
    }
    with atomic(survey.traces_path) as temporary:
        traces = _of_track(survey.track, declared.TRACK_TRACES, [*trace_rows(latest, survey.spans)])
        pq.write_table(traces, temporary, compression="zstd")
    tables = {table.name: _of_track(survey.track, table, rows[table]) for table in TABLES}
    derived.write_table(survey.path, pa.table({name: _as_list(rows) for name, rows in tables.items()}))


def read_results(surveys: list[Survey]) -> dict[str, pa.Table]:
    if not surveys:
        return {table.name: conform(table, []) for table in TABLES}
    lists = pa.concat_tables(derived.read_table(survey.path) for survey in surveys).combine_chunks()
    return {name: pa.Table.from_struct_array(lists[name].chunk(0).flatten()) for name in lists.column_names}


def _of_track(track: Track, table: Table, rows: pd.DataFrame | list[Row]) -> pa.Table:
    conformed = conform(table, rows)
    for column, name in (("line", track.line or None), ("track", track.track)):
        names = pa.repeat(pa.scalar(name, pa.string()), len(conformed))
        conformed = conformed.set_column(table.names.index(column), column, names)
    return conformed


def _as_list(rows: pa.Table) -> pa.Array:
    structs = pa.StructArray.from_arrays(
        [column.combine_chunks() for column in rows.columns], rows.column_names
    )
    return pa.ListArray.from_arrays([0, len(rows)], structs)


def _dated(change: Row, day: date, masts: Masts) -> Row:
    km = change.get("worst_km")
    return change | {"measured_on": day, "place": masts.place(km).en if isinstance(km, float) else None}


def _exception_row(found: Exceedance, masts: Masts) -> Row:
    return {
        "section_id": found.section_id or None,
        **{f"{end}_km": round(getattr(found, f"{end}_m") / 1000, 6) for end in ("from", "to", "worst")},
        "kind": found.rule.kind,
        "value": found.value,
        "limit": found.limit,
        "place": masts.place(found.worst_m / 1000).en,
        "measured_on": found.day.item(),
        "status": found.rule.status,
    }


def _evidence(latest: Latest, spans: Spans, verdict: Verdict) -> Iterator[Row]:
    for quantity in GEOMETRY:
        if len(cells := latest.cells(quantity)):
            days = np.full(len(spans.section_ids), "NaT", cells["day"].dtype)
            np.fmax.at(days, spans.pieces(cells["worst_m"]), cells["day"])
            newest = {section_id: day for day, section_id in sorted(_measured(days, spans))}
            for section_id, day in (newest | {"": cells["day"].max().item()}).items():
                close = section_id in verdict.close
                yield {
                    "section_id": section_id or None,
                    "quantity": quantity.name,
                    "measured_on": day,
                    "close": close,
                }


def _measured(days: np.ndarray, spans: Spans) -> Iterator[tuple]:
    return ((day, name) for day, name in zip(days.tolist(), spans.section_ids.tolist(), strict=True) if day)


def _summary(survey: Survey, latest: Latest, masts: Masts, unregistered: pd.DataFrame) -> Row:
    stagger, heights = (latest.cells(quantity) for quantity in GEOMETRY)
    steepness = gradients(latest, masts.position_m)[1]
    limits = survey.settings.on_line(survey.track.line or survey.track.track)
    measured = [cells for cells in latest.series.values() if len(cells)]
    ungraded = limits.max_gradient_mm_per_m and len(heights) and not len(steepness)
    stretches = unregistered.sort_values("from_km") if len(unregistered) else None
    return {
        "from_km": round(min(cells["first_m"][0] for cells in measured) / 1000, 6),
        "to_km": round(max(cells["last_m"].max() for cells in measured) / 1000, 6),
        "measured_on": survey.passages[-1].day,
        "n_runs": len({passage.day for passage in survey.passages}),
        "n_masts": len(masts.ids),
        "widest_stagger_mm": _extreme(np.max, np.maximum(-stagger["least"], stagger["most"])),
        "lowest_mm": _extreme(np.min, heights["least"]),
        "highest_mm": _extreme(np.max, heights["most"]),
        "steepest_mm_per_m": _extreme(np.max, steepness),
        "unregistered_km": 0.0 if stretches is None else _length_km(stretches),
        **limits.model_dump(include={"max_stagger_mm", "min_height_mm", "max_height_mm"}),
        "note": UNGRADED.en if ungraded else None,
    }


def _extreme(end: Callable[[np.ndarray], np.ndarray], values: np.ndarray) -> float | None:
    return float(end(exact(values))) if len(values) else None


def _length_km(stretches: pd.DataFrame) -> float:
    """Two wires side by side count once."""
    begun_km = np.fmax(stretches["from_km"], stretches["to_km"].cummax().shift())
    return round(float((stretches["to_km"] - begun_km).clip(lower=0).sum()), 3)

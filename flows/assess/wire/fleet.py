"""All that the surveys say of every section. The as-of day has no part, so a quiet night reuses it."""

import os
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import pyarrow as pa

from flows.assess.wire import forecasts
from flows.assess.wire.following import _follow_lots, lot_files, lot_path
from flows.assess.wire.layout import Layout, lay_out
from flows.assess.wire.lots import Cache, Lot, frame_key, list_structures, make_lots, place_series
from flows.assess.wire.runs.overrules import load_overrules
from flows.assess.wire.runs.run import ARRAYS
from flows.assess.wire.runs.unmatched import list_unmatched
from flows.assess.wire.spot_forecasts import forecast_spots
from flows.assess.wire.tracked import Tracked, blank_tracked
from flows.assess.wire.works import list_works, wire_events
from flows.context import Runner
from flows.lake.derived import code_fingerprint, derived_folder, read_table, write_table
from flows.lake.disk import fingerprint, read_json, write_json
from flows.lake.records import Records

AREA = "wire"
TABLES = ("sections", "surveys", "spots", "spot_readings", "renewals", "set_aside", "works", "unmatched")


@dataclass
class Fleet:
    """In each other frame, `section` is a row of `sections`."""

    sections: pd.DataFrame
    surveys: pd.DataFrame
    spots: pd.DataFrame
    spot_readings: pd.DataFrame
    # Seen in the data alone.
    renewals: pd.DataFrame
    set_aside: pd.DataFrame
    # Reported by the log or the register.
    works: pd.DataFrame
    unmatched: pd.DataFrame
    runs: pd.DataFrame
    traces: list[Path]
    looks: list[Path]
    # The index first, whose name stands for all of this.
    files: list[Path]


def survey_fleet(records: Records, runner: Runner, folder: Path | None = None) -> Fleet:
    """Works in the lake's cache, or in `folder` while only reading that cache."""
    index = fleet_index(records, runner, folder)
    about, runs = read_json(index), read_table(table_path(index, "runs"))
    return Fleet(
        **{name: read_table(table_path(index, name)).to_pandas() for name in TABLES},
        runs=runs.drop_columns(list(ARRAYS)).to_pandas() if len(runs) else pd.DataFrame(),
        traces=[index.with_name(name) for name in about["traces"]],
        looks=[index.with_name(name) for name in about["looks"]],
        files=[index, *(index.with_name(name) for name in about["files"])],
    )


def fleet_index(records: Records, runner: Runner, folder: Path | None = None) -> Path:
    """Does whatever work is not yet in the cache."""
    return records.once((AREA, folder), lambda: _fleet_index(records, runner, folder))


def _fleet_index(records: Records, runner: Runner, folder: Path | None) -> Path:
    shared_folder = derived_folder(records.night.workspace, AREA)
    cache = Cache(folder or shared_folder, shared_folder)
    decisions: dict[str, str] = {
        name: overrule.decision for name, overrule in load_overrules(records.night.workspace).items()
    }
    index = cache.folder / f"{_key(records, decisions)}.json"
    cached = {name for folder in set(cache) if folder.exists() for name in os.listdir(folder)}  # noqa: PTH208
    if not (index.exists() and cached.issuperset(read_json(index)["files"])):
        _build(records, runner, index, decisions, cache)
    return index


def table_path(index: Path, name: str) -> Path:
    return index.with_suffix(f".{name}.arrow")


def _key(records: Records, decisions: dict[str, str]) -> str:
    register = records.frame("sections")
    events = wire_events(records, register)
    newest = records.newest("wear")
    return fingerprint(
        code_fingerprint("flows.assess.wire", "reliability"),
        [
            version.entry.rows_path
            for feed in ("sections", "structures")
            for version in records.ledger.in_force(feed)
        ],
        int((register["installed_on"] < records.cutoff).sum()),
        [part.path.name for part in records.parts("wear")],
        newest and newest.date(),
        frame_key(events[events["event"].isin(["replacement", "insert"])]),
        decisions,
        records.settings.model_dump(include={"wire", "profiles"}),
    )


def _build(records: Records, runner: Runner, index: Path, decisions: dict[str, str], cache: Cache) -> None:
    settings, parts = records.settings, records.parts("wear")
    layout = lay_out(records.frame("sections"), settings)
    works = list_works(wire_events(records, layout.sections), layout.sections, records.as_of)
    coverage = place_series(records.coverage("wear"), layout)
    structures = list_structures(records.frame("structures"), layout)
    lots = make_lots(layout, coverage, parts, works, structures, decisions, cache, settings)
    if stale := [lot for lot in lots if lot_files(lot) is None]:
        _follow_lots(stale, runner)

    tracked = _forecast(_gather(lots, layout), records)
    runs = [read_table(lot_path(lot, "runs.arrow")) for lot in lots]
    all_runs = pa.concat_tables(runs).sort_by("survey_id") if runs else pa.table({})
    unmatched, files = list_unmatched(tracked.strays, all_runs, coverage, parts, layout, cache, settings)
    frames = tracked._asdict() | {"works": works, "unmatched": unmatched}
    tables = {name: pa.Table.from_pandas(frames[name], preserve_index=False) for name in TABLES}
    for name, table in (tables | {"runs": all_runs}).items():
        files.append(table_path(index, name))
        write_table(files[-1], table)
    write_json(
        index,
        {
            "traces": [lot_path(lot, "parquet").name for lot in lots],
            "looks": [lot_path(lot, "looks.arrow").name for lot in lots],
            "files": [
                path.name for path in (*files, *(path for lot in lots for path in lot_files(lot) or ()))
            ],
        },
    )


def _gather(lots: list[Lot], layout: Layout) -> Tracked:
    """Every lot's tables as one, in an order that does not depend on how the lots were cut."""
    ids = pd.Index(layout.sections["section_id"])
    frames = []
    for name, blank in blank_tracked()._asdict().items():
        pieces = [rows for lot in lots if len(rows := read_table(lot_path(lot, f"{name}.arrow")))]
        frame = pa.concat_tables(pieces, promote_options="permissive").to_pandas() if pieces else blank
        frame["section"] = ids.get_indexer(frame.pop("section_id"))
        order = ("section", "cell", "measured_at", "time_days", "survey_id", "from_km")
        frames.append(frame.sort_values([name for name in order if name in frame], ignore_index=True))
    tracked = Tracked(*frames)
    sections = layout.sections.join(tracked.sections.set_index("section"))
    flags = ["mean_pieced", "new_days_estimated"]
    sections[flags] = sections[flags].eq(True)
    spot_numbers = tracked.spots[["section", "cell"]].reset_index(names="spot")
    return tracked._replace(sections=sections, spot_readings=tracked.spot_readings.merge(spot_numbers))


def _forecast(tracked: Tracked, records: Records) -> Tracked:
    settings = records.settings
    surveys = forecasts.correct_bias(tracked.surveys, tracked.sections, settings)
    sections = tracked.sections.assign(mean_stands=forecasts.mean_stands(tracked.sections))
    sections = sections.join(forecasts.forecast_means(sections, surveys))
    sections["dm_mean_life_h"] = forecasts.method_one_h(sections, surveys, settings)
    lives = forecast_spots(tracked.spots, tracked.spot_readings, sections, surveys, settings)
    corrected = forecasts.is_corrected(sections, surveys)
    sections = forecasts.allow_for_bias(sections, corrected)
    lives = forecasts.allow_for_bias(lives, corrected[tracked.spots["section"]])
    return tracked._replace(sections=sections, surveys=surveys, spots=tracked.spots.join(lives))

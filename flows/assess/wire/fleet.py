"""All that the surveys say of every section. The as-of day has no part, so a quiet night reuses it."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import pyarrow as pa

from flows.assess.wire import forecasts
from flows.assess.wire.layout import Layout, lay_out
from flows.assess.wire.lots import Lot, frame_key, make_lots, place_series
from flows.assess.wire.traces import traces_path
from flows.assess.wire.tracked import Tracked, blank_tracked
from flows.assess.wire.tracking import lot_paths, track_lot, tracked_paths
from flows.assess.wire.works import list_works, wire_events
from flows.context import Runner
from flows.lake.derived import code_fingerprint, derived_folder, read_table, write_table
from flows.lake.disk import fingerprint, read_json, write_json
from flows.lake.records import Records

AREA = "wire"
TABLES = ("sections", "surveys", "spots", "spot_readings", "renewals", "works")
# Two lots at once stay within the memory budget unless the readings are closer than about 10 cm.
MOST_SHARED_READINGS = 5_000_000


@dataclass
class Fleet:
    """In each other frame, `section` is a row of `sections`."""

    sections: pd.DataFrame
    surveys: pd.DataFrame
    spots: pd.DataFrame
    spot_readings: pd.DataFrame
    # Seen in the data alone, and reported by the log or register.
    renewals: pd.DataFrame
    works: pd.DataFrame
    traces: list[Path]
    # The index first, whose name stands for all of this.
    files: list[Path]
    n_unmatched: int
    unmatched_examples: list[str]


def survey_fleet(records: Records, runner: Runner, folder: Path | None = None) -> Fleet:
    """Works in the lake's cache, or in `folder` while only reading that cache."""
    shared_folder = derived_folder(records.night.workspace, AREA)
    folder = folder or shared_folder
    index = folder / f"{_key(records)}.json"
    if not (index.exists() and all((folder / name).exists() for name in read_json(index)["files"])):
        _build(records, runner, index, (folder, shared_folder))
    about = read_json(index)
    return Fleet(
        **{name: read_table(index.with_suffix(f".{name}.arrow")).to_pandas() for name in TABLES},
        traces=[folder / name for name in about["traces"]],
        files=[index, *(folder / name for name in about["files"])],
        n_unmatched=about["n_unmatched"],
        unmatched_examples=about["unmatched_examples"],
    )


def _key(records: Records) -> str:
    register, events = records.frame("sections"), records.frame("events")
    laid = events[
        events["event"].isin(["replacement", "insert"]) & events["asset_id"].isin(register["section_id"])
    ]
    newest = records.newest("wear")
    return fingerprint(
        code_fingerprint("flows.assess.wire", "reliability"),
        [version.entry.rows_path for version in records.ledger.in_force("sections")],
        int((register["installed_on"] < records.cutoff).sum()),
        [part.path.name for part in records.parts("wear")],
        newest and newest.date(),
        frame_key(laid),
        records.settings.model_dump(include={"wire", "profiles"}),
    )


def _build(records: Records, runner: Runner, index: Path, folders: tuple[Path, Path]) -> None:
    settings = records.settings
    layout = lay_out(records.frame("sections"), settings)
    events = wire_events(records.frame("events"), layout.sections, settings.wire)
    works = list_works(events, layout.sections, records.as_of)
    coverage = place_series(records.coverage("wear"), layout)
    lots = make_lots(layout, coverage, records.parts("wear"), works, folders, settings)
    if stale := [lot for lot in lots if not all(path.exists() for path in lot_paths(lot))]:
        largest = max(lot.sources.groupby("day")["n_rows"].sum().max() for lot in stale)
        # So that no core is left alone with a long one at the end.
        stale.sort(key=lambda lot: -len(lot.sections))
        runner.map("Following the wire", track_lot, stale, threads=2 if largest < MOST_SHARED_READINGS else 1)

    tracked = _forecast(_gather(lots, layout), records)
    paths = [index.with_suffix(f".{name}.arrow") for name in TABLES]
    for path, frame in zip(paths, (*tracked, works), strict=True):
        write_table(path, pa.Table.from_pandas(frame, preserve_index=False))
    write_json(
        index,
        {
            "traces": [traces_path(lot).name for lot in lots],
            "files": [path.name for path in (*paths, *(path for lot in lots for path in lot_paths(lot)))],
            "n_unmatched": int(coverage["n_rows"].sum() - tracked.surveys["n_rows"].sum()),
            "unmatched_examples": _unmatched_examples(coverage),
        },
    )


def _gather(lots: list[Lot], layout: Layout) -> Tracked:
    """Every lot's tables as one, in an order that does not depend on how the lots were cut."""
    ids = pd.Index(layout.sections["section_id"])
    frames = []
    for index, blank in enumerate(blank_tracked()):
        pieces = [rows for lot in lots if len(rows := read_table(tracked_paths(lot)[index]))]
        frame = pa.concat_tables(pieces).to_pandas() if pieces else blank
        frame["section"] = ids.get_indexer(frame.pop("section_id"))
        order = [name for name in ("section", "cell", "measured_at", "time_days", "from_km") if name in frame]
        frames.append(frame.sort_values(order, ignore_index=True))
    tracked = Tracked(*frames)
    sections = layout.sections.join(tracked.sections.set_index("section"))
    flags = ["mean_pieced", "new_days_estimated"]
    sections[flags] = sections[flags].eq(True)
    spot_numbers = tracked.spots[["section", "cell"]].reset_index(names="spot")
    return tracked._replace(sections=sections, spot_readings=tracked.spot_readings.merge(spot_numbers))


def _forecast(tracked: Tracked, records: Records) -> Tracked:
    settings = records.settings
    surveys = forecasts.correct_bias(tracked.surveys, tracked.sections, settings)
    sections = tracked.sections.join(forecasts.forecast_means(tracked.sections, surveys))
    sections["dm_mean_life_h"] = forecasts.method_one_h(sections, surveys, settings)
    lives = forecasts.forecast_spots(tracked.spots, tracked.spot_readings, sections, surveys, settings)
    corrected = forecasts.is_corrected(sections, surveys)
    sections = forecasts.allow_for_bias(sections, corrected)
    lives = forecasts.allow_for_bias(lives, corrected[tracked.spots["section"]])
    return tracked._replace(sections=sections, surveys=surveys, spots=tracked.spots.join(lives))


def _unmatched_examples(coverage: pd.DataFrame) -> list[str]:
    lost = coverage[(coverage["section"] < 0) & (coverage["channel"] < 0)]
    places = (
        lost[["line", "track", "section_id", "wire"]]
        .drop_duplicates()
        .sort_values(["track", "section_id"])[:4]
    )
    labels = ("line", "track", "section", "wire")
    return [
        " ".join(f"{label} {value}" for label, value in zip(labels, place, strict=True) if pd.notna(value))
        for place in places.itertuples(index=False)
    ]

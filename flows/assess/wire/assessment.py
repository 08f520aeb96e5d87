"""The wire's tables and findings for one night."""

from datetime import date

import numpy as np
import pandas as pd

from flows.alerts.book import Book
from flows.assess.findings import Assessment, Comparison, Key
from flows.assess.track.places import Places
from flows.assess.wire import notes
from flows.assess.wire.doubts import section_doubts
from flows.assess.wire.evidence import SURVEY, unmended, wire_evidence
from flows.assess.wire.findings import add_findings
from flows.assess.wire.fleet import AREA, Fleet, survey_fleet
from flows.assess.wire.log_lives import LogFit, log_lives
from flows.assess.wire.messages import Wording
from flows.assess.wire.planning import renewal_plan
from flows.assess.wire.runs.findings import assess_runs, pending_new_wire
from flows.assess.wire.runs.overrules import load_overrules
from flows.assess.wire.runs.unheard import assess_unmatched
from flows.assess.wire.verdicts import judge_sections, judge_spots, with_unseen_peaks
from flows.assess.wire.works import day_number, to_dates, to_days, wire_events
from flows.context import Runner
from flows.lake import derived
from flows.lake.records import Records
from schemas.tables import RESULTS

SURVEY_NAMES = {"mean_mm2": "mean_wear_mm2", "max_mm2": "max_wear_mm2", "series_mm2": "linked_wear_mm2"}


def assess(records: Records, runner: Runner) -> Assessment:
    settings, as_of, workspace = records.settings, records.as_of, records.night.workspace
    as_of_days = day_number(as_of)
    fleet = survey_fleet(records, runner)
    plan = renewal_plan(fleet, as_of.year, settings.wire.plan_years)
    derived.keep(records.night, AREA, [*fleet.files, plan])
    places, renewals = Places.load(records, runner), _renewals(fleet)

    spots = judge_spots(fleet, as_of_days, settings.wire)
    registered_days = min(
        (day_number(entry.loaded_on) for entry in records.ledger.entries if entry.feed == "sections"),
        default=np.nan,
    )
    sections = judge_sections(fleet, spots, as_of_days, settings.wire, registered_days)
    newer = fleet.set_aside["section"][pending_new_wire(fleet.set_aside)]
    sections["seems_renewed"] = sections["held_now_mm2"].notna() | sections.index.isin(newer)

    assessment = assess_runs(
        fleet, sections, load_overrules(workspace), places, as_of, settings.wire.watch_days
    )
    assessment.add(
        assess_unmatched(fleet.unmatched, sections, bool(records.parts("wear")), as_of, settings.wire)
    )
    alerts = Book.load(workspace).alerts.values()
    sections["unmended"] = unmended(fleet, sections, renewals, alerts)
    add_findings(assessment, sections, spots, Wording(places, as_of, settings), settings)
    assessment.evidence |= wire_evidence(fleet, sections, renewals, alerts)
    sections = with_unseen_peaks(sections, as_of_days, settings.wire)
    assessment.doubts += section_doubts(sections, as_of_days, settings.wire)
    doubted = sections["section_id"].isin({doubt.asset_id for doubt in assessment.doubts})
    sections["needs_check"] = (doubted | sections["hand_check"]) & ~(sections["share"] >= 1)

    log_figures, log_fits = _method_two(records, sections, renewals)
    sections = sections.join([log_figures, *_latest_renewals(renewals)])
    assessment.tables |= _tables(fleet, sections, spots, renewals) | {
        "wire_log_fits": [vars(fit) for fit in log_fits],
        "renewal_plan": derived.read_table(plan),
        "wire_traces": fleet.traces,
    }
    alerted = {alert.asset_id for alert in alerts} | {finding.asset_id for finding in assessment.findings}
    assessment.comparisons = _comparisons(
        sections[sections["section_id"].isin(alerted)], assessment.evidence[SURVEY]
    )
    return assessment


def _comparisons(sections: pd.DataFrame, days: dict[str, date]) -> dict[Key, list[Comparison]]:
    found: dict[Key, list[Comparison]] = {}
    for name, column in (("mean", "mean_wear_mm2"), ("local", "max_wear_mm2")):
        rows = sections[["section_id", column, f"{name}_limit_mm2", "governing_limit"]]
        for section_id, wear_mm2, limit_mm2, governing in rows.dropna(subset=rows.columns[:3]).to_numpy():
            if day := days.get(section_id):
                comparison = Comparison(
                    name, wear_mm2, limit_mm2, day, wear_mm2 >= limit_mm2 or governing == name
                )
                found.setdefault((section_id, "wire_limit"), []).append(comparison)
    return found


def _tables(
    fleet: Fleet, sections: pd.DataFrame, spots: pd.DataFrame, renewals: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    gauge_mm = fleet.surveys["gauge_bias_mm"]
    surveys = fleet.surveys.assign(
        surveyed_on=fleet.surveys["measured_at"],
        height_bias_mm=fleet.surveys["height_bias_mm"].add(gauge_mm.where(gauge_mm != 0), fill_value=0),
        note=notes.survey_notes(fleet.surveys),
    )
    frames = {
        "wire_life": sections.assign(note=notes.section_notes(sections)),
        "wire_surveys": surveys.rename(columns=SURVEY_NAMES),
        "wire_hot_spots": spots.rename(columns={"rate": "rate_mm2_per_year"}).assign(
            measured_on=to_dates(spots["measured_days"]), place=None, note=notes.spot_notes(spots)
        ),
        "wire_spot_surveys": fleet.spot_readings.assign(
            km=spots["km"].to_numpy()[fleet.spot_readings["spot"]],
            surveyed_on=to_dates(np.floor(fleet.spot_readings["time_days"])),
        ),
        "wire_renewals": renewals,
    }
    return {name: _published(name, frame, sections) for name, frame in frames.items()}


def _published(name: str, frame: pd.DataFrame, sections: pd.DataFrame) -> pd.DataFrame:
    if "section_id" not in frame:
        frame = frame.assign(section_id=sections["section_id"].array.take(frame["section"].to_numpy(int)))
    return frame[RESULTS[name].names]


def _renewals(fleet: Fleet) -> pd.DataFrame:
    """Reported or seen, oldest first."""
    renewals = pd.concat([fleet.works, fleet.renewals.assign(source="data")])
    renewals = renewals.sort_values(["section", "time_days"], ignore_index=True)
    whole = renewals["whole"].astype(bool)
    contradicted = (
        renewals["time_days"] == fleet.sections["contradicted_days"].to_numpy()[renewals["section"]]
    )
    return renewals.assign(
        whole=whole,
        renewed_on=to_dates(renewals["time_days"]),
        work=np.select([renewals["source"] == "register", whole], ["installation", "replacement"], "insert"),
        from_km=renewals["from_km"].mask(whole),
        to_km=renewals["to_km"].mask(whole),
        applied=~contradicted & (whole | renewals["from_km"].notna()),
    )


def _latest_renewals(renewals: pd.DataFrame) -> list[pd.DataFrame]:
    """By section: when the present wire replaced another, and its last insert."""
    whole = renewals[renewals["whole"] & renewals["applied"]].drop_duplicates("section", keep="last")
    replaced = whole[whole["source"] != "register"].set_index("section")
    inserts = renewals[~renewals["whole"]].drop_duplicates("section", keep="last").set_index("section")
    inserts = inserts[
        ~(inserts["time_days"] < whole.set_index("section")["time_days"].reindex(inserts.index))
    ]
    return [
        replaced[["renewed_on"]].assign(renewal_source=replaced["source"]),
        pd.DataFrame(
            {
                "inserted_on": inserts["renewed_on"],
                "last_work": inserts["source"].where(inserts["applied"], "unplaced"),
            }
        ),
    ]


def _method_two(
    records: Records, sections: pd.DataFrame, renewals: pd.DataFrame
) -> tuple[pd.DataFrame, list[LogFit]]:
    settings = records.settings.wire
    log = records.frame("events")
    first_at = log["occurred_at"][pd.Index(sections["section_id"]).get_indexer(log["asset_id"]) >= 0]
    since_days = day_number(settings.log_since) if settings.log_since else np.floor(to_days(first_at).min())
    laid = renewals[renewals["whole"] & renewals["applied"]]
    return log_lives(sections, wire_events(records, sections), laid, records.as_of, since_days, settings)

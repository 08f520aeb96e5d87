"""The night's assessment of pantographs."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date

import pandas as pd
import pyarrow as pa

from flows.assess.events.attribution import events_of
from flows.assess.events.vocabulary import Nesting, Parts, plain, vocabularies
from flows.assess.failures.outages import list_outages, once_each
from flows.assess.findings import Assessment, Finding
from flows.assess.pantographs import subsystems, verdict
from flows.assess.pantographs.comparison import design_row
from flows.assess.pantographs.design import Design
from flows.assess.pantographs.fleet import ELEMENT_NOTES, Fleet
from flows.assess.pantographs.gauged import STRIP, STRIPS, THICKNESS, gauged_parts, gauged_rows
from flows.assess.pantographs.layout import DesignError
from flows.assess.pantographs.library import FOLDER, Library
from flows.assess.pantographs.wear import follow
from flows.assess.pantographs.wear_verdict import KIND as WEAR_KIND
from flows.assess.pantographs.wear_verdict import assess_wear
from flows.context import Runner
from flows.lake.receipt import Check
from flows.lake.records import Records
from flows.language import Text, _, joined, ngettext
from schemas.arrow import conform
from schemas.tables.pantographs import PANTOGRAPH_ELEMENTS, PANTOGRAPH_RELIABILITY

# One alert stands for every unusable design: a misspelt name may be on a thousand rows.
DESIGNS_ID = "pantograph-designs"
MOST_NAMED = 3
# Alerts stored by 0.2.0 may rest on failures, which now raise alerts of their own.
FORMER_GROUNDS = ("pantograph failure", "pantograph failure count")


def parts(records: Records) -> Parts:
    """The gauged parts, and those of every design in use."""
    return records.once("pantograph parts", lambda: _parts(records))


def _library(records: Records) -> Library:
    return records.once("pantograph library", lambda: Library(records.night.workspace))


def _parts(records: Records) -> Parts:
    named: dict[str, list[str]] = defaultdict(list)
    designs = _find_designs(_library(records), records.frame("pantographs"))[0]
    for each in (gauged_parts(records), *(design.parts for design in designs)):
        for part, words in each.items():
            named[part] += words
    return named


def nesting(records: Records) -> Nesting:
    """Where two designs share a pair of names, both must have the one within the other."""
    return records.once("pantograph nesting", lambda: _nesting(records))


def _nesting(records: Records) -> Nesting:
    lexicon = vocabularies()["pantographs"].lexicon(parts(records))
    within: dict[tuple[str, str], bool] = {}
    for design in _find_designs(_library(records), records.frame("pantographs"))[0]:
        for (outer, inner), is_within in design.nesting().items():
            pair = lexicon[plain(outer)], lexicon[plain(inner)]
            within[pair] = within.get(pair, True) and is_within
    strips = [part for part in (STRIP, *gauged_parts(records)) if part.partition(" ")[0] == STRIP]
    within |= {(lexicon[STRIPS], lexicon[plain(part)]): True for part in strips}
    return frozenset(pair for pair, is_within in within.items() if is_within)


def assess(records: Records, runner: Runner) -> Assessment:
    library, register, own_parts = _library(records), _register(records), parts(records)
    events, places = _events(records, own_parts), _places(register)
    names_by_design, problems = _find_designs(library, register)
    result = _assess_wear(records, register, events, own_parts)
    result.cleared[verdict.KIND] = []
    result.evidence |= dict.fromkeys(FORMER_GROUNDS, dict.fromkeys(places, records.as_of))
    result.phrases |= {note.en: note for note in ELEMENT_NOTES}
    result.tables |= {"pantograph_designs": [], "pantograph_parts": [], "pantograph_curves": []}
    result.checks += [_check("design_is_valid", file.problem) for file in library.files if file.problem]

    register["note"] = pd.Series(_why_not_assessed(register, problems, library), register.index, object)
    usable, unusable = register[register["note"].isna()], register[register["note"].notna()]
    units = [unusable[["pantograph_id", "design", "vehicle", "team", "note"]].assign(status="no_data")]
    elements = [conform(PANTOGRAPH_ELEMENTS, [])]
    for design, names in names_by_design.items():
        if len(own := usable[usable["design"].isin(names)]):
            fleet = Fleet(design, own, events, records.settings.pantographs, records.as_of)
            units.append(_assess_fleet(fleet, places, records, result))
            elements.append(conform(PANTOGRAPH_ELEMENTS, fleet.element_rows()))
    result.tables[PANTOGRAPH_RELIABILITY.name] = _with_wear(pd.concat(units, ignore_index=True), result)
    result.tables[PANTOGRAPH_ELEMENTS.name] = pa.concat_tables(elements)
    if problems:
        affected = register[register["design"].isin(problems)]
        result.findings.append(_not_assessed(affected, set(problems.values()), library, records.as_of))
    else:
        result.cleared["not_assessed"] = [DESIGNS_ID]
    return result


def _assess_wear(
    records: Records, register: pd.DataFrame, events: pd.DataFrame, own_parts: Parts
) -> Assessment:
    settings = records.settings
    lexicon = vocabularies()["pantographs"].lexicon(own_parts, settings.parts.get("pantographs", {}))
    gauged = follow(gauged_rows(records), register, events, lexicon, settings.equipment.limits_for(THICKNESS))
    return assess_wear(gauged, _places(register), settings, records.as_of)


def _with_wear(units: pd.DataFrame, result: Assessment) -> pd.DataFrame:
    """Adds the strips' figures. Wear is judged even where the design is not, so it may lift a `no_data`."""
    wear = pd.DataFrame(
        result.tables["pantograph_wear"], columns=["pantograph_id", "parameter", "value", "limit_on"]
    )
    strips = wear[wear["parameter"] == THICKNESS].astype({"value": float, "limit_on": "datetime64[s]"})
    least = strips.groupby("pantograph_id").agg(strip_mm=("value", "min"), strip_limit_on=("limit_on", "min"))
    raised = {
        each.asset_id: each for each in result.findings if each.kind == WEAR_KIND and not each.holds_only
    }
    for row in units.index[(units["status"] == "no_data") & units["pantograph_id"].isin(raised)]:
        finding = raised[units.loc[row, "pantograph_id"]]
        units.loc[row, ["status", "note"]] = finding.severity, joined([finding.found, units.loc[row, "note"]])
    return units.join(least, on="pantograph_id")


def _places(register: pd.DataFrame) -> dict[str, verdict.Place]:
    rows = register[["pantograph_id", "vehicle", "team"]].to_numpy(object, na_value=None)
    return {name: verdict.Place(vehicle, team) for name, vehicle, team in rows}


def _register(records: Records) -> pd.DataFrame:
    register = records.frame("pantographs").drop_duplicates("pantograph_id", keep="last")
    return register.assign(
        hours_assumed=register["hours_per_day"].isna(),
        hours_per_day=register["hours_per_day"].fillna(records.settings.pantographs.hours_per_day),
        installed_day=_days(register["installed_on"], records.as_of),
        observed_day=_days(register["observed_since"], records.as_of),
    )


def _events(records: Records, own_parts: Parts) -> pd.DataFrame:
    """The work and the unplanned failures, these with `is_open`."""
    log = events_of(records, "pantographs", own_parts)
    work = log[log["event"].isin(["repair", "replacement"])].assign(is_open=False)
    failures = list_outages(
        once_each(log).assign(unclear=None), records.cutoff, has_chainage=False, nesting=nesting(records)
    )
    events = pd.concat([work, failures], ignore_index=True).fillna(
        {"component": "", "part": "", "quantity": 1}
    )
    # A line repeated within one file is one event.
    events = events.drop_duplicates(
        ["asset_id", "occurred_at", "event", "component", "part", "event_id"], keep="last"
    )
    return events.assign(day=_days(events["occurred_at"], records.as_of))


def _days(times: pd.Series, as_of: date) -> pd.Series:
    return (times.dt.normalize() - pd.Timestamp(as_of)).dt.days


def _find_designs(library: Library, register: pd.DataFrame) -> tuple[dict[Design, list[str]], dict[str, str]]:
    """The register's names for each design, and what is wrong with each of its other names."""
    names_by_design, problems = defaultdict(list), {}
    for name in register["design"].unique():
        try:
            names_by_design[library.find(name)].append(name)
        except DesignError as error:
            problems[name] = str(error)
    return names_by_design, problems


def _why_not_assessed(
    register: pd.DataFrame, problems: dict[str, str], library: Library
) -> Iterator[Text | None]:
    for design, installed_day, hours in register[["design", "installed_day", "hours_per_day"]].to_numpy():
        if design in problems:
            yield _("{problem}; known designs: {known}", problem=problems[design], known=library.known())
        elif installed_day > 0:
            yield _("not in service yet: installed_on is after the as-of day")
        else:
            yield _("not in use: hours_per_day is 0") if hours == 0 else None


def _assess_fleet(
    fleet: Fleet, places: dict[str, verdict.Place], records: Records, result: Assessment
) -> pd.DataFrame:
    """Adds what the fleet shows to `result`, and gives its pantographs' rows."""
    settings, name = records.settings, fleet.design.name
    # Shared among all pantographs (Bonferroni), or a large fleet would always have some doubted by chance.
    result.doubts += verdict.doubts(fleet, settings.pantographs.significance / len(places))
    result.comparisons |= verdict.comparisons(fleet)
    design = design_row(fleet, settings.pantographs.significance)
    result.tables["pantograph_designs"].append(design)
    result.tables["pantograph_parts"] += subsystems.part_rows(fleet.design)
    result.tables["pantograph_curves"] += subsystems.curve_rows(fleet.design)
    if fleet.history.ambiguous:
        listed = _first_few((f"'{word}'" for word in fleet.history.ambiguous), ", ")
        detail = f"the log names components that match no one element of design {name} ({listed})"
        result.checks.append(_check("component_names_an_element", detail))
    for_all = []
    if design.get("verdict") == "more":
        for_all.append(
            _(
                "design {name} is too optimistic for its pantographs: failures logged {logged}, "
                "predicted {predicted:,.2f}",
                name=name,
                logged=design["failures_logged"],
                predicted=design["failures_predicted"],
            )
        )
        result.checks.append(_check("failures_match_design", for_all[0].en))
    due, statuses, notes = verdict.services_due(fleet, settings), [], []
    for unit, (asset_id, assumed) in enumerate(fleet.units[["pantograph_id", "hours_assumed"]].to_numpy()):
        if unit in due:
            result.findings.append(verdict.finding(verdict.KIND, asset_id, places[asset_id], [due[unit]]))
        else:
            result.cleared[verdict.KIND].append(asset_id)
        statuses.append(due[unit].level if unit in due else "ok")
        remarks = [*([due[unit].found] if statuses[-1] != "ok" else []), *for_all, *fleet.history.notes[unit]]
        if assumed:
            remarks.append(_("{hours:g} h of use a day is assumed", hours=fleet.history.hours_per_day[unit]))
        notes.append(joined(remarks))
    return fleet.unit_rows().assign(status=statuses, note=notes)


def _check(expectation: str, detail: str) -> Check:
    return Check(feed="pantographs", expectation=expectation, success=False, detail=detail)


def _first_few(items: Iterable[str], separator: str) -> str:
    ordered = sorted(items)
    return separator.join(ordered[:MOST_NAMED] + ["..."] * (len(ordered) > MOST_NAMED))


def _not_assessed(units: pd.DataFrame, problems: set[str], library: Library, as_of: date) -> Finding:
    causes = _first_few(problems, "; ")
    teams = units["team"].fillna("").unique()
    return Finding(
        asset_id=DESIGNS_ID,
        kind="not_assessed",
        severity="warning",
        team=(teams[0] or None) if len(teams) == 1 else None,
        place=_("Pantograph designs"),
        found=ngettext(
            "{n} pantograph not assessed: {causes}",
            "{n} pantographs not assessed: {causes}",
            len(units),
            causes=causes,
        ),
        action=_(
            "Correct the design in the register, or add or mend its file in {folder}/. "
            "Known designs: {known}",
            folder=FOLDER,
            known=library.known(),
        ),
        due_on=as_of,
    )

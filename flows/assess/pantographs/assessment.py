"""The night's assessment of pantographs."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date

import pandas as pd
import pyarrow as pa

from flows.assess.findings import Assessment, Finding, Text
from flows.assess.pantographs import verdict
from flows.assess.pantographs.comparison import design_row
from flows.assess.pantographs.design import Design
from flows.assess.pantographs.fleet import Fleet
from flows.assess.pantographs.layout import DesignError
from flows.assess.pantographs.library import FOLDER, Library
from flows.console import count
from flows.context import Runner
from flows.lake.receipt import Check
from flows.lake.records import Records
from schemas.arrow import conform
from schemas.tables.pantographs import PANTOGRAPH_ELEMENTS, PANTOGRAPH_RELIABILITY

# One alert stands for every unusable design: a misspelt name may be on a thousand rows.
DESIGNS_ID = "pantograph-designs"
MOST_NAMED = 3


def assess(records: Records, runner: Runner) -> Assessment:
    settings, library = records.settings, Library(records.night.workspace)
    register, events = _register(records), _events(records)
    names_by_design, problems = _find_designs(library, register)
    notes = {name: f"{problem}; known designs: {library.known()}" for name, problem in problems.items()}
    register["note"] = register["design"].map(notes).astype(object).fillna(_why_idle(register))
    usable, unusable = register[register["note"].isna()], register[register["note"].notna()]

    result = Assessment({"pantograph_designs": []}, cleared={verdict.KIND: []})
    result.checks += [_check("design_is_valid", file.problem) for file in library.files if file.problem]
    units = [unusable[["pantograph_id", "design", "vehicle", "team", "note"]].assign(status="no_data")]
    elements = [conform(PANTOGRAPH_ELEMENTS, [])]
    for design, names in names_by_design.items():
        if len(own := usable[usable["design"].isin(names)]):
            fleet = Fleet(design, own, events, settings.pantographs, records.as_of)
            units.append(_judge(fleet, records, len(usable), result))
            elements.append(conform(PANTOGRAPH_ELEMENTS, fleet.element_rows()))
    result.tables[PANTOGRAPH_RELIABILITY.name] = pa.concat_tables(
        conform(PANTOGRAPH_RELIABILITY, rows) for rows in units
    )
    result.tables[PANTOGRAPH_ELEMENTS.name] = pa.concat_tables(elements)
    if problems:
        affected = register[register["design"].isin(problems)]
        result.findings.append(_not_assessed(affected, set(problems.values()), library, records.as_of))
    else:
        result.cleared["not_assessed"] = [DESIGNS_ID]
    return result


def _register(records: Records) -> pd.DataFrame:
    register = records.frame("pantographs").drop_duplicates("pantograph_id", keep="last")
    return register.assign(
        hours_assumed=register["hours_per_day"].isna(),
        hours_per_day=register["hours_per_day"].fillna(records.settings.pantographs.hours_per_day),
        installed_day=_days(register["installed_on"], records.as_of),
        observed_day=_days(register["observed_since"], records.as_of),
    )


def _events(records: Records) -> pd.DataFrame:
    events = records.frame("events").fillna({"component": "", "quantity": 1})
    events = events[(events["event"] != "insert") & (events["quantity"] > 0)]
    # A line repeated within one file is one event.
    events = events.drop_duplicates(
        ["asset_id", "occurred_at", "event", "component", "event_id"], keep="last"
    )
    occurred_at = events["occurred_at"]
    return events.assign(
        day=_days(occurred_at, records.as_of),
        day_part=(occurred_at - occurred_at.dt.normalize()) / pd.Timedelta(days=1),
        restored=events["restored_at"] < records.cutoff,
    )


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


def _why_idle(register: pd.DataFrame) -> pd.Series:
    reasons = pd.Series(None, register.index, dtype=object)
    reasons[register["hours_per_day"] == 0] = "not in use: hours_per_day is 0"
    reasons[register["installed_day"] > 0] = "not in service yet: installed_on is after the as-of day"
    return reasons


def _judge(fleet: Fleet, records: Records, n_compared: int, result: Assessment) -> pd.DataFrame:
    """Adds the fleet's findings, checks and design row to `result`, and gives its pantographs' rows."""
    findings = verdict.findings(fleet, records.settings, n_compared)
    design = design_row(fleet, records.settings.pantographs.significance)
    result.tables["pantograph_designs"].append(design)
    result.findings += findings.values()
    ids = fleet.units["pantograph_id"]
    result.cleared[verdict.KIND] += [name for unit, name in enumerate(ids) if unit not in findings]
    for name, days in verdict.evidence(fleet).items():
        result.evidence.setdefault(name, {}).update(days)
    if fleet.history.unmatched:
        listed = _first_few((f"'{word}'" for word in fleet.history.unmatched), ", ")
        detail = (
            f"the log names components that match no one element of design {fleet.design.name} ({listed})"
        )
        result.checks.append(_check("component_names_an_element", detail))
    for_all = []
    if design.get("verdict") == "more":
        for_all.append(
            f"design {fleet.design.name} is too optimistic for its pantographs, with "
            f"{count(design['failures_logged'], 'failure')} logged "
            f"against {design['failures_predicted']:,.2f} predicted"
        )
        result.checks.append(_check("failures_match_design", for_all[0]))
    statuses, notes = [], []
    for unit, assumed in enumerate(fleet.units["hours_assumed"]):
        raised = [findings[unit]] if unit in findings and not findings[unit].holds_only else []
        remarks = [finding.found.en for finding in raised] + for_all + fleet.history.notes[unit]
        if pd.notna(fleet.history.unrepaired_day[unit]) and not fleet.lately_failed[unit]:
            remarks.append("an old failure has no logged repair; it is taken to be working")
        if assumed:
            remarks.append(f"{fleet.history.hours_per_day[unit]:g} h of use a day is assumed")
        statuses.append(raised[0].severity if raised else "ok")
        notes.append("; ".join(remarks) or None)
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
        place=Text("Pantograph designs", "Схеми надійності струмоприймачів"),
        found=Text(
            f"{count(len(units), 'pantograph')} not assessed: {causes}",
            f"не оцінено струмоприймачів: {len(units)}. Причина: {causes}",
        ),
        action=Text(
            f"Correct the design in the register, or add or mend its file in {FOLDER}/. "
            f"Known designs: {library.known()}",
            f"Виправте назву схеми в реєстрі або додайте чи виправте її файл у {FOLDER}/. "
            f"Відомі схеми: {library.known()}",
        ),
        due_on=as_of,
    )

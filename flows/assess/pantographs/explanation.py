"""`wearline explain` for a pantograph."""

from datetime import date
from typing import NamedTuple

from duckdb import DuckDBPyConnection

from flows.assess._published import fetch, in_words
from flows.console import print_table, say
from flows.workspace import Workspace

MOST_ELEMENTS = 10


class Unit(NamedTuple):
    design: str
    design_used: str | None
    vehicle: str | None
    hours_per_day: float | None
    age_h: float | None
    p_one_year: float | None
    life_90_h: float | None
    failures_logged: int | None
    failures_predicted: float | None
    failures_p_value: float | None
    status: str
    note: str | None
    installed_on: date | None
    observed_since: date | None
    source_file: str
    source_line: int


class DesignRow(NamedTuple):
    design: str
    source: str
    diagram: str
    dynamics_factor: float | None
    climate_factor: float | None
    failures_logged: int | None
    failures_predicted: float | None
    failures_ratio: float | None
    failures_ratio_low: float | None
    failures_ratio_high: float | None
    verdict: str | None
    note: str | None


def explain(database: DuckDBPyConnection, workspace: Workspace, asset_id: str) -> bool:
    query = """SELECT unit.*, installed_on, greatest(installed_on, observed_since) AS observed_since,
            source_file, source_line
        FROM pantograph_reliability unit JOIN pantographs USING (pantograph_id)
        WHERE pantograph_id = ? ORDER BY source_line DESC LIMIT 1"""
    units = fetch(database, Unit, query, asset_id)
    for unit in units:
        shown = in_words(unit)
        say(f"Pantograph {asset_id}{' on ' + unit.vehicle if unit.vehicle else ''}: {unit.status}")
        say("  Design {design}, installed on {installed_on} ({source_file}:{source_line}).".format_map(shown))
        if unit.p_one_year is not None:
            _explain_figures(unit, shown)
        if unit.note:
            say(f"  Note: {unit.note}.")
        for design in fetch(
            database, DesignRow, "FROM pantograph_designs WHERE design = ?", unit.design_used
        ):
            _explain_design(design)
            _list_subsystems(database, design.design)
            _list_elements(database, asset_id, workspace.settings.pantographs.service_survival)
        _list_wear(database, asset_id)
        _list_log(database, asset_id)
    return bool(units)


def _explain_figures(unit: Unit, shown: dict[str, str]) -> None:
    life = f"{unit.life_90_h:,.0f} h" if unit.life_90_h is not None else "beyond reckoning"
    say(
        f"  In use {shown['hours_per_day']} h a day; {unit.age_h:,.0f} h since new.\n"
        f"  From its block diagram and each element's age, with no further service: it survives 365 days "
        f"with a chance of {unit.p_one_year:.6f}, and its 90 % life is {life}.\n"
        f"  Failures since {unit.observed_since}: {unit.failures_logged} logged, "
        f"{unit.failures_predicted:.2f} predicted; the Poisson chance of so many or more is "
        f"{unit.failures_p_value:.2g}."
    )


def _explain_design(design: DesignRow) -> None:
    say(
        f"\nDesign {design.design} ({design.source}), with factors of {design.dynamics_factor:g} "
        f"for dynamics and {design.climate_factor:g} for climate"
    )
    for line in design.diagram.splitlines():
        say(f"  {line}")
    if design.verdict:
        say(
            "  Failures in its fleet: {failures_logged} logged, {failures_predicted:.1f} predicted; "
            "ratio {failures_ratio:.2f}, exact interval {failures_ratio_low:.2f} to "
            "{failures_ratio_high:.2f}.".format_map(design._asdict())
        )
    if design.note:
        say(f"  Note: {design.note}.")


def _list_elements(database: DuckDBPyConnection, asset_id: str, survival: float) -> None:
    rows = database.execute(
        """SELECT rank, element, law, round(age_h), printf('%.3g', importance), serviced_on,
            round(service_interval_h), due_on, status
        FROM pantograph_elements WHERE pantograph_id = ? ORDER BY rank""",
        [asset_id],
    ).fetchall()
    listed = [row for row in rows if row[0] <= MOST_ELEMENTS or row[-1] != "ok"]
    say(
        "\nElements by importance, their share of the year's risk. "
        f"Each is due when its chance of surviving since its last service falls to {survival:g}."
    )
    print_table(
        ("", "element", "law", "age h", "importance", "serviced", "interval h", "due", "status"), listed
    )
    if len(rows) > len(listed):
        say(f"and {len(rows) - len(listed)} more in pantograph_elements, none of them due soon.")


def _list_subsystems(database: DuckDBPyConnection, design: str) -> None:
    query = """SELECT part, round(mtbf_h)::BIGINT, round(life_90_h)::BIGINT FROM pantograph_parts
        WHERE design = ? AND level IN ('whole', 'subsystem') ORDER BY mtbf_h"""
    say("\nFrom new, with no service")
    print_table(("part", "MTBF h", "90 % life h"), database.execute(query, [design]).fetchall())


def _list_wear(database: DuckDBPyConnection, asset_id: str) -> None:
    query = """SELECT parameter, part, renewed_on, measured_at, value, limit_value,
            limit_early_on, limit_on, status
        FROM pantograph_wear WHERE pantograph_id = ? ORDER BY ALL"""
    if rows := database.execute(query, [asset_id]).fetchall():
        say("\nMeasured wear. One part in ten reaches its limit before the early date.")
        print_table(
            ("parameter", "part", "new", "measured", "value", "limit", "early", "likely", "status"), rows
        )


def _list_log(database: DuckDBPyConnection, asset_id: str) -> None:
    query = """SELECT occurred_at, event, component, quantity, source_file || ':' || source_line
        FROM events WHERE asset_id = ? ORDER BY occurred_at, source_line"""
    if events := database.execute(query, [asset_id]).fetchall():
        say("\nLog")
        print_table(("when", "event", "component", "quantity", "source"), events)

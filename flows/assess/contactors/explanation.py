"""`wearline explain` for a contactor or a contactor type."""

from datetime import date
from typing import NamedTuple

from duckdb import DuckDBPyConnection

from flows.assess._published import fetch, in_words
from flows.console import count, print_table, say
from flows.workspace import Workspace

SOURCE = "source_file || ':' || source_line"


class Unit(NamedTuple):
    contactor_id: str
    contactor_type: str
    pull_force_n: float | None
    counter_force_n: float | None
    margin: float | None
    required_margin: float | None
    pickup_voltage_v: float | None
    required_voltage_v: float | None
    drifting: str | None
    limit_on: date | None
    status: str
    note: str | None


class Type(NamedTuple):
    contactor_type: str
    n_units: int
    n_with_forces: int | None
    mean_pull_n: float | None
    mean_counter_n: float | None
    pull_variance_n2: float | None
    counter_variance_n2: float | None
    alpha: float | None
    p_sound: float | None
    margin: float | None
    required_margin: float | None
    n_bench_tested: int | None
    n_bench_passed: int | None
    bench_pass_share: float | None
    bench_pass_low: float | None
    bench_pass_high: float | None
    required_voltage_v: float | None
    p_sound_fitted: float | None
    pull_law: str | None
    counter_law: str | None
    status: str
    note: str | None


def explain(database: DuckDBPyConnection, workspace: Workspace, asset_id: str) -> bool:
    units = fetch(database, Unit, "FROM contactor_margins WHERE contactor_id = ?", asset_id)
    for unit in units:
        _explain_unit(database, unit)
    name = units[0].contactor_type if units else asset_id
    types = fetch(database, Type, "FROM contactor_reliability WHERE lower(contactor_type) = lower(?)", name)
    for row in types:
        if units:
            say()
        _explain_type(row)
        if not units:
            _list_units(database, row.contactor_type)
    return bool(units or types)


def _explain_unit(database: DuckDBPyConnection, unit: Unit) -> None:
    shown, asset_id = in_words(unit), [unit.contactor_id]
    say("Contactor {contactor_id}, type {contactor_type}: {status}".format_map(shown))
    if unit.margin is not None:
        say(
            "  Margin = pull / counter force = {pull_force_n} N / {counter_force_n} N = {margin}; "
            "at least {required_margin} is required.".format_map(shown)
        )
    if unit.pickup_voltage_v is not None:
        say("  Picks up at {pickup_voltage_v} V; the limit is {required_voltage_v} V.".format_map(shown))
    if unit.limit_on:
        say("  On its trend, {drifting} reaches its limit on {limit_on}.".format_map(shown))
    if unit.note:
        say(f"  Note: {unit.note}.")
    say("\nTests (each measure's last value since work on its parts counts)")
    tests = f"""SELECT measured_at, pull_force_n, counter_force_n, pickup_voltage_v, {SOURCE}
        FROM contactors WHERE contactor_id = ? ORDER BY measured_at, source_line"""
    header = ("tested", "pull N", "counter N", "pick-up V", "source")
    print_table(header, database.execute(tests, asset_id).fetchall())
    log = f"""SELECT occurred_at, event, component, restored_at, {SOURCE}
        FROM events WHERE asset_id = ? ORDER BY 1"""
    if events := database.execute(log, asset_id).fetchall():
        say("\nLog")
        print_table(("when", "event", "part", "restored", "source"), events)


def _explain_type(row: Type) -> None:
    shown = in_words(row)
    say(f"Type {row.contactor_type}, {count(row.n_units, 'unit')}: {row.status}")
    if row.margin is not None:
        say(
            "  Margin = mean pull / mean counter force = {mean_pull_n} N / {mean_counter_n} N = {margin} "
            "(n = {n_with_forces}); at least {required_margin} is required.".format_map(shown)
        )
    if row.alpha is not None:
        say(
            "  Reserve α = difference of the means / sqrt(sum of the sample variances) = ({mean_pull_n} - "
            "{mean_counter_n}) / sqrt({pull_variance_n2} + {counter_variance_n2}) = {alpha}.\n"
            "  Chance that a unit is sound = Φ(α) = {p_sound}.".format_map(shown)
        )
    if row.p_sound_fitted is not None:
        say(
            "  With {pull_law} pull and {counter_law} counter force, it is {p_sound_fitted}.".format_map(
                shown
            )
        )
    if row.n_bench_tested:
        say(
            "  On the bench {n_bench_passed} of {n_bench_tested} pick up at {required_voltage_v} V: "
            "{bench_pass_share}, exact interval {bench_pass_low} to {bench_pass_high}.".format_map(shown)
        )
    if row.note:
        say(f"  Note: {row.note}.")


def _list_units(database: DuckDBPyConnection, contactor_type: str) -> None:
    query = f"""SELECT contactor_id, measured_at, unit.pull_force_n, unit.counter_force_n, margin,
            unit.pickup_voltage_v, status, arg_max({SOURCE}, source_line)
        FROM contactor_margins unit JOIN contactors USING (contactor_id, measured_at)
        WHERE unit.contactor_type = ? GROUP BY ALL ORDER BY margin, contactor_id"""
    say("\nUnits, least margin first")
    header = ("unit", "last tested", "pull N", "counter N", "margin", "pick-up V", "status", "source")
    print_table(header, database.execute(query, [contactor_type]).fetchall())

"""`wearline explain` for an item of substation equipment."""

from datetime import date, datetime
from typing import NamedTuple

from duckdb import DuckDBPyConnection

from flows.assess._published import fetch, in_words
from flows.assess.equipment.cooling import thermal_model
from flows.assess.equipment.register import Entry
from flows.console import print_table, say
from flows.sql import fetch_dicts
from flows.workspace import Workspace
from schemas.settings.equipment import EquipmentSettings

SOURCE = "source_file || ':' || source_line AS source"
LISTED_ROWS = 24


class Life(NamedTuple):
    equipment_id: str
    kind: str
    substation: str | None
    age_years: float | None
    condition_k: float | None
    condition_parameter: str | None
    condition_life_years: float | None
    trend_life_years: float | None
    gas_fault: str | None
    methane_pct: float | None
    ethylene_pct: float | None
    acetylene_pct: float | None
    regime_used_pu: float | None
    regime_life_years: float | None
    thermal_used_years: float | None
    thermal_recorded_years: float | None
    thermal_assumed_years: float | None
    load_record_years: float | None
    load_coverage: float | None
    thermal_assumed_rate: float | None
    thermal_future_rate: float | None
    thermal_life_years: float | None
    peak_hot_spot_c: float | None
    peak_hot_spot_at: datetime | None
    recent_hot_spot_c: float | None
    recent_top_oil_c: float | None
    recent_top_oil_at: datetime | None
    residual_life_years: float | None
    governing_method: str | None
    status: str
    note: str | None
    commissioned_on: date
    normative_life_years: float
    source_file: str
    source_line: int


def explain(database: DuckDBPyConnection, workspace: Workspace, asset_id: str) -> bool:
    query = """FROM equipment_life JOIN (SELECT * EXCLUDE (kind, substation, team) FROM equipment)
        USING (equipment_id) WHERE equipment_id = ? ORDER BY source_line DESC"""
    items = fetch(database, Life, query, asset_id)
    if not items:
        return False
    item, settings = items[0], workspace.settings.equipment
    shown = in_words(item, "{:.4g}".format)
    place = f", {item.substation}" if item.substation else ""
    say(f"Equipment {asset_id}, {item.kind}{place}: {item.status}")
    say(
        "  Register ({source_file}:{source_line}): commissioned on {commissioned_on}; in service for "
        "{age_years} years; normative life Rn {normative_life_years} years.".format_map(shown)
    )
    if item.governing_method:
        say(
            f"  Residual life is {shown['residual_life_years']} years, by the most cautious method: "
            f"{item.governing_method}. The watch begins at {settings.watch_years:g} years, "
            f"and the warning at {settings.warning_years:g}."
        )
    if item.note:
        say(f"  Note: {item.note}.")
    if item.condition_k is not None:
        _explain_condition(database, asset_id, shown, settings)
    if item.gas_fault:
        say(
            "\nDuval's triangle: {methane_pct} % methane, {ethylene_pct} % ethylene and {acetylene_pct} % "
            "acetylene lie in zone {gas_fault}.".format_map(shown)
        )
    if item.recent_top_oil_c is not None:
        say(
            f"\nTop oil lately peaked at {shown['recent_top_oil_c']} °C ({shown['recent_top_oil_at']}); the "
            f"warning begins above {settings.top_oil_warning_c:g} °C, "
            f"and the limit is {settings.top_oil_limit_c:g} °C."
        )
    if item.regime_used_pu is not None:
        _explain_regimes(database, asset_id, shown)
    if item.peak_hot_spot_c is not None:
        _explain_heat(database, item, shown, settings)
    log = f"""SELECT occurred_at AS "when", event, component, {SOURCE}
        FROM events WHERE asset_id = ? ORDER BY occurred_at, source_line"""
    _list(database, "Log", log, asset_id)
    return True


def _explain_condition(
    database: DuckDBPyConnection, asset_id: str, shown: dict[str, str], settings: EquipmentSettings
) -> None:
    say("\nCondition: K = (value - limit) / (initial - limit), and the least K governs")
    say(
        f"  {shown['condition_parameter']} gives Rn (K - Kmin) = {shown['normative_life_years']} × "
        f"({shown['condition_k']} - {settings.k_min:g}), "
        f"so {shown['condition_life_years']} years when measured.\n"
        f"  The trend figure Rn exp(K - 1) is {shown['trend_life_years']} years; it never governs."
    )
    parameters = """SELECT parameter, component, value, initial_value AS initial, limit_value AS "limit",
            limit_source AS "limit from",
            round(condition_k, 3) AS K, limit_on AS "at limit", round(residual_life_years, 2) AS "years left",
            governing_method AS method, status, note
        FROM equipment_parameters WHERE equipment_id = ? ORDER BY residual_life_years, parameter, component"""
    _list(database, "Parameters", parameters, asset_id, None)
    readings = f"""SELECT measured_at AS measured, parameter, component, value, {SOURCE}
        FROM condition WHERE equipment_id = ? ORDER BY measured_at, parameter, source_line"""
    _list(database, "Measurements", readings, asset_id)


def _explain_regimes(database: DuckDBPyConnection, asset_id: str, shown: dict[str, str]) -> None:
    say("\nRegimes: share used = Σ years × exp(Σ v (ratio - 1) / d) / Rn")
    say("  {regime_used_pu} is used, and {regime_life_years} years are left.".format_map(shown))
    regimes = f"""SELECT regime, years, factor, ratio, coalesce(v, 1) AS v, coalesce(d, 1) AS d, {SOURCE}
        FROM regimes WHERE equipment_id = ? ORDER BY source_file, source_line"""
    _list(database, "Regimes and factors", regimes, asset_id, None)


def _explain_heat(
    database: DuckDBPyConnection, item: Life, shown: dict[str, str], settings: EquipmentSettings
) -> None:
    register = "FROM equipment WHERE equipment_id = ? ORDER BY source_line DESC"
    model = thermal_model(Entry.of(fetch_dicts(database, register, item.equipment_id)[0]), settings)
    constants = ", ".join(f"{name} {value:g}" for name, value in vars(model.constants).items())
    say(f"\nThermal ageing by IEC 60076-7: {model.cooling} cooling, {model.paper} paper")
    say(f"  Constants: {constants}.")
    say(
        f"  The hot spot peaked at {shown['peak_hot_spot_c']} °C ({shown['peak_hot_spot_at']}), and "
        f"lately at {shown['recent_hot_spot_c']} °C; the limit is {settings.hot_spot_limit_c:g} °C."
    )
    if item.thermal_used_years is not None:
        say(
            "  Loads cover {load_record_years} years, a share of {load_coverage} of its service, in which "
            "{thermal_recorded_years} years of life were used.\n"
            "  The rest is taken as {thermal_assumed_years} years: at a rate of {thermal_assumed_rate}, "
            "or less if the paper was measured.\n"
            "  Life left = (Rn - used) / future rate = ({normative_life_years} - {thermal_used_years}) / "
            "{thermal_future_rate}, so {thermal_life_years} years.".format_map(shown)
        )
    years = """SELECT year, n_readings AS readings, round(recorded_days, 2) AS "days covered",
            round(aged_days, 2) AS "days of life used", round(peak_hot_spot_c, 1) AS "peak °C"
        FROM equipment_ageing WHERE equipment_id = ? ORDER BY year"""
    _list(database, "Ageing by year", years, item.equipment_id)
    files = """SELECT source_file AS file, min(source_line) || ' to ' || max(source_line) AS lines,
            min(measured_at) AS first, max(measured_at) AS last
        FROM loads WHERE equipment_id = ? GROUP BY source_file ORDER BY last"""
    _list(database, "Load files", files, item.equipment_id)


def _list(
    database: DuckDBPyConnection, title: str, query: str, asset_id: str, most: int | None = LISTED_ROWS
) -> None:
    if rows := fetch_dicts(database, query, asset_id):
        listed = rows[-most:] if most else rows
        say(f"\n{title}" + (f", the last {len(listed)} of {len(rows):,}" if len(listed) < len(rows) else ""))
        print_table(list(rows[0]), [list(row.values()) for row in listed])

"""`wearline explain` for a wire section."""

from typing import Any

import duckdb

from flows.console import print_table, say
from flows.sql import fetch_dicts
from flows.workspace import Workspace

SURVEYS = """SELECT surveyed_on AS surveyed, n_readings AS readings,
        CASE WHEN dense THEN round(100 * covered_share)::INT END AS "cover %",
        round(mean_wear_mm2, 2) AS "mean mm²", round(max_wear_mm2, 2) AS "worst mm²", round(worst_km, 3) AS "at km",
        n_spikes AS spikes, round(shift_m, 1) + 0 AS "shift m", round(height_bias_mm, 3) + 0 AS "bias mm",
        round(linked_wear_mm2, 2) AS "linked mm²", note
    FROM wire_surveys WHERE section_id = ? ORDER BY surveyed_on"""
RENEWALS = """SELECT renewed_on AS day, work, round(from_km, 3) AS "from km", round(to_km, 3) AS "to km", source, applied
    FROM wire_renewals WHERE section_id = ? ORDER BY renewed_on"""
SPOTS = """SELECT round(s.km, 3) AS km, any_value(length_m) AS "length m", round(any_value(s.wear_mm2), 1) AS "wear mm²",
        round(any_value(rate_mm2_per_year), 2) AS "mm²/year", any_value(life_p10_days)::INT AS "p10 days",
        any_value(life_p50_days)::INT AS "p50 days", any_value(status) AS status,
        string_agg(round(r.wear_mm2, 1), ' ' ORDER BY surveyed_on) AS "in each survey"
    FROM wire_hot_spots s LEFT JOIN wire_spot_surveys r USING (section_id, km)
    WHERE section_id = ? GROUP BY s.km ORDER BY "p50 days", s.km"""


def explain(database: duckdb.DuckDBPyConnection, workspace: Workspace, asset_id: str) -> bool:
    query = "SELECT l.*, source_file, source_line FROM wire_life l JOIN sections USING (section_id) WHERE section_id = ?"
    found = fetch_dicts(database, query, asset_id)
    if not found:
        return False
    life = found[0]
    say(f"Section {asset_id}: {life['status']}")
    say(
        f"  Registered in {life['source_file']}, line {life['source_line']}; team {life['team'] or 'default'}."
    )
    if life["track"] is not None:
        say(
            f"  Line {life['line']}, track {life['track']}, wire {life['wire']}, km {life['start_km']:.3f} to "
            f"{life['end_km']:.3f}; {life['wire_profile']}."
        )
    for title, query in (("Surveys", SURVEYS), ("New wire", RENEWALS), ("Hot spots", SPOTS)):
        if rows := fetch_dicts(database, query, asset_id):
            shown = [name for name in rows[0] if any(row[name] is not None for row in rows)]
            say(f"\n{title}")
            print_table(shown, ([row[name] for name in shown] for row in rows))
    _print_wear_and_life(life)
    _print_paper_methods(life, workspace)
    if life["note"]:
        say(f"\nNote: {life['note']}.")
    return True


def _figure(value: float | None, unit: str, decimals: int = 0) -> str:
    return "not known" if value is None else f"{value:,.{decimals}f} {unit}"


def _print_wear_and_life(life: dict[str, Any]) -> None:
    where = "" if life["worst_km"] is None else f" at km {life['worst_km']:.3f}"
    say("\nWear against the limits")
    say(
        f"  Mean:  {_figure(life['mean_wear_mm2'], 'mm²', 2)}; limit {_figure(life['mean_limit_mm2'], 'mm²', 1)}"
    )
    say(
        f"  Local: {_figure(life['max_wear_mm2'], 'mm²', 2)}{where}; limit {_figure(life['local_limit_mm2'], 'mm²', 1)}"
    )
    if life["life_p50_days"] is None:
        return
    where = "" if life["governing_km"] is None else f", at km {life['governing_km']:.3f}"
    say(
        "\nForecast, by the fleet's degradation model on the linked mean and each hot spot, less each run's bias"
    )
    say(
        f"  The {life['governing_limit']} limit comes first{where}; rate {_figure(life['rate_mm2_per_year'], 'mm²/year', 2)}"
    )
    for percent in (10, 50, 90):
        days, day = life[f"life_p{percent}_days"], life[f"limit_p{percent}_on"]
        say(f"  {percent} % chance that it is reached by {day}: {_figure(days, 'days')} left")


def _print_paper_methods(life: dict[str, Any], workspace: Workspace) -> None:
    say("\nThe paper's methods, for comparison")
    say(
        f"  1, from the mean wear's rate: mean life {_figure(life['dm_mean_life_h'], 'h', 1)} from the last survey"
    )
    if life["log_mean_life_h"] is None:
        say("  2, from the failure log: not known")
        return
    say(
        f"  2, from the failure log, at an age of {_figure(life['log_age_h'], 'h')}: mean life "
        f"{_figure(life['log_mean_life_h'], 'h')}, {workspace.settings.wire.gamma:.0%} life "
        f"{_figure(life['log_gamma_life_h'], 'h')}"
    )

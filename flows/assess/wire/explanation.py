"""`wearline explain` for a wire section."""

from datetime import date
from typing import NamedTuple

import duckdb

from flows.assess._published import fetch
from flows.console import print_table, say
from flows.sql import fetch_dicts
from flows.workspace import Workspace


class Life(NamedTuple):
    status: str
    note: str | None
    source_file: str
    source_line: int
    team: str | None
    line: str | None
    track: str | None
    wire: int | None
    start_km: float | None
    end_km: float | None
    wire_profile: str | None
    mean_wear_mm2: float | None
    mean_limit_mm2: float | None
    max_wear_mm2: float | None
    local_limit_mm2: float | None
    worst_km: float | None
    governing_limit: str | None
    governing_km: float | None
    rate_mm2_per_year: float | None
    life_p10_days: float | None
    life_p50_days: float | None
    life_p90_days: float | None
    limit_p10_on: date | None
    limit_p50_on: date | None
    limit_p90_on: date | None
    dm_mean_life_h: float | None
    log_age_h: float | None
    log_mean_life_h: float | None
    log_gamma_life_h: float | None


LIFE = f"""SELECT {", ".join(Life._fields)} FROM wire_life
    JOIN (SELECT section_id, source_file, source_line FROM sections) USING (section_id)
    WHERE section_id = ?"""
SURVEYS = """SELECT surveyed_on AS surveyed, survey_id AS run, n_readings AS readings,
        CASE WHEN dense THEN round(100 * covered_share)::INT END AS "cover %",
        round(mean_wear_mm2, 2) AS "mean mm²", round(max_wear_mm2, 2) AS "worst mm²",
        round(worst_km, 3) AS "at km", nullif(n_spikes, 0) AS spikes, round(shift_m, 1) + 0 AS "shift m",
        round(height_bias_mm, 3) + 0 AS "bias mm", round(linked_wear_mm2, 2) AS "linked mm²", note
    FROM wire_surveys WHERE section_id = ? ORDER BY surveyed_on"""
_ONLY_BY_HAND = """SELECT NOT bool_or(dense) AND count(worst_km) > 0 FROM wire_surveys WHERE section_id = ?"""
RENEWALS = """SELECT renewed_on AS day, work, round(from_km, 3) AS "from km", round(to_km, 3) AS "to km",
        source, CASE WHEN NOT applied THEN 'not applied' END AS note
    FROM wire_renewals WHERE section_id = ? ORDER BY renewed_on"""
SET_ASIDE = """SELECT survey_id AS run, round(from_km, 3) AS "from km", round(to_km, 3) AS "to km",
        replace(cause, '_', ' ') AS cause, round(max_wear_mm2, 1) AS "worst mm²",
        round(worst_km, 3) AS "at km"
    FROM survey_set_aside WHERE section_id = ? ORDER BY survey_id, from_km"""
SPOTS = """SELECT round(km, 3) AS km, length_m AS "length m", round(wear_mm2, 1) AS "wear mm²",
        round(rate_mm2_per_year, 2) AS "mm²/year", life_p10_days::INT AS "p10 days",
        life_p50_days::INT AS "p50 days", status, (
            SELECT string_agg(round(r.wear_mm2, 1), ' ' ORDER BY surveyed_on) FROM wire_spot_surveys r
            WHERE r.section_id = s.section_id AND r.km = s.km) AS "estimated in each survey"
    FROM wire_hot_spots s WHERE section_id = ? ORDER BY life_p50_days, s.km"""


def explain(database: duckdb.DuckDBPyConnection, workspace: Workspace, asset_id: str) -> bool:
    found = fetch(database, Life, LIFE, asset_id)
    if not found:
        return False
    life = found[0]
    say(f"Section {asset_id}: {life.status}")
    say(f"  From {life.source_file}, line {life.source_line}; team {life.team or 'default'}.")
    if life.track is not None:
        place = f"Line {life.line}, track {life.track}, wire {life.wire}"
        say(f"  {place}, km {life.start_km:.3f} to {life.end_km:.3f}; {life.wire_profile}.")
    for title, query in (
        ("Surveys", SURVEYS),
        ("Set aside", SET_ASIDE),
        ("New wire", RENEWALS),
        ("Hot spots", SPOTS),
    ):
        if rows := fetch_dicts(database, query, asset_id):
            shown = [name for name in rows[0] if any(row[name] is not None for row in rows)]
            say(f"\n{title}")
            print_table(shown, ([row[name] for name in shown] for row in rows))
    _print_wear_and_life(life)
    if life.life_p90_days and database.execute(_ONLY_BY_HAND, [asset_id]).fetchall()[0][0]:
        say("  With no dense survey, the band allows for a worse place between the readings")
    _print_paper_methods(life, workspace)
    if life.note:
        say(f"\nNote: {life.note}.")
    return True


def _figure(value: float | None, unit: str, decimals: int = 0) -> str:
    return "not known" if value is None else f"{value:,.{decimals}f} {unit}"


def _at(km: float | None) -> str:
    return "" if km is None else f" at km {km:.3f}"


def _print_wear_and_life(life: Life) -> None:
    say("\nWear against the limits")
    for name, wear_mm2, km, limit_mm2 in (
        ("mean", life.mean_wear_mm2, None, life.mean_limit_mm2),
        ("local", life.max_wear_mm2, life.worst_km, life.local_limit_mm2),
    ):
        say(f"  {name}: {_figure(wear_mm2, 'mm²', 2)}{_at(km)}; limit {_figure(limit_mm2, 'mm²', 1)}")
    if life.life_p50_days is None:
        return
    rate = _figure(life.rate_mm2_per_year, "mm²/year", 2)
    say("\nForecast: the fleet's degradation model, on the linked mean and each hot spot")
    say(f"  The {life.governing_limit} limit comes first{_at(life.governing_km)}; rate {rate}")
    if life.life_p90_days == 0:
        say(f"  No life is left: it was reached by {life.limit_p90_on}")
        return
    for percent, days, day in (
        (10, life.life_p10_days, life.limit_p10_on),
        (50, life.life_p50_days, life.limit_p50_on),
        (90, life.life_p90_days, life.limit_p90_on),
    ):
        say(f"  {percent} % chance that it is reached by {day}: {_figure(days, 'days')} left")


def _print_paper_methods(life: Life, workspace: Workspace) -> None:
    say("\nMean residual life by the paper's methods, for comparison")
    say(f"  1, by the mean wear's rate, from the last survey: {_figure(life.dm_mean_life_h, 'h', 1)}")
    say(f"  2, by the failure log: {_figure(life.log_mean_life_h, 'h')}")
    if life.log_mean_life_h is not None:
        gamma_life = f"{workspace.settings.wire.gamma:.0%} life is {_figure(life.log_gamma_life_h, 'h')}"
        say(f"     at an age of {_figure(life.log_age_h, 'h')}; the {gamma_life}")

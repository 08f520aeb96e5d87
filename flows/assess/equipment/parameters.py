"""Life by diagnostic measurements: each parameter's coefficient, trend and date at its limit."""

from collections import defaultdict
from datetime import datetime
from operator import itemgetter

import numpy as np

from flows.assess.equipment.item import YEAR, Estimate, Item, Outcome, Row, life_left
from flows.assess.findings import Text
from flows.console import count
from reliability.condition import (
    condition_coefficient,
    condition_life_years,
    fit_decline,
    last_recovery,
    trend_life_years,
)

HORIZON_YEARS = 200
PLAN = Text("Plan a repair, and measure again", "Заплануйте ремонт і повторіть вимірювання")
ACT = Text("Take it out of service for repair or replacement", "Виведіть з роботи для ремонту або заміни")
CONFIRM = Text(
    "Measure again to confirm the repair", "Повторіть вимірювання, щоб підтвердити результат ремонту"
)


def by_condition(item: Item) -> Outcome:
    outcome = Outcome()
    series: dict[str, dict[datetime, Row]] = defaultdict(dict)
    for reading in item.condition:
        if reading["measured_at"] >= item.commissioned_at:
            series[_plain(reading["parameter"])][reading["measured_at"]] = reading
    if n_early := sum(reading["measured_at"] < item.commissioned_at for reading in item.condition):
        outcome.notes.append(f"leaves out {count(n_early, 'measurement')} from before commissioning")
    for by_time in series.values():
        row, notes = _describe(item, [by_time[at] for at in sorted(by_time)])
        estimate = _estimate(item, row, notes)
        verdict = {"residual_life_years": estimate.years, "governing_method": estimate.method}
        status = item.status_for(estimate.years)
        outcome.details.append(row | verdict | {"status": status, "note": "; ".join(notes) or None})
        outcome.estimates.append(estimate)
    if outcome.details:
        _summarise(outcome)
    return outcome


def _summarise(outcome: Outcome) -> None:
    worst = min(outcome.details, key=itemgetter("condition_k", "parameter"))
    dates = [row["limit_on"] for row in outcome.details if row["trend_is_clear"] or row["condition_k"] <= 0]
    outcome.columns = {
        name: worst[name] for name in ("condition_k", "condition_life_years", "trend_life_years")
    }
    outcome.columns |= {
        "condition_parameter": worst["parameter"],
        "condition_measured_at": worst["measured_at"],
        "limit_on": min(filter(None, dates), default=None),
    }
    governing = min(outcome.details, key=itemgetter("residual_life_years", "parameter"))
    if governing["note"]:
        outcome.notes.append(f"{governing['parameter']}: {governing['note']}")


def _describe(item: Item, readings: list[Row]) -> tuple[Row, list[str]]:
    """The newest reading's initial and limit values hold for all, so a revised limit is not a trend."""
    last = readings[-1]
    times = [reading["measured_at"] for reading in readings]
    k = condition_coefficient(
        [reading["value"] for reading in readings], last["initial_value"], last["limit_value"]
    )
    first, restarted_at, notes = _restart(item, readings, k)
    row = {
        name: last[name]
        for name in ("equipment_id", "parameter", "measured_at", "value", "initial_value", "limit_value")
    } | {
        "condition_k": float(k[-1]),
        "condition_life_years": float(condition_life_years(k[-1], item.normative_years, item.settings.k_min)),
        "trend_life_years": float(trend_life_years(k[-1], item.normative_years)),
        "restarted_at": restarted_at,
        "n_readings": len(k) - first,
        "limit_on": None,
        "trend_is_clear": False,
    }
    years = np.array([(at - times[-1]) / YEAR for at in times[first:]])
    decline = fit_decline(years, k[first:]) if len(years) else None
    if decline:
        row["change_per_year"] = decline.k_per_year * (last["initial_value"] - last["limit_value"])
    if k[-1] <= 0:
        row["limit_on"] = times[np.flatnonzero(np.append(1, k) > 0)[-1]].date()
    elif decline and decline.years_to_limit < HORIZON_YEARS:
        row["limit_on"] = (times[-1] + decline.years_to_limit * YEAR).date()
        row["trend_is_clear"] = decline.is_clear
        if not decline.is_clear:
            notes.append("the worsening is too slight or scattered for its date to govern")
    elif decline:
        notes.append("it is not heading for its limit")
    elif len(years):
        notes.append("a trend needs two readings at least four weeks apart")
    return row, notes


def _restart(item: Item, readings: list[Row], k: np.ndarray) -> tuple[int, datetime | None, list[str]]:
    """The first reading of the current trend, when that trend began, and why."""
    names = {"", _plain(readings[-1]["parameter"]), *(_plain(reading["component"]) for reading in readings)}
    repairs = [
        max(event["occurred_at"], event["restored_at"] or event["occurred_at"])
        for event in item.events
        if event["event"] in ("repair", "replacement") and _plain(event["component"]) in names
    ]
    repaired_at = max(
        (at for at in repairs if item.commissioned_at <= at and at.date() <= item.as_of), default=None
    )
    logged = sum(reading["measured_at"] < repaired_at for reading in readings) if repaired_at else 0
    seen = last_recovery(k)
    if seen > logged:
        at = readings[seen]["measured_at"]
        return seen, at, [f"the trend restarts on {at:%Y-%m-%d}, when the value recovered"]
    if logged == len(readings):
        return (
            logged,
            repaired_at,
            [f"not measured since the repair of {repaired_at:%Y-%m-%d}, so the last reading stands"],
        )
    return (
        logged,
        repaired_at,
        [f"the trend restarts at the repair of {repaired_at:%Y-%m-%d}"] if logged else [],
    )


def _estimate(item: Item, row: Row, notes: list[str]) -> Estimate:
    overdue_years = (item.today - row["measured_at"]) / YEAR - item.settings.condition_valid_years
    if overdue_years > 0:
        notes.append(f"last measured on {row['measured_at']:%Y-%m-%d}, so its life is counting down")
    method, years = "condition", max(row["condition_life_years"] - max(overdue_years, 0), 0)
    if row["trend_is_clear"] and (years_to_limit := max((row["limit_on"] - item.as_of) / YEAR, 0)) < years:
        method, years = "extrapolation", years_to_limit
    plan, act = (PLAN, ACT) if row["n_readings"] else (CONFIRM, CONFIRM)
    if row["n_readings"] and row["condition_life_years"] > 0:
        # Only the forecast has run out: no reading has shown it.
        act = Text(
            "Measure again now, and repair if confirmed",
            "Негайно повторіть вимірювання, за потреби відремонтуйте",
        )
    return Estimate(method, years, _found(row, method, years, item.settings.k_min), plan, act)


def _found(row: Row, method: str, years: float, k_min: float) -> Text:
    name, value, limit, day = row["parameter"], row["value"], row["limit_value"], row["measured_at"].date()
    reading = Text(
        f"{name} was {value:g} on {day} against a limit of {limit:g}",
        f"{name}: {value:g} станом на {day} за граничного значення {limit:g}",
    )
    if method == "extrapolation":
        return Text(
            f"{reading.en}, and its trend reaches the limit on {row['limit_on']}",
            f"{reading.uk}, за трендом межа припадає на {row['limit_on']}",
        )
    left, k = life_left(years), row["condition_k"]
    return Text(
        f"{reading.en} (condition {k:.2f}, least allowed {k_min:g}); {left.en}",
        f"{reading.uk} (коефіцієнт стану {k:.2f}, найменший допустимий {k_min:g}); {left.uk}",
    )


def _plain(name: str | None) -> str:
    """Hand-typed names match whatever their case and spacing."""
    return " ".join((name or "").replace("_", " ").casefold().split())

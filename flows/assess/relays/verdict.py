"""A pool's status, note and alert. A pool is a row of `plan_stock`."""

import math
from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

import pandas as pd

from flows.assess.findings import Finding, Text
from flows.console import count
from schemas.settings.relays import RelaySettings

KIND, EVIDENCE = "spares_short", "relay log"
# A log this far below what the prior expects, and the prior expecting this much, may be missing entries.
THIN_LOG_SHARE, THIN_LOG_EXPECTED = 0.2, 10


def status_of(pool: Any, settings: RelaySettings) -> str:
    if math.isnan(pool.expected_demand):
        return "no_data"
    if pool.to_order == 0:
        return "ok"
    return "critical" if pool.in_stock == 0 or pool.p_no_shortage < settings.critical_below else "warning"


def notes_on(pool: Any) -> Iterator[str]:
    has_log, has_start = not math.isnan(pool.logged_demand), pool.observed_since == pool.observed_since
    if pool.in_service == 0:
        yield "no relay is in service, so none is needed"
        return
    if math.isnan(pool.expected_demand):
        yield "no failure rate: give mtbf_h, a log of failures, or a family that has a rate"
    elif math.isnan(pool.stock_needed):
        yield "the target is out of reach with any stock, as spares are not always fitted in time"
    if pool.rate_basis == "family" and not has_log:
        yield "no mtbf_h and no log: the rate is borrowed from the family"
    if has_log and not has_start:
        yield f"no observed_since: the log is taken to start on {pool.logged_from:%Y-%m-%d}"
    if has_start and not has_log:
        yield "observed_since is after the as-of day, so there is no log yet"
    if pool.to_order > 0 and pool.p_no_shortage >= pool.target:
        yield "the stock meets the target, but is below relays.least_learned_stock"
    if pool.log_is_short:
        yield "the log is still too short to say much"
    if pool.rising:
        yield "demand has risen, so the rate comes from the last quarter of the log"
    yield from _doubts_on_log(pool)
    if pool.n_earlier:
        yield f"leaves out {count(pool.n_earlier, 'event')} before observed_since"
    if pool.n_repairs and not pool.logged_demand > 0:
        yield f"leaves out {count(pool.n_repairs, 'repair')}: only a failure or a replacement draws a spare"


def _doubts_on_log(pool: Any) -> Iterator[str]:
    if pool.has_stopped:
        yield (
            f"the log stops on {pool.last_entry_at:%Y-%m-%d}, and so long a silence is implausible, "
            "so it is not counted: check that the log still arrives"
        )
    if pool.outage_h:
        yield f"leaves out an implausible silence of {count(round(pool.outage_h / 24), 'day')} within the log"
    source = "the family" if math.isnan(pool.mtbf_h) else "mtbf_h"
    if pool.log_is_thin:
        advice = f"the rate is from {source} alone until the log grows or observed_since is given"
    elif pool.prior_demand >= THIN_LOG_EXPECTED and pool.logged_demand < THIN_LOG_SHARE * pool.prior_demand:
        advice = "check that it is complete"
    else:
        return
    yield (
        f"the log holds {count(int(pool.logged_demand), 'demand')} where {source} implies "
        f"{pool.prior_demand:,.0f}: {advice}"
    )


def was_delivered(pool: Any, stock_before: int | None) -> bool:
    return stock_before is not None and pool.in_stock > stock_before


def is_clear(pool: Any, delivered: bool, margin: float) -> bool:
    """For a pool that is not short. A learned rate drifts, so it needs the margin, or a delivery."""
    comfortable = (1 - pool.p_no_shortage) * (1 + margin) <= 1 - pool.target
    return pool.rate_basis == "mtbf" or delivered or comfortable


def finding_for(pool: Any, as_of: date) -> Finding:
    """For a pool that is short, or that meets its target too narrowly to resolve an alert."""
    name = ", ".join(part for part in (pool.depot, pool.relay_type) if isinstance(part, str))
    # Rounded down, so that a chance just short of the target never prints as the target.
    chance, target = f"{math.floor(pool.p_no_shortage * 1000) / 10:g}", f"{pool.target * 100:g}"
    odds = Text(
        f"the chance of no shortage in {pool.lead_time_h:g} h is {chance} % against a target of {target} %",
        f"імовірність уникнути дефіциту за {pool.lead_time_h:g} год становить {chance} % за норми {target} %",
    )
    if pool.to_order > 0 and pool.p_no_shortage >= pool.target:
        odds = Text(
            "that is the least stock for a pool whose failure rate is only estimated",
            "це найменший запас для реле, інтенсивність відмов яких лише оцінено",
        )
    stock, action = _advice(pool)
    rests_on_log = pool.rate_basis.startswith("log") and pd.notna(pool.last_entry_at)
    return Finding(
        asset_id=pool.pool_id,
        kind=KIND,
        severity="watch" if pool.status == "ok" else pool.status,
        team=pool.team if isinstance(pool.team, str) else None,
        place=Text(f"{name} (pool {pool.pool_id})", f"{name} (запас {pool.pool_id})"),
        found=Text(f"{stock.en}; {odds.en}", f"{stock.uk}; {odds.uk}"),
        action=action,
        due_on=as_of + timedelta(days={"critical": 0, "warning": 7, "ok": 30}[pool.status]),
        holds_only=pool.status == "ok",
        grounds=((EVIDENCE, pool.last_entry_at.date()),) if rests_on_log else (),
    )


def _advice(pool: Any) -> tuple[Text, Text]:
    if math.isnan(pool.stock_needed):
        return (
            Text(
                f"{pool.in_stock} in stock, and no stock is enough while spares are fitted late",
                f"у запасі {pool.in_stock} шт., і жодного запасу не досить, доки заміна запізнюється",
            ),
            Text(
                "Speed up the fitting of spares, or shorten the resupply time",
                "Пришвидште заміну реле або скоротіть час поповнення запасу",
            ),
        )
    stock = Text(
        f"{pool.in_stock} in stock, {pool.stock_needed:.0f} needed",
        f"у запасі {pool.in_stock} шт., потрібно {pool.stock_needed:.0f}",
    )
    if pool.to_order == 0:
        return stock, Text("Order 1 more for a margin", "Замовте ще 1 шт. для резерву")
    return stock, Text(
        f"Order {pool.to_order:.0f} of type {pool.relay_type}",
        f"Замовте {pool.to_order:.0f} шт. типу {pool.relay_type}",
    )

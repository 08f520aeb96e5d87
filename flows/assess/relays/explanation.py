"""`wearline explain` for a relay pool."""

from datetime import date
from typing import NamedTuple

from duckdb import DuckDBPyConnection

from flows.assess._published import fetch, in_words
from flows.console import cell, print_table, say
from flows.workspace import Workspace
from schemas.settings.relays import RelaySettings

LISTED_EVENTS = 15
REGISTERED = (
    "in_service",
    "in_stock",
    "on_order",
    "due_on",
    "in_repair",
    "depot",
    "family",
    "mtbf_h",
    "observed_since",
)
PRIORS = {
    "log": "no prior rate",
    "log_and_mtbf": "K / MTBF as the prior",
    "log_and_family": "the rate of its family's other pools as the prior",
}


class Spares(NamedTuple):
    pool_id: str
    relay_type: str
    depot: str | None
    family: str | None
    expected_demand: float | None
    stock_needed: int | None
    in_stock: int
    to_order: int | None
    p_no_shortage: float | None
    target: float | None
    in_service: int
    lead_time_h: float | None
    rate_basis: str | None
    logged_from: date | None
    logged_demand: int | None
    exposure_relay_h: float | None
    burstiness: float | None
    demand_sd: float | None
    stock_poisson: int | None
    fill_rate: float | None
    on_order: int | None
    due_on: date | None
    in_repair: int | None
    p_with_order: float | None
    status: str
    note: str | None
    mtbf_h: float | None
    observed_since: date | None
    source_file: str
    source_line: int


def explain(database: DuckDBPyConnection, workspace: Workspace, asset_id: str) -> bool:
    query = """SELECT spares.*, mtbf_h, observed_since, source_file, source_line
        FROM relay_spares spares JOIN relays USING (pool_id) WHERE pool_id = ? ORDER BY source_line DESC"""
    pools = fetch(database, Spares, query, asset_id)
    if not pools:
        return False
    pool, settings = pools[0], workspace.settings.relays
    shown = in_words(pool, "{:.5g}".format)
    say("Relay pool {pool_id}, type {relay_type}: {status}".format_map(shown))
    given = ", ".join(
        f"{name} {cell(value)}" for name in REGISTERED if (value := getattr(pool, name)) is not None
    )
    say(f"  Register ({pool.source_file}:{pool.source_line}): {given}.")
    if pool.rate_basis and pool.in_service:
        _explain_demand(pool, shown, settings)
        _explain_stock(pool, shown, settings)
    if pool.note:
        say(f"  Note: {pool.note}.")
    _list_events(database, asset_id, settings)
    return True


def _explain_demand(pool: Spares, shown: dict[str, str], settings: RelaySettings) -> None:
    if pool.rate_basis == "mtbf":
        say(
            f"  Demand is Poisson with mean K n T / MTBF = {settings.needless_swap_factor:g} × "
            f"{pool.in_service} × {shown['lead_time_h']} h / {cell(pool.mtbf_h)} h = "
            f"{shown['expected_demand']}."
        )
        return
    if pool.rate_basis in PRIORS:
        swaps = (
            "counts needless swaps already" if settings.log_counts_needless_swaps else "is multiplied by K"
        )
        say(
            f"  The log shows {pool.logged_demand} drawn in {pool.exposure_relay_h:,.0f} relay-hours "
            f"since {pool.logged_from}, and {swaps}.\n"
            f"  The rate is learned from it, with {PRIORS[pool.rate_basis]}. "
            f"Its burstiness is {pool.burstiness:.2f}, where independent failures give 1."
        )
    say(
        "  Demand in {lead_time_h} h is negative binomial with mean {expected_demand} and standard deviation "
        "{demand_sd}, doubt about the rate included.".format_map(shown)
    )


def _explain_stock(pool: Spares, shown: dict[str, str], settings: RelaySettings) -> None:
    fitting = f" (V = {settings.p_fitted_in_time:g})" if settings.p_fitted_in_time < 1 else ""
    say(
        f"  With {pool.in_stock} in stock, the chance of no shortage is {shown['p_no_shortage']}"
        f"{fitting}, and the fill rate {shown['fill_rate']}."
    )
    if pool.on_order:
        say(f"  Counting the order from its date, that chance is {shown['p_with_order']}.")
    if pool.stock_needed is not None:
        plain = "" if pool.rate_basis == "mtbf" else f" (plain Poisson: {shown['stock_poisson']})"
        order = f"order {pool.to_order}" if pool.to_order else "there is nothing to order"
        floor = ""
        if pool.rate_basis != "mtbf" and pool.stock_needed == settings.least_learned_stock:
            floor = f", with relays.least_learned_stock at {settings.least_learned_stock},"
        say(f"  The target of {shown['target']}{floor} needs {pool.stock_needed}{plain}: {order}.")


def _list_events(database: DuckDBPyConnection, pool_id: str, settings: RelaySettings) -> None:
    query = """SELECT occurred_at, if(planned, 'planned ', '') || event, coalesce(quantity, 1),
            source_file || ':' || source_line
        FROM events WHERE asset_id = ? ORDER BY occurred_at, event, source_line"""
    if events := database.execute(query, [pool_id]).fetchall():
        part = f", the last {LISTED_EVENTS} of {len(events):,} events" if len(events) > LISTED_EVENTS else ""
        say(f"\nLog{part} (a failure and a replacement within {settings.pairing_days} days count once)")
        print_table(("when", "event", "quantity", "source"), events[-LISTED_EVENTS:])

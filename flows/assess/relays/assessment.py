"""Assesses every relay pool."""

import numpy as np

from flows.assess.events.attribution import events_of
from flows.assess.findings import Assessment, Comparison
from flows.assess.previous import previous_rows
from flows.assess.relays import verdict
from flows.assess.relays.notes import doubts_on, notes_on
from flows.assess.relays.pool import Pool, as_pools
from flows.assess.relays.stock import plan_stock
from flows.assess.relays.unification import unify
from flows.assess.relays.verdict import EVIDENCE, KIND
from flows.context import Runner
from flows.lake.records import Records
from flows.language import joined
from schemas.tables.relays import RELAY_SPARES, RELAY_UNIFICATION


def assess(records: Records, runner: Runner) -> Assessment:
    settings = records.settings.relays
    rows = plan_stock(records.frame("relays"), events_of(records, "relays"), records.cutoff, settings)
    pools = as_pools(rows)
    statuses = [verdict.status_of(pool, settings) for pool in pools]
    rows = rows.assign(status=statuses, note=[joined(notes_on(pool, records.as_of)) for pool in pools])
    result = Assessment(
        {RELAY_SPARES.name: rows[RELAY_SPARES.names], RELAY_UNIFICATION.name: unify(rows, settings)},
        cleared={KIND: []},
        evidence={EVIDENCE: {}},
    )
    before = previous_rows(records, RELAY_SPARES)
    for pool, status in zip(pools, statuses, strict=True):
        result.doubts += doubts_on(pool)
        if status != "no_data":
            # A night on which the model failed published no stock.
            stock_before = before.get(pool.pool_id, {}).get("in_stock")
            delivered = isinstance(stock_before, int) and pool.in_stock > stock_before
            _raise_or_clear(pool, status, delivered, records, result)
    return result


def _raise_or_clear(pool: Pool, status: str, delivered: bool, records: Records, result: Assessment) -> None:
    # The register's own figures, as a rate that is learned moves a little every night.
    if (stated_demand := pool.in_service * pool.lead_time_h / pool.mtbf_h) > 0:
        supply = float(np.nansum([pool.in_stock, pool.on_order, pool.in_repair]))
        result.comparisons[pool.pool_id, KIND] = [
            Comparison("supply", supply, stated_demand, records.as_of, True, -1)
        ]
    if delivered or pool.in_service == 0:
        result.evidence[EVIDENCE][pool.pool_id] = records.as_of
    elif pool.last_entry_at:
        result.evidence[EVIDENCE][pool.pool_id] = pool.last_entry_at.date()
    if status == "ok" and pool.log_is_missing and pool.in_stock < pool.prior_stock:
        result.findings.append(verdict.missing_log(pool, records.as_of))
    elif status == "ok" and verdict.is_clear(pool, delivered, records.settings.alerts.clear_margin):
        result.cleared[KIND].append(pool.pool_id)
    else:
        result.findings.append(verdict.shortage(pool, status, records.as_of))

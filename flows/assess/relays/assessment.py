"""Assesses every relay pool."""

import pandas as pd

from flows.assess.findings import Assessment
from flows.assess.previous import previous_rows
from flows.assess.relays.stock import plan_stock
from flows.assess.relays.unification import unify
from flows.assess.relays.verdict import (
    EVIDENCE,
    KIND,
    finding_for,
    is_clear,
    notes_on,
    status_of,
    was_delivered,
)
from flows.context import Runner
from flows.lake.records import Records
from schemas.tables.relays import RELAY_SPARES, RELAY_UNIFICATION


def assess(records: Records, runner: Runner) -> Assessment:
    settings, margin = records.settings.relays, records.settings.alerts.clear_margin
    pools = plan_stock(records.frame("relays"), records.frame("events"), records.cutoff, settings)
    pools["status"] = [status_of(pool, settings) for pool in pools.itertuples()]
    pools["note"] = ["; ".join(notes_on(pool)) or None for pool in pools.itertuples()]
    assessment = Assessment(
        {RELAY_SPARES.name: pools[RELAY_SPARES.names], RELAY_UNIFICATION.name: unify(pools, settings)},
        cleared={KIND: []},
        evidence={EVIDENCE: {}},
    )
    before = previous_rows(records, RELAY_SPARES)
    for pool in pools[pools["status"] != "no_data"].itertuples():
        delivered = was_delivered(pool, before.get(pool.pool_id, {}).get("in_stock"))
        if delivered or pool.in_service == 0:
            assessment.evidence[EVIDENCE][pool.pool_id] = records.as_of
        elif pd.notna(pool.last_entry_at):
            assessment.evidence[EVIDENCE][pool.pool_id] = pool.last_entry_at.date()
        if pool.status == "ok" and is_clear(pool, delivered, margin):
            assessment.cleared[KIND].append(pool.pool_id)
        else:
            assessment.findings.append(finding_for(pool, records.as_of))
    return assessment

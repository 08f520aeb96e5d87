"""Each type's reliability by the force model and on the bench."""

from datetime import date

import numpy as np

from flows.assess.contactors.units import COUNTER, PULL, Row, Unit
from flows.console import count
from reliability import contactor
from reliability.exact_counts import binomial_interval
from schemas.settings.contactors import ContactorSettings


def type_row(units: list[Unit], n_at_fault: int, settings: ContactorSettings, as_of: date) -> Row:
    """The row of `contactor_reliability` for units of one type."""
    row = {
        "contactor_type": units[0].contactor_type,
        "n_units": len(units),
        "required_margin": units[0].required.margin,
        "required_voltage_v": units[0].required.voltage_v,
        **_force_model(units),
        **_bench(units, settings.confidence),
    }
    if "p_sound" in row and "bench_pass_share" in row:
        row["model_bench_disagree"] = not row["bench_pass_low"] <= row["p_sound"] <= row["bench_pass_high"]
    n_old = sum(unit.is_old(as_of, settings.old_test_days) for unit in units)
    return row | {"status": _status(row, n_at_fault, n_old, settings), "note": _note(row, n_at_fault, n_old)}


def _force_model(units: list[Unit]) -> Row:
    forces_n = np.array([(unit.value(PULL), unit.value(COUNTER)) for unit in units if unit.margins])
    row: Row = {"n_with_forces": len(forces_n)}
    if len(forces_n):
        pull_n, counter_n = forces_n.mean(axis=0)
        row |= {
            "mean_pull_n": pull_n,
            "mean_counter_n": counter_n,
            "margin": contactor.margin(pull_n, counter_n),
        }
    if len(forces_n) > 1:
        # Shifted, so that equal values give exactly zero and not a rounding error that α would divide by.
        pull_n2, counter_n2 = (forces_n - forces_n[0]).var(axis=0, ddof=1)
        row |= {"pull_variance_n2": pull_n2, "counter_variance_n2": counter_n2}
        if np.isfinite(alpha := contactor.reserve(pull_n, counter_n, pull_n2, counter_n2)):
            row |= {"alpha": alpha, "p_sound": contactor.p_sound(alpha)}
    return row


def _bench(units: list[Unit], confidence: float) -> Row:
    results = [unit.picks_up for unit in units if unit.picks_up is not None]
    row: Row = {"n_bench_tested": len(results), "n_bench_passed": sum(results)}
    if results:
        low, high = map(float, binomial_interval(sum(results), len(results), confidence))
        row |= {
            "bench_pass_share": sum(results) / len(results),
            "bench_pass_low": low,
            "bench_pass_high": high,
        }
    return row


def _status(row: Row, n_at_fault: int, n_old: int, settings: ContactorSettings) -> str:
    sound_share = min(row.get("p_sound", 1), row.get("bench_pass_share", 1))
    margin = row.get("margin", np.inf)
    if sound_share < 0.5 or margin <= 1:
        return "critical"
    if sound_share < settings.least_sound_share or (n_at_fault and margin < row["required_margin"]):
        return "warning"
    if n_at_fault or row.get("model_bench_disagree"):
        return "watch"
    return "ok" if "p_sound" in row and n_old < row["n_with_forces"] else "no_data"


def _note(row: Row, n_at_fault: int, n_old: int) -> str | None:
    notes = []
    if row.get("model_bench_disagree"):
        side = "above" if row["p_sound"] > row["bench_pass_high"] else "below"
        notes.append(
            f"model and bench disagree: {row['n_bench_passed']} of {row['n_bench_tested']} pick up at "
            f"{row['required_voltage_v']:g} V, and the force model lies {side} the interval for that share"
        )
    if "alpha" not in row:
        causes = {0: "no unit has both forces measured", 1: "only one unit has both forces measured"}
        notes.append(f"no alpha: {causes.get(row['n_with_forces'], 'the forces do not vary between units')}")
    if not row["n_bench_tested"]:
        notes.append("no bench share: no unit has a pick-up voltage measured")
    elif not row["n_bench_passed"]:
        notes.append(
            f"no unit picks up at {row['required_voltage_v']:g} V: if the coil is rated otherwise, "
            "set required_voltage_v under contactors.types"
        )
    if n_old:
        notes.append(f"{n_old} of {count(row['n_units'], 'unit')} with an old test")
    if n_at_fault:
        notes.append(f"{n_at_fault} of {count(row['n_units'], 'unit')} to attend to")
    return "; ".join(notes) or None

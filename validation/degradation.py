"""Backtests of the forecast on public and simulated fleets.

python -m validation.degradation PUBLIC_DATA_FOLDER
"""

import argparse
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from reliability.degradation import analyse, forecast
from validation.fleets import BENCHES, WIRES, Bench, Wire

SEEN_SHARE = 0.6


@dataclass(frozen=True)
class Score:
    """In per cent: the median error of p50, and the true lives inside the band and before it."""

    cases: int
    error: float
    inside: float
    early: float

    def __str__(self) -> str:
        return f"{self.cases:6d} {self.error:7.1f} {self.inside:7.0f} {self.early:7.0f}"


def score(cases: pd.DataFrame) -> Score:
    """`cases` has a forecast and the true `life` in each row. A missing forecast counts as a miss."""
    life = cases["life"]
    error = (cases["p50"] / life - 1).abs().fillna(np.inf)
    inside, early = life.between(cases["p10"], cases["p90"]), life < cases["p10"]
    return Score(len(cases), 100 * error.median(), 100 * inside.mean(), 100 * early.mean())


def held_out(readings: pd.DataFrame, limit: float) -> Iterator[tuple[object, pd.DataFrame, float]]:
    """Each unit that crosses the limit, the fleet with that unit cut short, and its true time left."""
    for unit, path in readings.sort_values("time").groupby("unit"):
        time, value = path["time"].to_numpy(), path["value"].to_numpy()
        past = int(np.argmax(value >= limit))
        if past == 0:
            continue
        crossing = np.interp(limit, value[past - 1 : past + 1], time[past - 1 : past + 1])
        seen = time[time <= SEEN_SHARE * crossing]
        if seen.any():
            hidden = (readings["unit"] == unit) & (readings["time"] > seen[-1])
            yield unit, readings[~hidden], crossing - seen[-1]


def leave_one_out(readings: pd.DataFrame, limit: float) -> pd.DataFrame:
    cases = held_out(readings, limit)
    return pd.DataFrame([{**forecast(seen, limit).loc[unit], "life": life} for unit, seen, life in cases])


def bench_cases(bench: Bench, units: int) -> pd.DataFrame:
    return pd.concat([leave_one_out(*bench.simulate(seed)) for seed in range(-(-units // bench.units))])


def wire_cases(wire: Wire, sections: int) -> pd.DataFrame:
    fleets = (wire.simulate(seed) for seed in range(-(-sections // wire.sections)))
    return pd.concat([analyse(readings, wire.limit).units.join(truth) for readings, truth in fleets])


def public_sets(folder: Path) -> dict[str, tuple[pd.DataFrame, float]]:
    laser = pd.read_csv(folder / "gaaslaser.csv").rename(columns={"hours": "time", "increase": "value"})
    alloy = pd.read_csv(folder / "alloya.csv").rename(columns={"specimen": "unit", "megacycles": "time"})
    return {"laser": (laser, 6.0), "alloy": (alloy.assign(value=alloy["inches"] - 0.9), 0.35)}


def check_public(folder: Path) -> Iterator[tuple[str, bool]]:
    _heading("Public data")
    cases = {name: leave_one_out(*fleet) for name, fleet in public_sets(folder).items()}
    cases["both"] = pd.concat(cases.values())
    scores = {name: score(rows) for name, rows in cases.items()}
    for name, result in scores.items():
        print(f"{name:32}{result}")
    yield "laser: median error at most 15 %", scores["laser"].error <= 15
    yield "alloy: median error at most 8 %", scores["alloy"].error <= 8
    yield "both: 65 to 95 % inside the band", 65 <= scores["both"].inside <= 95


def check_wire() -> Iterator[tuple[str, bool]]:
    _heading("Simulated wire", "  false flags  caught")
    false_flags = []
    for name, wire in WIRES.items():
        cases = wire_cases(wire, sections=3000)
        result, flagged = score(cases), 100 * cases.groupby("doubled")["faster"].mean()
        caught = f"{flagged[True]:8.0f}" if wire.doubled else ""
        print(f"{name:32}{result}{flagged[False]:13.2f}{caught}")
        if wire == Wire(exponent=wire.exponent):
            yield f"wire, {name}: median error at most 10 %", result.error <= 10
            yield f"wire, {name}: 72 to 88 % inside the band", 72 <= result.inside <= 88
            yield f"wire, {name}: at most 15 % before p10", result.early <= 15
            false_flags.append(flagged[False])
    yield "wire: at most 0.5 % false flags over those fleets", bool(np.mean(false_flags) <= 0.5)


def report_benches() -> None:
    _heading("Simulated test benches")
    for name, bench in BENCHES.items():
        print(f"{name:32}{score(bench_cases(bench, units=45))}")


def _heading(title: str, more: str = "") -> None:
    print(f"\n{title + ' (%)':32} cases   error  inside   early{more}")


def main() -> int:
    parser = argparse.ArgumentParser(description="Backtest the forecast on public and simulated fleets.")
    parser.add_argument("folder", type=Path, help="the folder that holds gaaslaser.csv and alloya.csv")
    targets = [*check_public(parser.parse_args().folder), *check_wire()]
    report_benches()
    missed = [target for target, met in targets if not met]
    print("", *(f"Missed: {target}" for target in missed), sep="\n")
    print(f"{len(targets) - len(missed)} of {len(targets)} targets met.")
    return 1 if missed else 0


if __name__ == "__main__":
    raise SystemExit(main())

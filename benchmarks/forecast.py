"""`forecast` on 5,000 simulated sections of 8 readings, against surpyval: speed and accuracy.

    python -m benchmarks.forecast --peer-python PATH

PATH is the Python of another environment that has surpyval 0.25. Exits 1 if a target is missed.
"""

import argparse
import json
import statistics
import subprocess
import tempfile
import timeit
from pathlib import Path

import numpy as np
import pandas as pd

from flows.console import print_table, say
from reliability.degradation import forecast
from validation.degradation import score
from validation.fleets import Wire

LEAST_RATIO = 30
UNITS, REPEATS = 5000, 5
WIRE = Wire(sections=2 * UNITS)


def simulated_fleet() -> tuple[pd.DataFrame, pd.Series]:
    """Sections old enough to have had every survey, and their true lives. Neither side is told the groups."""
    readings, truth = WIRE.simulate(seed=0)
    surveys = readings.groupby("unit").size()
    units = surveys.index[surveys == WIRE.surveys][:UNITS]
    readings = readings.loc[readings["unit"].isin(units), ["unit", "time", "value"]]
    return readings.sort_values(["unit", "time"]), truth.loc[units, "life"]


def run_peer(python: Path, readings: pd.DataFrame) -> dict:
    with tempfile.TemporaryDirectory() as folder:
        given = Path(folder) / "readings.npz"
        np.savez(given, limit=WIRE.limit, **readings.to_dict("series"))
        command = [python, Path(__file__).with_name("forecast_peer.py"), given]
        return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def main() -> int:
    parser = argparse.ArgumentParser(description="Time and score the forecast against surpyval.")
    parser.add_argument("--peer-python", type=Path, required=True, help="a Python that has surpyval")
    python = parser.parse_args().peer_python
    if not python.is_file():
        parser.error(f"no Python at {python}")
    readings, life = simulated_fleet()
    band = forecast(readings, WIRE.limit)
    seconds = statistics.median(
        timeit.repeat(lambda: forecast(readings, WIRE.limit), number=1, repeat=REPEATS)
    )
    peer = run_peer(python, readings)

    ours = score(band.join(life))
    theirs = score(pd.DataFrame(peer["band"], band.index, band.columns).join(life))
    sides = [("Wearline", seconds, ours), (f"surpyval {peer['version']}", peer["seconds"], theirs)]
    rows = [
        (name, f"{took:.3f}", f"{s.error:.1f}", f"{s.inside:.0f}", f"{s.early:.0f}")
        for name, took, s in sides
    ]
    print_table(["", "seconds", "median error %", "inside the band %", "before p10 %"], rows)
    ratio = peer["seconds"] / seconds
    met = ratio >= LEAST_RATIO and ours.error <= theirs.error
    verdict = "met" if met else "MISSED"
    say(f"{ratio:.0f} times as fast. The target is {LEAST_RATIO} times, and no less accurate: {verdict}.")
    return 0 if met else 1


if __name__ == "__main__":
    raise SystemExit(main())

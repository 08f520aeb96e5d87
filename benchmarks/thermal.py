"""Hot spot and ageing from a year of 15-minute loads, against transformer-thermal-model."""

import argparse
import json
import subprocess
import tempfile
import time
import timeit
from dataclasses import asdict
from pathlib import Path

import numpy as np

from flows.console import print_table, say
from reliability.ageing import Readings, loss_of_life
from reliability.thermal import COOLING_DEFAULTS

LEAST_RATIO, TOLERANCE_K, TOLERANCE_SHARE = 30, 1e-6, 1e-9
STEP_MIN, DAY_MIN = 15, 24 * 60
REPEATS = 5
CONSTANTS = COOLING_DEFAULTS["ONAF"]


def simulated_year() -> Readings:
    random, minute = np.random.default_rng(0), np.arange(0.0, 365 * DAY_MIN, STEP_MIN)
    day, year = np.cos(2 * np.pi * minute / DAY_MIN), np.cos(2 * np.pi * minute / (365 * DAY_MIN))
    load = (0.8 - 0.35 * day) * random.normal(1, 0.08, len(minute))
    unmeasured = np.full(len(minute), np.nan)
    return Readings(minute, unmeasured, load, 11 - 12 * year - 4 * day, unmeasured)


def run_peer(python: Path, readings: Readings) -> dict[str, np.ndarray]:
    with tempfile.TemporaryDirectory() as folder:
        given, found = Path(folder, "given.npz"), Path(folder, "found.npz")
        np.savez(given, minute=readings.minute, load=readings.load_factor, ambient_c=readings.ambient_c)
        script = Path(__file__).with_name("thermal_peer.py")
        # Isolated, so that this folder's modules cannot shadow the peer's imports.
        command = [python, "-I", script, given, found, json.dumps(asdict(CONSTANTS)), str(REPEATS)]
        subprocess.run(command, check=True)
        with np.load(found) as results:
            return dict(results)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--peer-python", type=Path, required=True, help="a Python that has transformer-thermal-model 0.6"
    )
    readings = simulated_year()
    peer = run_peer(parser.parse_args().peer_python, readings)
    ours = loss_of_life(readings, CONSTANTS)
    cpu_s = min(
        timeit.repeat(
            lambda: loss_of_life(readings, CONSTANTS), timer=time.process_time, number=1, repeat=REPEATS
        )
    )
    aged_days, ratio = ours.aged_min.sum() / DAY_MIN, peer["cpu_s"] / cpu_s
    rows = [
        ("Wearline", f"{cpu_s * 1000:.1f}", f"{aged_days:.6f}"),
        (
            f"transformer-thermal-model {peer['version']}",
            f"{peer['cpu_s'] * 1000:.1f}",
            f"{peer['aged_days']:.6f}",
        ),
    ]
    print_table(("model", f"CPU ms, best of {REPEATS}", "days aged"), rows)
    apart_k = np.abs(ours.hot_spot_c - peer["hot_spot_c"]).max()
    say(f"{ratio:.0f} times as fast (target {LEAST_RATIO}); hot spots differ by at most {apart_k:.1g} K.")
    agree = apart_k <= TOLERANCE_K and abs(aged_days / peer["aged_days"] - 1) <= TOLERANCE_SHARE
    return 0 if agree and ratio >= LEAST_RATIO else 1


if __name__ == "__main__":
    raise SystemExit(main())

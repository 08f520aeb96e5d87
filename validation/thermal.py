"""The thermal model against the worked example of IEC 60076-7:2005 annex C."""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

from flows.console import print_table, say
from reliability.ageing import Readings, loss_of_life
from reliability.thermal import ThermalConstants, ageing_rate, hot_spot_c

ANNEX_C = ThermalConstants(45, 35, 150, 7, 8, 0.8, 1.3, 0.5, 2, 2)
PEAK_C, LOSS_MIN = 176.1, 8851
TOLERANCE_K, TOLERANCE_MIN = 0.1, 1


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the folder that holds annex_c_2005.csv")
    example = pd.read_csv(parser.parse_args().folder / "annex_c_2005.csv", dtype=float)
    minute, load, ambient_c, printed_c = (
        example[["minute", "load_factor", "ambient_c", "hot_spot_c"]].to_numpy().T
    )
    unmeasured = np.full(len(minute), np.nan)
    ours = loss_of_life(Readings(minute, unmeasured, load, ambient_c, unmeasured), ANNEX_C, "upgraded")
    exact_c = hot_spot_c(minute, load, ambient_c, ANNEX_C, exact=True)
    loss_min, exact_loss_min = ours.aged_min.sum(), np.diff(minute) @ ageing_rate(exact_c[1:], "upgraded")
    rows = [
        (name, f"{np.abs(hot_c - printed_c).max():.2f}", f"{hot_c.max():.1f}", f"{minutes:.0f}")
        for name, hot_c, minutes in (
            ("printed", printed_c, LOSS_MIN),
            ("Wearline (forward differences)", ours.hot_spot_c, loss_min),
            ("exact exponential step", exact_c, exact_loss_min),
        )
    ]
    print_table(("method", "furthest from print, K", "peak, °C", "loss of life, min"), rows)
    say(
        f"The two methods differ by up to {np.abs(exact_c - ours.hot_spot_c).max():.2f} K, "
        f"and by {exact_loss_min / loss_min - 1:+.1%} in loss of life."
    )
    worst_k = max(np.abs(ours.hot_spot_c - printed_c).max(), abs(ours.hot_spot_c.max() - PEAK_C))
    met = worst_k <= TOLERANCE_K and abs(loss_min - LOSS_MIN) <= TOLERANCE_MIN
    say("Every target is met." if met else "Missed: the model does not match the standard's example.")
    return 0 if met else 1


if __name__ == "__main__":
    raise SystemExit(main())

"""The life fits against published ones.

python -m validation.lifetimes PUBLIC_DATA_FOLDER
"""

import argparse
from pathlib import Path

import pandas as pd

from reliability.lifetimes import fit_dm, fit_weibull

# Half a unit in the fourth significant digit, at its strictest.
TOLERANCE = 5e-5


def comparisons(folder: Path) -> list[tuple[str, float, float]]:
    """Each parameter's name, our value and the reference value."""
    samples = pd.read_csv(folder / "bs_lifetimes.csv")
    coupons = fit_dm(samples.loc[samples["dataset"] == "psi31k", "value"])
    lives = pd.read_csv(folder / "power_transformer.csv")
    columns = lives["time"], lives["event"], lives["entry"]
    weibull, dm = fit_weibull(*columns), fit_dm(*columns)
    return [
        ("psi31k, DM nu", coupons.nu, 0.170385),
        ("psi31k, DM mu", coupons.mu, 131.8188),
        ("transformers, Weibull shape", weibull.shape, 3.46597),
        ("transformers, Weibull scale", weibull.scale, 81.443),
        # Not published: computed apart with scipy.stats.fatiguelife.
        ("transformers, DM mu", dm.mu, 80.418),
        ("transformers, DM nu", dm.nu, 0.66875),
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description="Compare the life fits with published ones.")
    parser.add_argument("folder", type=Path, help="holds bs_lifetimes.csv and power_transformer.csv")
    rows = comparisons(parser.parse_args().folder)
    agrees = [abs(ours / reference - 1) <= TOLERANCE for _, ours, reference in rows]
    print(f"{'':30}{'Wearline':>12}{'reference':>12}")
    for (name, ours, reference), met in zip(rows, agrees, strict=True):
        print(f"{name:30}{ours:12.7g}{reference:12.7g}  {'agrees' if met else 'MISSED'}")
    return 0 if all(agrees) else 1


if __name__ == "__main__":
    raise SystemExit(main())

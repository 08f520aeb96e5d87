"""The backtest of `validation.degradation` on any CSV file with `unit, time, value`.

python -m validation.own_fleet FILE LIMIT [LIMIT ...]
"""

import argparse
from pathlib import Path

import pandas as pd

from validation.degradation import held_out, leave_one_out, score


def straight_line(readings: pd.DataFrame, limit: float) -> pd.DataFrame:
    """The yardstick: each unit goes on at its average rate since new."""
    cases = []
    for unit, seen, life in held_out(readings, limit):
        time, value = seen[seen["unit"] == unit].sort_values("time")[["time", "value"]].to_numpy()[-1]
        cases.append({"p50": (limit - value) * time / value if value else None, "life": life})
    return pd.DataFrame(cases, columns=["p10", "p50", "p90", "life"], dtype=float)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("limits", type=float, nargs="+", metavar="LIMIT")
    args = parser.parse_args()
    readings = pd.read_csv(args.file)
    cases = {
        f"{limit:g}": (leave_one_out(readings, limit), straight_line(readings, limit))
        for limit in args.limits
    }
    cases["all"] = tuple(map(pd.concat, zip(*cases.values(), strict=True)))
    print("limit     cases   error  inside   early    line (%)")
    for limit, (ours, line) in cases.items():
        print(
            f"{limit:9}{score(ours)} {score(line).error:7.1f}"
            if len(ours)
            else f"{limit:9}no unit reaches it"
        )


if __name__ == "__main__":
    main()

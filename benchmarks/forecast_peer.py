"""The peer's half of `benchmarks.forecast`, run by the peer's own Python. Its imports are not timed."""

import json
import sys
import time

import numpy as np
import surpyval
from surpyval.degradation import DegradationAnalysis


def main() -> None:
    with np.load(sys.argv[1]) as given:
        unit, ages, values, limit = given["unit"], given["time"], given["value"], float(given["limit"])
    starts = np.flatnonzero(np.diff(unit)) + 1
    began = time.perf_counter()
    model = DegradationAnalysis.fit(ages, values, unit, threshold=limit)
    band = []
    for own_ages, own_values in zip(np.split(ages, starts), np.split(values, starts), strict=True):
        left = model.predict_rul(own_ages, own_values, alpha_ci=0.2, random_state=0)
        band.append([left.rul_interval[0], left.rul, left.rul_interval[1]])
    seconds = time.perf_counter() - began
    print(json.dumps({"version": surpyval.__version__, "seconds": seconds, "band": band}))


if __name__ == "__main__":
    main()

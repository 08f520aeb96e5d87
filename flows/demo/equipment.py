"""Simulated traction substations: measurements, operating regimes and a year of transformer loads."""

from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from flows.demo.railway import SUBSTATION_TEAM, drop

SUBSTATIONS = ("Junction", "Riverside", "Summit", "Quarry")
# By id suffix: the kind, its normative life in years, and each parameter's initial and limit values.
KINDS: dict[str, tuple[str, int, dict[str, tuple[float, float]]]] = {
    "T1": ("transformer", 30, {"oil breakdown kV": (70, 35), "winding tan delta %": (0.4, 1.5)}),
    "T2": ("transformer", 30, {"oil breakdown kV": (70, 35), "winding tan delta %": (0.4, 1.5)}),
    "B1": ("breaker", 25, {"contact resistance uOhm": (40, 100), "opening time ms": (35, 60)}),
    "R1": ("rectifier", 25, {"reverse current mA": (5, 50)}),
}
N_TESTS, TEST_DAYS = 8, 182
OVERLOADED, HARD_WORKED, UNTESTED = "Summit-T1", "Quarry-R1", "Quarry-B1"
REPAIRED, REPAIRED_PARAMETER = "Junction-B1", "contact resistance uOhm"
# The condition coefficient at each test, for the parameters that do not simply age.
STORIES = {
    ("Riverside-B1", "contact resistance uOhm"): (0.8, 0.74, 0.66, 0.55, 0.44, 0.3, 0.16, -0.05),
    ("Riverside-T2", "oil breakdown kV"): (0.86, 0.85, 0.83, 0.82, 0.75, 0.66, 0.56, 0.46),
    (REPAIRED, REPAIRED_PARAMETER): (0.6, 0.48, 0.37, 0.25, 0.97, 0.96, 0.94, 0.93),
}
LOAD_HOURS = 365 * 24


def write_inbox(inbox: Path, as_of: date, seed: int) -> None:
    random = np.random.default_rng(seed)
    items = [_item(random, substation, suffix, as_of) for substation in SUBSTATIONS for suffix in KINDS]
    tests = [as_of - timedelta(days=10 + TEST_DAYS * back) for back in reversed(range(N_TESTS))]
    repair = {"asset_id": REPAIRED, "occurred_at": tests[3] + timedelta(days=20), "event": "repair"}
    tested = [item for item in items if item["equipment_id"] != UNTESTED]
    drop(inbox, "equipment", "substations", pd.DataFrame(items))
    drop(inbox, "condition", "tests", pd.concat(_tests(random, item, tests) for item in tested))
    drop(
        inbox,
        "regimes",
        "regimes",
        pd.concat(_regimes(item, as_of) for item in items if item["kind"] == "rectifier"),
    )
    drop(inbox, "loads", "loads", pd.concat(_loads(random, f"{name}-T1", as_of) for name in SUBSTATIONS))
    drop(inbox, "events", "substation-repairs", pd.DataFrame([repair | {"component": REPAIRED_PARAMETER}]))


def _item(random: np.random.Generator, substation: str, suffix: str, as_of: date) -> dict:
    equipment_id, (kind, life_years, _) = f"{substation}-{suffix}", KINDS[suffix]
    age_years = {OVERLOADED: 12, HARD_WORKED: 16.5}.get(equipment_id, random.uniform(5, 15))
    return {
        "equipment_id": equipment_id,
        "kind": kind,
        "commissioned_on": as_of - timedelta(days=age_years * 365.25),
        "normative_life_years": life_years,
        "substation": f"{substation} substation",
        "cooling": "ONAN" if kind == "transformer" else None,
        "team": SUBSTATION_TEAM,
    }


def _tests(random: np.random.Generator, item: dict, days: list[date]) -> pd.DataFrame:
    equipment_id, frames = item["equipment_id"], []
    share_served = (
        np.array([(day - item["commissioned_on"]).days for day in days])
        / 365.25
        / item["normative_life_years"]
    )
    for parameter, (initial, limit) in KINDS[equipment_id.split("-")[1]][2].items():
        k = STORIES.get((equipment_id, parameter), 1 - random.uniform(0.4, 0.7) * share_served)
        value = limit + (initial - limit) * (k + random.normal(0, 0.008, len(days)))
        rows = {
            "equipment_id": equipment_id,
            "measured_at": days,
            "parameter": parameter,
            "value": value.round(2),
        }
        frames.append(pd.DataFrame(rows | {"initial_value": initial, "limit_value": limit}))
    return pd.concat(frames)


def _regimes(item: dict, as_of: date) -> pd.DataFrame:
    age_years = (as_of - item["commissioned_on"]).days / 365.25
    heavy_share, overload = (0.6, 1.4) if item["equipment_id"] == HARD_WORKED else (0.15, 1.1)
    heavy_years = round(age_years * heavy_share, 2)
    rows = [
        ("ordinary traffic", round(age_years - heavy_years, 2), "temperature", 0.95),
        ("heavy freight", heavy_years, "temperature", 1.12),
        ("heavy freight", heavy_years, "overload", overload),
    ]
    return pd.DataFrame(rows, columns=["regime", "years", "factor", "ratio"]).assign(
        equipment_id=item["equipment_id"]
    )


def _loads(random: np.random.Generator, equipment_id: str, as_of: date) -> pd.DataFrame:
    """Hourly, with morning and evening peaks, and ten days when the logger was down."""
    at = pd.date_range(end=as_of, periods=LOAD_HOURS, freq="h")
    hour, season = at.hour.to_numpy(), np.cos(2 * np.pi * (at.day_of_year.to_numpy() - 200) / 365)
    traffic = 0.55 + 0.45 * (np.exp(-(((hour - 8) / 2.5) ** 2)) + np.exp(-(((hour - 18) / 3) ** 2)))
    peak_load = 1.32 if equipment_id == OVERLOADED else random.uniform(0.7, 0.95)
    loads = pd.DataFrame(
        {
            "equipment_id": equipment_id,
            "measured_at": at,
            "load_factor": (peak_load * traffic * random.normal(1, 0.03, len(at))).round(2),
            "ambient_c": (10 + 11 * season + 4 * np.cos(2 * np.pi * (hour - 15) / 24)).round(1),
        }
    )
    down = random.integers(1000, LOAD_HOURS - 1000)
    return loads.drop(range(down, down + 240))

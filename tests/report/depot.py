"""A small railway whose wear is known exactly, and whose names try to be formulas and markup."""

from datetime import date

import numpy as np
import pandas as pd

AS_OF = "2026-01-01"
SURVEYS = ("2022-12-01", "2023-12-01", "2024-12-01", "2025-12-01")
LINE = "<img src=x onerror=alert(1)>"
TRACK = "<i>{a|1}</i>"
WORN, BOLD, SCRIPT, HEALTHY, UNSURVEYED = "=1+1", "<b>x</b>", "</script><!--", "007", "Ділянка 5/а?б#в%"
TEAM_A, TEAM_B = "Дистанція [ЕЧ-1]: контактна мережа, північ", "Дистанція [ЕЧ-1]: контактна мережа, південь"
# Each section is 100 m long: its team, and its wear at the last survey in mm².
SECTIONS = {
    WORN: (TEAM_A, 31),
    BOLD: (TEAM_B, 27),
    SCRIPT: (None, 32),
    HEALTHY: (TEAM_A, 8),
    UNSURVEYED: ("<u>history</u>", None),
}
GAP_KM = (0.34, 0.36)


def wear_mm2(section_id, survey):
    """Wear grows in a straight line from the start of 2016."""
    age_days, last_age_days = (
        (date.fromisoformat(day) - date(2016, 1, 1)).days for day in (survey, SURVEYS[-1])
    )
    return round(SECTIONS[section_id][1] * age_days / last_age_days, 1)


def fill_inbox(railway):
    register = pd.DataFrame({"section_id": list(SECTIONS), "team": [team for team, _ in SECTIONS.values()]})
    register = register.assign(start_km=register.index / 10, end_km=(register.index + 1) / 10)
    register = register.assign(line=LINE, track=TRACK, wire_profile="MF-100", installed_on="2016-01-01")
    register.loc[register["section_id"] == UNSURVEYED, "installed_on"] = "2025-12-01"
    railway.drop("sections", register)
    railway.drop("wear", pd.concat(map(_survey, SURVEYS)))
    railway.drop(
        "events",
        pd.DataFrame(
            {
                "asset_id": HEALTHY,
                "occurred_at": [f"2025-11-{day:02d}" for day in range(1, 31)] + ["<b>soon</b>"],
                "event": "repair",
                "notes": "<script>alert(2)</script>",
            }
        ),
    )
    narrow = {"contactor_id": "narrow", "contactor_type": "A", "measured_at": SURVEYS[-1], "team": TEAM_A}
    measured = {"pull_force_n": 56.95, "counter_force_n": 20, "pickup_voltage_v": 35.04}
    railway.drop("contactors", pd.DataFrame([narrow | measured]))
    railway.drop("relays", "no,such\ncolumns,here\n", name="broken & odd.csv")


def _survey(day):
    km = (np.arange(400) + 0.5) / 1000
    worn = np.repeat([wear_mm2(section_id, day) for section_id in list(SECTIONS)[:4]], 100)
    rows = pd.DataFrame({"measured_at": day, "track": TRACK, "km": km, "worn_area_mm2": worn})
    return rows[~rows["km"].between(*GAP_KM)]

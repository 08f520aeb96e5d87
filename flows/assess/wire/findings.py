"""Which alerts each section raises, holds and clears."""

import numpy as np
import pandas as pd

from flows.assess.findings import Assessment
from flows.assess.wire.messages import Section, Wording
from flows.assess.wire.rows import rows_of
from flows.assess.wire.verdicts import LEAST_RATE_RATIO, WARNING, WATCH, limit_level
from schemas.settings import Settings

CLEAR_SHARE = 0.5
# As p10 over p50.
WIDEST_BAND = 0.6


def add_findings(
    assessment: Assessment, sections: pd.DataFrame, spots: pd.DataFrame, words: Wording, settings: Settings
) -> None:
    margin = settings.alerts.clear_margin
    measured, forecast = sections["mean_wear_mm2"].notna(), sections["life_p50_days"].notna()
    limits_known = sections["mean_limit_mm2"].notna() & sections["local_limit_mm2"].notna()
    unreadable = ~limits_known | sections["misfit"] | sections["unconverted"]
    new_wire = (sections["n_surveys"] > 0) & ~measured & ~unreadable
    due_spots = spots[spots["status"].isin(["warning", "critical"])].sort_values("end_p50_days")
    sections = sections.assign(due_km=due_spots.groupby("section")["km"].agg(list).reindex(sections.index))

    # Having lost its forecast does not show a worn section to be clear.
    far_off = forecast | (sections["share"] < CLEAR_SHARE)
    still_fast = sections["rate_ratio"] >= LEAST_RATE_RATIO / (1 + margin)
    assessment.held["faster_wear"] = sections["section_id"][still_fast].tolist()

    rules = {
        "wire_limit": (words.limit, keeps_order(sections, settings), (far_off & ~unreadable) | new_wire),
        "hand_check": (words.hand_check, sections["hand_check"], (measured & ~unreadable) | new_wire),
        "faster_wear": (words.faster, sections["faster"], (far_off & ~unreadable & ~still_fast) | new_wire),
        "survey_overdue": (words.overdue, sections["overdue"], sections["waited_days"].notna()),
        "not_assessed": (words.unreadable, unreadable, limits_known),
    }
    for kind, (describe, found, could_tell) in rules.items():
        for row in rows_of(sections[found], Section):
            holds_only = kind == "wire_limit" and row.limit_level < WARNING
            assessment.findings.append(words.finding(row, kind, describe(row), holds_only))
        assessment.cleared[kind] = sections["section_id"][could_tell & ~found].tolist()


def keeps_order(sections: pd.DataFrame, settings: Settings) -> np.ndarray:
    """Which sections are near enough a limit for an order to stand."""
    # A forecast wobbles by about its own band from run to run, so it must clear the threshold by that too.
    band = (sections["life_p10_days"] / sections["life_p50_days"]).clip(WIDEST_BAND, 1).fillna(1)
    level = limit_level(
        sections["life_p10_days"] * band, sections["share"], settings.wire, settings.alerts.clear_margin
    )
    # Wear never heals. With no work done, an order that ended at `watch` would be back within the year.
    return level >= np.where(sections["unmended"], WATCH, WARNING)

"""The notes beside the figures: why one is missing, and what it assumes."""

import numpy as np
import pandas as pd

from flows.assess.wire.digest import is_misfit
from flows.assess.wire.forecasts import LONGEST_DAYS
from flows.assess.wire.verdicts import LEAST_KNOWN_SHARE
from flows.assess.wire.works import to_dates


def joined(rows: pd.DataFrame, *notes: tuple[pd.Series, str]) -> pd.Series:
    """Each template, filled from its row, where its condition holds. Values are never read as templates."""
    text = np.full(len(rows), "", object)
    for condition, template in notes:
        chosen = np.flatnonzero(condition)
        if used := [name for name in rows if f"{{{name}" in template]:
            values = zip(*(rows[name].iloc[chosen].tolist() for name in used), strict=True)
            text[chosen] += np.array(
                [f"; {template.format(**dict(zip(used, row, strict=True)))}" for row in values], object
            )
        else:
            text[chosen] += f"; {template}"
    return pd.Series([note[2:] or None for note in text], rows.index, dtype="str")


def section_notes(sections: pd.DataFrame) -> pd.Series:
    rows = sections.assign(contradicted_on=to_dates(sections["contradicted_days"]))
    surveyed, measured = rows["n_surveys"] > 0, rows["mean_wear_mm2"].notna()
    limits_known = rows["mean_limit_mm2"].notna() & rows["local_limit_mm2"].notna()
    unreadable = rows["misfit"] | rows["unconverted"]
    source, kind = rows["renewal_source"], rows["last_work"]
    return joined(
        rows,
        (
            ~limits_known,
            "wire profile '{wire_profile}' has no limits: add it under [profiles] in the settings",
        ),
        (
            limits_known & rows["unconverted"],
            "wire profile {profile} has no geometry to turn these readings into wear: "
            "give its height_mm and radius_mm, or its table, under [profiles] in the settings",
        ),
        (rows["misfit"], "the last survey's heights exceed those of new {profile} wire: check wire_profile"),
        (~surveyed, "no survey yet"),
        (surveyed & ~measured & ~unreadable, "the present wire has not been surveyed"),
        (
            measured & limits_known & rows["life_p50_days"].isna(),
            "no forecast: it needs a second survey, or installed_on in the register",
        ),
        (
            rows["life_p50_days"].gt(0) & rows["new_days"].isna() & rows["n_links"].eq(1),
            "the forecast rests on other sections' rates: this wire has one survey and no known age",
        ),
        (rows["hand_check"], "a lone reading of {spike_mm2:.1f} mm² at km {spike_km:.3f} needs a hand check"),
        (
            rows["spike_mm2"].notna() & ~rows["hand_check"],
            "a lone spike at km {spike_km:.3f} is not counted as wear",
        ),
        (
            rows["fall_mm2"].notna(),
            "mean wear has fallen by {fall_mm2:.1f} mm², too little for new wire: check the surveys",
        ),
        (rows["faster"], "wearing faster: {rate_ratio:.1f} times its past rate"),
        (rows["overdue"] & measured, "survey overdue: the last was {waited_days:.0f} days ago"),
        (rows["known_share"] < LEAST_KNOWN_SHARE, "only {known_share:.0%} of the section has been surveyed"),
        (rows["mean_pieced"], "the mean allows for partial surveys or later work"),
        (measured & rows["max_wear_mm2"].isna(), "local wear is not measured"),
        (source == "log", "replaced on {renewed_on:%Y-%m-%d}, as logged"),
        (source == "data", "replaced about {renewed_on:%Y-%m-%d}: seen in the data, not logged"),
        (kind == "log", "insert on {inserted_on:%Y-%m-%d}, as logged"),
        (kind == "data", "insert about {inserted_on:%Y-%m-%d}: seen in the data, not logged"),
        (
            kind == "unplaced",
            "the insert logged on {inserted_on:%Y-%m-%d} has no km in this section, and is not applied",
        ),
        (
            rows["contradicted_on"].notna(),
            "new wire is reported on {contradicted_on:%Y-%m-%d}, but the next survey shows the old",
        ),
        (rows["life_p50_days"] > 0.9 * LONGEST_DAYS, "lives are capped at 100 years"),
        (
            measured & limits_known & rows["dm_mean_life_h"].isna(),
            "method 1: needs wear that grows between surveys",
        ),
        (rows["log_note"] != "", "{log_note}"),
    )


def survey_notes(surveys: pd.DataFrame) -> pd.Series:
    misfit = is_misfit(surveys["n_oversize"], surveys["n_rows"])
    return joined(
        surveys,
        (misfit, "not used: the heights exceed those of new wire of the registered profile"),
        (~misfit & (surveys["n_oversize"] > 0), "heights above new wire's left out: {n_oversize:.0f}"),
        (surveys["n_unconverted"] > 0, "readings that need the profile's geometry: {n_unconverted:.0f}"),
        (surveys["freak"], "not used: far out of line with the surveys before and after"),
    )


def spot_notes(spots: pd.DataFrame) -> pd.Series:
    return joined(
        spots,
        (spots["p50"].isna(), "no forecast: it needs a second survey, or installed_on in the register"),
        (spots["faster"], "wearing faster: {rate_ratio:.1f} times its past rate"),
    )

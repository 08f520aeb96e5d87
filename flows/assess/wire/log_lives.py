"""Method 2: life distributions fitted to the failure log, pooled over each wire profile."""

from contextlib import suppress
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from flows.assess.wire.works import day_number, to_days
from reliability import dm, lifetimes
from schemas.settings.wire import WireSettings

# Entries on one section closer than this are one incident.
SAME_INCIDENT_DAYS = 1


def log_lives(
    sections: pd.DataFrame,
    events: pd.DataFrame,
    renewals: pd.DataFrame,
    as_of: date,
    log_since_days: float,
    settings: WireSettings,
) -> tuple[pd.DataFrame, list[dict[str, Any]]]:
    """Each section's method 2 figures and note, and each profile's fit. `renewals` are of whole sections."""
    failures = events[events["event"] == "failure"]
    lives = _lives(failures, renewals, day_number(as_of), log_since_days)
    running = lives[lives["running"]].set_index("section")["age_h"].reindex(sections.index)
    figures = pd.DataFrame(
        {"log_age_h": running, "log_mean_life_h": np.nan, "log_gamma_life_h": np.nan, "log_note": ""}
    )
    fits = []
    for profile, members in sections.groupby("profile").groups.items():
        fit = _fit(
            lives[lives["section"].isin(members)], failures[failures["section"].isin(members)], settings
        )
        fits.append({"wire_profile": profile, **fit})
        if "dm_mu_h" not in fit:
            figures.loc[members, "log_note"] = f"method 2: {fit['note']}"
            continue
        mu_h, age_h = fit["dm_mu_h"] + fit["mean_restore_h"], running[members]
        figures.loc[members, "log_mean_life_h"] = dm.mean_residual_life(age_h, mu_h, fit["dm_nu"])
        figures.loc[members, "log_gamma_life_h"] = dm.gamma_residual_life(
            age_h, mu_h, fit["dm_nu"], settings.gamma
        )
        figures.loc[members[age_h.isna()], "log_note"] = "method 2: the wire's age is not known"
    return figures, fits


def _lives(
    failures: pd.DataFrame, renewals: pd.DataFrame, as_of_days: int, log_since_days: float
) -> pd.DataFrame:
    """A life begins with new wire or a failure's repair, and ends in a failure, a renewal or today."""
    restored_days = np.fmax(to_days(failures["restored_at"]), failures["time_days"])
    marks = pd.concat(
        [
            failures[["section", "time_days"]].assign(failed=True, start_days=restored_days),
            renewals[["section", "time_days"]].assign(failed=False, start_days=renewals["time_days"]),
        ]
    ).sort_values(["section", "time_days", "failed"], ascending=[True, True, False], ignore_index=True)
    following = marks.groupby("section")[["time_days", "failed"]].shift(-1)
    running = following["time_days"].isna()
    age_days = (following["time_days"].fillna(as_of_days) - marks["start_days"]).clip(lower=0)
    entry_days = (log_since_days - marks["start_days"]).clip(lower=0)
    return pd.DataFrame(
        {
            "section": marks["section"],
            "age_h": age_days * 24,
            "entry_h": entry_days * 24,
            "failed": following["failed"].eq(True),
            "running": running,
            "observed": (age_days >= SAME_INCIDENT_DAYS) & (age_days >= entry_days),
        }
    )


def _fit(lives: pd.DataFrame, failures: pd.DataFrame, settings: WireSettings) -> dict[str, Any]:
    lives = lives[lives["observed"]]
    fit: dict[str, Any] = {"n_lives": len(lives), "n_failures": int(lives["failed"].sum())}
    if fit["n_failures"] < settings.least_failures:
        return fit | {"note": f"too few failures ({fit['n_failures']} of {settings.least_failures} needed)"}
    restore_h = (to_days(failures["restored_at"]) - failures["time_days"]).clip(lower=0).mean() * 24
    fit["mean_restore_h"] = np.nan_to_num(restore_h)
    sample = lives["age_h"], lives["failed"], lives["entry_h"]
    with suppress(ValueError):
        weibull = lifetimes.fit_weibull(*sample)
        fit |= {
            "weibull_shape": weibull.shape,
            "weibull_scale_h": weibull.scale,
            "weibull_log_likelihood": weibull.log_likelihood,
        }
    try:
        fitted = lifetimes.fit_dm(*sample)
    except ValueError as error:
        return fit | {"note": str(error)}
    return fit | {"dm_mu_h": fitted.mu, "dm_nu": fitted.nu, "dm_log_likelihood": fitted.log_likelihood}

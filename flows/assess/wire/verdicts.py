"""From forecasts to the as-of day's figures and status."""

import numpy as np
import pandas as pd

from flows.assess.wire.condensing import is_misfit
from flows.assess.wire.doubts import near_misfits
from flows.assess.wire.fleet import Fleet
from flows.assess.wire.forecasts import CLOSE_M, LONGEST_DAYS, QUANTILES
from flows.assess.wire.works import SLACK_DAYS, to_dates
from reliability.wire._unseen import unseen_peak_ratios
from reliability.wire.renewals import LEAST_FALL_MM2
from schemas.declare import SEVERITIES
from schemas.settings.wire import WireSettings

OK, WATCH, WARNING, CRITICAL = range(4)
LIVES = [f"life_{quantile}_days" for quantile in QUANTILES]
ENDS = [f"end_{quantile}_days" for quantile in QUANTILES]
# A lesser change is no news to a crew, however sure.
LEAST_RATE_RATIO = 1.3
# With readings up to half `CLOSE_M` apart, the worst is short of the true peak by these shares of the wire's
# variation, at 90, 50 and 10 %; further apart, by more in proportion.
TIP_VARIATIONS = (0.3, 0.05, 0)
# Very uneven wire is not lognormal. Its peak is taken as at most these times the worst reading.
MOST_UNSEEN = (1.9, 1.3, 1.05)


def limit_level(
    life_p10_days: pd.Series, share: pd.Series, settings: WireSettings, margin: float = 0
) -> np.ndarray:
    """How near a limit is, by time or by wear. With a margin, the thresholds for staying at each level."""
    days, room = life_p10_days / (1 + margin), (1 - share) / (1 + margin)
    return np.select(
        [
            (days <= settings.critical_days) | (room <= 0),
            (days <= settings.warning_days) | (room <= 1 - settings.warning_share),
            (days <= settings.watch_days) | (room <= 1 - settings.watch_share),
        ],
        [CRITICAL, WARNING, WATCH],
        OK,
    )


def status_of(level: np.ndarray, shown_sound: pd.Series) -> np.ndarray:
    return np.where((level == OK) & ~shown_sound, "no_data", np.array(["ok", *SEVERITIES])[level])


def judge_spots(fleet: Fleet, as_of_days: int, settings: WireSettings) -> pd.DataFrame:
    spots = _with_lives(fleet.spots, fleet.spots["start_days"], as_of_days)
    limit_mm2 = fleet.sections["local_limit_mm2"].to_numpy()[spots["section"]]
    level = limit_level(spots["life_p10_days"], spots["wear_mm2"] / limit_mm2, settings)
    return spots.assign(status=status_of(level, spots["p50"].notna()))


def judge_sections(
    fleet: Fleet,
    spots: pd.DataFrame,
    as_of_days: int,
    settings: WireSettings,
    registered_days: float = np.nan,
) -> pd.DataFrame:
    sections = _first_limit(fleet.sections, spots, as_of_days).join(_last_survey(fleet))
    sections["n_surveys"] = sections["n_surveys"].fillna(0)
    for flag in ("misfit", "unconverted", "dense_last"):
        sections[flag] = sections[flag].eq(True)
    sections["mean_share"] = (sections["mean_wear_mm2"] / sections["mean_limit_mm2"]).where(
        sections["mean_stands"]
    )
    sections["local_share"] = sections["max_wear_mm2"] / sections["local_limit_mm2"]
    sections["share"] = np.fmax(sections["mean_share"], sections["local_share"])
    sections["limit_level"] = limit_level(sections["life_p10_days"], sections["share"], settings)
    sections["spike_check"] = sections["spike_mm2"] >= sections["local_limit_mm2"]
    leaps = (
        spots[spots["leap_p10"].notna()]
        .sort_values("leap_p10")
        .drop_duplicates("section")
        .set_index("section")
    )
    sections["leap_km"], sections["leap_mm2"] = leaps["km"], leaps["wear_mm2"]
    leap_days = (leaps["start_days"] + leaps["leap_p10"] - as_of_days).reindex(sections.index)
    sections["leap_soon"] = leap_days <= settings.watch_days
    leap_check = (leap_days <= settings.warning_days) & (sections["limit_level"] < WARNING)
    sections["hand_check"] = sections["spike_check"] | leap_check
    sections["faster"] &= sections["rate_ratio"] >= LEAST_RATE_RATIO
    # Unsurveyed wire is due for a survey in the same time after it was laid, or else registered.
    since_days = (
        np.floor(sections["mean_days"])
        .fillna(np.floor(_laid_days(fleet) + SLACK_DAYS))
        .fillna(registered_days)
    )
    sections["waited_days"] = as_of_days - since_days
    sections["overdue"] = sections["waited_days"] > settings.survey_overdue_days

    fall_mm2 = sections["series_top_mm2"] - sections["series_last_mm2"]
    sections["fall_mm2"] = fall_mm2.where(
        (fall_mm2 > LEAST_FALL_MM2) & (fall_mm2 > sections["series_top_mm2"] / 10)
    )

    sections["near_misfits"] = near_misfits(sections)
    level = np.maximum(sections["limit_level"], WARNING * sections["hand_check"]).to_numpy()
    shown_sound = sections["life_p50_days"].notna() & ~sections["misfit"] & ~sections["unconverted"]
    return sections.assign(status=status_of(level, shown_sound))


def with_unseen_peaks(sections: pd.DataFrame, as_of_days: int, settings: WireSettings) -> pd.DataFrame:
    """Shortens the lives of sections known only by hand, for the worst place between their readings.

    That place is taken to keep its proportion to the mean. It asks for a survey, and never orders work.
    """
    length_m = (sections["high_km"] - sections["low_km"]).to_numpy() * 1000
    ratios = unseen_peak_ratios(length_m, sections["n_points"].to_numpy(), sections["variation"].to_numpy())
    wear_mm2, sections = sections["mean_wear_mm2"], sections.copy()
    apart_m = (length_m / sections["n_points"]).to_numpy()
    close = apart_m <= CLOSE_M
    missed = sections["variation"].to_numpy() * np.maximum(2 * apart_m / CLOSE_M, 1)
    tips = 1 + missed[close, None] * np.array(TIP_VARIATIONS)
    worst = (sections["max_wear_mm2"] / wear_mm2).to_numpy()[:, None]
    ratios = np.minimum(ratios, worst * np.array(MOST_UNSEEN))
    ratios[close] = worst[close] * tips
    room_mm2 = np.fmin(sections["mean_limit_mm2"], sections["local_limit_mm2"]) - wear_mm2
    for quantile, end, life, ratio in zip(QUANTILES, ENDS, LIVES, ratios.T, strict=True):
        share = ((sections["local_limit_mm2"] / ratio - wear_mm2) / room_mm2.where(room_mm2 > 0)).clip(
            lower=0
        )
        unseen_days = np.floor(sections["mean_days"]) + share * sections[quantile]
        sooner = (unseen_days < sections[end]) & (share < 1)
        if quantile == "p50":
            sections.loc[sooner & ~close, ["governing_limit", "governing_km"]] = "local", np.nan
        sections[end] = sections[end].mask(sooner, unseen_days)
        sections[life] = (sections[end] - as_of_days).clip(0, LONGEST_DAYS)
        sections[f"limit_{quantile}_on"] = to_dates(sections[end])
    has_unseen = ~np.isnan(ratios[:, 0]) & wear_mm2.notna()
    due = (
        has_unseen
        & (sections["life_p10_days"] <= settings.warning_days)
        & (sections["limit_level"] < WARNING)
    )
    return sections.assign(has_unseen=has_unseen, unseen_due=due)


def _with_lives(units: pd.DataFrame, start_days: pd.Series, as_of_days: int) -> pd.DataFrame:
    units = units.copy()
    for quantile, end, life in zip(QUANTILES, ENDS, LIVES, strict=True):
        units[end] = np.floor(start_days) + units[quantile]
        units[life] = (units[end] - as_of_days).clip(0, LONGEST_DAYS)
    return units


def _first_limit(sections: pd.DataFrame, spots: pd.DataFrame, as_of_days: int) -> pd.DataFrame:
    """Each quantile is the earliest of the mean's and the spots'; the earliest median governs."""
    sections = _with_lives(sections, sections["mean_days"], as_of_days)
    order = np.lexsort((-spots["wear_mm2"], spots["end_p50_days"]))
    first = spots.iloc[order[np.unique(spots["section"].to_numpy()[order], return_index=True)[1]]]
    first = first.set_index("section").reindex(sections.index)
    # Renewing the section mends its spots too, so a mean past its limit always governs.
    mean_passed = (sections["mean_wear_mm2"] >= sections["mean_limit_mm2"]) & sections["mean_stands"]
    mean_first = (sections["end_p50_days"] <= first["end_p50_days"]) & sections["mean_stands"]
    local = first["p50"].notna() & ~mean_first & ~mean_passed
    # Without a forecast of the mean, only a spot already at its limit is known to come first.
    local &= sections["p50"].notna() | (first["p50"] == 0)
    for life in LIVES:
        sections[f"mean_{life}"] = sections[life].where(sections["mean_stands"])
    earliest = spots.groupby("section")[[*ENDS, *LIVES]].min().reindex(sections.index)
    sections[[*ENDS, *LIVES]] = np.fmin(sections[[*ENDS, *LIVES]], earliest).where(
        sections["p50"].notna() | local
    )

    def governing(of_mean: str, of_spot: str) -> pd.Series:
        return sections[of_mean].mask(local, first[of_spot])

    spot_faster = local & first["faster"].eq(True) & ~sections["faster"]
    return sections.assign(
        governing_limit=pd.Series(
            np.where(local | ~sections["mean_stands"], "local", "mean"), sections.index
        ).where(sections[LIVES[1]].notna()),
        governing_km=first["km"].where(local, sections["worst_km"].mask(sections["mean_stands"])),
        governing_days=governing("mean_days", "measured_days"),
        governing_measured_mm2=governing("mean_wear_mm2", "wear_mm2"),
        governing_wear_mm2=governing("level", "level").fillna(governing("mean_wear_mm2", "wear_mm2")),
        governing_measured_on=to_dates(governing("mean_days", "start_days")),
        rate_mm2_per_year=governing("rate", "rate"),
        mean_rate_mm2_per_year=sections["rate"],
        faster=sections["faster"] | spot_faster,
        faster_km=first["km"].where(spot_faster),
        rate_ratio=sections["rate_ratio"].mask(spot_faster, first["rate_ratio"]),
        **{f"limit_{q}_on": to_dates(sections[end]) for q, end in zip(QUANTILES, ENDS, strict=True)},
    )


def _last_survey(fleet: Fleet) -> pd.DataFrame:
    last = fleet.surveys.drop_duplicates("section", keep="last").set_index("section")
    series = fleet.surveys.groupby("section")["series_mm2"]
    used = fleet.surveys[(fleet.surveys["covered_share"] > 0) | fleet.surveys["series_mm2"].notna()]
    linked = fleet.surveys[fleet.surveys["series_mm2"].notna()]
    return pd.DataFrame(
        {
            "n_surveys": fleet.surveys.groupby("section").size(),
            "n_links": series.count(),
            "series_top_mm2": series.max(),
            "series_last_mm2": series.last(),
            "last_measured_at": last["measured_at"],
            "last_used_days": used.groupby("section")["time_days"].max(),
            "last_set_aside": last["set_aside_share"],
            "dense_last": linked.groupby("section")["dense"].last(),
            "misfit": is_misfit(last["n_oversize"], last["n_rows"]),
            "unconverted": last["n_unconverted"] > 0,
        }
    )


def _laid_days(fleet: Fleet) -> pd.Series:
    return (
        fleet.works[fleet.works["whole"]].groupby("section")["time_days"].max().reindex(fleet.sections.index)
    )

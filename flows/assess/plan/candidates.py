"""The jobs that the forecasts call for. They rest on lives and limits, as a status has other causes too."""

from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from schemas.settings import Settings

YEAR_DAYS = 365.25
LIVES = ["life_p10_days", "life_p50_days", "life_p90_days"]
PLACE = ["asset_id", "team", "line", "track", "wire"]
COLUMNS = [*PLACE, "work", "block_km", "from_km", "to_km", "cost", *LIVES, "full_life_years", "critical"]
# New wire reaches this far beyond a worn spot, as a survey places it only to a few metres.
INSERT_MARGIN_KM = 0.005
# For valuing the life thrown away, where no rate of wear says how long new wire lasts.
USUAL_WIRE_YEARS = 25
# No repair gives back the life that these methods count.
BY_SERVICE = ("age", "regimes", "thermal")


class Forecasts(NamedTuple):
    """The published tables that the plan is made from."""

    wire_life: pd.DataFrame
    wire_hot_spots: pd.DataFrame
    equipment_life: pd.DataFrame
    sections: pd.DataFrame


class Candidates(NamedTuple):
    # COLUMNS, in a fixed order of rows.
    jobs: pd.DataFrame
    # As `work_plan_omissions`.
    omissions: pd.DataFrame


def find_candidates(forecasts: Forecasts, as_of: date, settings: Settings) -> Candidates:
    """Every job that is due within the plan, and the renewal of each section that needs an insert."""
    days_left = (date(as_of.year + settings.wire.plan_years, 1, 1) - as_of).days
    wire, equipment = _wire(forecasts, days_left, settings), _equipment(forecasts, days_left, settings)
    jobs = pd.concat([each.jobs.reindex(columns=COLUMNS) for each in (wire, equipment)])
    jobs = jobs.astype(dict.fromkeys(["block_km", "from_km", "to_km", "cost", *LIVES], float))
    return Candidates(
        jobs.astype({"critical": bool}).sort_values(["asset_id", "work", "from_km"], ignore_index=True),
        pd.concat([wire.omissions, equipment.omissions]).drop_duplicates(["asset_id", "reason"]),
    )


def _wire(forecasts: Forecasts, days_left: int, settings: Settings) -> Candidates:
    plan = settings.plan
    sections = forecasts.wire_life.rename(columns={"section_id": "asset_id"})
    middle_km = (sections["start_km"] + sections["end_km"]) / 2
    sections = sections.assign(
        length_km=sections["end_km"] - sections["start_km"],
        block_km=np.floor(middle_km / plan.possession_km) * plan.possession_km,
    )
    register = forecasts.sections
    drafted = sections["asset_id"].isin(register["section_id"][register["draft"].eq(True)])
    # Wire that is critical by its life has been ordered by its alert, doubt or none.
    ordered = sections["status"].eq("critical") & (sections[LIVES[0]] <= settings.wire.critical_days)
    doubtful = sections["needs_check"].eq(True) & ~drafted & ~ordered
    believed = sections[~drafted & ~doubtful]

    spots = _spots(forecasts.wire_hot_spots, believed, settings)
    inserts = _inserts(spots[spots[LIVES[0]] < days_left], settings)
    renewals = _renewals(believed, settings)
    due = renewals[LIVES[0]] < days_left
    unknown_spots = spots["asset_id"][spots[LIVES[0]].isna() & (spots["share"] >= settings.wire.watch_share)]
    unforecast = renewals["asset_id"][renewals[LIVES[0]].isna()]
    without_cost = pd.concat([renewals[due], inserts]).query("cost.isna()")["asset_id"]
    left_out = {
        "drafted": drafted,
        "needs_check": doubtful,
        "no_forecast": sections["asset_id"].isin(unforecast),
        "spot_without_forecast": sections["asset_id"].isin(set(unknown_spots) - set(unforecast)),
        "no_cost": sections["asset_id"].isin(without_cost),
    }
    wanted = due | (renewals["asset_id"].isin(inserts["asset_id"]) & renewals[LIVES[0]].notna())
    jobs = pd.concat([renewals[wanted], inserts])
    return Candidates(jobs[jobs["cost"].notna()], _omissions(sections, left_out))


def _renewals(sections: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    renewals = sections.assign(
        **{name: sections[f"mean_{name}"] for name in LIVES},
        work="renewal",
        from_km=sections["start_km"],
        to_km=sections["end_km"],
        cost=sections["length_km"] * (settings.plan.renewal_cost_per_km or np.nan),
    )
    limit_mm2 = sections["mean_limit_mm2"]
    return _with_urgency(
        renewals, sections["mean_wear_mm2"], limit_mm2, sections["mean_rate_mm2_per_year"], settings
    )


def _spots(hot_spots: pd.DataFrame, sections: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """The hot spots, and the worst place of any section that is past its local limit where it has none."""
    spots = hot_spots.rename(columns={"section_id": "asset_id"})
    spots = spots[["asset_id", "km", "length_m", "wear_mm2", "rate_mm2_per_year", *LIVES]]
    worst = sections[sections["max_wear_mm2"] >= sections["local_limit_mm2"]].dropna(subset="worst_km")
    worst = worst[["asset_id", "worst_km", "max_wear_mm2"]].set_axis(["asset_id", "km", "wear_mm2"], axis=1)
    spots = pd.concat([spots, worst.assign(length_m=0.0)]).merge(
        sections[[*PLACE, "block_km", "start_km", "end_km", "local_limit_mm2"]], on="asset_id"
    )
    return _with_urgency(
        spots, spots["wear_mm2"], spots["local_limit_mm2"], spots["rate_mm2_per_year"], settings
    )


def _with_urgency(
    jobs: pd.DataFrame, wear_mm2: pd.Series, limit_mm2: pd.Series, rate: pd.Series, settings: Settings
) -> pd.DataFrame:
    """Wire that was measured past its limit has no life left, forecast or none."""
    lives = jobs[LIVES].astype(float).mask(wear_mm2 >= limit_mm2, 0.0, axis=0)
    return jobs.assign(
        **lives,
        share=wear_mm2 / limit_mm2,
        critical=lives[LIVES[0]] <= settings.wire.critical_days,
        full_life_years=(limit_mm2 / rate.where(rate > 0)).fillna(USUAL_WIRE_YEARS).clip(1, 100),
    )


def _inserts(spots: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    plan = settings.plan
    spots = spots.sort_values(["asset_id", "km"], ignore_index=True)
    reach_km = spots["length_m"].fillna(0) / 2000 + INSERT_MARGIN_KM
    spots["from_km"] = np.maximum(spots["km"] - reach_km, spots["start_km"])
    spots["to_km"] = np.minimum(spots["km"] + reach_km, spots["end_km"])
    groups = spots.groupby(_group_spots(spots, plan.insert_length_m / 1000))
    least = dict.fromkeys(["from_km", "full_life_years", *LIVES], "min")
    inserts = groups.agg(
        dict.fromkeys([*PLACE, "block_km"], "first") | least | {"to_km": "max", "critical": "any"}
    )
    wire_cost = (inserts["to_km"] - inserts["from_km"]) * (plan.renewal_cost_per_km or 0)
    # A very long insert costs what its wire does.
    long = inserts["to_km"] - inserts["from_km"] > 2 * plan.insert_length_m / 1000
    return inserts.assign(work="insert", cost=np.maximum(wire_cost * long, plan.insert_cost or np.nan))


def _group_spots(spots: pd.DataFrame, most_km: float) -> np.ndarray:
    """Numbers the inserts: a spot joins the last one if it is near its first spot, or their wire overlaps."""
    numbers, number = np.zeros(len(spots), int), 0
    section, first_km, end_km = None, 0.0, 0.0
    rows = zip(spots["asset_id"], spots["km"], spots["from_km"], spots["to_km"], strict=True)
    for index, (asset_id, km, from_km, to_km) in enumerate(rows):
        if asset_id != section or (km - first_km > most_km and from_km > end_km):
            number, section, first_km, end_km = number + 1, asset_id, km, to_km
        numbers[index], end_km = number, max(end_km, to_km)
    return numbers


def _equipment(forecasts: Forecasts, days_left: int, settings: Settings) -> Candidates:
    plan = settings.plan
    items = forecasts.equipment_life.rename(columns={"equipment_id": "asset_id", "substation": "line"})
    replacement = _cost_of(items, plan.equipment_costs)
    repair = _cost_of(items, plan.equipment_repair_costs)
    # Bad oil is treated or changed, and is never a reason to buy what holds it.
    repaired = (repair.notna() | items["governing_part"].eq("oil")) & ~items["governing_method"].isin(
        BY_SERVICE
    )
    life_years = items["residual_life_years"].clip(lower=0)
    is_critical = items["status"].eq("critical")
    # An earlier release's database has no `needs_check`: there, no life left yet not critical shows a doubt.
    doubtful = items["needs_check"].eq(True) | ((life_years <= 0) & ~is_critical)
    jobs = items.assign(
        **dict.fromkeys(LIVES, life_years * YEAR_DAYS),
        work=np.where(repaired, "repair", "replacement"),
        cost=repair.where(repaired, replacement),
        critical=is_critical & (life_years * YEAR_DAYS <= settings.wire.critical_days),
        full_life_years=(items["age_years"].fillna(0) + life_years).round().clip(lower=1),
    )
    due, priced = (jobs[LIVES[0]] < days_left) & ~doubtful, replacement.notna() | repair.notna()
    left_out = {
        "needs_check": doubtful,
        "no_forecast": priced & life_years.isna(),
        "no_cost": due & jobs["cost"].isna(),
    }
    return Candidates(jobs[due & jobs["cost"].notna()], _omissions(items, left_out))


def _cost_of(items: pd.DataFrame, costs: dict[str, float]) -> pd.Series:
    by_kind = {kind.casefold(): cost for kind, cost in costs.items()}
    pairs = zip(items["asset_id"], items["kind"], strict=True)
    return pd.Series(
        [costs.get(item, by_kind.get(str(kind).casefold())) for item, kind in pairs], items.index, float
    )


def _omissions(assets: pd.DataFrame, left_out: dict[str, pd.Series]) -> pd.DataFrame:
    named = assets.reindex(columns=["asset_id", "length_km", "team"])
    return pd.concat([named[chosen].assign(reason=reason) for reason, chosen in left_out.items()])

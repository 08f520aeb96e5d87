"""What crews are told about the wire."""

from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from flows.assess.findings import Assessment, Finding, Text
from flows.assess.wire.verdicts import LEAST_RATE_RATIO, WARNING, limit_level
from schemas.declare import SEVERITIES
from schemas.settings import Settings

EVIDENCE = "wire survey"
CLEAR_SHARE = 0.5
HAND_CHECK_DAYS = 7
INSPECTION_DAYS = 30
# An insert is not worth making if the whole section is due this soon after it.
RENEW_INSTEAD_DAYS = 180
MOST_PLACES_NAMED = 3


def add_findings(
    assessment: Assessment, sections: pd.DataFrame, spots: pd.DataFrame, as_of: date, settings: Settings
) -> None:
    held = (
        limit_level(sections["life_p10_days"], sections["share"], settings.wire, settings.alerts.clear_margin)
        >= WARNING
    )
    measured, forecast = sections["mean_wear_mm2"].notna(), sections["life_p50_days"].notna()
    limits_known = sections["mean_limit_mm2"].notna() & sections["local_limit_mm2"].notna()
    unreadable = ~limits_known | sections["misfit"] | sections["unconverted"]
    new_wire = (sections["n_surveys"] > 0) & ~measured & ~unreadable
    due_spots = spots[spots["status"].isin(["warning", "critical"])].sort_values("end_p50_days")
    sections = sections.assign(due_km=due_spots.groupby("section")["km"].agg(list).reindex(sections.index))

    # Having lost its forecast does not show a worn section to be clear.
    far_off = forecast | (sections["share"] < CLEAR_SHARE)
    still_fast = sections["rate_ratio"] >= LEAST_RATE_RATIO / (1 + settings.alerts.clear_margin)
    assessment.held["faster_wear"] = sections["section_id"][still_fast].tolist()

    latest = sections[["last_measured_at", "last_laid_on"]].max(axis=1).dropna()
    assessment.evidence[EVIDENCE] = dict(
        zip(sections["section_id"][latest.index], latest.dt.date, strict=True)
    )

    rules = {
        "wire_limit": (_limit, held, (far_off & ~unreadable) | new_wire),
        "hand_check": (_hand_check, sections["hand_check"], (measured & ~unreadable) | new_wire),
        "faster_wear": (_faster, sections["faster"], (far_off & ~unreadable & ~still_fast) | new_wire),
        "survey_overdue": (_overdue, sections["overdue"], sections["waited_days"].notna()),
        "not_assessed": (_unreadable, unreadable, limits_known),
    }
    for kind, (describe, found, could_tell) in rules.items():
        for row in sections[found].itertuples():
            severity, km, what, action, due_on = describe(row, as_of, settings)
            team = None if pd.isna(row.team) else row.team
            measured_kind = kind not in ("survey_overdue", "not_assessed")
            grounds = ((EVIDENCE, row.last_measured_at.date()),) if measured_kind else ()
            holds_only = kind == "wire_limit" and row.limit_level < WARNING
            assessment.findings.append(
                Finding(
                    row.section_id,
                    kind,
                    severity,
                    team,
                    _place(row, km),
                    what,
                    action,
                    due_on,
                    bool(holds_only),
                    grounds,
                )
            )
        assessment.cleared[kind] = sections["section_id"][could_tell & ~found].tolist()


Described = tuple[str, float, Text, Text, date]


def _place(row: Any, km: float) -> Text:
    where = f"{row.start_km:.3f}–{row.end_km:.3f}" if np.isnan(km) else f"{km:.3f}"
    line = ("", "") if row.line == row.track else (f"line {row.line}, ", f"лінія {row.line}, ")
    wire = ("", "") if row.wire == 1 else (f", wire {row.wire}", f", провід {row.wire}")
    return Text(
        f"{line[0]}track {row.track}{wire[0]}, km {where}", f"{line[1]}колія {row.track}{wire[1]}, км {where}"
    )


def _limit(row: Any, as_of: date, settings: Settings) -> Described:
    by_time = row.life_p10_days <= settings.wire.watch_days
    local = row.governing_limit == "local" if by_time else row.local_share > row.mean_share
    # A place already past its limit is the news, whichever limit was reached first.
    local = (local or row.local_share >= 1) and not row.mean_share >= 1
    at_worst = not by_time or row.local_share >= 1
    if local:
        km, wear = (
            (row.worst_km, row.max_wear_mm2) if at_worst else (row.governing_km, row.governing_measured_mm2)
        )
        limit, name = row.local_limit_mm2, Text("local wear", "місцевий знос")
    else:
        km, wear, limit, name = (
            np.nan,
            row.mean_wear_mm2,
            row.mean_limit_mm2,
            Text("mean wear", "середній знос"),
        )
    outlook = _outlook(row, wear >= limit, as_of)
    found = Text(
        f"{name.en} {wear:.1f} mm² against a limit of {limit:g} mm²{outlook.en}",
        f"{name.uk} {wear:.1f} мм² за межі {limit:g} мм²{outlook.uk}",
    )
    severity = SEVERITIES[max(row.limit_level, WARNING) - 1]
    due_days = np.nan_to_num(min(row.life_p10_days, settings.wire.warning_days), nan=INSPECTION_DAYS)
    due_on = as_of + timedelta(days=0 if wear >= limit else int(due_days))
    return severity, km, found, _remedy(row, km), due_on


def _outlook(row: Any, passed: bool, as_of: date) -> Text:
    if passed:
        return Text("; the limit is passed", "; межу перевищено")
    if np.isnan(row.life_p50_days):
        return Text("; there is no forecast yet", "; прогнозу ще немає")
    likely, early = row.limit_p50_on.date(), row.limit_p10_on.date()
    if likely <= as_of:
        return Text(
            f" when last measured; by the forecast it reached the limit about {likely}",
            f" за останнім виміром; за прогнозом межі досягнуто близько {likely}",
        )
    return Text(
        f"; limit expected about {likely}, possibly as early as {early}",
        f"; досягнення межі очікується близько {likely}, можливо вже {early}",
    )


def _remedy(row: Any, km: float) -> Text:
    length_km = row.end_km - row.start_km
    renew = Text(
        f"Renew the section's wire ({length_km:.2f} km)", f"Замінити провід ділянки ({length_km:.2f} км)"
    )
    if np.isnan(km):
        return renew
    others = [
        other for other in (row.due_km if isinstance(row.due_km, list) else ()) if abs(other - km) > 0.002
    ]
    places = ", ".join(f"{place:.3f}" for place in [km, *others][:MOST_PLACES_NAMED])
    n_more = len(others) + 1 - MOST_PLACES_NAMED
    more = Text(f" and {n_more} more places", f" та ще в місцях: {n_more}") if n_more > 0 else Text("", "")
    insert = Text(
        f"Insert new wire at km {places}{more.en}", f"Зробити вставку нового проводу на км {places}{more.uk}"
    )
    if row.mean_life_p50_days - row.life_p50_days <= RENEW_INSTEAD_DAYS:
        return Text(
            f"{insert.en}, or renew the section, which is nearly due too",
            f"{insert.uk} або замінити провід ділянки, ресурс якого теж майже вичерпано",
        )
    return insert


def _hand_check(row: Any, as_of: date, settings: Settings) -> Described:
    found = Text(
        f"a lone reading of {row.spike_mm2:.1f} mm² is past the local limit of {row.local_limit_mm2:g} mm²; "
        "it may be a gauge error",
        f"одиничний вимір {row.spike_mm2:.1f} мм² перевищує місцеву межу {row.local_limit_mm2:g} мм²; "
        "можлива похибка приладу",
    )
    action = Text(
        f"Measure the wire by hand at km {row.spike_km:.3f} and send in the reading",
        f"Виміряти провід вручну на км {row.spike_km:.3f} і передати результат",
    )
    return "warning", row.spike_km, found, action, as_of + timedelta(days=HAND_CHECK_DAYS)


def _faster(row: Any, as_of: date, settings: Settings) -> Described:
    rate = row.mean_rate_mm2_per_year if np.isnan(row.faster_km) else row.rate_mm2_per_year
    found = Text(
        f"wear has sped up to {row.rate_ratio:.1f} times its past rate, about {rate:.1f} mm² a year",
        f"знос прискорився в {row.rate_ratio:.1f} раза, до близько {rate:.1f} мм² на рік",
    )
    action = Text(
        "Look for the cause: tension, stagger, hard points and arcing",
        "З'ясувати причину: натяг, зигзаг, жорсткі точки, іскріння",
    )
    return "watch", row.faster_km, found, action, as_of + timedelta(days=INSPECTION_DAYS)


def _overdue(row: Any, as_of: date, settings: Settings) -> Described:
    allowed, since = settings.wire.survey_overdue_days, as_of - timedelta(days=row.waited_days)
    if np.isnan(row.mean_wear_mm2):
        last = Text(
            f"not surveyed since the wire was laid or registered on {since}",
            f"не обстежено від монтажу або реєстрації проводу {since}",
        )
    else:
        last = Text(f"last surveyed on {since}", f"останнє обстеження {since}")
    found = Text(
        f"{last.en}; a survey is due every {allowed} days", f"{last.uk}; інтервал обстежень {allowed} дн."
    )
    return (
        "watch",
        np.nan,
        found,
        Text("Survey the section", "Обстежити ділянку"),
        as_of + timedelta(days=INSPECTION_DAYS),
    )


def _unreadable(row: Any, as_of: date, settings: Settings) -> Described:
    if row.misfit:
        found = Text(
            f"measured heights exceed those of new {row.profile} wire, so wear is unknown",
            f"виміряна висота більша, ніж у нового проводу {row.profile}, тому знос невідомий",
        )
        action = Text(
            "Correct wire_profile in the register, or check the gauge",
            "Виправити wire_profile у реєстрі або перевірити прилад",
        )
    else:
        found = Text(
            f"wear is not judged: the geometry or limits of profile '{row.wire_profile}' are not known",
            f"геометрія або межі проводу '{row.wire_profile}' невідомі, тому знос не оцінено",
        )
        action = Text(
            "Correct wire_profile in the register, or add the profile under [profiles] in wearline.toml",
            "Виправити wire_profile у реєстрі або додати профіль у розділ [profiles] файлу wearline.toml",
        )
    return "warning", np.nan, found, action, as_of + timedelta(days=HAND_CHECK_DAYS)

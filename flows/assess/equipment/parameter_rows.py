"""The rows of `equipment_parameters`."""

from flows.assess.equipment.history import Stretch
from flows.assess.equipment.item import Item
from flows.assess.equipment.outlook import Outlook
from flows.assess.equipment.series import Limits, Series
from flows.assess.equipment.standing import Standing
from flows.assess.findings import Row
from flows.language import Text, _, joined
from reliability.condition import condition_life_years, trend_life_years


def unjudged_row(item: Item, series: Series, note: Text) -> Row:
    last = series.readings[-1]
    return {
        "equipment_id": item.entry.equipment_id,
        "parameter": series.parameter,
        "component": series.component,
        "measured_at": last.measured_at,
        "value": last.value,
        "status": "no_data",
        "note": note,
    }


def judged_row(item: Item, standing: Standing, limits: Limits, stretch: Stretch) -> Row:
    outlook, estimate = standing
    if stretch.work and stretch.points and stretch.work != item.replacement:
        outlook.notes.append(_("the trend restarts at the work of {day}", day=stretch.work.at.date()))
    default = _("the limit is a default, from {source}", source=limits.source) if limits.is_default else ""
    note = joined([*outlook.notes, limits.note, default])
    is_stale = not item.is_recent(outlook.series.points[-1].at)
    return (
        unjudged_row(item, outlook.series, note)
        | coefficient_columns(item, outlook)
        | {
            "measured_at": outlook.last.at,
            "value": outlook.last.value,
            "initial_value": limits.initial,
            "limit_value": limits.limit,
            "limit_source": limits.source,
            "restarted_at": outlook.recovered_at or (stretch.work and stretch.work.at),
            "n_readings": len(outlook.points) if stretch.points else 0,
            "change_per_year": outlook.change_per_year,
            "limit_on": outlook.limit_on,
            "trend_is_clear": bool(outlook.trend_is_clear),
            "residual_life_years": estimate.years,
            "governing_method": estimate.method,
            "status": "no_data" if estimate.status == "ok" and is_stale else estimate.status,
            "note": note,
        }
    )


def coefficient_columns(item: Item, outlook: Outlook) -> Row:
    return {
        "condition_k": outlook.k,
        "condition_life_years": float(
            condition_life_years(outlook.k, item.normative_years, item.settings.k_min)
        ),
        "trend_life_years": float(trend_life_years(outlook.k, item.normative_years)),
    }

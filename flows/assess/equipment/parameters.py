"""Life by diagnostic measurements: a row for each parameter of each part, and what they say together."""

from dataclasses import dataclass, field
from datetime import date, datetime, timedelta

from flows.assess.equipment.cooling import PAPER_NAMES
from flows.assess.equipment.doubts import MEASURE, series_doubts, was_skipped
from flows.assess.equipment.gas import likely_fault
from flows.assess.equipment.history import stretches
from flows.assess.equipment.item import YEAR, Item, Outcome, Paper
from flows.assess.equipment.outlook import Outlook
from flows.assess.equipment.parameter_rows import coefficient_columns, judged_row, unjudged_row
from flows.assess.equipment.parts import POLES, Work
from flows.assess.equipment.series import Series, is_possible, limits_of, series_of
from flows.assess.equipment.standing import Standing, standing_of
from flows.assess.events.vocabulary import WHOLE
from flows.language import _, joined, ngettext
from reliability.paper import dp_from_furans

# Furans take years to build up again in new oil.
DILUTED_YEARS = 3


@dataclass
class Condition(Outcome):
    standings: list[Standing] = field(default_factory=list)
    # The lowest DP on record.
    paper: Paper | None = None
    # Of the series that have a recent reading.
    recent: list[Outlook] = field(default_factory=list)


def by_condition(item: Item) -> Condition:
    outcome = Condition()
    if n_early := sum(each.measured_at.date() < item.in_service_at.date() for each in item.readings):
        outcome.notes.append(
            ngettext(
                "leaves out {n:,} measurement from before it entered service",
                "leaves out {n:,} measurements from before it entered service",
                n_early,
            )
        )
    all_series = series_of(item)
    seen = [at for series in all_series if (at := _add_series(item, series, all_series, outcome))]
    if not outcome.standings:
        return outcome
    _name_fault(outcome)
    outcome.estimates = [estimate for _outlook, estimate in outcome.standings]
    outcome.can_reassure = bool(outcome.recent)
    if not item.is_recent(max(seen)):
        cause = _("its last measurement, on {day}, is too old to show anything", day=max(seen).date())
        outcome.doubts.append(item.doubt(cause, MEASURE))
    _summarise(item, outcome)
    return outcome


def _add_series(item: Item, series: Series, others: list[Series], outcome: Condition) -> datetime | None:
    """Gives the time of its last usable reading."""
    _witness(outcome, series, item.in_service_at.date() - timedelta(days=1))
    last_at, limits = series.points[-1].at, limits_of(item, series)
    is_current = last_at.date() >= item.in_service_at.date()
    if not limits:
        if is_current:
            _without_limit(item, series, outcome)
        return None
    if superseded_on := _superseded_on(item, series, others):
        _witness(outcome, series, superseded_on)
        if last_at.date() < superseded_on:
            return None
        series.points = [point for point in series.points if point.at.date() >= superseded_on]
    outcome.unused += [
        _(
            "{name} of {value:g} on {day} cannot be true",
            name=series.label,
            value=point.value,
            day=last_at.date(),
        )
        for point in series.points
        if is_current and point.at == last_at and not is_possible(point, series, limits)
    ]
    history = stretches(
        item, series, limits, [each for each in series.points if is_possible(each, series, limits)]
    )
    measured = [point for stretch in history for point in stretch.points]
    if not measured:
        if work := history[-1].work:
            _renewed(item, series, work, others, outcome)
        return None
    last, standing = measured[-1], standing_of(item, series, limits, history)
    _witness(outcome, series, last.at.date())
    if _is_diluted(item, series):
        standing.outlook.notes.append(
            _("furans were first measured soon after work on the oil, so may be too low")
        )
    else:
        outcome.recent += [standing.outlook] if item.is_recent(last.at) else []
        outcome.paper = min(filter(None, (outcome.paper, _paper(item, standing.outlook))), default=None)
    outcome.standings.append(standing)
    outcome.comparisons.append(standing.comparison)
    outcome.details.append(judged_row(item, standing, limits, history[-1]))
    outcome.doubts += series_doubts(item, standing.outlook, last.at, others)
    return last.at


def _superseded_on(item: Item, series: Series, others: list[Series]) -> date | None:
    """Readings that name no pole give way once every pole has two witnesses: work, or a day's reading."""
    poles = [other for other in others if other.key == series.key and other.part in POLES]
    if series.part or len(poles) < len(POLES):
        return None
    since = []
    for pole in poles:
        limits = limits_of(item, pole)
        days = [*{each.at.date() for each in pole.points if limits and is_possible(each, pole, limits)}]
        worked = [work.at.date() for work in item.work if work.part in (WHOLE, pole.part)]
        if not days or len(days + worked) < 2:
            return None
        since.append(min(max(days), sorted(days + worked)[-2]))
    return min(since)


def _renewed(item: Item, series: Series, work: Work, others: list[Series], outcome: Condition) -> None:
    """The part is new and has no reading yet. A new unit need not be given the old one's tests."""
    _witness(outcome, series, work.at.date())
    since = [other for other in others if other.points[-1].at.date() >= work.at.date()]
    if work != item.replacement or was_skipped(series, since):
        cause = _(
            "{name} has not been measured since the replacement of {day}",
            name=series.label,
            day=work.at.date(),
        )
        outcome.doubts.append(item.doubt(cause, MEASURE))
        outcome.details.append(unjudged_row(item, series, cause) | {"restarted_at": work.at})


def _witness(outcome: Condition, series: Series, day: date) -> None:
    for name in series.evidence(day):
        outcome.evidence[name] = max(day, outcome.evidence.get(name, day))


def _without_limit(item: Item, series: Series, outcome: Condition) -> None:
    cause = _("{name} has no limit, so it is not judged", name=series.label)
    outcome.details.append(unjudged_row(item, series, cause))
    # Oxygen and nitrogen come with every gas analysis, and have none.
    if series.key not in ("o2", "n2"):
        outcome.doubts.append(item.doubt(cause, _("give its limit in the readings or the settings")))


def _name_fault(outcome: Condition) -> None:
    gases = [each for each in outcome.standings if each.outlook.series.nature == "gas"]
    if not (troubled := [each for each in gases if each.outlook.shows_fault]):
        return
    worst = max(troubled, key=lambda each: each.estimate.gravity)
    if fault := likely_fault([each.outlook for each in gases], worst.outlook):
        outcome.columns |= fault[0]
        outcome.notes.append(fault[1])
        named = worst.estimate._replace(found=joined([worst.estimate.found, fault[1]]))
        outcome.standings = [
            each._replace(estimate=named) if each is worst else each for each in outcome.standings
        ]


def _summarise(item: Item, outcome: Condition) -> None:
    outlooks = [outlook for outlook, _estimate in outcome.standings]
    worst = min(outlooks, key=lambda outlook: (outlook.k, outlook.series.parameter))
    dates = [outlook.limit_on for outlook in outlooks if outlook.trend_is_clear or outlook.k <= 0]
    outcome.columns |= coefficient_columns(item, worst) | {
        "condition_parameter": worst.series.label.en,
        "condition_measured_at": worst.last.at,
        "limit_on": min(filter(None, dates), default=None),
        "paper_dp": outcome.paper and outcome.paper.dp,
    }
    if counters := [outlook for outlook in outlooks if outlook.series.nature == "count"]:
        most = min(counters, key=lambda outlook: outlook.k)
        outcome.columns |= {
            "operations_used_pu": 1 - most.k,
            "operations_left": most.limits.limit - most.last.value,
        }
    governing, estimate = max(outcome.standings, key=lambda each: each.estimate.gravity)
    if governing.notes and (estimate.status != "ok" or not outcome.recent):
        outcome.notes.append(joined([governing.series.label, joined(governing.notes)], ": "))
    by_default = {each.series.known.name for each in outlooks if each.series.known and each.limits.is_default}
    if by_default:
        outcome.notes.append(_("default limits are used for {names}", names=", ".join(sorted(by_default))))
    assumed = {each.series.parameter: each.limits.note for each in outlooks if each.limits.note}
    outcome.notes += [joined(pair, ": ") for pair in sorted(assumed.items())]


def _is_diluted(item: Item, series: Series) -> bool:
    """Whether these are furans with no reading of the oil that held the earlier ones."""
    first_at = series.points[0].at
    return series.key == "2fal" and any(
        work.part == "oil" and 0 <= (first_at - work.at) / YEAR < DILUTED_YEARS for work in item.work
    )


def _paper(item: Item, outlook: Outlook) -> Paper | None:
    """Upgraded paper sheds too few furans for them to show its age."""
    series, last = outlook.series, outlook.last
    if series.nature != "paper":
        return None
    if series.key == "paper dp":
        return Paper(last.value, last.at)
    if (item.entry.paper or item.settings.paper).strip().casefold() in PAPER_NAMES["upgraded"]:
        return None
    return Paper(dp_from_furans(last.value * series.scale), last.at)

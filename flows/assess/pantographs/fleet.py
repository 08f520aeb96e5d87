"""The figures for all pantographs of one design. Two-dimensional arrays are elements by pantographs."""

from datetime import date

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from flows.assess.pantographs.design import Design
from flows.assess.pantographs.history import Floats, History
from flows.language import _
from reliability.exact_counts import poisson_at_least
from schemas.declare import SEVERITIES
from schemas.settings.pantographs import PantographSettings

YEAR_DAYS = 365
HORIZON_YEARS = 100
LEVELS = ("ok", *SEVERITIES)
# Copies of an element differ in importance only by rounding, which must not shuffle their ranks.
RANK_DECIMALS = 13
ELEMENT_NOTES = (_("not due within {n} years", n=HORIZON_YEARS), _("it failed, and no repair is logged"))


class Fleet:
    def __init__(
        self,
        design: Design,
        units: pd.DataFrame,
        events: pd.DataFrame,
        settings: PantographSettings,
        as_of: date,
    ) -> None:
        self.design, self.units, self.as_of = design, units, as_of
        self.history = history = History(design, units, events)
        system, hours = design.system, history.hours_per_day
        self.ages_h = np.abs(history.renewed_day) * hours
        self.p_one_year = 1 - system.failure(self.ages_h, YEAR_DAYS * hours)
        self.life_90_h = system.life_h(self.ages_h, 0.9)
        self.birnbaum, self.importance = system.importance(self.ages_h, YEAR_DAYS * hours)
        self.rank = np.argsort(-self.importance.round(RANK_DECIMALS), axis=0, stable=True).argsort(axis=0) + 1

        # A repair restarts the service interval but not the age, so a worn element falls due ever sooner.
        self.interval_from_day = np.fmax(history.serviced_day, history.installed_day)
        serviced_at_h = (self.interval_from_day - history.renewed_day) * hours
        pairs = zip(system.elements, serviced_at_h, strict=True)
        self.interval_h = np.array(
            [element.life_h(age_h, settings.service_survival) for element, age_h in pairs]
        )
        self.due_day = np.nan_to_num(self.interval_from_day + np.floor(self.interval_h / hours), nan=np.inf)
        # With no service in the log, that one was missed is only assumed.
        is_missed = (self.due_day < 0) & ~np.isnan(history.serviced_day)
        self.level = np.select(
            [is_missed, self.due_day <= settings.warning_days, self.due_day <= settings.watch_days],
            [LEVELS.index(level) for level in ("critical", "warning", "watch")],
        )

        self.predicted_by_element = history.failures_predicted()
        self.logged, self.predicted = history.failures_logged(), self.predicted_by_element.sum(axis=0)
        self.p_value = poisson_at_least(self.logged, self.predicted)

    def dates(self, days: Floats) -> NDArray[np.datetime64]:
        """NaT for no day, or for one beyond the horizon."""
        within = np.where(days <= HORIZON_YEARS * YEAR_DAYS, days, np.nan)
        return np.datetime64(self.as_of) + within.astype("timedelta64[D]")

    def unit_rows(self) -> pd.DataFrame:
        names = np.array(self.design.names)
        return self.units[["pantograph_id", "design", "vehicle", "team", "hours_per_day"]].assign(
            design_used=self.design.name,
            age_h=np.abs(self.history.unit_renewed_day) * self.history.hours_per_day,
            p_one_year=self.p_one_year,
            life_90_h=self.life_90_h,
            weakest_element=names[self.rank.argmin(axis=0)],
            next_element=names[self.due_day.argmin(axis=0)],
            next_due_on=self.dates(self.due_day.min(axis=0)),
            failures_logged=self.logged,
            failures_predicted=self.predicted,
            failures_p_value=self.p_value,
        )

    def element_rows(self) -> pa.Table:
        element, unit = np.indices(self.ages_h.shape).reshape(2, -1)
        year_h, due_on = YEAR_DAYS * self.history.hours_per_day, self.dates(self.due_day)
        figures = {
            "rank": self.rank,
            "importance": self.importance,
            "birnbaum_importance": self.birnbaum,
            "age_h": self.ages_h,
            "p_one_year": 1 - self.design.system.element_failure(self.ages_h, year_h),
            "serviced_on": self.dates(self.history.serviced_day),
            "service_interval_h": self.interval_h,
            "due_on": due_on,
            "failures_logged": self.history.failures_logged_by_element(),
            "failures_predicted": self.predicted_by_element,
        }
        is_open = ~np.isnan(self.history.open_day)
        notes = pa.array([None, *(note.en for note in ELEMENT_NOTES)])
        level = np.maximum(self.level, is_open * LEVELS.index("warning"))
        return pa.table(
            {
                "pantograph_id": pa.array(self.units["pantograph_id"]).take(unit),
                "element": pa.array(self.design.names).take(element),
                "law": pa.array(self.design.laws).take(element),
                **{name: pa.array(values.ravel(), from_pandas=True) for name, values in figures.items()},
                "status": pa.array(LEVELS).take(level.ravel()),
                "note": notes.take(np.where(is_open, 2, np.isnat(due_on)).ravel()),
            }
        )

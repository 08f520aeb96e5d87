"""The notes beside the figures: why one is missing, and what it assumes."""

from collections.abc import Callable
from functools import cache

import numpy as np
import pandas as pd

from flows.assess.wire.condensing import is_misfit
from flows.assess.wire.forecasts import LONGEST_DAYS
from flows.assess.wire.works import to_dates
from flows.language import Text, _, joined


class Notes:
    """A note for each row. Rows that say the same share one text, as wording is slow beside the rest."""

    def __init__(self, rows: pd.DataFrame) -> None:
        self._index = rows.index
        # Each distinct note so far, in its parts, and which of them each row has.
        self._notes: list[tuple[Text, ...]] = [()]
        self._numbers = np.zeros(len(rows), int)

    def add(self, condition: pd.Series, note: Text | Callable[..., Text], *columns: pd.Series) -> None:
        """Where `condition` holds. A callable is given the row's value of each of `columns`."""
        chosen = np.flatnonzero(condition)
        word = (lambda *values: note) if isinstance(note, Text) else cache(note)

        @cache
        def extended(number: int, *values: object) -> int:
            self._notes.append((*self._notes[number], word(*values)))
            return len(self._notes) - 1

        values = (column.iloc[chosen].tolist() for column in columns)
        self._numbers[chosen] = list(map(extended, self._numbers[chosen].tolist(), *values))

    def column(self) -> pd.Series:
        used, rows = np.unique(self._numbers, return_inverse=True)
        notes = np.fromiter((joined(self._notes[number]) if number else None for number in used), object)
        return pd.Series(notes[rows], self._index, object)


def _needs_second_survey() -> Text:
    return _("no forecast: it needs a second survey, or installed_on in the register")


def _faster(ratio: float) -> Text:
    return _("wearing faster: {ratio:.1f} times its past rate", ratio=ratio)


def section_notes(rows: pd.DataFrame) -> pd.Series:
    notes = Notes(rows)
    surveyed, measured = rows["n_surveys"] > 0, rows["mean_wear_mm2"].notna()
    limits_known = rows["mean_limit_mm2"].notna() & rows["local_limit_mm2"].notna()
    _add_unreadable(notes, rows, limits_known)
    notes.add(~surveyed, _("no survey yet"))
    notes.add(
        surveyed & ~measured & ~rows["misfit"] & ~rows["unconverted"],
        _("the present wire has no usable survey"),
    )
    notes.add(measured & limits_known & rows["life_p50_days"].isna(), _needs_second_survey())
    notes.add(
        rows["life_p50_days"].gt(0) & rows["new_days"].isna() & rows["n_links"].eq(1),
        _("the forecast rests on other sections' rates: this wire has one survey and no known age"),
    )
    _add_surveys(notes, rows, measured)
    _add_work(notes, rows)
    notes.add(rows["life_p50_days"] > 0.9 * LONGEST_DAYS, _("lives are capped at 100 years"))
    notes.add(
        measured & limits_known & rows["dm_mean_life_h"].isna(),
        _("a cross-check by the mean rate (method 1) needs wear that grows between surveys"),
    )
    notes.add(
        rows["log_note"].notna(),
        lambda why: _("cross-check by the failure log (method 2): {why}", why=why),
        rows["log_note"],
    )
    return notes.column()


def _add_unreadable(notes: Notes, rows: pd.DataFrame, limits_known: pd.Series) -> None:
    notes.add(
        ~limits_known,
        lambda name: _(
            "wire profile '{name}' has no limits: add it under [profiles] in the settings", name=name
        ),
        rows["wire_profile"],
    )
    notes.add(
        limits_known & rows["unconverted"],
        lambda name: _(
            "wire profile {name} has no geometry to turn these readings into wear: "
            "give its height_mm and radius_mm, or its table, under [profiles] in the settings",
            name=name,
        ),
        rows["profile"],
    )
    notes.add(
        rows["misfit"],
        lambda name: _(
            "the last survey's heights exceed those of new {name} wire: check wire_profile", name=name
        ),
        rows["profile"],
    )


def _add_surveys(notes: Notes, rows: pd.DataFrame, measured: pd.Series) -> None:
    notes.add(
        rows["spike_check"],
        lambda wear, km: _(
            "a lone reading of {wear:.1f} mm² at km {km:.3f} needs a hand check", wear=wear, km=km
        ),
        rows["spike_mm2"],
        rows["spike_km"],
    )
    notes.add(
        rows["spike_mm2"].notna() & ~rows["spike_check"],
        lambda km: _("a lone spike at km {km:.3f} is not counted as wear", km=km),
        rows["spike_km"],
    )
    notes.add(rows["faster"], _faster, rows["rate_ratio"].round(1))
    notes.add(
        rows["overdue"] & measured,
        lambda days: _("survey overdue: the last was {days:.0f} days ago", days=days),
        rows["waited_days"],
    )
    notes.add(
        rows["has_unseen"],
        _("hand readings cannot rule out a worse place between them, and the band allows for one"),
    )
    notes.add(rows["last_set_aside"].between(0, 1, "neither"), _("part of the last survey is set aside"))
    notes.add(rows["last_set_aside"] == 1, _("the last survey is set aside"))
    notes.add(rows["mean_pieced"], _("the mean allows for partial surveys or later work"))
    notes.add(measured & rows["max_wear_mm2"].isna(), _("local wear is not measured"))


def _add_work(notes: Notes, rows: pd.DataFrame) -> None:
    source, renewed_on = rows["renewal_source"], rows["renewed_on"].dt.date
    kind, inserted_on = rows["last_work"], rows["inserted_on"].dt.date
    notes.add(source == "log", lambda day: _("replaced on {day}, as logged", day=day), renewed_on)
    notes.add(
        source == "data",
        lambda day: _("replaced about {day}: seen in the data, not logged", day=day),
        renewed_on,
    )
    notes.add(kind == "log", lambda day: _("insert on {day}, as logged", day=day), inserted_on)
    notes.add(
        kind == "data",
        lambda day: _("insert about {day}: seen in the data, not logged", day=day),
        inserted_on,
    )
    notes.add(
        kind == "unplaced",
        lambda day: _("the insert logged on {day} has no km in this section, and is not applied", day=day),
        inserted_on,
    )
    notes.add(
        rows["contradicted_days"].notna(),
        lambda day: _("new wire is reported on {day}, but the next survey shows the old", day=day),
        to_dates(rows["contradicted_days"]).dt.date,
    )


def survey_notes(rows: pd.DataFrame) -> pd.Series:
    notes, misfit = Notes(rows), is_misfit(rows["n_oversize"], rows["n_rows"])
    notes.add(misfit, _("not used: the heights exceed those of new wire of the registered profile"))
    notes.add(
        ~misfit & (rows["n_oversize"] > 0),
        lambda count: _("heights above new wire's left out: {count:.0f}", count=count),
        rows["n_oversize"],
    )
    notes.add(
        rows["n_unconverted"] > 0,
        lambda count: _("readings that need the profile's geometry: {count:.0f}", count=count),
        rows["n_unconverted"],
    )
    notes.add(rows["n_clip_readings"] > 0, _("readings on dropper clips are not counted as wear"))
    notes.add(rows["set_aside_share"] == 1, _("not used: its run is set aside here"))
    notes.add(rows["set_aside_share"].between(0, 1, "neither"), _("part of it is set aside"))
    notes.add(
        rows["gauge_bias_mm"] != 0,
        lambda bias: _("corrected for a gauge that reads {bias:+.2f} mm", bias=bias),
        rows["gauge_bias_mm"].round(2),
    )
    notes.add(rows["held"], _("a change in wear that nothing confirms is not used"))
    notes.add(rows["freak"], _("not used: far out of line with the surveys before and after"))
    return notes.column()


def spot_notes(rows: pd.DataFrame) -> pd.Series:
    notes = Notes(rows)
    notes.add(rows["p50"].isna(), _needs_second_survey())
    notes.add(rows["faster"], _faster, rows["rate_ratio"].round(1))
    return notes.column()

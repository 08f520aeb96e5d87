"""A lot finds its readings however a file's rows fall into row groups."""

from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest

from flows.assess.wire import fleet, layout
from flows.assess.wire.readings import MEASURES, Reader
from flows.context import Runner
from flows.ingest.rows import collecting
from tests.ingest.reading import ingested

DAYS, TRACKS, KM = pd.to_datetime(["2025-03-01", "2025-09-01"]), "ABC", np.arange(130) / 1000


def readings():
    """Each has a value of its own. One track is measured in another way, and one has two wires."""
    series = [(day, *each) for day in DAYS for each in [*zip(TRACKS, (1, 1, 1), strict=True), ("C", 2)]]
    rows = pd.DataFrame(
        [(*each, km) for each in series for km in KM], columns=["measured_at", "track", "wire", "km"]
    )
    value = 9 + rows.index.to_series() / 1000
    by_height = rows["track"] == "B"
    return rows.assign(height_mm=value.where(by_height), worn_area_mm2=value.mask(by_height)).round(
        {"height_mm": 3, "worn_area_mm2": 3}
    )


@pytest.mark.parametrize("order", [["measured_at", "track", "wire"], ["km"]], ids=["as run", "by km"])
@pytest.mark.parametrize("group_rows", [50, 10_000])
def test_each_reading_reaches_its_pass(railway, monkeypatch, order, group_rows):
    monkeypatch.setattr(collecting, "MOST_GROUP_ROWS", group_rows)
    monkeypatch.setattr(layout, "LONGEST_LOT_KM", 0.3)
    register = {"section_id": [*TRACKS], "track": [*TRACKS], "start_km": 0, "end_km": 0.13}
    railway.drop("sections", pd.DataFrame(register).assign(wire_profile="MF-100"))
    railway.drop("wear", given := readings().sort_values(order, kind="stable"))
    follow = Mock(side_effect=InterruptedError("the lots are all that is wanted"))
    monkeypatch.setattr(fleet, "_follow_lots", follow)
    with pytest.raises(InterruptedError):
        fleet.fleet_index(ingested(railway.root), Runner())
    lots = follow.call_args.args[0]

    found = [
        (day, lot.routes[one.route].track, wire, km, MEASURES[measure], value)
        for lot, reader in zip(lots, map(Reader, lots), strict=True)
        for day in DAYS
        for one in reader.passes(day.date())
        for wire, rows in one.wires.items()
        for km, measure, value in zip(rows.km, rows.measure, rows.value, strict=True)
    ]
    expected = given.melt(["measured_at", "track", "wire", "km"]).dropna().itertuples(index=False, name=None)
    assert len(lots) == 2 and sorted(found) == sorted(expected)

"""What an analyst would write for the same job with pandas and Great Expectations. Usage: INBOX OUT

It validates each file, stores it as Parquet, finds each section's mean and worst wear, applies method 1 from
the installation date and publishes DuckDB tables. It leaves out alignment, spikes, alerts and the report.
"""

import os
import sys
from pathlib import Path

os.environ["GX_ANALYTICS_ENABLED"] = "false"

import duckdb
import great_expectations as gx
import numpy as np
import pandas as pd

HEIGHT_MM, RADIUS_MM, MEAN_LIMIT_MM2, NU = 11.8, 6.5, 30, 0.63645


def main(inbox: Path, out: Path) -> None:
    context = gx.get_context(mode="ephemeral")
    context.variables.progress_bars = {"globally": False}
    source = context.data_sources.add_pandas("inbox").add_dataframe_asset("wear")
    batches = source.add_batch_definition_whole_dataframe("file")
    checks = [
        gx.expectations.ExpectColumnValuesToNotBeNull(column=name)
        for name in ("measured_at", "track", "km", "height_mm")
    ]
    checks += [
        gx.expectations.ExpectColumnValuesToBeBetween(column="height_mm", min_value=3, max_value=20),
        gx.expectations.ExpectColumnValuesToBeBetween(column="km", min_value=0, max_value=20_000),
    ]
    suite = gx.ExpectationSuite("wear", expectations=checks)
    sections = pd.read_csv(next(inbox.glob("sections/*.csv")), parse_dates=["installed_on"])
    out.mkdir(parents=True)
    surveys = []
    for path in sorted(inbox.glob("wear/*.csv")):
        readings = pd.read_csv(path, parse_dates=["measured_at"])
        if not batches.get_batch({"dataframe": readings}).validate(suite).success:
            sys.exit(f"{path} is not valid")
        readings.to_parquet(out / f"{path.stem}.parquet", compression="zstd")
        surveys.append(summarise(readings, sections))
    life = sections.merge(pd.concat(surveys), how="left", on="section_id")
    rate = life["mean_mm2"] / ((life["measured_at"] - life["installed_on"]) / pd.Timedelta(hours=1))
    life["life_h"] = (MEAN_LIMIT_MM2 - life["mean_mm2"]) / rate * (1 + NU**2 / 2)
    with duckdb.connect(out / "plain.duckdb") as database:
        database.from_df(life).create("wire_life")


def summarise(readings: pd.DataFrame, sections: pd.DataFrame) -> pd.DataFrame:
    depth = (HEIGHT_MM - readings["height_mm"]).clip(lower=0)
    rest = RADIUS_MM - depth
    readings["mm2"] = RADIUS_MM**2 * np.arccos(rest / RADIUS_MM) - rest * np.sqrt(depth * (RADIUS_MM + rest))
    ends = sections[["section_id", "track", "start_km", "end_km"]].sort_values("start_km")
    placed = pd.merge_asof(readings.sort_values("km"), ends, left_on="km", right_on="start_km", by="track")
    groups = placed[placed["km"] <= placed["end_km"]].groupby("section_id")
    return groups.agg(measured_at=("measured_at", "max"), mean_mm2=("mm2", "mean"), max_mm2=("mm2", "max"))


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))

"""What the simulated railway's parts share."""

from pathlib import Path

import pandas as pd

WIRE_TEAMS = ("catenary-north", "catenary-south")
SUBSTATION_TEAM = "substations"
DEPOT_TEAM = "depot"


def drop(inbox: Path, feed: str, name: str, rows: pd.DataFrame) -> None:
    """Writes `inbox/<feed>/simulated-<name>.csv`."""
    (inbox / feed).mkdir(parents=True, exist_ok=True)
    rows.to_csv(inbox / feed / f"simulated-{name}.csv", index=False)

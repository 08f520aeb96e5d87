"""What a kind of asset gives the pipeline. Each kind's package declares one in `kind.py`."""

from collections.abc import Callable
from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from flows.assess.events.vocabulary import Nesting, Parts
from flows.assess.findings import Assessment
from flows.context import Runner
from flows.lake.records import Records
from flows.language import Text
from flows.workspace import Workspace
from schemas.feeds import ASSET_IDS


@dataclass(frozen=True, kw_only=True)
class AssetKind:
    name: str
    label: Text
    # The feed that names the assets, then any other that the kind must account for even with no asset.
    feeds: tuple[str, ...]
    # The table with a row per asset, and its `status` and `note`.
    table: str
    # What the figures alone say. The judge may lower a status, and never raises one.
    assess: Callable[[Records, Runner], Assessment]
    # Prints the working behind one asset's figures; gives whether the id is one of this kind's.
    explain: Callable[[DuckDBPyConnection, Workspace, str], bool]
    # The feed that holds the measurements of this name in `Finding.grounds`; by default, none.
    feed_behind: Callable[[str], str] = lambda name: ""
    # Names in `Assessment.evidence` that do not make up for a rejected reading.
    side_evidence: tuple[str, ...] = ()
    # The parts that this workspace names itself, beside those in the shared vocabulary.
    parts: Callable[[Records], Parts] = lambda records: {}
    # Which of those parts lie within which.
    nesting: Callable[[Records], Nesting] = lambda records: frozenset()

    @property
    def register(self) -> str:
        return self.feeds[0]

    @property
    def id_column(self) -> str:
        return ASSET_IDS[self.register]

"""Checks the lake against its ledger."""

from dataclasses import dataclass, field
from itertools import chain

from flows.console import progress
from flows.lake.disk import hash_file
from flows.lake.ledger import Ledger
from flows.lake.results import is_intact
from flows.lake.runs import newest_first
from flows.workspace import Workspace


@dataclass
class Verdict:
    n_checked: int = 0
    faults: list[str] = field(default_factory=list)
    # Stored files that the ledger does not name, as a killed run may leave. Nothing reads them.
    strays: list[str] = field(default_factory=list)


def verify_lake(workspace: Workspace) -> Verdict:
    expected = {
        path: (digest, f"it holds rows of {entry.file}")
        for entry in Ledger.load(workspace).entries
        for path, digest in entry.stored.items()
    }
    for run in newest_first(workspace):
        for relative in chain.from_iterable(run.results.values()):
            if relative.startswith("results/"):
                expected[relative] = ("", f"it holds results of {run.run_id}")
    verdict = Verdict(len(expected))
    with progress("Verifying", total=len(expected)) as advance:
        for relative, (digest, role) in expected.items():
            path = workspace.lake / relative
            if not path.is_file():
                verdict.faults.append(f"lake/{relative} is missing; {role}")
            elif not (hash_file(path) == digest if digest else is_intact(path)):
                verdict.faults.append(f"lake/{relative} has changed; {role}")
            advance(1)
    stored = (path.relative_to(workspace.lake).as_posix() for path in workspace.lake.glob("data/*/*"))
    verdict.strays = sorted(set(stored) - set(expected))
    return verdict

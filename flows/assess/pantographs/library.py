"""Finds designs by name: the workspace's `designs/*.toml` first, then those that Wearline ships."""

import tomllib
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

from pydantic import ValidationError

from flows.assess.pantographs.design import Design, plain
from flows.assess.pantographs.layout import DesignError
from flows.workspace import Workspace
from schemas.design import DesignSpec
from schemas.settings.base import problems

FOLDER = "designs"


@dataclass
class DesignFile:
    name: str
    source: str
    aliases: list[str] = field(default_factory=list)
    design: Design | None = None
    problem: str = ""


class Library:
    def __init__(self, workspace: Workspace) -> None:
        self._settings = workspace.settings.pantographs
        self._aliases = {plain(name): target for name, target in self._settings.design_aliases.items()}
        shipped = [self._read(path, "built in") for path in _files(Path(__file__).parent)]
        own = [self._read(path, f"{FOLDER}/{path.name}") for path in _files(workspace.root)]
        replaced = {plain(file.name): file for file in own}
        for file in shipped:
            if successor := replaced.get(plain(file.name)):
                successor.aliases += file.aliases
        self.files = [file for file in shipped if plain(file.name) not in replaced] + own
        self._by_name = _by_name(shipped) | _by_name(own)

    def find(self, given: str) -> Design:
        name = self._aliases.get(plain(given), given)
        files = self._by_name.get(plain(name), [])
        if not files:
            raise DesignError(f"design '{name}' is unknown")
        if len(files) > 1:
            raise DesignError(f"design '{name}' is claimed by {' and '.join(file.source for file in files)}")
        if files[0].design is None:
            raise DesignError(files[0].problem)
        return files[0].design

    def known(self) -> str:
        return ", ".join(_with_alias(file) for file in self.files if file.design) or "none"

    def _read(self, path: Path, source: str) -> DesignFile:
        file = DesignFile(path.stem, source)
        try:
            content = tomllib.loads(path.read_text(encoding="utf-8-sig"))
            # Even a broken file keeps its names, so that no other design silently stands in for it.
            aliases = content.get("aliases", [])
            file.aliases = [str(alias) for alias in (aliases if isinstance(aliases, list) else [aliases])]
            file.design = Design(file.name, source, DesignSpec.model_validate(content), self._settings)
        except (OSError, ValueError, DesignError) as error:
            file.problem = f"{source}: {_cause(error)}"
        return file


def _files(root: Path) -> list[Path]:
    return sorted(path for path in (root / FOLDER).glob("[!.~]*") if path.suffix.lower() == ".toml")


def _by_name(files: list[DesignFile]) -> dict[str, list[DesignFile]]:
    """A file's own name outranks another's alias, which a copied file is likely to carry."""
    by_alias, by_name = defaultdict(list), defaultdict(list)
    for file in files:
        by_name[plain(file.name)].append(file)
        for alias in set(map(plain, file.aliases)):
            by_alias[alias].append(file)
    return {**by_alias, **by_name}


def _with_alias(file: DesignFile) -> str:
    return f"{file.name} (or {file.aliases[0]})" if file.aliases else file.name


def _cause(error: Exception) -> str:
    if isinstance(error, ValidationError):
        return problems(error)[0]
    if isinstance(error, UnicodeDecodeError):
        return "the text is not UTF-8; save the file as UTF-8"
    return (error.strerror if isinstance(error, OSError) else None) or str(error)

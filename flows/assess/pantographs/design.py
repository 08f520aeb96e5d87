"""A design made ready to evaluate, and to match against the log's words."""

import re
import tomllib
from collections import defaultdict
from functools import cache
from itertools import permutations
from pathlib import Path
from typing import NamedTuple

from flows.assess.events.vocabulary import WHOLE
from flows.assess.pantographs.layout import DesignError, Layout, Placed
from flows.language import Text
from reliability.block_diagram import Block, Diagram, TooEntangledError
from reliability.system_life import DM, Element, Exponential, System, Weibull
from schemas.design import BlockSpec, DesignSpec, ElementSpec, Part
from schemas.settings.base import suggest
from schemas.settings.pantographs import PantographSettings

# The sets of elements that a word may mean: several if it is ambiguous.
Meanings = frozenset[tuple[int, ...]]


class Subsystem(NamedTuple):
    name: str
    # `whole`, a `subsystem` directly within it, or a `block` or `element` further in.
    level: str
    system: System


def plain(name: str) -> str:
    """A name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", name.casefold().replace("ё", "е")) or name


@cache
def catalogue() -> dict[str, float]:
    """The paper's element failure rates, per million hours."""
    return tomllib.loads(Path(__file__).with_name("catalogue.toml").read_text(encoding="utf-8"))


class Design:
    def __init__(self, name: str, source: str, spec: DesignSpec, settings: PantographSettings) -> None:
        self.name, self.source, self.top = name, source, spec.top
        self.dynamics_factor = settings.dynamics_factor or spec.dynamics_factor
        self.climate_factor = settings.climate_factor or spec.climate_factor
        self.description = "\n".join(_describe_block(name, block) for name, block in spec.blocks.items())
        layout, severity = Layout(spec), self.dynamics_factor * self.climate_factor
        elements = [_element(placed.declared, spec, severity) for placed in layout.elements]
        try:
            self.system = System(tuple(elements), Diagram(layout.top))
        except TooEntangledError as error:
            raise DesignError(f"blocks.{spec.top}: {error}") from None
        self.names = [placed.name for placed in layout.elements]
        self.labels = [_label(placed, spec.elements[placed.declared]) for placed in layout.elements]
        self.laws = [_describe_law(element) for element in elements]
        self.whole = tuple(layout.elements.values())
        self._layout, self._spec = layout, spec
        self._words = _meanings(spec, layout)
        self._meanings = {plain(word): meanings for word, meanings in self._words.items()}

    def meanings(self, part: str) -> Meanings:
        return self._meanings.get(plain(part), frozenset())

    @property
    def parts(self) -> dict[str, list[str]]:
        """The words for each part, under the first of them, for the log's vocabulary."""
        alike = defaultdict(list)
        for word in self._words:
            alike[self.meanings(word)].append(word)
        whole = _names(self.top, self._spec.blocks[self.top])
        return {words[0]: words for words in alike.values()} | {WHOLE: whole}

    def nesting(self) -> dict[tuple[str, str], bool]:
        """By two of `parts`, whether work on the first surely takes in all that the second may mean."""
        groups = {name: [set(group) for group in self.meanings(name)] for name in self.parts if name != WHOLE}
        return {
            (outer, inner): all(part <= block for block in groups[outer] for part in groups[inner])
            for outer, inner in permutations(groups, 2)
        }

    @property
    def subsystems(self) -> list[Subsystem]:
        """Each declared block and element, once however many copies it has."""
        placed: dict[Placed, Block | int] = {**self._layout.blocks, **self._layout.elements}
        first = {each.declared: part for each, part in reversed(placed.items())}
        levels = dict.fromkeys(self._spec.blocks, "block") | dict.fromkeys(self._spec.elements, "element")
        levels |= dict.fromkeys(self._spec.blocks[self.top].parts, "subsystem") | {self.top: "whole"}
        return [Subsystem(name, level, self._system_of(first[name])) for name, level in levels.items()]

    def _system_of(self, part: Block | int) -> System:
        elements = self.system.elements
        return (
            System((elements[part],), Diagram(0))
            if isinstance(part, int)
            else System(elements, Diagram(part))
        )


def _element(name: str, spec: DesignSpec, severity: float) -> Element:
    element = spec.elements[name]
    return Element(_law(name, element), severity if element.apply_factors else 1)


def _law(name: str, element: ElementSpec) -> Exponential | Weibull | DM:
    if element.weibull:
        return Weibull(element.weibull.shape, element.weibull.scale_h)
    if element.dm:
        return DM(element.dm.mu_h, element.dm.nu)
    entry = element.catalogue or ""
    if rate_per_million_h := element.rate_per_million_h or catalogue().get(entry):
        return Exponential(rate_per_million_h / 1e6)
    hint = suggest(entry, list(catalogue()))
    raise DesignError(f"elements.{name}.catalogue: the catalogue has no '{entry}'; {hint}")


def _names(name: str, part: Part) -> list[str]:
    return [name, *filter(None, (part.label, part.label_uk)), *part.aliases]


def _meanings(spec: DesignSpec, layout: Layout) -> dict[str, Meanings]:
    """By word, the parts' own names first."""
    parts: dict[str, Part] = {**spec.elements, **spec.blocks}
    groups: dict[Placed, tuple[int, ...]] = {placed: (index,) for placed, index in layout.elements.items()}
    groups |= {placed: layout.owned_by(block) for placed, block in layout.blocks.items()}
    own_names, other_names, words = {}, defaultdict(set), []
    for placed, group in groups.items():
        if not group or placed.declared == spec.top:
            continue
        own_names[placed.name] = frozenset([group])
        names = _names(placed.declared, parts[placed.declared])
        names += [f"{name}{gap}{placed.number}" for name in names for gap in (" ", "") if placed.number]
        words += names
        for name in names:
            other_names[plain(name)].add(group)
    taken = {plain(name): meanings for name, meanings in own_names.items()}
    return own_names | {word: taken.get(plain(word), frozenset(other_names[plain(word)])) for word in words}


def _label(placed: Placed, element: ElementSpec) -> Text:
    def named(label: str | None) -> str:
        return f"{label} ({placed.name})" if label else placed.name

    return Text(named(element.label), (("uk", named(element.label_uk or element.label)),))


def _describe_law(element: Element) -> str:
    match element.law:
        case Exponential(rate_per_h):
            law = f"{rate_per_h * 1e6:.7g} per million h"
        case Weibull(shape, scale_h):
            law = f"Weibull, shape {shape:g}, scale {scale_h:g} h"
        case DM(mu_h, nu):
            law = f"DM, median {mu_h:g} h, ν {nu:g}"
    return law if element.severity == 1 else f"{law}, factor {element.severity:g}"


def _describe_block(name: str, block: BlockSpec) -> str:
    form = "all" if block.series else "one" if block.parallel else f"at least {block.at_least}"
    copies = f"{block.copies} × " if block.copies > 1 else ""
    return f"{name} needs {form} of: {', '.join(copies + part for part in block.parts)}"

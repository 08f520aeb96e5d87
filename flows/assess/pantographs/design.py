"""A design made ready to evaluate, and to match against the log's words."""

import re
import tomllib
from collections import defaultdict
from functools import cache
from pathlib import Path

from flows.assess.findings import Text
from flows.assess.pantographs.layout import DesignError, Layout, Placed
from reliability.block_diagram import Diagram, TooEntangledError
from reliability.system_life import DM, Element, Exponential, System, Weibull
from schemas.design import BlockSpec, DesignSpec, ElementSpec, Part
from schemas.settings.base import suggest
from schemas.settings.pantographs import PantographSettings

WHOLE_UNIT = ("pantograph", "пантограф", "струмоприймач", "токоприемник", "pantograf")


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
        self._meanings = _meanings(spec, layout)

    def meanings(self, component: str) -> set[tuple[int, ...]]:
        """The sets of elements that the log may mean by a word: none if unknown, several if ambiguous."""
        return self._meanings.get(plain(component), set())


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


def _meanings(spec: DesignSpec, layout: Layout) -> dict[str, set[tuple[int, ...]]]:
    parts: dict[str, Part] = {**spec.elements, **spec.blocks}
    groups = {placed: layout.owned_by(block) for placed, block in layout.blocks.items()}
    groups |= {placed: (index,) for placed, index in layout.elements.items()}
    own_names, other_names = defaultdict(set), defaultdict(set)
    for placed, group in groups.items():
        if not group:
            continue
        own_names[plain(placed.name)].add(group)
        part = parts[placed.declared]
        words = [placed.declared, *filter(None, (part.label, part.label_uk)), *part.aliases]
        words += [f"{word} {placed.number}" for word in words if placed.number]
        for word in (*words, *(WHOLE_UNIT if placed.declared == spec.top else ())):
            other_names[plain(word)].add(group)
    return {**other_names, **own_names}


def _label(placed: Placed, element: ElementSpec) -> Text:
    def named(label: str | None) -> str:
        return f"{label} ({placed.name})" if label else placed.name

    return Text(named(element.label), named(element.label_uk or element.label))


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

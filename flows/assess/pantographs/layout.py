"""Unfolds a design file's blocks and copies into one diagram of distinct elements."""

from dataclasses import dataclass
from typing import NamedTuple

from reliability.block_diagram import Block
from schemas.design import DesignSpec
from schemas.settings.base import suggest

MOST_ELEMENTS = 400
MOST_BLOCKS = 1000
MOST_NESTED = 30


class DesignError(Exception):
    """A design cannot be used; the message names the key and the cause."""


class Copy(NamedTuple):
    block: str
    part: str
    number: int


@dataclass(frozen=True)
class Placed:
    """One physical element or block: a declared name, and the copies that it lies in."""

    declared: str
    copies: tuple[Copy, ...] = ()

    @property
    def number(self) -> int | None:
        """Which copy it is, if it was itself copied."""
        return self.copies[-1].number if self.copies and self.copies[-1].part == self.declared else None

    @property
    def name(self) -> str:
        """Such as `shunt_2` or `carriage_1.housing`."""
        path = [f"{copy.part}_{copy.number}" for copy in self.copies]
        return ".".join(path if self.number else [*path, self.declared])


class Layout:
    def __init__(self, spec: DesignSpec) -> None:
        self._spec = spec
        self.elements: dict[Placed, int] = {}
        self.blocks: dict[Placed, Block] = {}
        self._copied_by: dict[str, list[tuple[str, str]]] = {}
        if both := sorted(spec.elements.keys() & spec.blocks.keys()):
            raise DesignError(f"blocks.{both[0]}: an element has the same name")
        if spec.top not in spec.blocks:
            raise DesignError(
                f"top: no block is named '{spec.top}'; name the block that is the whole pantograph"
            )
        self.top = self._place(Placed(spec.top), ())
        self._refuse_unused()
        names = [placed.name for placed in self.elements]
        if twice := [name for name in names if names.count(name) > 1]:
            raise DesignError(f"elements.{twice[0]}: a copy of another element has the same name")

    def owned_by(self, block: Block) -> tuple[int, ...]:
        """The elements that lie in this block and nowhere else: those that go when it is replaced."""
        elsewhere: set[int] = set()
        seen, pending = {block}, [self.top]
        while pending:
            part = pending.pop()
            if not isinstance(part, Block):
                elsewhere.add(part)
            elif part not in seen:
                seen.add(part)
                pending += part.parts
        return tuple(index for index in self.elements.values() if index not in elsewhere)

    def _place(self, placed: Placed, within: tuple[str, ...]) -> Block | int:
        name = placed.declared
        if name in self._spec.elements:
            return self._place_element(placed)
        if name not in self._spec.blocks:
            hint = suggest(name, [*self._spec.elements, *self._spec.blocks])
            raise DesignError(f"blocks.{within[-1]}: no element or block is named '{name}'; {hint}")
        if name in within:
            raise DesignError(f"blocks.{name}: it contains itself ({' > '.join((*within, name))})")
        if len(within) >= MOST_NESTED or len(self.blocks) >= MOST_BLOCKS:
            raise DesignError(
                f"blocks.{name}: more than {MOST_BLOCKS} blocks, or {MOST_NESTED} within each other"
            )
        if placed not in self.blocks:
            block = self._spec.blocks[name]
            inner = [
                Placed(
                    part, (*placed.copies, Copy(name, part, number)) if block.copies > 1 else placed.copies
                )
                for part in block.parts
                for number in range(1, block.copies + 1)
            ]
            self.blocks[placed] = Block(
                block.needed, tuple(self._place(part, (*within, name)) for part in inner)
            )
        return self.blocks[placed]

    def _place_element(self, placed: Placed) -> int:
        name = placed.declared
        if self._spec.elements[name].shared:
            placed = Placed(name)
        copied_by = [(copy.block, copy.part) for copy in placed.copies]
        if self._copied_by.setdefault(name, copied_by) != copied_by:
            raise DesignError(
                f"elements.{name}: it is copied in one place and also used in another; "
                "write shared = true if it is one part, or else declare two elements"
            )
        index = self.elements.setdefault(placed, len(self.elements))
        if index >= MOST_ELEMENTS:
            raise DesignError(f"elements: with their copies there are more than {MOST_ELEMENTS}")
        return index

    def _refuse_unused(self) -> None:
        """A forgotten element would make the design look better than it is."""
        used = {placed.declared for placed in (*self.elements, *self.blocks)}
        for table, names in (("blocks", self._spec.blocks), ("elements", self._spec.elements)):
            if unused := [name for name in names if name not in used]:
                raise DesignError(f"{table}.{unused[0]}: it is not part of '{self._spec.top}'")

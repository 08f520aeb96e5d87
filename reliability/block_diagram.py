"""Reliability block diagrams, exact also where branches share elements.

A diagram is compiled once to a reduced ordered binary decision diagram (Bryant 1986; Rauzy 1993). Its size,
not 2^n, sets the cost; for series and parallel blocks that share nothing, that is one node an element.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

FAILED, WORKING = 0, 1
MOST_STEPS = 100_000
# Cases are taken in slices, so that a large diagram on a large fleet stays within this many floats.
MOST_CELLS = 4_000_000


@dataclass(frozen=True, eq=False)
class Block:
    """Works while `needed` of its parts do. A part is a block or an element's index, which may recur."""

    needed: int
    parts: tuple["Block | int", ...]


class TooEntangledError(ValueError):
    """So many elements are shared across the diagram that it cannot be evaluated exactly."""


class Diagram:
    """Its methods take the elements' chances of failure as an array of elements by cases."""

    def __init__(self, top: Block | int) -> None:
        compiler = _Compiler()
        self._root = compiler.compile(top)
        # Node, element, and the next node if the element works or fails; each after those that it leads to.
        self._nodes = [(node, *compiler.nodes[node]) for node in sorted(compiler.reachable(self._root))]

    def failure(self, element_failure: Floats) -> Floats:
        """The chance that the whole has failed, in each case. Elements fail independently."""
        return np.concatenate([self._failure_from(q)[self._root] for q in self._slices(element_failure)])

    def birnbaum(self, element_failure: Floats) -> Floats:
        """By element and case, the chance that the whole fails if and only if the element does."""
        return np.concatenate([self._birnbaum(q) for q in self._slices(element_failure)], axis=1)

    def _slices(self, element_failure: Floats) -> list[Floats]:
        return np.array_split(
            element_failure, 1 + element_failure.shape[1] * len(self._nodes) // MOST_CELLS, 1
        )

    def _failure_from(self, q: Floats) -> dict[int, Floats]:
        # Chances of failure, not of survival: near 1 a float cannot hold a redundant block's risk.
        failure = {FAILED: np.ones(q.shape[1]), WORKING: np.zeros(q.shape[1])}
        for node, element, if_works, if_fails in self._nodes:
            failure[node] = failure[if_works] + q[element] * (failure[if_fails] - failure[if_works])
        return failure

    def _birnbaum(self, q: Floats) -> Floats:
        failure, importance = self._failure_from(q), np.zeros_like(q)
        reached = {node: np.full(q.shape[1], float(node == self._root)) for node in failure}
        for node, element, if_works, if_fails in reversed(self._nodes):
            importance[element] += reached[node] * (failure[if_fails] - failure[if_works])
            reached[if_works] += reached[node] * (1 - q[element])
            reached[if_fails] += reached[node] * q[element]
        return importance.clip(0, 1)


class _Compiler:
    """Elements are tested in order of index, so number them as a walk through the diagram meets them."""

    def __init__(self) -> None:
        self.nodes: dict[int, tuple[int, int, int]] = {}
        self._ids: dict[tuple[int, int, int], int] = {}
        self._choices: dict[tuple[int, int, int], int] = {}
        self._blocks: dict[Block, int] = {}

    def compile(self, part: Block | int) -> int:
        if not isinstance(part, Block):
            return self._node(part, WORKING, FAILED)
        if part not in self._blocks:
            self._blocks[part] = self._at_least(part.needed, [self.compile(inner) for inner in part.parts])
        return self._blocks[part]

    def reachable(self, root: int) -> set[int]:
        found = {root}
        for node in reversed(self.nodes):
            if node in found:
                found.update(self.nodes[node][1:])
        return found - {FAILED, WORKING}

    def _at_least(self, needed: int, parts: list[int]) -> int:
        # `enough[k]`: at least k of the parts from `position` on work.
        enough = [WORKING] + [FAILED] * needed
        for position in reversed(range(len(parts))):
            for k in range(min(needed, len(parts) - position), max(needed - position, 1) - 1, -1):
                enough[k] = self._choose(parts[position], enough[k - 1], enough[k])
        return enough[needed]

    def _choose(self, condition: int, then: int, otherwise: int) -> int:
        if condition == WORKING or then == otherwise:
            return then
        if condition == FAILED:
            return otherwise
        operands = (condition, then, otherwise)
        if operands not in self._choices:
            if len(self._choices) >= MOST_STEPS:
                raise TooEntangledError("its branches share too many elements to be evaluated exactly")
            element = min(self.nodes[node][0] for node in operands if node in self.nodes)
            if_works, if_fails = zip(*(self._split(node, element) for node in operands), strict=True)
            self._choices[operands] = self._node(element, self._choose(*if_works), self._choose(*if_fails))
        return self._choices[operands]

    def _split(self, node: int, element: int) -> tuple[int, int]:
        if node in self.nodes and self.nodes[node][0] == element:
            return self.nodes[node][1:]
        return node, node

    def _node(self, element: int, if_works: int, if_fails: int) -> int:
        if if_works == if_fails:
            return if_works
        content = (element, if_works, if_fails)
        node = self._ids.setdefault(content, len(self._ids) + 2)
        self.nodes[node] = content
        return node

"""Models given by linear conditions, and the trees of cases that refute them."""

import itertools
import math
import operator
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from .reading import Outcome, Row, Space, coprime, number, require

Conditions = list[list[frozenset[Row]]]
"""Of each list, one clause holds. A clause holds if all its rows do."""


def bounds(space: Space) -> frozenset[Row]:
    """No outcome has a negative probability."""
    return frozenset(coprime(space.row({outcome: 1})) for menu in space.menus for outcome in menu)


@dataclass(frozen=True)
class Conditioned:
    """The vectors that meet the conditions of a space, or if `ordered` those of some order of its items.

    An ordered model's conditions on fewer items follow from those on more.
    """

    conditions: Callable[[Space], Conditions]
    ordered: bool

    def meets(self, space: Space, rho: dict[Outcome, Any]) -> bool:
        """Whether a full vector meets the conditions, in the space's own order."""
        point = coprime([1, *space.vector(rho)])
        return all(
            any(all(sum(map(operator.mul, row, point)) >= 0 for row in clause) for clause in clauses)
            for clauses in self.conditions(space)
        )

    def excludes(self, space: Space, rho: dict[Outcome, Any], proof: Iterable[Any]) -> bool:
        """Whether no completion fits any order. Orders grow an item at a time, until a part is refuted."""
        trees = {tuple(case["order"]): case["tree"] for case in proof}

        def fails(order: tuple[Any, ...]) -> bool:
            part = space.on(order)
            vector = part.vector(rho)
            if order in trees:
                box = [(0, 1) if p is None else (p, p) for p in vector]
                return _refutes(trees[order], self.conditions(part), box, (1,) + (0,) * len(box))
            if None not in vector and not self.meets(part, rho):
                return True
            rest = space.items[len(order) : len(order) + 1]
            return bool(rest) and all(fails(order[:k] + rest + order[k:]) for k in range(len(order) + 1))

        return fails(space.items[:1] if self.ordered else space.items)

    def bounded(self, space: Space, slopes: dict[Outcome, int], bound: Any, proof: Any) -> bool:
        """Whether no member has Σ slopes·ρ > bound."""
        part = space.on(proof["items"]) if self.ordered else space
        require(all(menu <= set(part.items) for _, menu in slopes), "the proof leaves out an item")
        trees = {tuple(case["order"]): case["tree"] for case in proof["orders"]}
        require(len(trees) == (math.factorial(len(part.items)) if self.ordered else 1), "an order is missing")
        turned = map(part.on, itertools.permutations(part.items)) if self.ordered else [part]
        box = [(0, 1)] * len(part.coordinates)
        return all(_refutes(trees[s.items], self.conditions(s), box, s.row(slopes, -bound)) for s in turned)


def _refutes(
    node: dict[str, Any],
    conditions: Conditions,
    box: Sequence[tuple[Any, Any]],
    goal: Sequence[Any],
    assumed: frozenset[Row] = frozenset(),
) -> bool:
    """Whether a tree shows that the row `goal` is positive nowhere in the box that meets the conditions."""
    if "cases" in node:
        cases = [(frozenset(map(_row, case["assume"])), case) for case in node["cases"]]
        covered = any(
            all(any(rows <= clause for rows, _ in cases) for clause in either) for either in conditions
        )
        require(covered, "the cases do not cover a condition")
        return all(_refutes(case, conditions, box, goal, assumed | rows) for rows, case in cases)
    total: list[Any] = [0] * len(goal)
    known = [assumed, *(either[0] for either in conditions if len(either) == 1)]
    for weight, row in ((number(weight), _row(row)) for weight, row in node["multipliers"]):
        require(weight >= 0 and any(row in rows for rows in known), "a multiplier or its row is amiss")
        total = [t + weight * entry for t, entry in zip(total, row, strict=True)]

    def highest(row: Sequence[Any]) -> Any:
        return row[0] + sum(slope * ends[slope > 0] for slope, ends in zip(row[1:], box))

    return bool(highest(total) < 0 or highest(list(map(operator.add, total, goal))) <= 0)


def _row(entries: Sequence[Any]) -> Row:
    require(all(type(entry) is int for entry in entries), "a row is not of integers")
    return tuple(entries)

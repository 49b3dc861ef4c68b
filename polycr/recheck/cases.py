"""Models given by linear conditions, and the trees of cases that refute them."""

import itertools
import math
import operator
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from . import facts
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
    tree: dict[str, Any], conditions: Conditions, box: Sequence[tuple[Any, Any]], goal: Sequence[Any]
) -> bool:
    """Whether a tree shows that the row `goal` is positive nowhere in the box that meets the conditions."""

    def highest(row: Sequence[Any]) -> Any:
        return row[0] + sum(slope * ends[slope > 0] for slope, ends in zip(row[1:], box))

    def absurd(total: Sequence[Any], strict: bool) -> bool:
        return bool(highest(total) < 0 or highest(list(map(operator.add, total, goal))) <= 0)

    always = (either[0] for either in conditions if len(either) == 1)
    return closes(tree, frozenset(map(frozenset, conditions)).union(*always), len(goal), absurd)


def closes(
    node: dict[str, Any], known: facts.Formula, width: int, absurd: Callable[[Sequence[Any], bool], bool]
) -> bool:
    """Whether each leaf of a tree adds known rows up to an `absurd` one, or has a model `both` ways.

    Once a case is refuted, the later ones may use its denial.
    """
    if "both" in node:
        return {("in", node["both"]), ("outside", node["both"])} <= known
    if "cases" in node:
        cases = [frozenset(map(facts.read, case["assume"])) for case in node["cases"]]
        choices = (fact for fact in known if type(fact) is frozenset)
        covered = any(all(any(map(option.issuperset, cases)) for option in either) for either in choices)
        require(covered, "the cases do not cover a condition")
        for assumed, case in zip(cases, node["cases"]):
            if not closes(case, known | assumed, width, absurd):
                return False
            known |= facts.denial(assumed)
        return True
    total: list[Any] = [0] * width
    strict = False
    for weight, fact in ((number(weight), facts.read(row)) for weight, row in node["multipliers"]):
        require(weight >= 0 and fact in known, "a multiplier or its row is amiss")
        strict |= weight > 0 and fact[0] == "above"
        total = [t + weight * a for t, a in zip(total, fact[1] if fact[0] == "above" else fact, strict=True)]
    return absurd(total, strict)

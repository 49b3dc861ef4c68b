"""Optimisation by integer programming over relations that are too many to list.

The relations are those that obey some `axioms` with the bound 1, and they include the semiorders. In the
space with ties a point is the relation x itself, and on pairs it is y = x - xᵀ.
"""

import contextlib
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from polycr.choices.spaces import Space
from polycr.foundation.deadline import Deadline, OutOfTime
from polycr.geometry.oracles.branching import Branch, Cut, Leaf, ZeroOneProgram
from polycr.geometry.oracles.points import Point, truncated
from polycr.models.kernels.axioms import AXIOMS, arity, terms
from polycr.models.kernels.oracles import OrderOracle
from polycr.models.kernels.semiorders import good_semiorder
from polycr.models.kernels.transitivity import antisymmetric

PROOF_BITS = 20
"""Multipliers from floats can prove an optimum only for weights of about this size."""

_FIRST = {"pair": "b", "triangle": "bc", "two": "c"}
"""Where an axiom is symmetric, the letters that may be taken to come after a."""


class RelationOracle:
    """An oracle whose `guess` and `best` give true types but may miss the optimum."""

    def __init__(self, axioms: Sequence[str], space: Space, n: int, deadline: Deadline) -> None:
        self.axioms, self.ties, self.n, self.deadline = axioms, space.ties, n, deadline
        self.places = np.nonzero(1 - np.eye(n)) if self.ties else np.triu_indices(n, 1)
        self.orders = OrderOracle(n, deadline)
        self.program = ZeroOneProgram(n * n, self._violated, self._examine)
        self.random = np.random.default_rng(0)
        self.found: list[Point] = []

    def _point(self, relation: np.ndarray | list[int]) -> Point:
        x = np.reshape(relation, (self.n, self.n)).astype(int)
        return tuple((x if self.ties else x - x.T)[self.places].tolist())

    def _square(self, entries: Sequence[Any] | np.ndarray) -> np.ndarray:
        """A direction as weights on the arcs. Of a point, its positive entries are the relation."""
        square = np.zeros((self.n, self.n), np.asarray(entries).dtype)
        square[self.places] = entries
        return square if self.ties else square - square.T

    def guess(self, direction: np.ndarray, enough: float) -> Point:
        """Try the types found so far and linear orders, then semiorders, then a short branch and bound."""

        def score(point: Point) -> float:
            return float(direction @ np.array(point))

        weights = self._square(direction)
        lead = (weights - weights.T)[np.triu_indices(self.n, 1)] / 2
        order = self.orders.guess(lead, enough - weights.sum() / 2)
        best = self._point(antisymmetric(np.array(order), self.n) > 0)
        if self.found:
            best = max(best, self.found[int(np.argmax(np.array(self.found) @ direction))], key=score)
        if score(best) < enough:
            starts = np.argsort(self.random.random((20, self.n)))
            best = max(best, self._point(good_semiorder(weights, starts, enough)), key=score)
        if score(best) < enough and "three" not in self.axioms and direction.any():
            rounded = np.rint(direction / np.abs(direction).max() * 2**PROOF_BITS).astype(int).tolist()
            with contextlib.suppress(OutOfTime):
                self._maximise(rounded, best, Deadline(0.5, self.deadline))
            best = max(best, self._point(self.program.best), key=score)
        return best

    def best(self, direction: Sequence[int]) -> Point:
        """The best type that `guess` can find. Only `prove` is sure."""
        return self.guess(truncated(direction, 52)[0].astype(float), np.inf)

    def prove(self, direction: Sequence[int]) -> tuple[int, dict[str, Any]]:
        """The maximum of direction·y, and the proof as JSON."""
        tree = self._maximise(direction, self.best(direction), self.deadline)
        return self.program.value, self._to_json(tree)

    @property
    def optimum(self) -> Point:
        """The type that reaches the maximum that was last proven."""
        return self._point(self.program.best)

    def _maximise(self, direction: Sequence[int], start: Point, deadline: Deadline) -> Leaf | Branch:
        objective = self._square(direction).ravel().tolist()
        relation = (self._square(start) > 0).astype(int).ravel().tolist()
        try:
            return self.program.maximise(objective, relation, deadline)
        finally:
            if self.program.best != relation:
                self.found.append(self._point(self.program.best))

    def _to_json(self, tree: Any) -> dict[str, Any]:
        if isinstance(tree, Leaf):
            return {"scale": tree.scale, "axioms": [[weight, *label] for weight, label in tree.multipliers]}
        arc = list(divmod(tree.variable, self.n))
        return {"branch": arc, "no": self._to_json(tree.zero), "yes": self._to_json(tree.one)}

    def _left_sides(self, x: np.ndarray) -> dict[str, np.ndarray]:
        x = x.reshape(self.n, self.n) * (1 - np.eye(self.n))
        sides: dict[str, Any] = {}
        for axiom in self.axioms:
            item = dict(zip("abcd", np.ogrid[(slice(self.n),) * arity(axiom)]))
            gains, losses = (
                sum(x[item[a], item[b]] for a, b in map(tuple, arcs.split())) for arcs in AXIOMS[axiom][:2]
            )
            sides[axiom] = (gains - losses) * math.prod(
                item["a"] < item[later] for later in _FIRST.get(axiom, "")
            )
        return sides

    def _violated(self, x: np.ndarray) -> list[Cut]:
        for axiom, left in self._left_sides(x).items():
            broken = np.argwhere(left > 1 + 1e-6)
            if len(broken):
                worst = broken[np.argsort(-left[tuple(broken.T)], kind="stable")[: self.n**2]]
                return [self._cut(axiom, items) for items in worst.tolist()]
        return []

    def _cut(self, axiom: str, items: list[int]) -> Cut:
        left = terms(axiom, items)
        return Cut((axiom, *items), tuple(a * self.n + b for a, b in left), tuple(left.values()))

    def _examine(self, x: np.ndarray) -> tuple[list[int] | None, np.ndarray]:
        square = x.reshape(self.n, self.n)
        y = square if self.ties else square - square.T
        relation = (y > 0.5).astype(int) * (1 - np.eye(self.n, dtype=int))
        fits = all(left.max() <= 1 for left in self._left_sides(relation).values())
        # A fractional y matters more than a fractional x, and a heavy arc more than a light one.
        unsettled = np.minimum(x, 1 - x) * (1 + 10 * np.abs(y - np.rint(y)).ravel())
        weight = np.abs(self.program.objective)
        return relation.ravel().tolist() if fits else None, unsettled * (weight + weight.mean())

"""Optimisation over semiorders and partial orders that are too many to list, by integer programming.

x[a,b] = 1 says that a is surely chosen over b, and y = x - xᵀ. The axioms, each at most 1:

    pair      x[a,b] + x[b,a]
    triangle  y[a,b] + y[b,c] + y[c,a]                 With `pair`, this defines the partial orders.
    two       x[a,b] + x[c,d] - x[a,d] - x[c,b]        Semiorders have no two unrelated pairs,
    three     x[a,b] + x[b,c] - x[a,d] - x[d,c]        and no item unrelated to a chain of three.
"""

import contextlib
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from polycr.foundation.deadline import Deadline, OutOfTime
from polycr.geometry.oracles.branching import Branch, Cut, Leaf, ZeroOneProgram
from polycr.geometry.oracles.points import Point, truncated
from polycr.models.catalogue import Model
from polycr.models.kernels.semiorders import good_semiorder
from polycr.models.kernels.transitivity import antisymmetric
from polycr.tables.oracles import OrderOracle

PROOF_BITS = 20
"""Multipliers from floats can prove an optimum only for weights of about this size."""

_TERMS = {
    "pair": ("ab ba", ""),
    "triangle": ("ab bc ca", "ba cb ac"),
    "two": ("ab cd", "ad cb"),
    "three": ("ab bc", "ad dc"),
}


class RelationOracle:
    """An oracle for `css` or `cmu`. Its `guess` and `best` give true types but may miss the optimum."""

    def __init__(self, model: Model, n: int, deadline: Deadline) -> None:
        self.model, self.n, self.deadline = model, n, deadline
        self.orders = OrderOracle(n, deadline)
        self.program = ZeroOneProgram(n * n, self._violated, self._examine)
        self.random = np.random.default_rng(0)
        self.found: list[Point] = []

    def _point(self, relation: np.ndarray | list[int]) -> Point:
        x = np.reshape(relation, (self.n, self.n))
        return tuple((x - x.T)[np.triu_indices(self.n, 1)].tolist())

    def guess(self, direction: np.ndarray, enough: float) -> Point:
        """Try the types found so far and linear orders, then semiorders, then a short branch and bound."""

        def score(point: Point) -> float:
            return float(direction @ np.array(point))

        best = self.orders.guess(direction, enough)
        if self.found:
            best = max(best, self.found[int(np.argmax(np.array(self.found) @ direction))], key=score)
        if score(best) < enough:
            starts = np.argsort(self.random.random((20, self.n)))
            semiorder = self._point(good_semiorder(antisymmetric(direction, self.n), starts, enough))
            best = max(best, semiorder, key=score)
        if score(best) < enough and self.model == Model.CMU and direction.any():
            weights = np.rint(direction / np.abs(direction).max() * 2**PROOF_BITS).astype(int).tolist()
            with contextlib.suppress(OutOfTime):
                self._maximise(weights, best, Deadline(0.5, self.deadline))
            best = max(best, self._point(self.program.best), key=score)
        return best

    def best(self, direction: Sequence[int]) -> Point:
        """The best type that `guess` can find. Only `prove` is sure."""
        return self.guess(truncated(direction, 52)[0].astype(float), np.inf)

    def prove(self, direction: Sequence[int]) -> tuple[int, dict[str, Any]]:
        """The maximum of direction·y, and the proof as JSON."""
        tree = self._maximise(direction, self.best(direction), self.deadline)
        return self.program.value, self._to_json(tree)

    def _maximise(self, direction: Sequence[int], start: Point, deadline: Deadline) -> Leaf | Branch:
        objective = antisymmetric(np.array(direction), self.n).ravel().tolist()
        relation = (antisymmetric(np.array(start), self.n) > 0).astype(int).ravel().tolist()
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
        y, (a, b, c) = x - x.T, np.ogrid[: self.n, : self.n, : self.n]
        sides = {"pair": np.triu(x + x.T), "triangle": (y[a, b] + y[b, c] + y[c, a]) * (a < b) * (a < c)}
        if self.model == Model.CSS:
            a, b, c, d = np.ogrid[: self.n, : self.n, : self.n, : self.n]
            sides["two"] = (x[a, b] + x[c, d] - x[a, d] - x[c, b]) * (a < c)
            sides["three"] = x[a, b] + x[b, c] - x[a, d] - x[d, c]
        return sides

    def _violated(self, x: np.ndarray) -> list[Cut]:
        for axiom, left in self._left_sides(x).items():
            broken = np.argwhere(left > 1 + 1e-6)
            if len(broken):
                worst = broken[np.argsort(-left[tuple(broken.T)], kind="stable")[: self.n**2]]
                return [self._cut(axiom, items) for items in worst.tolist()]
        return []

    def _cut(self, axiom: str, items: list[int]) -> Cut:
        named, signs = dict(zip("abcd", items)), Counter[int]()
        for sign, arcs in zip((1, -1), _TERMS[axiom]):
            for a, b in map(tuple, arcs.split()):
                signs[named[a] * self.n + named[b]] += sign * (named[a] != named[b])
        used = {variable: sign for variable, sign in signs.items() if sign}
        return Cut((axiom, *items), tuple(used), tuple(used.values()))

    def _examine(self, x: np.ndarray) -> tuple[list[int] | None, np.ndarray]:
        square = x.reshape(self.n, self.n)
        y = square - square.T
        relation = (y > 0.5).astype(int)
        fits = all(left.max() <= 1 for left in self._left_sides(relation).values())
        # A fractional y matters more than a fractional x, and a heavy arc more than a light one.
        unsettled = np.minimum(x, 1 - x) * (1 + 10 * np.abs(y - np.rint(y)).ravel())
        weight = np.abs(self.program.objective)
        return relation.ravel().tolist() if fits else None, unsettled * (weight + weight.mean())

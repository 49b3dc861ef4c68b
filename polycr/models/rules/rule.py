"""Choosers with one order of the items down which ρ ≥ ½, and every triple or quadruple meets a condition."""

import functools
import itertools
import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from polycr.choices.relabelling import Keeps
from polycr.choices.vectors import HALF, pair_index, pairs
from polycr.foundation import progress
from polycr.foundation.deadline import Deadline
from polycr.foundation.errors import InputError, LimitError
from polycr.geometry.numbers.linear import Vector, integers
from polycr.geometry.numbers.rationals import exact, primitive, to_json
from polycr.models.kernels import cases
from polycr.models.theory import Limits, Union
from polycr.syntax.rules import parse

MAX_POLYTOPES = 1300
"""The most polytopes in one order's region: six pieces for each triple at n = 4, or two at n = 5."""


class Rule(Union):
    """A condition as text, with exact values for any parameters in it. It need not survive reversal."""

    keeps = Keeps.RELABELLING
    hull_limits = Limits(check=6, vertices=6, volume=6, quick=5, complete=6, facets=6)

    def __init__(self, condition: str, parameters: Mapping[str, Any], name: str | None = None) -> None:
        self.condition, self.parameters = condition, {key: exact(value) for key, value in parameters.items()}
        self.limits = Limits(check=20 if self.reach == 3 else 12, vertices=6, volume=5)
        self.name = name or ", ".join(
            [condition, *(f"{key} = {value}" for key, value in self.parameters.items())]
        )
        self.full_name = f"the rule {self.name}"
        box = [(HALF, 1)] * math.comb(self.reach, 2)
        if not isinstance(cases.search(self.conditions(self.reach), box, Deadline()), cases.Found):
            raise InputError("No probabilities from ½ to 1 satisfy the condition. State it for i ≻ j ≻ k.")

    @functools.cached_property
    def _clauses(self) -> dict[int, list[list[Vector]]]:
        """By the number of items that they speak of."""
        return {2: [[(-1, 2)]], **parse(self.condition, self.parameters)}

    @property
    def reach(self) -> int:  # type: ignore[override]
        """3 or 4."""
        return max(self._clauses)

    @property
    def ordinal(self) -> bool:
        """Whether the condition only compares probabilities with each other, ½ and 1."""
        forms = (form for clauses in self._clauses.values() for clause in clauses for form in clause)
        return all(map(_compares_strengths, forms))

    def definition(self) -> dict[str, Any] | None:
        """The text and its parameters."""
        return {
            "rule": self.condition,
            "parameters": {key: to_json(value) for key, value in self.parameters.items()},
        }

    def conditions(self, n: int) -> list[cases.Condition]:
        """See `Theory`."""
        return [
            cases.Condition(list(map(integers, clauses)), _places(arity, n))
            for arity, clauses in self._clauses.items()
            if arity <= n
        ]

    def points(self, n: int) -> np.ndarray:
        """The vertices of the polytopes that make up the region."""
        m = math.comb(n, 2)
        if not self.ordinal:
            rays = {ray for corners in self._polytopes(n) for ray in corners}
            return np.array([[2 * p - 1 for p in _point(ray)] for ray in rays], object).reshape(-1, m)
        # Each polytope is then that of a partial order on the strengths, and has 0/1 vertices y.
        # They grow an item at a time, so few that fail are ever formed.
        corners = np.zeros((1, 0), np.int8)
        for size in range(2, n + 1):
            new = np.array([j == size - 1 for _, j in pairs(size)])
            ways = np.indices((2,) * (size - 1), np.int8).reshape(size - 1, -1).T
            grown = np.zeros((len(corners) * len(ways), len(new)), np.int8)
            grown[:, ~new], grown[:, new] = (
                corners.repeat(len(ways), axis=0),
                np.tile(ways, (len(corners), 1)),
            )
            doubled = np.hstack([np.full((len(grown), 1), 2), grown + 1])
            corners = grown[np.all([each.met(doubled).all(axis=1) for each in self.conditions(size)], axis=0)]
        return corners

    def share(self, n: int) -> Fraction:
        """The regions of the n! orders, each a sum over polytopes with disjoint interiors."""
        from polycr.geometry.volume.measure import polytope_volume

        parts = (polytope_volume(list(map(_point, corners))) for corners in self._polytopes(n, disjoint=True))
        return math.factorial(n) * sum(parts, Fraction(0))

    def _polytopes(self, n: int, *, disjoint: bool = False) -> Iterator[list[Vector]]:
        """The homogeneous vertices of one polytope for each choice of a convex piece at every place."""
        from polycr.geometry.conversion.engines import dual_cone
        from polycr.models.rules import pieces

        m, options = math.comb(n, 2), []
        for condition in self.conditions(n)[1:]:
            convex = pieces.convex_pieces([list(map(tuple, clause.tolist())) for clause in condition.clauses])
            forms = [
                integers(piece.forms) for piece in (pieces.disjoint_pieces(convex) if disjoint else convex)
            ]
            options += [
                [condition.placed(f, place, m + 1).tolist() for f in forms] for place in condition.places
            ]
        if (total := math.prod(map(len, options))) > MAX_POLYTOPES:
            raise LimitError(
                f"The condition's convex pieces make {total:,} polytopes at n = {n}, and the limit is "
                f"{MAX_POLYTOPES:,}. Choose a smaller n, or a condition with fewer alternatives."
            )
        for done, chosen in enumerate(itertools.product(*options)):
            progress.report("Finding the vertices of the region", done, total)
            yield dual_cone(
                sorted({*pieces.half_cube(m), *map(tuple, itertools.chain(*chosen))}), width=m + 1
            )[0]


@functools.cache
def _places(arity: int, n: int) -> np.ndarray:
    subsets = itertools.combinations(range(n), arity)
    return np.array([[pair_index(i, j, n) for i, j in itertools.combinations(items, 2)] for items in subsets])


def _point(ray: Vector) -> tuple[Fraction, ...]:
    return tuple(Fraction(entry, ray[0]) for entry in ray[1:])


def _compares_strengths(form: Vector) -> bool:
    """Whether the form says, in y = 2ρ - 1, that one of 0, 1 and the entries is at least another."""
    constant, *slopes = primitive([2 * form[0] + sum(form[1:]), *form[1:]])
    return sorted(filter(None, (constant, *slopes))) in ([], [1], [-1], [-1, 1])

"""The supermajority form of a theory: one listed vertex, with an error rate of at most τ in each menu.

Round a vertex v, those vectors are (1 - τ)·v + τ·(any choice vector).
"""

import itertools
import math
from fractions import Fraction
from typing import Any

import numpy as np

from polycr.choices.relabelling import Keeps
from polycr.foundation.deadline import Deadline
from polycr.foundation.errors import InputError, LimitError, excerpt
from polycr.geometry.numbers.rationals import exact, primitive, to_json
from polycr.geometry.oracles.points import Oracle, SummedPoints
from polycr.models.kernels import cases
from polycr.models.theory import Hull, Limits, Union

MAX_CORNERS = 20_000


class Supermajority(Union):
    """A chooser who means to follow one vertex of a hull on `size` items."""

    keeps, closed_form = Keeps.NOTHING, "errors"
    size: int

    def __init__(self, hull: Hull, size: int, error_rate: Any) -> None:
        self.rate, self.space, self.size = exact(error_rate), hull.space, size
        if not 0 <= self.rate <= Fraction(1, 2):
            raise InputError(
                f"The error rate is {excerpt(error_rate)}. Give the most that errors may be, from 0 to 1/2."
            )
        self.name, self.full_name = hull.name, f"{hull.full_name}, with errors of at most {self.rate}"
        self.limits = self.hull_limits = Limits(*[size] * 6)
        self.vertices = sorted(map(self.space.rho, hull.listed(size).tolist()), reverse=True)
        shares = [self.space.completed(vertex, size) for vertex in self.vertices]
        if any(share not in (0, 1) for vertex in shares for share in vertex.values()):
            raise InputError(
                f"An error rate needs vertices that make one certain choice in each menu, and "
                f"{hull.full_name} has others. List vertices of 0 and 1."
            )
        rows = (
            [self.space.form({o: 1}, self.rate - 1, size) for o in vertex if vertex[o]] for vertex in shares
        )
        near = cases.Condition.on_all(*([primitive(row) for row in clause] for clause in rows))
        self._conditions = [cases.Condition.on_all(self.space.bounds(size)), near]

    def definition(self) -> dict[str, Any]:
        """The vertices and τ."""
        return {
            "vertices": [list(map(to_json, vertex)) for vertex in self.vertices],
            "error_rate": to_json(self.rate),
        }

    def conditions(self, n: int) -> list[cases.Condition]:
        """For some vertex, each of its choices has a probability of at least 1 - τ."""
        return self._conditions

    def share(self, n: int) -> Fraction:
        """The pieces are copies of the space, shrunk by τ, and meet only on their boundaries."""
        return len(self.vertices) * self.rate ** self.space.dimension(n)

    def _summands(self) -> list[np.ndarray]:
        """In z, the shrunk vertices and then each menu's shrunk simplex."""
        coordinates, stretch = self.space.coordinates(self.size), self.space.stretch
        simplexes = (
            [[o == c for c in coordinates] for o in self.space.outcomes(menu)]
            for menu in self.space.menus(self.size)
        )
        centres = np.array(self.vertices, object) * (1 - self.rate) * stretch - self.space.shift
        return [centres, *(np.array(simplex, object) * self.rate * stretch for simplex in simplexes)]

    def oracle(self, n: int, deadline: Deadline) -> Oracle:
        """Each summand is optimised alone."""
        return SummedPoints([self._summands()])  # type: ignore[list-item]

    def interior(self, n: int) -> list[Any] | None:
        """The middle of the pieces, which are solid unless τ = 0."""
        return (
            np.sum([part.sum(axis=0) / len(part) for part in self._summands()], axis=0).tolist()
            if self.rate
            else None
        )

    def points(self, n: int) -> np.ndarray:
        """The corners of the pieces."""
        if (total := math.prod(map(len, self._summands()))) > MAX_CORNERS:
            raise LimitError(
                f"{self.full_name} has {total:,} corners, and the limit is {MAX_CORNERS:,}. List fewer items."
            )
        return np.array([sum(parts) for parts in itertools.product(*self._summands())])

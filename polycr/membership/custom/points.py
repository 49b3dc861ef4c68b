"""Rational points by class under relabelling, and the hull that they span.

A user's condition need not survive reversal, and its vertices need not fit machine integers, so
the classes here differ from those of the built-in models.
"""

import itertools
import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np

from polycr.choices.vectors import HALF, pair_index, pairs
from polycr.foundation import progress
from polycr.geometry.numbers.linear import Vector, rank
from polycr.geometry.numbers.rationals import Rational, common_denominator
from polycr.geometry.oracles.nearest import nearest_point
from polycr.geometry.oracles.points import ListedPoints
from polycr.geometry.polytope.polyhedra import Polytope


def _relabelled(points: np.ndarray, labels: Sequence[int]) -> np.ndarray:
    """The images of centred points, one a row."""
    moved = [(labels[i], labels[j]) for i, j in pairs(len(labels))]
    columns = [pair_index(min(pair), max(pair), len(labels)) for pair in moved]
    return points[:, columns] * np.array([1 if i < j else -1 for i, j in moved])


class PointClasses:
    """All relabellings of some choice vectors, held as the integer vectors scale·(ρ - ½)."""

    def __init__(self, points: Sequence[Sequence[Rational]], n: int) -> None:
        self.n = n
        entries, self.scale = common_denominator(p - HALF for point in points for p in point)
        given = np.array(entries, np.int64 if self.scale < 2**62 else object).reshape(len(points), -1)
        images = np.stack([_relabelled(given, labels) for labels in itertools.permutations(range(n))], axis=1)
        orbits = (sorted(set(map(tuple, orbit.tolist())), reverse=True) for orbit in images)
        # The longest vectors come first. Among the points of a face, the longest is a vertex.
        self.orbits: list[list[Vector]] = sorted(
            {orbit[0]: orbit for orbit in orbits}.values(),
            key=lambda orbit: (sum(y * y for y in orbit[0]), orbit[0]),
            reverse=True,
        )

    def rho(self, point: Iterable[Rational]) -> tuple[Fraction, ...]:
        """The choice vector of a scaled point."""
        return tuple(HALF + Fraction(y, self.scale) for y in point)

    def _listed(self, orbits: Iterable[list[Vector]]) -> ListedPoints:
        return ListedPoints(np.array([*itertools.chain(*orbits)], np.int64 if self.scale < 2**62 else object))

    @cached_property
    def oracle(self) -> ListedPoints:
        """Optimises over all the scaled points, and prefers the earlier of two that tie."""
        return self._listed(self.orbits)

    @cached_property
    def solid(self) -> bool:
        """Whether the hull has volume. The origin is then inside it, being each orbit's average."""
        m = math.comb(self.n, 2)
        return rank(self.orbits[0]) == m or rank([*itertools.chain(*self.orbits)]) == m

    @cached_property
    def extreme(self) -> list[list[Vector]]:
        """The orbits of the hull's vertices.

        A point outside the hull of those found so far gives a direction, whose best point is a new one.
        """
        found, known = self.orbits[:1], self._listed(self.orbits[:1])
        for done, orbit in enumerate(self.orbits):
            progress.report("Finding extreme points", done, len(self.orbits))
            while not (nearest := nearest_point(orbit[0], known)).inside:
                best = self.oracle.best(nearest.direction)
                found.append(next(other for other in self.orbits if best in other))
                known = self._listed(found)
        return sorted(found, key=self.orbits.index)

    @cached_property
    def hull(self) -> Polytope:
        """The hull, in ρ."""
        identity = np.eye(math.comb(self.n, 2), dtype=int)
        matrices = (_relabelled(identity, labels).T.tolist() for labels in self._generators)
        maps = [[[*row, int(min(row) < 0)] for row in matrix] for matrix in matrices]
        return Polytope.from_points(map(self.rho, itertools.chain(*self.extreme)), symmetries=maps)

    @property
    def _generators(self) -> list[list[int]]:
        return [[1, 0, *range(2, self.n)], [*range(1, self.n), 0]]

    def facet_orbits(self) -> list[list[int]]:
        """The positions of the hull's facets, by class.

        A flat hull has many inequalities for one facet, so a facet is known by the sum of its vertices.
        """
        import networkx as nx

        points = np.array([*itertools.chain(*self.extreme)], object)
        centres = []
        for coefficients, bound in self.hull.facets:
            level = int((bound - HALF * sum(coefficients)) * self.scale)
            centres.append(tuple(points[points @ np.array(coefficients, object) == level].sum(axis=0)))
        position = {centre: k for k, centre in enumerate(centres)}
        moves = nx.empty_graph(len(centres))
        for labels in self._generators if centres else ():
            images = _relabelled(np.array(centres, object), labels).tolist()
            moves.add_edges_from(enumerate(position[tuple(image)] for image in images))
        return [sorted(orbit) for orbit in nx.connected_components(moves)]

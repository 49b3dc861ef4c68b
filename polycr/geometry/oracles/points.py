"""Polytopes known through linear optimisation, and the simplest case: a list of points."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Protocol

import numpy as np

from polycr.geometry.numbers.linear import Rows, dot
from polycr.geometry.numbers.rationals import Rational, common_denominator

Point = tuple[Rational, ...]


class Oracle(Protocol):
    """Linear optimisation over the finitely many points that span a polytope."""

    def best(self, direction: Sequence[int]) -> Point:
        """A point that maximises direction·point, exactly, for integers of any size."""

    def guess(self, direction: np.ndarray, enough: float) -> Point:
        """A point whose value reaches `enough`, or else the best point up to rounding."""


class Proposer(Oracle, Protocol):
    """An oracle by local search, which may miss the optimum, and does better if it sees the corral."""

    def propose(
        self,
        direction: np.ndarray,
        distance: float,
        points: Sequence[Point],
        shares: np.ndarray,
        aside: Callable[[np.ndarray], np.ndarray],
    ) -> Point:
        """A point to add to a mixture that misses its target by `distance` in a unit direction.

        `aside` tells how far some rows lie from the span of the points. A row's gain in the direction, over
        that, measures how much closer it brings the span.
        """


def truncated(direction: Sequence[int], bits: int) -> tuple[np.ndarray, bool]:
    """The direction scaled to `bits` bits with each entry off by less than 1, and whether it is exact."""
    shift = max(0, max(map(abs, direction), default=0).bit_length() - bits)
    return np.array([entry >> shift for entry in direction], np.int64), shift == 0


class ListedPoints:
    """The oracle of a list of rational points, or of an integer array with one point a row."""

    def __init__(self, points: Rows | np.ndarray) -> None:
        self.scale = 1
        if not isinstance(points, np.ndarray) or points.dtype == object:
            entries, self.scale = common_denominator(entry for point in points for entry in point)
            points = np.array(entries, object).reshape(len(points), -1)
        self.points = points
        largest = max(1, int(points.max(initial=0)), -int(points.min(initial=0)))
        self.reach = largest * max(1, points.shape[1])
        self.floats = (points if largest < 2**53 else points / largest).astype(float)

    def _point(self, row: int) -> Point:
        entries = self.points[row].tolist()
        return tuple(entries if self.scale == 1 else (Fraction(entry, self.scale) for entry in entries))

    def guess(self, direction: np.ndarray, enough: float) -> Point:
        """The best point in floats."""
        return self._point(int(np.argmax(self.floats @ direction)))

    def best(self, direction: Sequence[int]) -> Point:
        """The best point, exactly."""
        rows: Sequence[int] = range(len(self.points))
        bits = 52 - self.reach.bit_length()
        if bits > 8:
            # Every partial sum is an integer under 2^53, so this float product is exact. Truncation
            # moves a value by less than `reach`, so the true best is within twice that of the top.
            short, whole = truncated(direction, bits)
            values = self.floats @ short.astype(float)
            if whole:
                return self._point(int(np.argmax(values)))
            rows = np.flatnonzero(values >= values.max() - 2 * self.reach).tolist()
        return self._point(max(rows, key=lambda row: dot(direction, self.points[row].tolist())))


class SummedPoints:
    """The oracle of a union of Minkowski sums of listed points, which optimises each summand alone."""

    def __init__(self, sums: Sequence[Sequence[Rows]]) -> None:
        self.sums = [list(map(ListedPoints, summands)) for summands in sums]

    def guess(self, direction: np.ndarray, enough: float) -> Point:
        """The best point in floats."""
        found = ([part.guess(direction, enough) for part in parts] for parts in self.sums)
        return _total(max(found, key=lambda points: (np.array(points, float) @ direction).sum()))

    def best(self, direction: Sequence[int]) -> Point:
        """The best point, exactly."""
        found = (_total([part.best(direction) for part in parts]) for parts in self.sums)
        return max(found, key=lambda point: dot(direction, point))


def _total(points: list[Point]) -> Point:
    return tuple(sum(filter(None, column)) for column in zip(*points))


class Shadow:
    """An oracle's polytope seen on the `observed` coordinates. `whole` gives a point behind each one."""

    def __init__(self, oracle: Oracle, dimension: int, observed: list[int]) -> None:
        self.oracle, self.m, self.observed = oracle, dimension, observed
        self.whole: dict[Point, Point] = {}

    def spread(self, direction: Sequence[int] | np.ndarray) -> list:
        """A direction on all coordinates, zero where unobserved."""
        given = dict(zip(self.observed, direction))
        return [given.get(pair, 0) for pair in range(self.m)]

    def _seen(self, point: Point) -> Point:
        shadow = tuple(point[pair] for pair in self.observed)
        self.whole.setdefault(shadow, point)
        return shadow

    def guess(self, direction: np.ndarray, enough: float) -> Point:
        """See `Oracle`."""
        return self._seen(self.oracle.guess(np.array(self.spread(direction), float), enough))

    def best(self, direction: Sequence[int]) -> Point:
        """See `Oracle`."""
        return self._seen(self.oracle.best(self.spread(direction)))

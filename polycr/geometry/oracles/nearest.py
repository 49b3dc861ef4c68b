"""The exact nearest point of a polytope, by Wolfe's minimum-norm-point method.

The method keeps a corral: affinely independent points whose hull holds the nearest point of their
affine span. It adds a point that lies beyond the current one and drops those whose weight falls to
zero. The distance falls at every step, so no corral recurs. Runs in floats propose corrals,
which exact arithmetic settles and alone decides on.
"""

import contextlib
import itertools
import math
import operator
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import flint
import numpy as np

from polycr.foundation import progress
from polycr.foundation.deadline import Deadline
from polycr.foundation.parallel import single_threaded_blas
from polycr.geometry.numbers.linear import Vector, dot, fractions
from polycr.geometry.numbers.rationals import Rational, common_denominator, primitive
from polycr.geometry.oracles.corral import append, enter, new_corral
from polycr.geometry.oracles.points import Oracle, Point

_HEADWAY = 0.05
"""A new point is worth taking if it reaches this share of the way to the target."""

_SHRINK, _NOISE = 1e-11, 1e-9


@dataclass(frozen=True)
class Nearest:
    """`point` = Σ weights·points is nearest to the target, with at most dimension + 1 points.

    `direction` is the primitive multiple of target - point. It is largest over the polytope at
    `point`, so it separates the target unless it is zero.
    """

    weights: tuple[Fraction, ...]
    points: tuple[Point, ...]
    point: tuple[Fraction, ...]
    direction: Vector

    @property
    def inside(self) -> bool:
        """Whether the target is in the polytope."""
        return not any(self.direction)


def nearest_point(
    target: Sequence[Rational], oracle: Oracle, deadline: Deadline | None = None, *, rough: bool = False
) -> Nearest:
    """Project a rational point on the oracle's polytope, exactly.

    With `rough`, a target outside gets a point that is only near enough for `direction` to separate.

    >>> from polycr.geometry.oracles.points import ListedPoints
    >>> nearest_point([1, 1], ListedPoints([(0, 0), (1, 0), (0, 1)])).point
    (Fraction(1, 2), Fraction(1, 2))
    """
    deadline = deadline or Deadline()
    start = oracle.best([0] * len(target))
    points, weights, point = [start], [Fraction(1)], list(map(Fraction, start))
    while any(gap := [t - p for t, p in zip(target, point)]):
        deadline.check()
        with contextlib.suppress(ZeroDivisionError, OverflowError):  # Floats may fail; then step exactly.
            proposed, shares, _ = float_corral(points, weights, gap, oracle, deadline, rough=rough)
            if proposed != points:
                parts, _ = common_denominator(map(Fraction, shares))
                total = sum(parts)
                corral = _settle(target, proposed, [Fraction(part, total) for part in parts])
                left = [t - p for t, p in zip(target, corral[2])]
                if _squared_length(left) < _squared_length(gap):
                    points, weights, point = corral
                    continue
        direction = primitive(gap)
        beyond, level = oracle.best(direction), dot(direction, point)
        if dot(direction, beyond) <= ((level + dot(direction, target)) / 2 if rough else level):
            break
        points, weights, point = _settle(target, [*points, beyond], [*weights, Fraction(0)])
    return Nearest(tuple(weights), tuple(points), tuple(point), primitive(gap))


def _squared_length(vector: Sequence[Rational]) -> Fraction:
    numerators, scale = common_denominator(vector)
    return Fraction(dot(numerators, numerators), scale**2)


def _settle(
    target: Sequence[Rational], points: list[Point], weights: list[Fraction]
) -> tuple[list[Point], list[Fraction], list[Fraction]]:
    """Move the weights towards the affine minimum, dropping points, until they form a corral."""
    while True:
        aim, point = _affine_minimum(target, points)
        if min(aim) >= 0:
            return [p for p, a in zip(points, aim) if a], [a for a in aim if a], point
        step = min(w / (w - a) for w, a in zip(weights, aim) if a < 0)
        moved = [w + step * (a - w) for w, a in zip(weights, aim)]
        points, weights = [p for p, w in zip(points, moved) if w], [w for w in moved if w]


def _affine_minimum(target: Sequence[Rational], points: list[Point]) -> tuple[list[Fraction], list[Fraction]]:
    """The weights and the place of the point of the affine span that is nearest to the target."""
    if len(points) == 1:
        return [Fraction(1)], list(map(Fraction, points[0]))
    count, width = len(points), len(target)
    entries, scale = common_denominator(itertools.chain(*points))
    rows = flint.fmpz_mat(count, width, entries)
    edges = flint.fmpz_mat(
        count - 1, width, list(map(operator.sub, entries[width:], entries[:width] * count))
    )
    offsets, shrink = common_denominator((t - b) * scale for t, b in zip(target, points[0]))
    offset = flint.fmpz_mat(width, 1, offsets)
    if count == width + 1:
        steps = edges.transpose().solve(offset) / shrink
    else:
        steps = (edges * edges.transpose()).solve(edges * offset) / shrink
    aim = flint.fmpq_mat(1, count, [1 - sum(steps.entries()), *steps.entries()])
    return fractions(aim), fractions(aim * rows / scale)


def float_corral(
    points: list[Point],
    weights: Sequence[Rational],
    gap: Sequence[Rational],
    oracle: Oracle,
    deadline: Deadline,
    *,
    rough: bool = False,
) -> tuple[list[Point], np.ndarray, np.ndarray]:
    """Wolfe's method in floats, from a corral that misses the target by `gap`: a closer corral, likewise.

    The run ends when the gap has shrunk as far as its relative precision reaches.
    """
    dimension, seen, left = len(gap), list(points), np.array(gap, float)
    rows, shares = np.array(points, float), np.array(weights, float)
    # These systems are too small for threads, which would only wait on each other.
    threads = single_threaded_blas() if dimension > 40 else contextlib.nullcontext()
    with np.errstate(all="ignore"), threads:
        target = shares @ rows + left
        unit = np.linalg.norm(rows - target, axis=1).max()
        corral, size = new_corral(dimension, 1), len(points)

        def offer(row: np.ndarray, place: int, label: int) -> None:
            corral.column[:dimension], corral.column[dimension] = (row - target) / unit, 1.0
            corral.labels[place] = label

        corral.misfit[:dimension] = left / unit
        for k, row in enumerate(rows):
            offer(row, k, k)
            if not append(corral, k, 0.0, False):
                return points, shares, left
        corral.weights[:size] = shares
        kept, distance = np.arange(size), float(np.linalg.norm(left))
        floor = _SHRINK * distance
        while floor < distance < np.inf and size <= dimension:
            deadline.check()
            progress.report(f"Mixing {size} types, at distance {distance:.1e}")
            direction = left / distance
            level = float(direction @ np.array(seen[kept[0]], float))
            seen.append(oracle.guess(direction, level + max(_HEADWAY * distance, _NOISE)))
            row = np.array(seen[-1], float)
            if not direction @ row - level > max(rough * _HEADWAY * distance, _NOISE):
                break
            offer(row, size, len(seen) - 1)
            if (size := enter(corral, size)) <= 0:
                break
            total = corral.weights[:size].sum()
            closer = corral.misfit[:dimension] * (unit / total)
            if not (shorter := math.sqrt(closer @ closer)) < distance:
                break
            kept, shares = corral.labels[:size, 0].astype(int), corral.weights[:size] / total
            left, distance = closer, shorter
    return [seen[k] for k in kept], shares, left

"""The exact nearest point of a polytope, by Wolfe's minimum-norm-point method.

The method keeps a corral: affinely independent points whose hull holds the nearest point of their
affine span. It adds a point that lies beyond the current one and drops those whose weight falls to
zero. The distance falls at every step, so no corral recurs. A run in floats proposes the corral
from which the exact run starts; the exact run alone decides.
"""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import flint
import numpy as np

from polycr.foundation import progress
from polycr.foundation.deadline import Deadline
from polycr.foundation.parallel import single_threaded_blas
from polycr.geometry.linear import Vector, dot, fractions
from polycr.geometry.oracles import ListedPoints, Oracle, Point, truncated
from polycr.geometry.rationals import Rational, common_denominator, primitive

__all__ = ["ListedPoints", "Nearest", "float_corral", "nearest_point"]

_HEADWAY = 0.05
"""A new point is worth taking if it reaches this share of the way to the target."""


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

    >>> nearest_point([1, 1], ListedPoints([(0, 0), (1, 0), (0, 1)])).point
    (Fraction(1, 2), Fraction(1, 2))
    """
    deadline = deadline or Deadline()
    try:
        points, estimates, _ = float_corral(np.array(target, float), oracle, deadline, rough=rough)
        total = sum(map(Fraction, estimates))
        points, weights, point = _settle(target, points, [Fraction(w) / total for w in estimates])
    except (ZeroDivisionError, OverflowError):  # Floats gave dependent points, or cannot hold these.
        points, weights, point = _settle(target, [oracle.best([0] * len(target))], [Fraction(1)])
    while any(direction := primitive(t - p for t, p in zip(target, point))):
        deadline.check()
        progress.report("Confirming in exact arithmetic")
        # Only a point beyond this level gives a reason to go on.
        level = dot(direction, point)
        if rough:
            level = (level + dot(direction, target)) / 2
        short = truncated(direction, 52)[0].astype(float)
        beyond = oracle.guess(short, _enough(short, target))
        if dot(direction, beyond) <= level:
            beyond = oracle.best(direction)
            if dot(direction, beyond) <= level:
                break
        points, weights, point = _settle(target, [*points, beyond], [*weights, Fraction(0)])
    return Nearest(tuple(weights), tuple(points), tuple(point), direction)


def _enough(direction: np.ndarray, target: Sequence[Rational]) -> float:
    try:
        return float(direction @ np.array(target, float))
    except OverflowError:
        return np.inf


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
    base, width = points[0], len(target)
    entries, scale = common_denominator(p - b for point in points[1:] for p, b in zip(point, base))
    offsets, shrink = common_denominator((t - b) * scale for t, b in zip(target, base))
    edges, offset = flint.fmpz_mat(len(points) - 1, width, entries), flint.fmpz_mat(width, 1, offsets)
    if len(points) == width + 1:
        steps = edges.transpose().solve(offset) / shrink
    else:
        steps = (edges * edges.transpose()).solve(edges * offset) / shrink
    others = fractions(steps)
    moves = fractions(flint.fmpq_mat(edges.transpose()) * steps / scale)
    return [Fraction(1) - sum(others), *others], [b + move for b, move in zip(base, moves)]


def float_corral(
    target: np.ndarray, oracle: Oracle, deadline: Deadline, *, rough: bool = False
) -> tuple[list[Point], np.ndarray, np.ndarray]:
    """Wolfe's method in floats: the corral, its weights, and target minus the nearest point."""
    # These systems are too small for threads, which would only wait on each other.
    with np.errstate(all="ignore"), single_threaded_blas() if len(target) > 40 else contextlib.nullcontext():
        return _float_corral(target, oracle, deadline, rough)


def _float_corral(
    target: np.ndarray, oracle: Oracle, deadline: Deadline, rough: bool
) -> tuple[list[Point], np.ndarray, np.ndarray]:
    points = [oracle.guess(target, -np.inf)]
    shifted, weights = np.array(points, float) - target, np.ones(1)
    gap = -shifted[0]
    while (squared := gap @ gap) > 1e-22 and len(points) <= len(target):
        deadline.check()
        progress.report(f"Mixing {len(points)} types, at distance {np.sqrt(squared):.1e}")
        beyond = oracle.guess(gap, float(gap @ target - (1 - _HEADWAY) * squared))
        row = np.array(beyond, float) - target
        if gap @ row + squared <= max(1e-12 * np.sqrt(squared), rough * _HEADWAY * squared):
            break
        try:
            kept, trial = _float_settle(np.vstack([shifted, row]), np.append(weights, 0))
        except np.linalg.LinAlgError:
            break
        rows = np.vstack([shifted, row])[kept]
        closer = -trial @ rows
        if not closer @ closer < squared:
            break
        points.append(beyond)
        points, shifted, weights, gap = [points[k] for k in kept], rows, trial, closer
    return points, weights, gap


def _float_settle(rows: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    kept = np.arange(len(rows))
    while True:
        corral = rows[kept]
        aim = np.linalg.solve(corral @ corral.T + 1, np.ones(len(kept)))
        aim /= aim.sum()
        if not np.isfinite(aim).all():
            raise np.linalg.LinAlgError
        if aim.min() > 0:
            return kept, aim
        ratios = np.where(aim <= 0, weights / np.maximum(weights - aim, 1e-300), np.inf)
        leaving = ratios.argmin()
        weights = np.delete(np.maximum(weights + ratios[leaving] * (aim - weights), 0), leaving)
        kept = np.delete(kept, leaving)

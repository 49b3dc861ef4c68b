"""The exact nearest point of a polytope, by Wolfe's minimum-norm-point method.

The method keeps a corral: affinely independent points whose hull holds the nearest point of their
affine span. It adds a point that lies beyond the current one and drops those whose weight falls to
zero. The distance falls at every step, so no corral recurs. Runs in floats propose corrals,
which exact arithmetic settles and alone decides on.
"""

import contextlib
import functools
import itertools
import math
import operator
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import flint
import numpy as np

from polycr.foundation import progress
from polycr.foundation.deadline import Deadline
from polycr.foundation.parallel import single_threaded_blas
from polycr.geometry.numbers.linear import Vector, fractions
from polycr.geometry.numbers.rationals import Rational, common_denominator
from polycr.geometry.oracles.corral import append, enter, new_corral
from polycr.geometry.oracles.points import Oracle, Point

_HEADWAY = 0.05
"""A new point is worth taking if it reaches this share of the way to the target."""

_SHRINK, _NOISE, _FINEST = 1e-11, 1e-9, 200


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
    deadline, goal = deadline or Deadline(), _row(target)
    points, weights = [oracle.best([0] * len(target))], [flint.fmpq(1)]
    gap = goal - _row(points[0])
    while any(gap.entries()):
        deadline.check()
        with contextlib.suppress(ZeroDivisionError, OverflowError):  # Floats may fail; then step exactly.
            proposed, shares, _ = float_corral(points, *_floats(weights, gap), oracle, deadline, rough=rough)
            if proposed != points:
                parts = _row(list(map(Fraction, shares)))
                corral = _settle(goal, proposed, (parts / sum(parts.entries())).entries(), deadline)
                if _inner(corral[2], corral[2]) < _inner(gap, gap):
                    points, weights, gap = corral
                    continue
        beyond = oracle.best(_direction(gap))
        if _inner(gap, _row(beyond) - goal + gap) <= (_inner(gap, gap) / 2 if rough else 0):
            break
        points, weights, gap = _settle(goal, [*points, beyond], [*weights, flint.fmpq(0)], deadline)
    point = fractions(goal - gap) if any(gap.entries()) else map(Fraction, target)
    mixture = fractions(flint.fmpq_mat([weights]))
    return Nearest(tuple(mixture), tuple(points), tuple(point), _direction(gap))


def _row(vector: Sequence[Rational]) -> Any:
    """A FLINT row. Its numbers can have thousands of digits, on which Python's gcd is slow."""
    return flint.fmpq_mat(1, len(vector), [flint.fmpq(int(x.numerator), int(x.denominator)) for x in vector])


def _inner(left: Any, right: Any) -> Any:
    return (left * right.transpose())[0, 0]


def _direction(gap: Any) -> Vector:
    entries = gap.numer_denom()[0].entries()
    divisor = functools.reduce(flint.fmpz.gcd, entries, flint.fmpz(0)) or 1
    return tuple(int(entry // divisor) for entry in entries)


def _floats(weights: list[Any], gap: Any) -> tuple[list[float], list[float]]:
    """A gap too small for floats is enlarged, along with the tiny weights. The large ones hardly bind."""
    bits = min(x.q.bit_length() - x.p.bit_length() for x in gap.entries() if x)
    if bits > _FINEST:
        zoom = flint.fmpz(2) ** (bits - _FINEST)
        weights, gap = [max(w, min(w * zoom, flint.fmpq(1, 2**60))) for w in weights], gap * zoom
    return [int(w.p) / int(w.q) for w in weights], [int(x.p) / int(x.q) for x in gap.entries()]


def _settle(
    goal: Any, points: list[Point], weights: list[Any], deadline: Deadline
) -> tuple[list[Point], list[Any], Any]:
    """Move the weights towards the affine minimum, dropping points, until they form a corral. Add its gap."""
    while True:
        aim, gap = _affine_minimum(goal, points)
        if min(aim) >= 0:
            return [p for p, a in zip(points, aim) if a], [a for a in aim if a], gap
        deadline.check()
        step = min(w / (w - a) for w, a in zip(weights, aim) if a < 0)
        moved = [w + step * (a - w) for w, a in zip(weights, aim)]
        points, weights = [p for p, w in zip(points, moved) if w], [w for w in moved if w]


def _affine_minimum(goal: Any, points: list[Point]) -> tuple[list[Any], Any]:
    """The weights of the point of the affine span that is nearest to the goal, and the gap from it."""
    count, width, offset = len(points), goal.ncols(), goal - _row(points[0])
    if count == 1:
        return [flint.fmpq(1)], offset
    entries, scale = common_denominator(itertools.chain(*points))
    edges = flint.fmpz_mat(
        count - 1, width, list(map(operator.sub, entries[width:], entries[:width] * count))
    )
    right, shrink = (offset * scale).transpose().numer_denom()
    if count == width + 1:
        steps = edges.transpose().solve(right)
    else:
        steps = (edges * edges.transpose()).solve(edges * right)
    steps = steps.transpose() / shrink
    return [1 - sum(steps.entries()), *steps.entries()], offset - steps * edges / scale


def float_corral(
    points: list[Point],
    weights: Sequence[Rational | float],
    gap: Sequence[Rational | float],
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

        def aside(candidates: np.ndarray) -> np.ndarray:
            columns = np.column_stack([(candidates - target) / unit, np.ones(len(candidates))])
            within = columns @ corral.rows[:size, : dimension + 1].T
            return np.sqrt(np.maximum((columns**2).sum(axis=1) - (within**2).sum(axis=1), 1e-14))

        corral.misfit[:dimension] = left / unit
        for k, row in enumerate(rows):
            offer(row, k, k)
            if not append(corral, k, 0.0, False):
                return points, shares, left
        corral.weights[:size] = shares
        kept, distance = np.arange(size), float(np.linalg.norm(left))
        floor, propose, before = _SHRINK * distance, getattr(oracle, "propose", None), list[int]()
        while floor < distance < np.inf and size <= dimension:
            deadline.check()
            progress.report(f"Mixing {size} types, at distance {distance:.1e}")
            direction = left / distance
            level = float(direction @ np.array(seen[kept[0]], float))
            if propose is None:
                seen.append(oracle.guess(direction, level + max(_HEADWAY * distance, _NOISE)))
            else:
                seen.append(propose(direction, distance, [seen[k] for k in kept], shares, aside))
                for k in set(before).difference(before := [*kept.tolist(), len(seen) - 1]):
                    seen[k] = ()  # Long points that have left the corral would fill the memory.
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

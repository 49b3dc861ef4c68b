"""Exact linear programming in a box, with the multipliers that prove the answer."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import flint
import numpy as np

from polycr.foundation.deadline import Deadline
from polycr.geometry.numbers.linear import Vector, fractions, product
from polycr.geometry.numbers.rationals import Rational, common_denominator


@dataclass(frozen=True)
class Solution:
    """A best point, or None if no point satisfies the rows, and positive multipliers on some rows.

    With a point, objective·x + Σ multipliers·rows is largest over the whole box at that point. Without
    one, Σ multipliers·rows is negative on the whole box.
    """

    point: tuple[Fraction, ...] | None
    multipliers: dict[int, Fraction]


def maximum(
    objective: Sequence[Rational],
    rows: np.ndarray,
    box: Sequence[tuple[Rational, Rational]],
    deadline: Deadline | None = None,
) -> Solution:
    """Maximise objective·x where row[0] + row[1:]·x ≥ 0 for some integer rows, by the dual simplex method.

    Invariant: the point is where the `basis` of rows and walls is tight, and the objective plus a
    nonnegative combination of them is constant. The best corner of the box starts that off.

    >>> maximum([1, 1], np.array([[1, -2, -1]]), [(0, 1), (0, 1)])
    Solution(point=(Fraction(0, 1), Fraction(1, 1)), multipliers={0: Fraction(1, 2)})
    """
    free = [k for k, (low, high) in enumerate(box) if low != high]
    fixed, scale = common_denominator([1, *(low if low == high else 0 for low, high in box)])
    constants = product(rows, fixed).tolist()
    d, walls = len(free), len(rows)

    def form(index: int) -> Vector:
        """A row times `scale`, or else a wall, in the free coordinates."""
        if index < walls:
            return (constants[index], *(scale * int(rows[index, 1 + k]) for k in free))
        k, upper = divmod(index - walls, 2)
        limit, sign = Fraction(box[free[k]][upper]), -1 if upper else 1
        return (-sign * limit.numerator, *(sign * limit.denominator * (j == k) for j in range(d)))

    def answer(point: tuple[Fraction, ...] | None, weights: dict[int, Fraction]) -> Solution:
        return Solution(point, {index: scale * w for index, w in weights.items() if w and index < walls})

    basis = {(index := walls + 2 * j + (objective[k] > 0)): form(index) for j, k in enumerate(free)}
    weights = {index: abs(Fraction(objective[k]) / sum(basis[index][1:])) for index, k in zip(basis, free)}
    point = [Fraction(low) for low, _ in box]
    for step in itertools.count():
        if deadline is not None:
            deadline.check()
        matrix = flint.fmpz_mat(d, d, [entry for row in basis.values() for entry in row[1:]])
        for k, x in zip(
            free, fractions(matrix.solve(flint.fmpz_mat(d, 1, [-row[0] for row in basis.values()])))
        ):
            point[k] = x
        slacks = product(rows, common_denominator([1, *point])[0])
        broken = np.flatnonzero(slacks < 0).tolist()
        broken += [
            walls + 2 * j + (point[k] > box[k][1])
            for j, k in enumerate(free)
            if not box[k][0] <= point[k] <= box[k][1]
        ]
        if not broken:
            return answer(tuple(point), weights)
        # The worst row is the quicker choice, and the first one is Bland's rule, which cannot cycle.
        entering = int(slacks.argmin()) if broken[0] < walls and step < 10 * d else broken[0]
        row = form(entering)
        parts = dict(zip(basis, fractions(matrix.transpose().solve(flint.fmpz_mat(d, 1, list(row[1:]))))))
        ratios = [(weights[index] / part, index) for index, part in parts.items() if part > 0]
        if not ratios:
            return answer(None, {entering: Fraction(1), **{index: -part for index, part in parts.items()}})
        gain, leaving = min(ratios)
        del basis[leaving]
        weights = {index: weights[index] - gain * parts[index] for index in basis} | {entering: gain}
        basis[entering] = row
    raise AssertionError

"""Projection on a hull whose best vertex in any direction comes from the best linear order."""

from dataclasses import dataclass

import numpy as np

from polycr.geometry.oracles.projection import (
    EUCLIDEAN,
    MAX_STEPS,
    ZERO,
    Corral,
    Projections,
    append,
    enter,
    find_offset,
    kernel,
    new_corral,
    settle,
    step_kernel,
    transform,
)
from polycr.models.kernels.orders import best_order, improve_order

_SEARCHES = 4
"""The best of this many local searches enters. Weak vertices make for many steps."""

_MOST_WITHOUT_SEARCH = 7
"""Up to here the best order costs less than a round of local searches."""


@dataclass(frozen=True, eq=False)
class OrderHull:
    """The hull of the linear orders of n items and the points `extra`, on some pairs.

    Attributes:
        pairs: The items (i, j) of each coordinate.
        widened: Whether to take the Minkowski average with the unit cube, which turns `ru` into `cwu`.
        extra: Further vertices y = 2ρ - 1, one a column, as int8.
    """

    n: int
    pairs: np.ndarray
    widened: bool
    extra: np.ndarray

    def project(
        self,
        targets: np.ndarray,
        factor: np.ndarray = EUCLIDEAN,
        start: tuple[np.ndarray, np.ndarray] | None = None,
    ) -> Projections:
        """Project each row of `targets`, with lengths |factor·y|, from an earlier result's `start`."""
        hull = (self.n, self.pairs, self.widened, self.extra)
        start = start or (np.empty((0, 0)), np.empty(0))
        offsets, labels, weights = _project(targets, *hull, factor, factor.T.copy(), *start)
        return Projections(offsets, (labels, weights))


@kernel
def _project(
    targets: np.ndarray,
    n: int,
    pairs: np.ndarray,
    widened: bool,
    extra: np.ndarray,
    factor: np.ndarray,
    transposed: np.ndarray,
    first_labels: np.ndarray,
    first_weights: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Wolfe's method. A label is a vertex followed by the order that it came from.

    The oracles are asked from cheap to dear: local search from each order in the corral, newest
    first, then the best order, then the list. The search ends when none of them finds a gain.
    """
    count, dimension = targets.shape
    corral = new_corral(dimension, dimension + n)
    offsets = np.zeros_like(targets)
    slope, scratch, scores = np.empty(dimension), np.empty(dimension), np.empty(extra.shape[1])
    table, order, place = np.zeros((n, n)), np.arange(n), np.arange(n)
    vertex = np.zeros(dimension + n)
    size = 0
    for t in range(count):
        target, offset = targets[t], offsets[t]
        size = 0
        for k in range(len(first_weights)):
            for j in range(dimension + n):
                corral.labels[size, j] = first_labels[k, j]
            _write_column(corral, size, target, factor, scratch)
            size += append(corral, size, first_weights[k])
        size = settle(corral, size)
        for _ in range(MAX_STEPS):
            if size:
                find_offset(corral, size, True, offset)
            squared = 0.0
            for j in range(dimension):
                squared += offset[j] ** 2
                slope[j] = -offset[j] if size else target[j] - 0.5
            if size and squared < ZERO**2:
                offset[:] = 0.0
                break
            transform(transposed, slope, scratch)
            for j in range(dimension):
                table[pairs[j, 0], pairs[j, 1]], table[pairs[j, 1], pairs[j, 0]] = slope[j], -slope[j]
            # If the best vertex gains g, the true distance is at least |offset| - g / |offset|.
            highest = ZERO * np.sqrt(squared) + 1e-15 if size else -np.inf
            searches = size if n > _MOST_WITHOUT_SEARCH else 0
            grown, found = -1, False
            for oracle in range(searches + (2 if len(scores) else 1)):
                if oracle < searches:
                    for k in range(n):
                        order[k] = corral.labels[size - 1 - oracle, dimension + k]
                    improve_order(table, order)
                    _write_order(order, place, pairs, widened, slope, vertex)
                elif oracle == searches:
                    _write_order(best_order(table)[1], place, pairs, widened, slope, vertex)
                else:
                    _write_best_listed(extra, slope, scores, vertex)
                gain = squared
                for j in range(dimension):
                    gain += slope[j] * (vertex[j] - target[j])
                if gain > highest:
                    highest, found = gain, True
                    for j in range(len(vertex)):
                        corral.labels[size, j] = vertex[j]
                if found and oracle + 1 >= min(searches, _SEARCHES):
                    _write_column(corral, size, target, factor, scratch)
                    grown, found = enter(corral, size), False
                    if grown >= 0:
                        break
            if grown < 0:
                break
            size = grown
        else:
            raise ArithmeticError("A projection did not converge.")
    return offsets, corral.labels[:size].copy(), corral.weights[:size].copy()


@step_kernel
def _write_column(
    corral: Corral, size: int, target: np.ndarray, factor: np.ndarray, scratch: np.ndarray
) -> None:
    column = corral.basis[size]
    for j in range(len(target)):
        column[j] = corral.labels[size, j] - target[j]
    transform(factor, column, scratch)
    column[-1] = 1.0


@step_kernel
def _write_order(
    order: np.ndarray,
    place: np.ndarray,
    pairs: np.ndarray,
    widened: bool,
    slope: np.ndarray,
    vertex: np.ndarray,
) -> None:
    for k in range(len(order)):
        place[order[k]] = k
        vertex[len(pairs) + k] = order[k]
    for j in range(len(pairs)):
        ahead = 1.0 if place[pairs[j, 0]] < place[pairs[j, 1]] else 0.0
        vertex[j] = (ahead + (slope[j] > 0)) / 2 if widened else ahead


@step_kernel
def _write_best_listed(listed: np.ndarray, slope: np.ndarray, scores: np.ndarray, vertex: np.ndarray) -> None:
    for k in range(len(scores)):
        scores[k] = 0.0
    for j in range(len(slope)):
        weight = slope[j]
        for k in range(len(scores)):
            scores[k] += weight * listed[j, k]
    best, highest = 0, scores[0]
    for k in range(len(scores)):
        if scores[k] > highest:
            best, highest = k, scores[k]
    for j in range(len(slope)):
        vertex[j] = (listed[j, best] + 1) / 2

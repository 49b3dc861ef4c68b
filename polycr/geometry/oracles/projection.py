"""Euclidean projection on a polytope, in floating point, for many targets at a time.

Both descriptions of a polytope lead to one problem, non-negative least squares: find the point of
a cone nearest to the last unit vector e, and call the residual r. For a target x,

- the cone of the columns (p - x, 1), over the points p, gives the offset -r[:-1] / (1 - r[-1])
  from x to their hull. This is Wolfe's minimum-norm-point method;
- the cone of the columns (-a, a·x - b), over the inequalities a·y ≤ b, gives the offset
  -r[:-1] / r[-1] from x to their intersection. This is Lawson and Hanson's least-distance program.

The solver holds a few independent columns with positive weights, the corral, and a caller feeds it
whichever column helps most. So a polytope needs no list of vertices, only an oracle. The tolerances
suit coordinates of about unit size.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from polycr.geometry.numbers.machine import compiled

kernel = compiled(fastmath={"reassoc", "contract"}, error_model="numpy")
"""Compiles with sums in any order, which lets the loops use vector instructions."""

# These allocate nothing, so they can do without reference counts, which cost more than a small step.
step_kernel = compiled(fastmath={"reassoc", "contract"}, error_model="numpy", _nrt=False)

ZERO = 1e-11
"""A violation or a distance under this is rounding error."""

MAX_STEPS = 200_000
"""Each step shortens the residual, so only rounding can make a search this long."""

EUCLIDEAN = np.empty((0, 0))
"""Stands for the identity where a matrix F defines the length |F·y| of a vector y."""


class Corral(NamedTuple):
    """The first `size` columns are basisᵀ·triangleᵀ, with orthonormal rows in `basis`.

    The kernels take and return `size`. A column's label says what it was made from.
    """

    basis: np.ndarray
    triangle: np.ndarray
    weights: np.ndarray
    labels: np.ndarray
    trial: np.ndarray


class Projections(NamedTuple):
    """Each target's offset to its nearest point, mapped by F, and a warm start near the last target."""

    offsets: np.ndarray
    start: tuple[np.ndarray, np.ndarray]


@kernel
def new_corral(dimension: int, label_width: int) -> Corral:
    """Room for a full basis and one more column. Row `size` of `basis` and `labels` is the next to enter."""
    rows = dimension + 2
    return Corral(
        np.zeros((rows, dimension + 1)),
        np.zeros((rows, rows)),
        np.zeros(rows),
        np.zeros((rows, label_width)),
        np.zeros(rows),
    )


@step_kernel
def transform(matrix: np.ndarray, vector: np.ndarray, scratch: np.ndarray) -> None:
    """Multiply the leading entries of a vector by a square matrix, in place."""
    for i in range(len(matrix)):
        total = 0.0
        for j in range(len(matrix)):
            total += matrix[i, j] * vector[j]
        scratch[i] = total
    for i in range(len(matrix)):
        vector[i] = scratch[i]


@step_kernel
def append(corral: Corral, size: int, weight: float) -> bool:
    """Take the column in basis[size] into the factorisation, unless it depends on the others."""
    basis, triangle = corral.basis, corral.triangle
    width = basis.shape[1]
    length = 0.0
    for j in range(width):
        length += basis[size, j] ** 2
    for k in range(size):
        triangle[size, k] = 0.0
    before = after = length
    for _ in range(2):  # Gram-Schmidt keeps the basis orthogonal if repeated after a large cancellation.
        for k in range(size):
            overlap = 0.0
            for j in range(width):
                overlap += basis[k, j] * basis[size, j]
            triangle[size, k] += overlap
            for j in range(width):
                basis[size, j] -= overlap * basis[k, j]
        before, after = after, 0.0
        for j in range(width):
            after += basis[size, j] ** 2
        if after > 0.1 * before:
            break
    if size == width or after <= 1e-24 * length:
        return False
    triangle[size, size] = np.sqrt(after)
    scale = 1 / triangle[size, size]
    for j in range(width):
        basis[size, j] *= scale
    corral.weights[size] = weight
    return True


@step_kernel
def _remove(corral: Corral, size: int, gone: int) -> None:
    """Drop a column, and restore the triangle by plane rotations."""
    basis, triangle, weights, labels, _ = corral
    for k in range(gone, size - 1):
        weights[k] = weights[k + 1]
        for j in range(k + 2):
            triangle[k, j] = triangle[k + 1, j]
        for j in range(labels.shape[1]):
            labels[k, j] = labels[k + 1, j]
    for k in range(gone, size - 1):
        length = np.sqrt(triangle[k, k] ** 2 + triangle[k, k + 1] ** 2)
        cos, sin = triangle[k, k] / length, triangle[k, k + 1] / length
        for i in range(k, size - 1):
            a, b = triangle[i, k], triangle[i, k + 1]
            triangle[i, k], triangle[i, k + 1] = cos * a + sin * b, cos * b - sin * a
        for j in range(basis.shape[1]):
            a, b = basis[k, j], basis[k + 1, j]
            basis[k, j], basis[k + 1, j] = cos * a + sin * b, cos * b - sin * a


@step_kernel
def settle(corral: Corral, size: int) -> int:
    """Move the weights to their least-squares values, dropping each column whose weight reaches 0."""
    basis, triangle, weights, _, trial = corral
    while True:
        for k in range(size):
            trial[k] = basis[k, -1]
        share, gone = 2.0, -1
        for k in range(size - 1, -1, -1):
            value = trial[k] = trial[k] / triangle[k, k]
            for j in range(k):
                trial[j] -= value * triangle[k, j]
            if value <= 0:
                reach = weights[k] / (weights[k] - value) if weights[k] > 0 else 0.0
                if reach < share:
                    share, gone = reach, k
        for k in range(size):
            weights[k] += min(share, 1.0) * (trial[k] - weights[k])
        if gone < 0:
            return size
        _remove(corral, size, gone)
        size -= 1


@step_kernel
def enter(corral: Corral, size: int) -> int:
    """Add the column in basis[size] and settle. Returns -1, changing nothing, if it cannot help."""
    if append(corral, size, 0.0) and corral.basis[size, -1] > 0:
        return settle(corral, size + 1)
    return -1


@step_kernel
def find_offset(corral: Corral, size: int, of_points: bool, offset: np.ndarray) -> None:
    """Write the offset from the target to the hull of the corral's points, or to its inequalities."""
    basis = corral.basis
    last = 0.0
    for j in range(len(offset)):
        offset[j] = 0.0
    for k in range(size):
        share = basis[k, -1]
        last += share * share
        for j in range(len(offset)):
            offset[j] += share * basis[k, j]
    scale = 1 / (last if of_points else 1 - last)
    for j in range(len(offset)):
        offset[j] *= scale


@dataclass(frozen=True, eq=False)
class Halfspaces:
    """A polyhedron that is not empty, as sparse inequalities: row i is entries starts[i] to starts[i+1]."""

    starts: np.ndarray
    columns: np.ndarray
    values: np.ndarray
    bounds: np.ndarray

    @classmethod
    def from_rows(cls, rows: Sequence[tuple[dict[int, int], float]]) -> "Halfspaces":
        """Build from pairs ({coordinate: coefficient}, bound), each meaning coefficients·y ≤ bound."""
        return cls(
            np.cumsum([0, *(len(terms) for terms, _ in rows)]).astype(np.uint32),
            np.array([column for terms, _ in rows for column in terms], np.uint32),
            np.array([value for terms, _ in rows for value in terms.values()], float),
            np.array([bound for _, bound in rows], float),
        )

    def project(
        self,
        targets: np.ndarray,
        factor: np.ndarray = EUCLIDEAN,
        start: tuple[np.ndarray, np.ndarray] | None = None,
    ) -> Projections:
        """Project each row of `targets`, with lengths |factor·y|, from an earlier result's `start`.

        >>> Halfspaces.from_rows([({0: 1, 1: 1}, 1)]).project(np.array([[1.0, 1.0]])).offsets
        array([[-0.5, -0.5]])
        """
        inverse = np.linalg.inv(factor) if len(factor) else factor
        rows = (self.starts, self.columns, self.values, self.bounds)
        offsets, labels, weights = _project(
            targets, *rows, inverse, inverse.T.copy(), *(start or (np.empty((0, 1)), np.empty(0)))
        )
        return Projections(offsets, (labels, weights))


@kernel
def _project(
    targets: np.ndarray,
    starts: np.ndarray,
    columns: np.ndarray,
    values: np.ndarray,
    bounds: np.ndarray,
    inverse: np.ndarray,
    transposed: np.ndarray,
    first_labels: np.ndarray,
    first_weights: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    count, dimension = targets.shape
    corral = new_corral(dimension, 1)
    basis, labels = corral.basis, corral.labels
    offsets = np.empty_like(targets)
    offset, point = np.empty(dimension), np.empty(dimension)
    size = 0
    for t in range(count):
        size = row = 0
        for step in range(MAX_STEPS):
            warming = step < len(first_weights)
            if warming:
                row = int(first_labels[step, 0])
            else:
                if step == len(first_weights):
                    size = settle(corral, size)
                find_offset(corral, size, False, offset)
                for j in range(dimension):
                    offsets[t, j] = offset[j]
                transform(inverse, offset, point)
                for j in range(dimension):
                    point[j] = targets[t, j] + offset[j]
                row = _most_violated(point, starts, columns, values, bounds)
                if row < 0:
                    break
            for j in range(dimension):
                point[j] = 0.0
            excess = -bounds[row]
            for k in range(starts[row], starts[row + 1]):
                point[columns[k]] = -values[k]
                excess += values[k] * targets[t, columns[k]]
            transform(transposed, point, offset)
            for j in range(dimension):
                basis[size, j] = point[j]
            basis[size, dimension] = excess
            labels[size, 0] = row
            if warming:
                size += append(corral, size, first_weights[step])
                continue
            grown = enter(corral, size)
            if grown < 0:
                break
            size = grown
        else:
            raise ArithmeticError("A projection did not converge.")
    return offsets, labels[:size].copy(), corral.weights[:size].copy()


@step_kernel
def _most_violated(
    point: np.ndarray, starts: np.ndarray, columns: np.ndarray, values: np.ndarray, bounds: np.ndarray
) -> int:
    worst, found = ZERO, -1
    for row in range(len(bounds)):
        excess = -bounds[row]
        k = starts[row]
        while k < starts[row + 1]:
            excess += values[k] * point[columns[k]]
            k += np.uint32(1)
        if excess > worst:
            worst, found = excess, row
    return found

"""Which generators of a cone are needed. By duality, also which inequalities are.

Both methods return the positions of the extreme rows, the first of each set of equivalent ones, and
the positions of the rows whose negatives lie in the cone too: hidden lines, or hidden equations.
"""

import contextlib
import itertools
from collections.abc import Sequence

import numpy as np

from polycr.foundation import progress
from polycr.geometry.conversion.cddlib import maximise
from polycr.geometry.conversion.subspaces import Pointed
from polycr.geometry.numbers.linear import Rows, Vector, integers, magnitude, primitive_rows, tuples
from polycr.geometry.numbers.rationals import Rational, primitive
from polycr.geometry.polytope.listings import negated

_CELLS_A_BLOCK = 1 << 18
_PRIME = 1_048_573
"""Under 2^20, so that a float holds the sum of 8,000 products of residues."""


def separating(target: Sequence[Rational], rows: Rows, lines: Rows) -> tuple[int, ...] | None:
    """A y with rows·y ≥ 0, lines·y = 0 and target·y < 0, or None if the cone holds the target (Farkas)."""
    conditions = [*((0, *row) for row in rows), (1, *target)]
    best = maximise(negated(target), conditions, [(0, *line) for line in lines])
    return primitive(best.point) if best.point and best.value else None


def needed_by_programs(rows: Rows, lines: Rows) -> tuple[list[int], list[int]]:
    """Decide each row by itself. This needs no conversion, whose output may be huge."""
    cone, inner = Pointed.of(rows, lines, len(rows[0])).solid()
    reduced = tuples(primitive_rows(cone.rows))
    first: dict[Vector, int] = {}
    for k, row in enumerate(reduced):
        if any(row):
            first.setdefault(row, k)
    hidden = [k for k, row in enumerate(reduced) if not any(row)]
    return [first[row] for row in _extreme_rows(list(first), inner)], hidden


def _extreme_rows(rows: list[Vector], inner: Vector) -> list[Vector]:
    """The extreme ones among distinct rays on which `inner` is positive.

    A float projection of each ray onto the others' cone suggests a proof either way, which is then
    checked exactly. Only where that fails does cddlib get the whole problem.
    """
    from scipy.optimize import nnls

    if len(rows) < 3:
        return rows
    exact = np.array(rows, dtype=object)
    rough = (exact / abs(exact).max(axis=1, keepdims=True)).astype(float)
    heights = exact @ np.array(inner, dtype=object)
    kept = np.ones(len(rows), dtype=bool)
    for k, row in enumerate(rows):
        progress.report("Removing redundant rows", k, len(rows))
        kept[k] = False
        others = np.flatnonzero(kept)
        with contextlib.suppress(RuntimeError):  # nnls ran out of iterations.
            weights, distance = nnls(rough[others].T, rough[k])
            if distance > 1e-9:
                normal = (rough[k] - weights @ rough[others]) / distance
                values = exact @ np.array([int(entry * 2**40) for entry in normal], dtype=object)
                # The only maximiser of a linear function on the slice inner·x = 1 is a vertex of it.
                if (values[others] * heights[k] < values[k] * heights[others]).all():
                    kept[k] = True
                    continue
            elif separating(row, exact[others[weights > 0]].tolist(), ()) is None:
                continue
        kept[k] = separating(row, exact[others].tolist(), ()) is not None
    return list(itertools.compress(rows, kept))


def needed_by_incidence(on: np.ndarray, count: int) -> tuple[list[int], list[int]]:
    """Use each row's `incidence` with the dual cone's `count` rays.

    A row is extreme if no other is on more of them, short of all.
    """
    sizes = np.bitwise_count(on).sum(axis=1, dtype=np.int64)
    proper = np.flatnonzero((sizes < count) & (sizes > 0))
    extreme = [] if len(proper) else np.flatnonzero(sizes < count)[:1].tolist()
    for done, k in enumerate(proper.tolist()):
        progress.report("Removing redundant rows", done, len(proper))
        (own,) = on[k].nonzero()
        rivals = proper[on[proper, own[0]] & on[k, own[0]] == on[k, own[0]]]
        rivals = rivals[sizes[rivals] + (rivals < k) > sizes[k]]
        if not len(rivals) or (on[k, own] & ~on[rivals[:, None], own]).any(axis=1).all():
            extreme.append(k)
    return extreme, np.flatnonzero(sizes == count).tolist()


def incidence(normals: Sequence[Vector], rows: Sequence[Vector] | np.ndarray) -> np.ndarray:
    """For each normal, the rows that are orthogonal to it, as packed bits."""
    on = np.zeros((len(normals), (len(rows) + 7) // 8), np.uint8)
    if not on.size:
        return on
    left, right = integers(normals), integers(rows)
    short = (magnitude(left) + 1) * (magnitude(right) + 1) * left.shape[1] < 2**53
    # Floats are exact on short numbers. Of long ones they get the residues, and a zero there is checked.
    a, b = (side.astype(float) if short else (side % _PRIME).astype(float) for side in (left, right))
    step = max(1, _CELLS_A_BLOCK // len(rows))
    for start in range(0, len(normals), step):
        values = a[start : start + step] @ b.T
        zero = values == 0 if short else values.astype(np.int64) % _PRIME == 0
        if not short:
            i, j = zero.nonzero()
            zero[i, j] = (left[start + i].astype(object) * right[j]).sum(axis=1) == 0
        on[start : start + step] = np.packbits(zero, axis=1, bitorder="little")
    return on


def tight_sets(normals: Sequence[Vector], rows: Sequence[Vector]) -> list[int]:
    """For each normal, the bit mask of the rows that are orthogonal to it."""
    return [int.from_bytes(bits, "little") for bits in incidence(normals, rows)]


def members(mask: int) -> list[int]:
    """The positions of the set bits, ascending."""
    found = []
    while mask:
        lowest = mask & -mask
        found.append(lowest.bit_length() - 1)
        mask ^= lowest
    return found

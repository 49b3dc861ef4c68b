"""The permutations of some rows that linear maps induce: verifying given ones, and finding them all.

For rows vᵢ of full rank, they are those that keep every vᵢᵀ(VᵀV)⁻¹vⱼ (Bremner, Dutour Sikirić and Schürmann).
"""

from collections.abc import Sequence

import flint
import numpy as np

from polycr.foundation.deadline import Deadline
from polycr.foundation.errors import InputError
from polycr.geometry.numbers.linear import Rows, Vector, integers, product
from polycr.geometry.numbers.rationals import common_denominator

Permutations = Sequence[Sequence[int]]

MAX_ROWS = 6000
_MAX_EDGES = 3_000_000
_PRIME = 2_097_143


def whole_rows(rows: Rows) -> list[Vector]:
    """The rows times their common denominator."""
    entries, width = common_denominator(entry for row in rows for entry in row)[0], len(rows[0])
    return [tuple(entries[start : start + width]) for start in range(0, len(entries), width)]


def linear_symmetries(rows: Rows, permutations: Permutations) -> list[list[int]]:
    """Those of the permutations that linear maps induce."""
    places = list(range(len(rows)))
    if any(sorted(permutation) != places for permutation in permutations):
        raise InputError(f"A symmetry is no permutation of the {len(rows)} rows. List each position once.")
    if not len(rows) or not len(permutations):
        return [list(p) for p in permutations]
    table = integers(whole_rows(rows))
    # Row i is (weights[i] / scale)·table[basis], and a linear map must keep that so.
    echelon, scale, count = flint.fmpz_mat(table.T.tolist()).rref()
    weights = integers([list(map(int, row)) for row in echelon.tolist()]).T[:, :count]
    basis, scaled = (weights != 0).argmax(axis=0), product(table.reshape(-1, 1), [[int(scale)]])
    scaled = scaled.reshape(table.shape)
    return [
        list(p)
        for p in permutations
        if np.array_equal(product(weights, table[np.array(p)[basis]]), scaled[list(p)])
    ]


def find_symmetries(rows: Sequence[Vector], marks: Sequence[int], deadline: Deadline) -> list[list[int]]:
    """Verified generators of the linear symmetries that keep the marks of distinct rows of full rank.

    The rarest values of vᵢᵀ(VᵀV)⁻¹vⱼ colour a graph, whose automorphisms include the symmetries. More
    values join until each automorphism is linear. Past the limits above, the result may be a subgroup.
    """
    matrix = flint.fmpz_mat(rows)
    solved, _ = (matrix.transpose() * matrix).solve(matrix.transpose()).numer_denom()
    # Equal numbers have equal residues, so no symmetry is lost.
    left, right = (
        np.array([int(entry) % _PRIME for entry in side.entries()]).reshape(len(rows), -1)
        for side in (matrix, solved.transpose())
    )
    colours = (left * right).sum(axis=1) % _PRIME + _PRIME * np.array(marks)
    if len(rows) > MAX_ROWS or len(set(colours.tolist())) == len(rows):
        return []
    values = np.vstack([(part @ right.T % _PRIME).astype(np.int32) for part in np.array_split(left, 16)])
    np.fill_diagonal(values, 0)
    colours = np.unique(colours + 2 * _PRIME * values.sum(axis=1, dtype=np.int64), return_inverse=True)[1]
    if colours.max() == len(rows) - 1:
        return []
    kinds, counts = np.unique(values, return_counts=True)
    order = np.argsort(counts, kind="stable")[:-1]  # The commonest value follows from the rest.
    reach, edges = np.cumsum(counts[order]) // 2, 16 * len(rows)
    while True:
        deadline.check()
        taken = int(np.searchsorted(reach, edges)) + 1
        candidates = _automorphisms(values, kinds[order[:taken]], colours)
        verified = linear_symmetries(rows, candidates)
        if len(verified) == len(candidates) or taken >= len(order) or reach[taken] > _MAX_EDGES:
            return verified
        edges = min(4 * reach[taken - 1], _MAX_EDGES)


def _automorphisms(values: np.ndarray, kinds: np.ndarray, colours: np.ndarray) -> list[list[int]]:
    """Generators of the permutations that keep the colours, and the places of these kinds of value.

    bliss colours no edges, so each binary digit of a kind's number gets its own copy of the points.
    """
    import igraph

    count, layers = len(values), max(1, len(kinds).bit_length())
    numbers = np.zeros(_PRIME, np.int32)
    numbers[kinds] = np.arange(1, len(kinds) + 1)
    coded = np.triu(numbers[values], 1)
    edges = [np.argwhere(coded >> layer & 1) + layer * count for layer in range(layers)]
    edges.append(np.arange((layers - 1) * count)[:, None] + [0, count])
    graph = igraph.GraphBase(layers * count, np.vstack(edges).tolist())
    painted = np.concatenate([colours + layer * count for layer in range(layers)])
    return [images[:count] for images in graph.automorphism_group(color=painted.tolist())]

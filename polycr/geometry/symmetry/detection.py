"""The permutations of some rows that linear maps induce: verifying given ones, and finding them all.

For rows vᵢ of full rank, they are those that keep every vᵢᵀ(VᵀV)⁻¹vⱼ (Bremner, Dutour Sikirić and Schürmann).
"""

import importlib.machinery
import importlib.util
import math
import sys
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import flint
import numpy as np

from polycr.foundation.deadline import Deadline
from polycr.foundation.errors import InputError
from polycr.geometry.numbers.linear import Rows, Vector, integers, product
from polycr.geometry.numbers.rationals import Rational, common_denominator, primitive
from polycr.geometry.symmetry.chains import Chain

Permutations = Sequence[Sequence[int]]

MAX_ROWS = 10_000
_FIRST_DEGREE, _MAX_EDGES = 16, 3_000_000
_MODULUS = 2**21


def whole_rows(rows: Rows) -> list[Vector]:
    """The rows times their common denominator."""
    entries, width = common_denominator(entry for row in rows for entry in row)[0], len(rows[0])
    return [tuple(entries[start : start + width]) for start in range(0, len(entries), width)]


def own_coordinates(table: np.ndarray) -> tuple[np.ndarray, int]:
    """Each row's coordinates in the first basis among the rows, times their least common denominator."""
    echelon, count = flint.fmpq_mat(flint.fmpz_mat(table.T.tolist())).rref()
    weights, scale = echelon.numer_denom()
    return integers([list(map(int, row)) for row in weights.tolist()[:count]]).reshape(
        count, len(table)
    ).T, int(scale)


def linear_symmetries(rows: Rows, permutations: Permutations) -> list[list[int]]:
    """Those of the permutations that linear maps induce."""
    places = list(range(len(rows)))
    if any(sorted(permutation) != places for permutation in permutations):
        raise InputError(f"A symmetry is no permutation of the {len(rows)} rows. List each position once.")
    if not len(rows) or not len(permutations):
        return [list(p) for p in permutations]
    table = integers(whole_rows(rows))
    weights, scale = own_coordinates(table)  # A linear map must keep these.
    basis, scaled = (
        (weights != 0).argmax(axis=0),
        product(table.reshape(-1, 1), [[scale]]).reshape(table.shape),
    )
    return [
        list(p)
        for p in permutations
        if np.array_equal(product(weights, table[np.array(p)[basis]]), scaled[list(p)])
    ]


def rescaled(rows: Rows, divisors: Sequence[Rational]) -> list[Vector] | None:
    """Integer rows over their divisors, times one factor. None if that is far longer than any divisor."""
    common, longest = 1, 4 * max(d.numerator for d in divisors).bit_length() + 256
    for divisor in set(divisors):
        if (common := math.lcm(common, divisor.numerator or 1)).bit_length() > longest:
            return None
    factors = (common // (d.numerator or 1) * d.denominator for d in divisors)
    return [tuple(int(entry) * factor for entry in row) for row, factor in zip(rows, factors)]


def scalings(rows: Rows, points: bool = False) -> list[list[Vector]]:
    """The usual ways to scale homogeneous rows, since a linear map must keep the scales too.

    Points take the form (1, x). Inequalities take that form, or coprime entries, or coprime coefficients.
    """
    whole = list(map(primitive, rows))
    heights, divisors = [abs(row[0]) for row in whole], [math.gcd(*row[1:]) for row in whole]
    if points:
        return [rescaled(whole, heights) or whole]
    others = filter(None, (rescaled(whole, heights), rescaled(whole, divisors)))
    return list(map(list, dict.fromkeys(map(tuple, [whole, *others]))))


def find_symmetries(rows: Rows, marks: Sequence[int], deadline: Deadline) -> Chain:
    """The linear symmetries that keep the marks of distinct rows of full rank. Each generator is verified.

    Each row's rarest values of vᵢᵀ(VᵀV)⁻¹vⱼ colour a graph, whose automorphisms include the symmetries. More
    values join until each automorphism is linear. Past the limits above, the result may be a subgroup.
    """
    if len(rows) > MAX_ROWS:
        return Chain([], len(rows))
    # Equal numbers have equal residues, so no symmetry is lost.
    for prime in (p for p in range(_MODULUS, 0, -1) if flint.fmpz(p).is_prime()):
        left = (integers(rows) % prime).astype(np.int64)
        if (gram := flint.nmod_mat((left.T @ left % prime).tolist(), prime)).det():
            break
    right = left @ np.array([list(map(int, row)) for row in gram.inv().tolist()]) % prime

    def blocks(some: np.ndarray) -> Iterator[np.ndarray]:
        """Rows of the matrix of values. The sums stay under 2⁵³, so floats hold them exactly."""
        columns = right.T.astype(float)
        for part in np.array_split(some.astype(float), len(some) * len(rows) // 2**21 + 1):
            deadline.check()
            yield (part @ columns).astype(np.int64) % prime

    colours = (left * right).sum(axis=1) % prime + prime * np.unique(integers(marks), return_inverse=True)[1]
    if len(set(colours.tolist())) == len(rows):
        return Chain([], len(rows))
    counts, sums = np.zeros(prime, np.int64), []
    for block in blocks(left):
        np.add.at(counts, block.ravel(), 1)
        sums.append((block * block >> 7).sum(axis=1))
    colours = np.unique([colours, np.concatenate(sums)], axis=1, return_inverse=True)[1].ravel()
    if colours.max() == len(rows) - 1:
        return Chain([], len(rows))
    # Rows of one colour are taken to hold the same values. The commonest value follows from the rest.
    samples, commonest = (
        left[np.unique(colours, return_index=True)[1][np.bincount(colours) > 1]],
        counts.argmax(),
    )
    chosen, degree = np.zeros(0, np.int64), _FIRST_DEGREE
    while True:
        rarest = (np.sort(counts[block] * prime + block)[:, :degree] % prime for block in blocks(samples))
        kinds = np.setdiff1d(np.concatenate(list(rarest), axis=None), commonest)
        kinds = kinds[np.argsort(counts[kinds], kind="stable")]
        kinds = kinds[np.cumsum(counts[kinds]) <= 2 * _MAX_EDGES]
        if len(kinds) > len(chosen) or degree == _FIRST_DEGREE:
            chosen, (graph, painted) = kinds, _graph(blocks(left), kinds, colours)
            candidates = [images[: len(rows)] for images in graph.automorphism_group(color=painted)]
            verified = linear_symmetries(rows, candidates)
        if len(verified) == len(candidates):
            return Chain(verified, len(rows), graph.count_automorphisms(color=painted), deadline)
        if degree >= len(rows):
            return Chain(verified, len(rows), None, deadline)
        degree *= 4


def _graph(blocks: Iterable[np.ndarray], kinds: np.ndarray, colours: np.ndarray) -> tuple[Any, list[int]]:
    """A graph and its points' colours, whose automorphisms keep the colours and the places of some values.

    bliss colours no edges, so each binary digit of a value's number gets its own copy of the points.
    """
    count, layers, start = len(colours), max(1, len(kinds).bit_length()), 0
    numbers = np.zeros(_MODULUS, np.int32)
    numbers[kinds] = np.arange(1, len(kinds) + 1)
    edges = [np.arange((layers - 1) * count)[:, None] + [0, count]]
    for block in blocks:
        pairs = np.argwhere(numbers[block])
        pairs = pairs[pairs[:, 0] + start < pairs[:, 1]]
        coded = numbers[block[tuple(pairs.T)]]
        edges += [pairs[coded >> k & 1 == 1] + [start + k * count, k * count] for k in range(layers)]
        start += len(block)
    graph = _igraph_core().GraphBase(layers * count, np.vstack(edges).tolist())
    return graph, np.concatenate([colours + layer * count for layer in range(layers)]).tolist()


def _igraph_core() -> Any:
    """igraph's compiled part. The package itself loads matplotlib, which takes longer than most searches."""
    name = "igraph._igraph"
    if name not in sys.modules and (package := importlib.util.find_spec("igraph")):
        spec = importlib.machinery.PathFinder.find_spec(name, package.submodule_search_locations)
        if spec and spec.loader:
            sys.modules[name] = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(sys.modules[name])
    return sys.modules.get(name) or importlib.import_module(name)

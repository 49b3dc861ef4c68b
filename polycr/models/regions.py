"""The region of one order of the items under each individual model.

Down the order every ρ is at least ½, and each triple i ≻ j ≻ k has ρ(i,k) at least the larger (`ss`)
or the smaller (`mu`) of ρ(i,j) and ρ(j,k); `wu` asks no more. A model is the union of its n! regions.
"""

import functools
import itertools
import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from polycr.choices.inequalities import Inequality
from polycr.choices.spaces import checked_size
from polycr.choices.vectors import HALF, ChoiceVector, pair_index, pairs
from polycr.foundation.errors import InputError
from polycr.models.catalogue import Model, model_named


def triples(n: int) -> list[tuple[int, int, int]]:
    """The coordinates of the pairs (i,j), (j,k) and (i,k), for each i < j < k."""
    ordered = itertools.combinations(range(n), 3)
    return [(pair_index(i, j, n), pair_index(j, k, n), pair_index(i, k, n)) for i, j, k in ordered]


def _individual(model: object) -> Model:
    chosen = model_named(model)
    if chosen.is_hull:
        raise InputError(f"{chosen} is a hull, and has facets in place of regions. Choose ss, mu or wu.")
    return chosen


def region_points(model: Model | str, n: int) -> np.ndarray:
    """The 0/1 vectors y = 2ρ - 1 in the region of the order 0 ≻ 1 ≻ …, one a row.

    They grow a pair at a time, so the vectors that fail are never formed.
    """
    model = _individual(model)
    points = np.zeros((1, len(pairs(n))), np.int8)
    for i, k in sorted(pairs(n), key=lambda pair: (pair[1], -pair[0])):
        forced = np.zeros(len(points), np.int8)
        for j in range(i + 1, k) if model != Model.WU else ():
            upper, lower = points[:, pair_index(i, j, n)], points[:, pair_index(j, k, n)]
            forced |= upper | lower if model == Model.SS else upper & lower
        free = points[forced == 0]
        points[:, pair_index(i, k, n)] = 1
        points = np.vstack([points, free])
    return points


def may_follow(model: Model, n: int, placed: np.ndarray, pair: int) -> np.ndarray:
    """Whether `pair` may be the next weakest after each set of pairs, given as bit masks."""
    allowed = placed >> pair & 1 == 0
    for upper, lower, outer in triples(n):
        if outer == pair:
            inner = 1 << upper | 1 << lower
            allowed &= placed & inner == inner if model == Model.SS else placed & inner != 0
    return allowed


@functools.cache
def admissible_rankings(model: Model | str, n: int) -> int:
    """L, the number of rankings of the m strengths that the model allows in one region.

    >>> [admissible_rankings(model, 3) for model in ("ss", "mu", "wu")]
    [2, 4, 6]
    """
    model, m = _individual(model), len(pairs(n))
    if model == Model.WU:
        return math.factorial(m)
    checked_size(n, 7, "counting rankings")
    # ways[s] counts the rankings of the set s of weakest pairs. It is at most (m - 1)! < 2^63
    # until the last pair is placed, which always has exactly one place.
    placed, ways = np.zeros(1, np.int64), np.zeros(1 << m, np.int64)
    ways[0] = 1
    for _ in range(m - 1):
        reached = np.zeros(1 << m, bool)
        for pair in range(m):
            sets = placed[may_follow(model, n, placed, pair)]
            ways[sets | 1 << pair] += ways[sets]
            reached[sets | 1 << pair] = True
        placed = np.flatnonzero(reached)
    return sum(ways[placed].tolist())


def volume_estimates(model: Model, n: int, count: int, random: np.random.Generator) -> np.ndarray:
    """Build rankings from the weakest pair up, weighting each by the share of choices that was open."""
    m = len(pairs(n))
    placed, weights = np.zeros(count, np.int64), np.full(count, math.factorial(n) / 2**m)
    for left in range(m, 0, -1) if model != Model.WU else ():
        allowed = np.array([may_follow(model, n, placed, pair) for pair in range(m)])
        weights *= allowed.sum(axis=0) / left
        placed |= 1 << (allowed * (1 + random.random(allowed.shape))).argmax(axis=0)
    return weights


def _rankings(n: int, weakest: tuple[int, ...] = ()) -> Iterator[tuple[int, ...]]:
    placed = np.array([sum(1 << pair for pair in weakest)])
    if len(weakest) == len(pairs(n)):
        yield weakest
    for pair in range(len(pairs(n))):
        if may_follow(Model.MU, n, placed, pair)[0]:
            yield from _rankings(n, (*weakest, pair))


def region_inequalities(
    model: Model | str, order: Sequence[object], *, items: Iterable[object] | None = None
) -> Iterator[list[Inequality]]:
    """The convex pieces of one order's region, lazily, each as a list of inequalities.

    `ss` and `wu` have one piece. `mu` has a simplex for each admissible ranking of the strengths.
    `order` names the items, best first; the coordinates follow `items`, or else the sorted names.

    >>> print(*next(region_inequalities("ss", "abc"))[-2:], sep="; ")
    ρ(a,b) + ρ(c,a) ≤ 1; ρ(b,c) + ρ(c,a) ≤ 1
    """
    model = _individual(model)
    n = checked_size(len(order), 7 if model == Model.MU else 20, f"the regions of {model}")
    ranked = ChoiceVector({}, order).items
    names = tuple(sorted(ranked)) if items is None else tuple(map(str, items))
    if sorted(names) != sorted(ranked):
        raise InputError("`order` and `items` differ. Name the same items in both.")
    m = len(pairs(n))

    def at_most(weaker: int | None, stronger: int | None) -> Inequality:
        """One strength is at most another, where None stands for ½ on the left and 1 on the right."""
        coefficients = tuple((pair == weaker) - (pair == stronger) for pair in range(m))
        bound = -HALF if weaker is None else int(stronger is None)
        return Inequality(coefficients, bound, ranked).embed(names)

    if model == Model.MU:
        chains = (itertools.pairwise((None, *ranking, None)) for ranking in _rankings(n))
        return ([at_most(*link) for link in chain] for chain in chains)
    region = [at_most(None, pair) for pair in range(m)] + [at_most(pair, None) for pair in range(m)]
    if model == Model.SS:
        region += [at_most(inner, outer) for *both, outer in triples(n) for inner in both]
    return iter([region])

"""Violated cycle inequalities: the short, readable way out of a hull.

Around a cycle, the chances of the contrary choices sum to at least 1 in `ru`, `css` and `cmu`, and
to at least ½ in `cwu`.
"""

from fractions import Fraction
from typing import Any

import numpy as np

from polycr.choices.inequalities import Inequality
from polycr.choices.vectors import pair_index, pairs
from polycr.foundation import progress

_ROUNDING = 1e-9


def violated_cycle(rho: Any, least: Fraction) -> Inequality | None:
    """The most violated triangle, or else a violated cycle of observed pairs. Floats only propose."""
    cost = 1 - np.array([[-np.inf if value is None else float(value) for value in row] for row in rho.matrix])
    np.fill_diagonal(cost, np.inf)

    def shortfall(cycle: list[int]) -> Fraction:
        return least - sum(rho.matrix[j][i] or 0 for i, j in zip(cycle, cycle[1:] + cycle[:1]))

    proposed = _triangles(cost, float(least))
    cycle = max(proposed, key=shortfall, default=None)
    # With all pairs, the longer cycles that sum to 1 follow from the triangles.
    if (cycle is None or shortfall(cycle) <= 0) and (None in rho.values or least < 1):
        cycle = _cheapest_cycle(cost, float(least))
    if cycle is None or shortfall(cycle) <= 0:
        return None
    size = len(cycle)
    coefficients = [0] * len(pairs(size))
    for place in range(size - 1):
        coefficients[pair_index(place, place + 1, size)] = 1
    coefficients[pair_index(0, size - 1, size)] = -1
    return Inequality(tuple(coefficients), size - 1 - least, tuple(rho.items[i] for i in cycle))


def _triangles(cost: np.ndarray, least: float) -> list[list[int]]:
    """The triangles within rounding of the cheapest, if that is within rounding of a violation."""
    found: list[list[int]] = []
    for i in range(len(cost) - 2):
        progress.report("Looking for a violated triangle", i, len(cost))
        totals = cost[i, i + 1 :, None] + cost[i + 1 :, i + 1 :] + cost[i + 1 :, i]
        if totals.min() < least - _ROUNDING:
            least, found = totals.min(), []
        if len(found) < 5000:
            found += [
                [i, *rest] for rest in (np.argwhere(totals <= least + _ROUNDING)[:5000] + i + 1).tolist()
            ]
    return found


def _cheapest_cycle(cost: np.ndarray, least: float) -> list[int] | None:
    """Floyd and Warshall's method. A tiny toll on each arc favours few arcs and keeps paths simple."""
    n = len(cost)
    distance, following = cost + 1e-12, np.tile(np.arange(n), (n, 1))
    for via in range(n):
        progress.report("Looking for a violated cycle", via, n)
        detour = distance[:, via, None] + distance[via]
        following = np.where(detour < distance, following[:, via, None], following)
        distance = np.minimum(distance, detour)
    cycle = [int(distance.diagonal().argmin())]
    if not distance[cycle[0], cycle[0]] < least:
        return None
    while (item := int(following[cycle[-1], cycle[0]])) not in cycle:
        cycle.append(item)
    return cycle[cycle.index(item) :]

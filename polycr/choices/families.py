"""Named families of inequalities, recognised from their terms."""

import itertools
from collections.abc import Mapping, Sequence

from polycr.choices.spaces import Menu, Outcome

Arc = tuple[int, int, int]
"""(i, j, weight) stands for the term weight·ρ(i,j)."""


def family_of(arcs: Sequence[Arc]) -> str | None:
    """The name of the shape, or None. All named shapes have unit weights."""
    if not arcs or any(weight != 1 for _, _, weight in arcs):
        return None
    edges = {(i, j) for i, j, _ in arcs}
    if len(edges) == 1:
        return "bound"
    if _is_cycle(edges):
        return "triangle" if len(edges) == 3 else "cycle"
    return "fence" if _is_fence(edges) else None


def _is_cycle(edges: set[tuple[int, int]]) -> bool:
    successor = dict(edges)
    start = item = min(successor)
    seen = set()
    while item in successor and item not in seen:
        seen.add(item)
        item = successor[item]
    return item == start and len(seen) == len(edges)


def _is_fence(edges: set[tuple[int, int]]) -> bool:
    """k ≥ 3 disjoint pales u → v, and a picket from the head of each to the tail of every other."""
    tails = [i for i, _ in edges]
    pales = {(i, j) for i, j in edges if tails.count(i) == 1}
    pickets = {(v, other) for u, v in pales for other, _ in pales if other != u}
    ends = {item for pale in pales for item in pale}
    return len(pales) >= 3 and len(ends) == 2 * len(pales) and edges == pales | pickets


def block_marschak(x: int, low: Menu, high: Menu) -> dict[Outcome, int]:
    """The terms of Σ ±ρ(x, B) over low ⊆ B ⊆ high: the chance that, within `high`, x beats just `low`."""
    extra = [item for item in high if item not in low]
    return {
        (x, tuple(sorted((*low, *added)))): (-1) ** size
        for size in range(len(extra) + 1)
        for added in itertools.combinations(extra, size)
    }


def menu_family_of(terms: Mapping[Outcome, int]) -> str | None:
    """The name of Σ terms ≤ bound, where the terms speak of one item, if it has one."""
    (x, low), (_, high) = (pick(terms, key=lambda outcome: len(outcome[1])) for pick in (min, max))
    assert x is not None
    if set(low) < set(high) and terms == {(x, low): -1, (x, high): 1}:
        return "regularity"
    for least in (low, (x,)):  # The term ρ(x, {x}) = 1 goes into the bound.
        if terms == {o: -sign for o, sign in block_marschak(x, least, high).items() if len(o[1]) > 1}:
            return "bound" if len(terms) == 1 else "Block–Marschak"
    return None

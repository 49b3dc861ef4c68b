"""Named families of inequalities, recognised from the weighted digraph of their terms."""

from collections.abc import Sequence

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

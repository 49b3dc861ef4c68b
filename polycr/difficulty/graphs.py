"""The rank grid and the dominance order of a ranked loop, as networkx graphs."""

import itertools
from collections.abc import Iterable
from typing import Any

import networkx as nx
import numpy as np

from polycr.difficulty.dominance import block_sums, check_pair_count, leading_cells
from polycr.difficulty.loops import ranked_loop

MAX_GRAPH_PAIRS = 500
MAX_SUBSET_PAIRS = 8


def rank_grid(rates: Iterable[Any], ranking: Iterable[Any]) -> nx.DiGraph:
    """The lattice of cells (s, t), with arcs to (s+1, t) and (s, t+1). At most 500 pairs.

    A cell has these attributes:
    - `pairs`: the pairs j with σ(j) = s and π(j) = t, numbered from 1;
    - `plus`, `minus`: how many pairs of J⁺ and of J⁻ lie in its top-left block;
    - `witness`: +1 or -1 if it is a first block in which J⁺ or J⁻ leads, and otherwise 0.
    The graph's attribute `signs` maps each pair to +1 (J⁺), -1 (J⁻) or 0.

    >>> rank_grid(["0.9", "0.2", "0.6"], [1, 3, 2]).nodes[1, 1]
    {'pairs': (1,), 'plus': 1, 'minus': 0, 'witness': 1}
    """
    loop, pi = ranked_loop(rates, ranking)
    m = len(loop)
    check_pair_count(m, MAX_GRAPH_PAIRS, "a graph")
    plus, minus = (block_sums([sign == side for sign in loop.signs], loop.sigma, pi) for side in (1, -1))
    grid = nx.DiGraph(signs=dict(enumerate(loop.signs, 1)))
    for s, t in itertools.product(range(m), repeat=2):
        grid.add_node((s + 1, t + 1), pairs=(), plus=int(plus[s, t]), minus=int(minus[s, t]), witness=0)
    grid.add_edges_from(
        [((s, t), after) for s, t in grid for after in ((s + 1, t), (s, t + 1)) if max(after) <= m]
    )
    for j, cell in enumerate(zip(loop.sigma, pi), 1):
        grid.nodes[cell]["pairs"] += (j,)
    for side in (1, -1):
        for cell in leading_cells(side * (plus - minus)):
            grid.nodes[cell]["witness"] = side
    return grid


def dominance_order(rates: Iterable[Any], ranking: Iterable[Any], *, subsets: bool = False) -> nx.DiGraph:
    """The strict order of ranking-dominance, with an arc from each node to all that it dominates.

    The nodes are the pairs 1, …, m (at most 500), or with `subsets` all sets of pairs, as sorted
    tuples (at most 8 pairs). A node's `sign` is +1 for a pair in J⁺, or for the set J⁺; -1 likewise
    for J⁻; and otherwise 0.

    >>> sorted(dominance_order(["0.9", "0.2", "0.6"], [1, 3, 2]).edges)
    [(1, 2), (1, 3)]
    """
    return _graph(*_relation(rates, ranking, subsets))


def hasse_diagram(rates: Iterable[Any], ranking: Iterable[Any], *, subsets: bool = False) -> nx.DiGraph:
    """`dominance_order` without the arcs that transitivity implies."""
    signs, above = _relation(rates, ranking, subsets)
    return _graph(signs, above & ~(above @ above))


def _relation(rates: Iterable[Any], ranking: Iterable[Any], subsets: bool) -> tuple[dict, np.ndarray]:
    """Each node's sign, and the matrix of who dominates whom."""
    loop, pi = ranked_loop(rates, ranking)
    numbers = range(1, len(loop) + 1)
    signs: dict[Any, int]
    if subsets:
        check_pair_count(len(loop), MAX_SUBSET_PAIRS, "the order on all subsets")
        sides = {tuple(j for j in numbers if loop.signs[j - 1] == side): side for side in (1, -1)}
        sets = [chosen for size in range(len(loop) + 1) for chosen in itertools.combinations(numbers, size)]
        signs = {chosen: sides.get(chosen, 0) if any(loop.signs) else 0 for chosen in sets}
        scores = np.array([block_sums([j in c for j in numbers], loop.sigma, pi).ravel() for c in sets])
    else:
        check_pair_count(len(loop), MAX_GRAPH_PAIRS, "a graph")
        signs = dict(zip(numbers, loop.signs))
        scores = -np.array([loop.sigma, pi]).T
    at_least = np.asarray((scores[:, None] >= scores[None, :]).all(axis=2))
    return signs, at_least & ~at_least.T


def _graph(signs: dict, arcs: np.ndarray) -> nx.DiGraph:
    nodes = list(signs)
    graph = nx.DiGraph()
    graph.add_nodes_from((node, {"sign": sign}) for node, sign in signs.items())
    graph.add_edges_from((nodes[i], nodes[j]) for i, j in np.argwhere(arcs))
    return graph

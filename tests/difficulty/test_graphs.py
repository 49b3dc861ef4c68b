import itertools

import networkx as nx
import pytest

from polycr.difficulty.dominance import ranking_dominates
from polycr.difficulty.graphs import dominance_order, hasse_diagram, rank_grid
from polycr.foundation.errors import InputError, LimitError

EXAMPLE_A = ["0.95", "0.1", "0.2", "0.7", "0.6"], [1, 4, 2, 5, 3]
EXAMPLE_B = ["0.95", "0.1", "0.8", "0.7", "0.4"], [1, 3, 2, 5, 4]


def test_a_cell_counts_the_pairs_at_or_before_it_in_the_lattice():
    grid = rank_grid(*EXAMPLE_A)
    assert nx.is_isomorphic(grid.to_undirected(), nx.grid_2d_graph(5, 5))
    for cell, data in grid.nodes(data=True):
        block = nx.ancestors(grid, cell) | {cell}
        signs = [grid.graph["signs"][j] for other in block for j in grid.nodes[other]["pairs"]]
        assert (data["plus"], data["minus"]) == (signs.count(1), signs.count(-1))
    assert {cell: side for cell, side in grid.nodes(data="witness") if side} == {(1, 1): 1, (3, 4): -1}


@pytest.mark.parametrize("subsets", [False, True])
def test_the_hasse_diagram_is_the_transitive_reduction(subsets):
    order = dominance_order(*EXAMPLE_B, subsets=subsets)
    assert set(hasse_diagram(*EXAMPLE_B, subsets=subsets).edges) == set(nx.transitive_reduction(order).edges)


def test_arcs_are_ranking_dominance_even_with_ties():
    rates, sigma, pi = ["0.9", "0.1", "0.6", "0.3"], [1, 1, 4, 3], [2, 2, 1, 4]
    order = dominance_order(rates, pi, subsets=True)
    assert set(order.edges) == {
        (a, b) for a, b in itertools.product(order, repeat=2) if ranking_dominates(a, b, sigma, pi)
    }
    assert set(dominance_order(rates, pi).edges) == {(1, 4), (2, 4)}


def test_plus_dominates_minus_in_example_b_only():
    for example, dominates in ((EXAMPLE_A, False), (EXAMPLE_B, True)):
        order = dominance_order(*example, subsets=True)
        side = {sign: node for node, sign in order.nodes(data="sign")}
        assert order.has_edge(side[1], side[-1]) == dominates


def test_unknown_pairs_and_large_orders_are_refused():
    with pytest.raises(InputError, match="no pair '0'"):
        ranking_dominates({0}, {1}, [1, 2], [1, 2])
    with pytest.raises(LimitError, match="all subsets"):
        hasse_diagram([1] * 9, [1] * 9, subsets=True)

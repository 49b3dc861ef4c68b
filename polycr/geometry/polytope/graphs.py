"""Which vertices and rays lie on which facets, and which are neighbours, as networkx graphs."""

from collections.abc import Iterator

import networkx
import numpy as np

from polycr.foundation import progress
from polycr.foundation.errors import LimitError
from polycr.geometry.numbers.rationals import primitive
from polycr.geometry.polytope.listings import negated
from polycr.geometry.polytope.polyhedra import Polytope
from polycr.geometry.polytope.redundancy import incidence

MAX_PAIRS = 200_000_000
"""The most pairs of a facet and a vertex or ray."""

_CELLS_A_BLOCK = 1 << 22


def _incidence(polytope: Polytope) -> np.ndarray:
    """One row for each of `vertices + rays`, and one column a facet."""
    _ = polytope._cone.dual  # Once it is converted, the redundant rows follow without linear programs.
    rows = [*(primitive((1, *point)) for point in polytope.vertices), *((0, *ray) for ray in polytope.rays)]
    if len(rows) * len(polytope.facets) > MAX_PAIRS:
        raise LimitError(
            f"There are {len(rows):,} vertices and rays and {len(polytope.facets):,} facets, and a graph "
            f"takes {MAX_PAIRS:,} pairs of them. Take a smaller polyhedron."
        )
    normals = [primitive((bound, *negated(slopes))) for slopes, bound in polytope.facets]
    return np.unpackbits(incidence(rows, normals), axis=1, count=len(normals), bitorder="little").view(bool)


def _corners(polytope: Polytope) -> list[tuple[str, int, tuple[object, ...]]]:
    parts = (("vertex", polytope.vertices), ("ray", polytope.rays))
    return [(kind, k, row) for kind, rows in parts for k, row in enumerate(rows)]


def incidence_graph(polytope: Polytope) -> networkx.Graph:
    """See `Polytope.incidence_graph`."""
    on, corners, graph = _incidence(polytope), _corners(polytope), networkx.Graph()
    graph.add_nodes_from(((kind, k), {"bipartite": 0, "coordinates": row}) for kind, k, row in corners)
    graph.add_nodes_from(
        (("facet", k), {"bipartite": 1, "constraint": f}) for k, f in enumerate(polytope.facets)
    )
    graph.add_edges_from((corners[i][:2], ("facet", j)) for i, j in np.argwhere(on).tolist())
    return graph


def vertex_graph(polytope: Polytope) -> networkx.Graph:
    """See `Polytope.vertex_graph`."""
    on, graph = _incidence(polytope), networkx.Graph()
    graph.add_nodes_from(enumerate({"kind": kind, "coordinates": row} for kind, _, row in _corners(polytope)))
    graph.add_edges_from(pair for pair in _neighbours(on, polytope) if pair[0] < len(polytope.vertices))
    return graph


def facet_graph(polytope: Polytope) -> networkx.Graph:
    """See `Polytope.facet_graph`."""
    on, graph, points = _incidence(polytope).T, networkx.Graph(), len(polytope.vertices)
    graph.add_nodes_from(enumerate({"constraint": facet} for facet in polytope.facets))
    meeting = on[:, :points]  # Facets that share only rays and lines do not meet.
    graph.add_edges_from(
        (i, j) for i, j in _neighbours(on, polytope) if polytope.is_bounded or (meeting[i] & meeting[j]).any()
    )
    return graph


def _neighbours(on: np.ndarray, polytope: Polytope) -> Iterator[tuple[int, int]]:
    """The pairs i < j of rows such that no third row has every column that they share.

    Such a pair shares at least d - 1 columns, where d is the dimension without the lines. So does any
    third row that spoils it. The floats count exactly, up to 2^24.
    """
    least, columns = polytope.dimension - len(polytope.lines) - 1, np.ascontiguousarray(on.T)
    for i, own in enumerate(on):
        progress.report("Finding neighbours", i, len(on))
        mine = columns[own]
        counts = mine.sum(axis=0, dtype=np.int32)
        counts[i] = least - 1
        near = np.flatnonzero(counts >= least)
        shared, later = mine[:, near].astype(np.float32), np.flatnonzero(near > i)
        for block in np.array_split(later, 1 + len(later) * len(near) // _CELLS_A_BLOCK):
            covering = (shared[:, block].T @ shared == counts[near[block], None]).sum(axis=1)
            yield from ((i, j) for j in near[block[covering == 1]].tolist())

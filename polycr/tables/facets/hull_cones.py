"""Each hull as a cone with the largest group known for it, and the way from its normals to classes in y.

A row (b, a) stands for the inequality b + a·y ≥ 0, where y = 2ρ - 1.
"""

import functools
import itertools
from collections.abc import Sequence

import numpy as np

from polycr.choices.relabelling import relabelling
from polycr.choices.vectors import pair_index, pairs
from polycr.geometry.numbers.linear import Vector, rank
from polycr.geometry.numbers.rationals import primitive
from polycr.geometry.symmetry.cones import Cone
from polycr.geometry.symmetry.groups import Symmetry
from polycr.models.catalogue import Model
from polycr.tables.vertices import centred_vertices


@functools.lru_cache(maxsize=2)
def hull_cone(model: Model, n: int) -> Cone:
    """The cone whose facets give the hull's."""
    if model == Model.CWU:
        return _acyclic_cone(n)
    points = centred_vertices(model, n)
    columns = np.ones((points.shape[1] + 1, len(points)), np.int8)
    columns[1:] = points.T
    first = (1,) + (0,) * points.shape[1]
    if model == Model.CSS:
        return Cone(columns, first, relabelling(n).with_constant(), np.eye(len(columns), dtype=np.int64))
    return Cone(columns, first, relabelling(n + 1).with_constant(), _circulation(n))


def _circulation(n: int) -> np.ndarray:
    """The lift that gives `ru` and `cmu` their group of order 2·(n+1)!.

    A linear order is a cyclic order with one more item n, cut open there. Read a normal as a flow
    between the items and let item n absorb each item's surplus. Its value on a cyclic order then
    does not depend on where that is cut, so all n + 1 items may be relabelled. These maps are
    integral and permute the bounds and triangles, so they also keep the partial orders.
    """
    lift = np.zeros((len(pairs(n)) + 1, len(pairs(n + 1)) + 1), np.int64)
    lift[0, 0] = 1
    for row, (i, j) in enumerate(pairs(n), start=1):
        for a, b, flow in ((i, j, 1), (j, n, 1), (i, n, -1)):
            lift[row, 1 + pair_index(a, b, n + 1)] = flow
    return lift


def _acyclic_cone(n: int) -> Cone:
    """A cone with n! + n(n-1) generators in place of the n!·2^((n-1)(n-2)/2) vertices of `cwu`.

    It holds the vectors x on ordered pairs that lie below a mixture of linear orders. `cwu` is the
    set of y for which x(i,j) = y(i,j), x(j,i) = -y(i,j) is such a vector: in a direction that takes
    each pair one way only, the best acyclic relation keeps the agreeing part of the best order. The
    cone's facets are those directions and x(i,j) + x(j,i) ≤ 1, which says nothing about y.
    """
    orders = centred_vertices(Model.RU, n).T
    m, count = orders.shape
    columns = np.zeros((2 * m + 1, count + 2 * m), np.int8)
    columns[:, :count] = np.vstack([np.ones(count, bool), orders > 0, orders < 0])
    columns[1:, count:] = -np.eye(2 * m)
    table = relabelling(n).table
    on_arcs = Symmetry.from_elements(np.hstack([table, (table + m) % (2 * m)])).with_constant()
    return Cone(columns, (m + 1,) + (-1,) * 2 * m, on_arcs, np.eye(2 * m + 1, dtype=np.int64))


def rows_of(model: Model, n: int, normal: Vector) -> list[Vector]:
    """Rows that between them meet every relabelling class in the orbit of one of the cone's facets."""
    m = len(pairs(n))
    if model == Model.CWU:
        slopes = [forward - backward for forward, backward in zip(normal[1 : m + 1], normal[m + 1 :])]
        return [(normal[0], *slopes)] if any(slopes) else []
    if model == Model.CSS:
        return [normal]
    flow = dict(zip(pairs(n + 1), (np.array(normal) @ _circulation(n))[1:].tolist()))
    return [(normal[0], *(flow[pair] for pair in pairs(n + 1) if cut not in pair)) for cut in range(n + 1)]


def normal_of(model: Model, row: Sequence[int]) -> Vector:
    """The cone's normal for a row."""
    if model == Model.CWU:
        return (row[0], *(min(a, 0) for a in row[1:]), *(min(-a, 0) for a in row[1:]))
    return primitive(row)


def with_another_item(row: Vector, n: int) -> Vector:
    """A row on n items as a row on n + 1."""
    slopes = dict(zip(itertools.combinations(range(n), 2), row[1:]))
    return (row[0], *(slopes.get(pair, 0) for pair in pairs(n + 1)))


def is_facet(cone: Cone, normal: Vector) -> bool:
    """Whether a normal is valid on every generator and tight on enough independent ones."""
    slacks = cone.slacks(normal)
    tight = cone.columns[:, slacks == 0].astype(float)  # Counts of small integers, exact in floats.
    return bool(slacks.min() >= 0) and rank((tight @ tight.T).astype(np.int64).tolist()) == cone.width - 1

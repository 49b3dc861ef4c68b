"""Each hull as a cone with the largest group known for it, and the way from its normals to classes in z.

A row (b, a) stands for the inequality b + a·z ≥ 0. On pairs, z is y = 2ρ - 1.
"""

import functools
import itertools
from collections.abc import Sequence

import numpy as np

from polycr.choices.relabelling import relabelling
from polycr.choices.spaces import PAIRS, Space
from polycr.choices.vectors import pair_index, pairs
from polycr.geometry.numbers.linear import Vector, product
from polycr.geometry.numbers.machine import as_array
from polycr.geometry.numbers.rationals import common_denominator, primitive
from polycr.geometry.symmetry.cones import Cone
from polycr.geometry.symmetry.groups import Symmetry, distinct_rows
from polycr.geometry.symmetry.orbit_cones import OrbitCone, nearby
from polycr.geometry.symmetry.rotation import products, vanishing
from polycr.models.random_utility import RU
from polycr.models.theory import Hull


@functools.lru_cache(maxsize=2)
def hull_cone(hull: Hull, n: int) -> Cone:
    """The cone whose facets give the hull's."""
    if hull.last_route == "orbits" and n > hull.limits.quick:
        return partial_order_cone(n)
    return _acyclic_cone(n) if hull.cone == "acyclic" else point_cone(hull, n)


def point_cone(hull: Hull, n: int) -> Cone:
    """The cone of the hull's vertices, all at one height. Raises OverflowError if that passes 64 bits."""
    points, height = hull.listed(n), 1
    if points.dtype == object:
        entries, height = common_denominator(points.ravel().tolist())
        points = as_array([[height, *entries]], len(entries) + 1)[0, 1:].reshape(points.shape)
    columns = np.full((points.shape[1] + 1, len(points)), height, points.dtype)
    columns[1:] = points.T
    first = (1,) + (0,) * points.shape[1]
    if hull.cone == "circulation":
        return Cone(columns, first, relabelling(n + 1).with_constant(), _circulation(n))
    group = relabelling(n, hull.space, hull.keeps).with_constant()
    return Cone(columns, first, group, np.eye(len(columns), dtype=np.int64))


@functools.cache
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


def partial_order_cone(n: int) -> OrbitCone:
    """The cone of `cmu` from one vertex of each orbit, where the vertices are too many to list.

    The partial orders are the integer points that meet the bounds and triangles. They are grown an item at a
    time. Then those go that lie midway between two others, which at n ≤ 8 leaves only vertices.
    """
    points = np.ones((1, 1), np.int8)
    for size in range(2, n + 1):
        first, group = (1,) + (0,) * len(pairs(size)), relabelling(size + 1).with_constant()
        cone = Cone(np.array([first]).T, first, group, _circulation(size))
        walls = np.ascontiguousarray(cone.orbit((1, -1, *first[2:])).T)
        new = np.array([False, *(j == size - 1 for _, j in pairs(size))])
        grown = np.empty((len(points), 3 ** (size - 1), len(first)), np.int8)
        grown[:, :, ~new], grown[:, :, new] = (
            points[:, None],
            list(itertools.product((1, 0, -1), repeat=size - 1)),
        )
        points = np.vstack([part[products(part, walls, 1).min(axis=1) >= 0] for part in grown])
        points = points[distinct_rows(group.canonical(product(points, cone.point_lift))[0])]

    def midway(slacks: np.ndarray) -> bool:
        steps = vanishing(np.column_stack([walls[:, slacks == 0], first]), len(first)) or []
        return any((abs(product(walls.T, list(step))) <= slacks).all() for step in steps)

    kept = points[[not midway(slacks) for slacks in products(points, walls, 1)]]
    return OrbitCone(np.ascontiguousarray(kept.T), first, group, cone.lift)


def _acyclic_cone(n: int) -> Cone:
    """A cone with n! + n(n-1) generators in place of the n!·2^((n-1)(n-2)/2) vertices of `cwu`.

    It holds the vectors x on ordered pairs that lie below a mixture of linear orders. `cwu` is the
    set of y for which x(i,j) = y(i,j), x(j,i) = -y(i,j) is such a vector: in a direction that takes
    each pair one way only, the best acyclic relation keeps the agreeing part of the best order. The
    cone's facets are those directions and x(i,j) + x(j,i) ≤ 1, which says nothing about y.
    """
    orders = RU.listed(n).T
    m, count = orders.shape
    columns = np.zeros((2 * m + 1, count + 2 * m), np.int8)
    columns[:, :count] = np.vstack([np.ones(count, bool), orders > 0, orders < 0])
    columns[1:, count:] = -np.eye(2 * m)
    table = relabelling(n).table
    on_arcs = Symmetry.from_elements(np.hstack([table, (table + m) % (2 * m)])).with_constant()
    return Cone(columns, (m + 1,) + (-1,) * 2 * m, on_arcs, np.eye(2 * m + 1, dtype=np.int64))


def rows_of(hull: Hull, n: int, normal: Vector) -> list[Vector]:
    """Rows that between them meet every relabelling class in the orbit of one of the cone's facets."""
    m = len(pairs(n))
    if hull.cone == "acyclic":
        slopes = [forward - backward for forward, backward in zip(normal[1 : m + 1], normal[m + 1 :])]
        return [(normal[0], *slopes)] if any(slopes) else []
    if hull.cone == "points":
        return [normal]
    flow = dict(zip(pairs(n + 1), (np.array(normal) @ _circulation(n))[1:].tolist()))
    return [(normal[0], *(flow[pair] for pair in pairs(n + 1) if cut not in pair)) for cut in range(n + 1)]


def normal_of(hull: Hull, row: Sequence[int]) -> Vector:
    """The cone's normal for a row."""
    if hull.cone == "acyclic":
        return (row[0], *(min(a, 0) for a in row[1:]), *(min(-a, 0) for a in row[1:]))
    return primitive(row)


def with_another_item(row: Vector, n: int, space: Space = PAIRS) -> Vector:
    """A row on n items as a row on n + 1."""
    slopes = dict(zip(space.coordinates(n), row[1:]))
    return (row[0], *(slopes.get(outcome, 0) for outcome in space.coordinates(n + 1)))


def is_facet(cone: Cone, normal: Vector) -> bool:
    """Whether a normal is valid on every generator and tight on enough independent ones."""
    listed, slacks, _ = nearby(cone, normal)
    return bool(slacks.min() >= 0 and vanishing(listed.columns[:, slacks == 0], 1))

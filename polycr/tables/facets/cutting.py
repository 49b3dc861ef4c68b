"""Facets of `cmu` at n = 8, where its tens of millions of vertices are too many to list.

`cmu` is the hull of the integer points y of the triangle polytope T. So each of its other facets cuts
off a fractional vertex of T. This search aims at those vertices in turn, from random sides, and
proves each facet valid by branch and bound. It cannot prove the list complete.
"""

import contextlib
import itertools
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from polycr.choices.vectors import item_count, pairs
from polycr.foundation.deadline import Deadline, OutOfTime
from polycr.foundation.parallel import Workers
from polycr.geometry.numbers.linear import Vector, dot
from polycr.geometry.numbers.rationals import primitive
from polycr.geometry.oracles.nearest import nearest_point
from polycr.geometry.oracles.points import truncated
from polycr.geometry.oracles.separation import tighten
from polycr.geometry.symmetry.adjacency import Search
from polycr.models.collective import CMU
from polycr.models.kernels.programs import PROOF_BITS, RelationOracle
from polycr.models.random_utility import RU
from polycr.tables.facets.hull_cones import hull_cone, with_another_item

_ATTEMPT_SECONDS = 30


def bound_normal(n: int) -> Vector:
    """y(a,b) ≤ 1, whose orbit under the larger group is all the bounds and triangles."""
    return (1, -1) + (0,) * (len(pairs(n)) - 1)


def fractional_vertices(n: int, deadline: Deadline) -> list[Vector]:
    """Classes of vertices (q, q·y) of T with q > 1, found by walking its edges from partial orders.

    The walk does not leave from the linear orders, whose edges are too many, so it may miss some.
    """
    cone = hull_cone(RU, n)
    triangle = cone.polar(cone.orbit(bound_normal(n)))
    walk, enough = Search(lambda: triangle, inner=True), Deadline(parent=deadline)
    last = np.array([0, *(j == n - 1 for _, j in pairs(n))])  # The new item loses to all the others.
    smaller = CMU.classes(n - 1)[0].tolist()
    walk.add([(last + with_another_item((1, *point), n - 1)).tolist() for point in smaller])

    def watch() -> None:
        if all(0 not in orbit.normal and orbit.normal[0] == 1 for orbit in walk.pending.values()):
            enough.cancel()

    walk.run(enough, watch=watch)
    return [orbit.normal for orbit in walk.classes.values() if orbit.normal[0] > 1]


def extend(search: Search, n: int, deadline: Deadline, pool: Workers, watch: Callable[[], None]) -> None:
    """Add facets of `cmu` to `search`, which only keeps the classes, until the deadline."""
    search.add([bound_normal(n)])
    deadline, random = Deadline(parent=deadline), np.random.default_rng(len(search.classes))
    try:
        targets = fractional_vertices(n, deadline)
        aims = itertools.cycle(targets[k] for k in random.permutation(len(targets)))
        tasks = (
            (target, int(random.integers(2**62)), deadline.remaining if pool.remote else deadline)
            for target in itertools.takewhile(lambda _: not deadline.passed, aims)
        )
        for normal in pool.map(_facet_against, tasks):
            search.add([] if normal is None else [normal])
            watch()
    finally:
        deadline.cancel()


def _facet_against(task: tuple[Vector, int, Deadline | float]) -> Vector | None:
    """A proven facet that cuts off a vertex of T, or None if this attempt fails."""
    vertex, seed, limit = task
    deadline = Deadline(_ATTEMPT_SECONDS, limit if isinstance(limit, Deadline) else Deadline(limit))
    oracle = RelationOracle(CMU.axioms, CMU.space, item_count(len(vertex) - 1), deadline)

    def violator(normal: Vector) -> tuple[int, ...] | None:
        deadline.check()
        top, *slopes = truncated(normal, 52)[0].astype(float)
        point = (1, *map(int, oracle.guess(-np.array(slopes), top * (1 + 1e-9))))
        return point if dot(normal, point) < 0 else None

    with contextlib.suppress(OutOfTime):
        nearest = nearest_point([Fraction(y, vertex[0]) for y in vertex[1:]], oracle, deadline, rough=True)
        direction = truncated(nearest.direction, 10)[0].tolist()
        start = primitive((dot(direction, oracle.best(direction)), *(-entry for entry in direction)))
        # The partial orders include the unit vectors, so this point is inside.
        interior = (2 * len(vertex), *np.random.default_rng(seed).integers(-1, 2, len(direction)).tolist())
        # Whatever the oracle missed, the result is tight on enough independent partial orders.
        normal = tighten(start, violator, interior, vertex)
        if supports(oracle, normal):
            return normal
    return None


def supports(oracle: Any, normal: Vector) -> bool:
    """Whether branch and bound proves that the normal's least value on the oracle's hull is zero."""
    small = any(normal[1:]) and max(map(abs, normal)) < 2**PROOF_BITS
    return small and oracle.prove([-a for a in normal[1:]])[0] == normal[0]

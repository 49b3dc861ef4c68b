"""Order independence: simple scalability on menus of any size, in its closure, and its hull.

One order of the items must make, for each x above y, x at least as likely as y in every menu that
holds both, and every z at most as likely beside x as beside y.
"""

import functools
import itertools
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from polycr.choices.inequalities import Inequality
from polycr.choices.relabelling import Keeps
from polycr.choices.spaces import MENUS, Outcome, checked_size, moved
from polycr.foundation.deadline import Deadline
from polycr.geometry.numbers.rationals import exact, to_json
from polycr.geometry.oracles.points import Oracle, Point, SummedPoints
from polycr.models.certificates import Certificate, Order, Violation
from polycr.models.kernels import cases
from polycr.models.theory import Hull, Limits, Mixtures, Union

_MOST_WITH_UNOBSERVED = 6


def comparisons(x: int, y: int, n: int) -> Iterator[tuple[Outcome, Outcome]]:
    """The pairs (larger, smaller) of probabilities that x ≻ y demands."""
    for menu in MENUS.menus(n):
        if x in menu and y in menu:
            yield (x, menu), (y, menu)
        elif x in menu:
            swapped = tuple(sorted(y if item == x else item for item in menu))
            yield from (((z, swapped), (z, menu)) for z in menu if z != x)


class OrderIndependence(Union):
    """`ss` on menus."""

    name, full_name = "ss", "order independence on menus"
    space, keeps = MENUS, Keeps.RELABELLING
    limits = Limits(check=10, vertices=4, volume=4)
    hull_limits = Limits(check=4, vertices=3, volume=3, quick=3, complete=3, facets=3)

    @property
    def hull(self) -> Hull:
        """`css` on menus."""
        return Mixtures(self, "css")

    def conditions(self, n: int) -> list[cases.Condition]:
        """Every comparison of the order. Those of neighbours alone do not imply the rest."""
        return [_condition(n)]

    def fit(self, rho: Any, strict: bool, deadline: Deadline, known: list[str]) -> Certificate:
        """x must precede y if the choices forbid y ≻ x. With all menus, only a cycle leaves no order."""
        import networkx as nx

        forced = nx.empty_graph(rho.n, nx.DiGraph)
        for x, y in itertools.permutations(range(rho.n), 2):
            shares = (
                (rho.shares[larger], rho.shares[smaller]) for larger, smaller in comparisons(y, x, rho.n)
            )
            if any(a is not None and b is not None and a < b for a, b in shares):
                forced.add_edge(x, y)
        if cycle := next((c for most in range(2, rho.n + 1) for c in nx.simple_cycles(forced, most)), None):
            return Violation(tuple(rho.items[item] for item in cycle))
        if not rho.missing:
            return Order(tuple(rho.items[item] for item in nx.lexicographical_topological_sort(forced)))
        checked_size(rho.n, _MOST_WITH_UNOBSERVED, "ss with unobserved menus")
        return super().fit(rho, strict, deadline, known)

    def points(self, n: int) -> np.ndarray:
        """The vertices of the region."""
        return np.array([sum(parts, ()) for parts in itertools.product(*_factors(n))], object)

    def share(self, n: int) -> Fraction:
        """The n! regions overlap only on their boundaries."""
        from polycr.geometry.volume.measure import polytope_volume

        return math.factorial(n) * math.prod(map(polytope_volume, _factors(n))) / MENUS.measure(n)

    def oracle(self, n: int, deadline: Deadline) -> Oracle:
        """Each order's region is a product, whose factors are optimised one by one."""
        return _products(n)

    def proof(self, inequality: Inequality, deadline: Deadline) -> list[dict[str, Any]]:
        """The general proof, with each row named as a comparison. The checker needs no row for a bound."""

        def named(outcome: Any, order: list[str]) -> list[Any]:
            return [order[outcome[0]], [order[item] for item in outcome[1]]]

        demands = _demands(len(inequality.items))
        return [
            {
                "order": (order := case["order"]),
                "multipliers": [
                    {"larger": named(a, order), "smaller": named(b, order), "weight": to_json(exact(weight))}
                    for weight, row in case["tree"]["multipliers"]
                    if tuple(row) in demands
                    for a, b in [demands[tuple(row)]]
                ],
            }
            for case in cases.bounding(self, inequality, deadline)["orders"]
        ]


@functools.cache
def _demands(n: int) -> dict[tuple[int, ...], tuple[Outcome, Outcome]]:
    """The comparisons of 0 ≻ 1 ≻ …, by their rows."""
    found = (pair for x, y in itertools.combinations(range(n), 2) for pair in comparisons(x, y, n))
    return {MENUS.form({larger: 1, smaller: -1}, 0, n): (larger, smaller) for larger, smaller in found}


@functools.cache
def _condition(n: int) -> cases.Condition:
    return cases.Condition.on_all([*_demands(n), *MENUS.bounds(n)])


@functools.cache
def _factors(n: int) -> list[list[Point]]:
    """The region's vertices for each size of menu. No comparison links two sizes, so it is a product."""
    from polycr.geometry.conversion.cddlib import dual_cone

    factors = []
    for size in range(2, n + 1):
        kept = [k for k, (_, menu) in enumerate(MENUS.coordinates(n), 1) if len(menu) == size]
        rows = _condition(n).clauses[0][:, [0, *kept]].tolist()
        rays, _ = dual_cone([row for row in rows if any(row[1:])], width=len(kept) + 1)
        factors.append(sorted(tuple(Fraction(entry, ray[0]) for entry in ray[1:]) for ray in rays))
    return factors  # type: ignore[return-value]


@functools.cache
def _products(n: int) -> SummedPoints:
    def turned(vertex: Point, size: int, order: tuple[int, ...]) -> list[Any]:
        entries = iter(vertex)
        shares = MENUS.completed(
            [next(entries) if len(menu) == size else 0 for _, menu in MENUS.coordinates(n)], n
        )
        return [shares[moved(outcome, order)] * (len(outcome[1]) == size) for outcome in MENUS.coordinates(n)]

    return SummedPoints(
        [
            [[turned(vertex, size, order) for vertex in factor] for size, factor in enumerate(_factors(n), 2)]
            for order in itertools.permutations(range(n))
        ]
    )


SS_ON_MENUS = OrderIndependence()

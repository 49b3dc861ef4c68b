"""Random utility: mixtures of choosers who each have a linear order, and always take their best item."""

import functools
import itertools
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from polycr.choices.inequalities import Inequality
from polycr.choices.relabelling import Keeps
from polycr.choices.spaces import MENUS, Menu
from polycr.choices.vectors import Choices
from polycr.foundation.deadline import Deadline
from polycr.geometry.oracles.paths import PathOracle
from polycr.geometry.oracles.points import Oracle
from polycr.models.certificates import Certificate
from polycr.models.kernels import flows
from polycr.models.kernels.oracles import order_oracle
from polycr.models.theory import Hull, Limits

TRIANGLES = 3
"""The screening kernel's test of the triangle inequalities."""


class LinearOrders(Hull):
    """On pairs: the linear ordering polytope."""

    name, full_name = "ru", "random utility"
    limits = Limits(check=100, vertices=7, volume=6, quick=7, complete=8, facets=8)
    cone, one_class = "circulation", True
    least_contrary, relations = Fraction(1), "linear"

    def points(self, n: int) -> np.ndarray:
        """The order 0 ≻ 1 ≻ …."""
        return np.ones((1, self.space.dimension(n)), np.int8)

    def oracle(self, n: int, deadline: Deadline) -> Oracle:
        """Dynamic programming over sets of items."""
        return order_oracle(n, deadline)

    def triple_test(self, n: int) -> tuple[int, bool]:
        """Up to five items the triangles are the only facets."""
        return TRIANGLES, n <= 5


class BestItems(Hull):
    """On all menus."""

    name, full_name = "ru", "random utility on menus"
    space, keeps, one_class = MENUS, Keeps.RELABELLING, True
    limits = Limits(check=8, vertices=7, volume=4, quick=5, complete=5, facets=5)

    def points(self, n: int) -> np.ndarray:
        """The order 0 ≻ 1 ≻ …."""
        return np.array([[x == menu[0] for x, menu in MENUS.coordinates(n)]], np.int8)

    def oracle(self, n: int, deadline: Deadline) -> Oracle:
        """Take the items from the best down. Each wins every menu of those that were left with it."""
        return _paths(n)

    def shortcut(self, rho: Choices, deadline: Deadline) -> Inequality | Certificate | None:
        """The Block–Marschak inequalities, which settle the matter if every menu is observed."""
        return flows.decide(rho)

    def proof(self, inequality: Inequality, deadline: Deadline) -> list[Any]:
        """As for `css`, a list of multipliers. The checker needs none here."""
        return []

    def remarks(self, rho: Any) -> list[str]:
        """A failure of regularity is the easiest to see, even where it is no facet."""
        return [
            f"The choices break regularity: {x} is chosen more often from {{{','.join(large)}}} "
            f"than from {{{','.join(small)}}}."
            for x, small, large in rho.irregularities()[:1]
        ]


@functools.cache
def _paths(n: int) -> PathOracle:
    place = {outcome: k for k, outcome in enumerate(MENUS.coordinates(n))}

    def moves(left: Menu) -> Iterator[tuple[Menu, tuple[int, Menu]]]:
        return ((tuple(y for y in left if y != x), (x, left)) for x in left)

    def gains(step: tuple[int, Menu]) -> list[int]:
        x, left = step
        menus = (menu for size in range(2, len(left) + 1) for menu in itertools.combinations(left, size))
        return [place[x, menu] for menu in menus if (x, menu) in place]

    return PathOracle(tuple(range(n)), moves, gains, len(place))


RU, RU_ON_MENUS = LinearOrders(), BestItems()

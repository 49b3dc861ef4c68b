"""Choices with ties: mixtures of weak orders, semiorders, interval orders or partial orders.

A type is a relation that obeys some of the `kernels.axioms`. Three kinds are also the ways to lay the
items out as intervals, where a beats b if a closes before b opens; `kernels.sweeps` optimises over those.
"""

import numpy as np

from polycr.choices.spaces import TIES
from polycr.foundation.deadline import Deadline
from polycr.geometry.oracles.points import Oracle
from polycr.models.kernels import sweeps
from polycr.models.kernels.axioms import obeying
from polycr.models.theory import Hull, Limits

_MOST_LISTED = 6


class Relations(Hull):
    """The hull of the asymmetric relations that obey some axioms."""

    space = TIES

    def __init__(
        self,
        name: str,
        *axioms: str,
        closing: sweeps.Closing | None = None,
        inner: Hull | None = None,
        complete: int = 4,
    ) -> None:
        self.name, self.full_name = name, f"mixtures of {name.replace('-', ' ')}"
        self.axioms, self.closing, self.inner = ("pair", *axioms), closing, inner
        self.limits = Limits(check=8, vertices=_MOST_LISTED, volume=4, quick=4, complete=complete, facets=5)

    def points(self, n: int) -> np.ndarray:
        """All the relations. Like any 0/1 points, they are extreme."""
        return obeying(self.axioms, n)

    def listed(self, n: int) -> np.ndarray:
        """They need no relabelling."""
        return self.points(n)

    def oracle(self, n: int, deadline: Deadline) -> Oracle:
        """A sweep if there is one, or else the list, or else integer programming."""
        if self.closing is not None:
            return sweeps.oracle(self.closing, n)
        if n <= _MOST_LISTED:
            return super().oracle(n, deadline)
        from polycr.models.kernels.programs import RelationOracle

        return RelationOracle(self.axioms, TIES, n, deadline)


WEAK_ORDERS = Relations("weak-orders", "negative", closing="together", complete=5)
SEMIORDERS = Relations("semiorders", "two", "three", closing="oldest first")
INTERVAL_ORDERS = Relations("interval-orders", "two", closing="in any order", complete=5)
PARTIAL_ORDERS = Relations("partial-orders", "transitive", inner=INTERVAL_ORDERS, complete=5)

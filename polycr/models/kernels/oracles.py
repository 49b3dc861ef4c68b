"""Linear optimisation over the types of `ru` and `cwu`, in y = 2ρ - 1."""

import functools
from collections import deque
from collections.abc import Sequence

import numpy as np

from polycr.choices.relabelling import permutations
from polycr.choices.spaces import checked_size
from polycr.foundation.deadline import Deadline
from polycr.geometry.oracles.points import ListedPoints, Oracle, Point, truncated
from polycr.models.kernels.transitivity import antisymmetric

MAX_LISTED = 7

MAX_EXACT = 20
"""The dynamic program for the best order takes n·2^n steps."""


def order_point(order: Sequence[int] | np.ndarray) -> Point:
    """The vector y of a linear order, best item first."""
    place = np.argsort(order)
    return tuple(np.sign(place - place[:, None])[np.triu_indices(len(place), 1)].tolist())


@functools.cache
def _all_orders(n: int) -> ListedPoints:
    first, second = np.triu_indices(n, 1)
    places = permutations(n)
    return ListedPoints(np.sign(places[:, second] - places[:, first]))


class OrderOracle:
    """The best linear order, by local search where that is enough and otherwise by dynamic programming."""

    def __init__(self, n: int, deadline: Deadline) -> None:
        self.n, self.deadline = checked_size(n, MAX_EXACT, "the best order", 2), deadline
        self.recent: deque[np.ndarray] = deque(maxlen=24)

    def guess(self, direction: np.ndarray, enough: float) -> Point:
        """See `Oracle`."""
        from polycr.models.kernels import orders

        weights = antisymmetric(direction, self.n)
        starts = np.array([*self.recent, np.argsort(-weights.sum(axis=1))])
        self.recent.append(order := orders.good_order(weights, starts, enough))
        return order_point(order)

    def best(self, direction: Sequence[int]) -> Point:
        """See `Oracle`. Weights past 64 bits are truncated to find the prefixes that could be best."""
        from polycr.models.kernels import orders

        short, whole = truncated(direction, 52)
        weights = antisymmetric(short, self.n)
        if not short.any():
            return order_point(range(self.n))
        if whole:
            return order_point(orders.best_order(weights)[1])
        own, rows = orders.prefix_scores(weights), weights.sum(axis=1)
        across = np.zeros(1, np.int64)  # A set's weight over the rest is the sum of its rows.
        for total in rows:
            across = np.concatenate([across, across + total])
        through = own + across + own[::-1]
        hopeful = np.flatnonzero(through >= own[-1] - 2 * len(direction)).tolist()
        exact = antisymmetric(np.array(direction, object), self.n).tolist()
        reached: dict[int, tuple[int, tuple[int, ...]]] = {0: (0, ())}
        for mask in hopeful[1:]:
            self.deadline.check()
            ways = [
                (reached[mask ^ 1 << k], k)
                for k in range(self.n)
                if mask >> k & 1 and mask ^ 1 << k in reached
            ]
            if ways:
                reached[mask] = max(
                    (score + sum(exact[i][k] for i in top), (*top, k)) for (score, top), k in ways
                )
        return order_point(reached[len(own) - 1][1])


def order_oracle(n: int, deadline: Deadline) -> Oracle:
    """The oracle of `ru`. On few items it needs no compiled code."""
    return _all_orders(n) if n <= MAX_LISTED else OrderOracle(n, deadline)


class AcyclicOracle:
    """The best acyclic relation: the best linear order, without the pairs on which it loses."""

    def __init__(self, orders: Oracle) -> None:
        self.orders = orders

    def guess(self, direction: np.ndarray, enough: float) -> Point:
        """See `Oracle`."""
        order = self.orders.guess(direction, 2 * enough - np.abs(direction).sum())
        return tuple(0 if y * weight < 0 else y for y, weight in zip(order, direction.tolist()))

    def best(self, direction: Sequence[int]) -> Point:
        """See `Oracle`."""
        return tuple(0 if y * weight < 0 else y for y, weight in zip(self.orders.best(direction), direction))

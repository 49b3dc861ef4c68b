"""Linear optimisation over the types of `ru` and `cwu`, in y = 2ρ - 1, and over a hull's shadow."""

import functools
import itertools
from collections import deque
from collections.abc import Sequence

import numpy as np

from polycr.choices.vectors import pairs
from polycr.foundation.deadline import Deadline
from polycr.geometry.oracles.points import ListedPoints, Oracle, Point, truncated
from polycr.models.catalogue import Model
from polycr.models.kernels.transitivity import antisymmetric

MAX_LISTED = 7


def order_point(order: Sequence[int] | np.ndarray) -> Point:
    """The vector y of a linear order, best item first."""
    place = np.argsort(order)
    return tuple(np.sign(place - place[:, None])[np.triu_indices(len(place), 1)].tolist())


@functools.cache
def listed_oracle(model: Model, n: int) -> ListedPoints:
    """The oracle of all extreme points. For `ru` it needs no compiled code."""
    if model == Model.RU:
        first, second = np.triu_indices(n, 1)
        places = np.array(list(itertools.permutations(range(n))))
        return ListedPoints(np.sign(places[:, second] - places[:, first]))
    from polycr.tables.vertices import centred_vertices

    return ListedPoints(centred_vertices(model, n))


class OrderOracle:
    """The best linear order, by local search where that is enough and otherwise by dynamic programming."""

    def __init__(self, n: int, deadline: Deadline) -> None:
        self.n, self.deadline = n, deadline
        self.recent: deque[np.ndarray] = deque(maxlen=24)

    def guess(self, direction: np.ndarray, enough: float) -> Point:
        """See `Oracle`."""
        from polycr.models.kernels import orders

        weights = antisymmetric(direction, self.n)
        order = np.argsort(-weights.sum(axis=1))
        score = orders.improve_order(weights, order)
        for tried, earlier in enumerate(self.recent):
            if tried >= 3 and score >= enough:
                break
            other = earlier.copy()
            if (value := orders.improve_order(weights, other)) > score:
                score, order = value, other
        if score < enough:
            order = orders.best_order(weights)[1]
        self.recent.appendleft(order)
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
    """The oracle of `ru`."""
    return listed_oracle(Model.RU, n) if n <= MAX_LISTED else OrderOracle(n, deadline)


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


class Shadow:
    """An oracle's polytope seen on the observed pairs alone. `whole` gives a type behind each point."""

    def __init__(self, oracle: Oracle, n: int, observed: list[int]) -> None:
        self.oracle, self.m, self.observed = oracle, len(pairs(n)), observed
        self.whole: dict[Point, Point] = {}

    def spread(self, direction: Sequence[int] | np.ndarray) -> list:
        """A direction on all pairs, zero where unobserved."""
        given = dict(zip(self.observed, direction))
        return [given.get(pair, 0) for pair in range(self.m)]

    def _seen(self, point: Point) -> Point:
        shadow = tuple(point[pair] for pair in self.observed)
        self.whole.setdefault(shadow, point)
        return shadow

    def guess(self, direction: np.ndarray, enough: float) -> Point:
        """See `Oracle`."""
        return self._seen(self.oracle.guess(np.array(self.spread(direction), float), enough))

    def best(self, direction: Sequence[int]) -> Point:
        """See `Oracle`."""
        return self._seen(self.oracle.best(self.spread(direction)))

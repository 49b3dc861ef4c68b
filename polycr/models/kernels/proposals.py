"""Local search for the types of a hull on pairs, where the items are too many for an exact oracle.

Whatever it proposes is a true type, so a mixture of them is a proof. Its failure proves nothing.
A relation is an antisymmetric matrix of signs. Each search changes `orders` in place, to linear
extensions of the relations that it returns.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from polycr.choices.vectors import ChoiceVector
from polycr.foundation.deadline import Deadline, OutOfTime
from polycr.geometry.numbers.rationals import common_denominator
from polycr.geometry.oracles.points import Point, truncated
from polycr.models.kernels import climbing
from polycr.models.kernels.transitivity import extension

MAX_TYPES = 1300
"""A longer mixture takes too long to solve for exactly. All vectors on 51 items need fewer types."""

_CANDIDATES = 32
_STEPS_A_PROBE = 150
_HEADWAY, _NOISE, _ROUNDING, _FINEST = 0.3, 1e-9, 1e-13, 1e-55
_FACE_PULL, _MEMORY_PULL, _FORGETTING = 0.04, 8.0, 0.01

Moves = Callable[[int], np.ndarray]
"""So many random pairs of places for each candidate."""


class TooManyTypes(OutOfTime):
    """The mixture has outgrown MAX_TYPES."""


def _signs(orders: np.ndarray) -> np.ndarray:
    places = np.argsort(orders).astype(np.int8)
    return np.sign(places[:, None, :] - places[:, :, None])


def _linear(weights: np.ndarray, orders: np.ndarray, _: np.ndarray, moves: Moves, rounds: int) -> np.ndarray:
    climbing.climb_orders(weights, orders, moves(climbing.KICKS * rounds))
    return _signs(orders)


def _acyclic(weights: np.ndarray, *others: Any) -> np.ndarray:
    linear = _linear(weights, *others)
    return linear * (linear * weights >= 0)


def _semiorders(
    weights: np.ndarray, orders: np.ndarray, _: np.ndarray, moves: Moves, rounds: int
) -> np.ndarray:
    climbing.climb_orders(weights, orders[: len(orders) // 4], moves(climbing.KICKS * rounds))
    return climbing.climb_semiorders(weights, orders, moves(4 * len(weights) * (1 + rounds)))


def _partial(
    weights: np.ndarray, orders: np.ndarray, relations: np.ndarray, moves: Moves, rounds: int
) -> np.ndarray:
    few, n = len(orders) // 4, len(weights)
    relations[:few] = _semiorders(weights, orders[:few], relations, moves, rounds)
    # Cutting items loose leaves a partial order. Each candidate frees more, and the last nearly all.
    for k, freed in enumerate(moves(n).reshape(len(orders), -1)[2 * few :], 2 * few):
        freed = freed[: round((2 * n) ** ((k + 1 - 2 * few) / (2 * few)))]
        relations[k, freed], relations[k, :, freed] = 0, 0
    heaviest = np.argsort(-weights, axis=None)[: (weights > 0).sum()]
    climbing.climb_partial_orders(weights, relations, np.column_stack(np.divmod(heaviest, n)))
    orders[:] = np.argsort(-relations.sum(axis=2))
    return relations


_SEARCHES: dict[str, Callable[..., np.ndarray]] = {
    "linear": _linear,
    "semiorder": _semiorders,
    "partial": _partial,
    "acyclic": _acyclic,
}


class Proposal(tuple[int, ...]):
    """A type's entries on the observed pairs, with the whole relation and an order that extends it."""

    relation: np.ndarray
    order: np.ndarray


class TypeSearch:
    """Proposes the types of a mixture for `target`, which is y = 2ρ - 1 on the pairs still open.

    A mixture of few types lies on a low face, where plain steepest ascent keeps proposing types off that
    face. So the search starts from the mixture's heavy types, and is pulled by two guesses at the face's
    normal: the sum of the bounds and triangles that are tight, and the mean of the recent directions.
    Both pulls fade while they find nothing.

    Args:
        kind: The relations: `linear`, `semiorder`, `partial` or `acyclic`.
        most_round: The most that y sums to round a triangle.
        patience: The most rounds of each local search, after which ρ is taken to be outside.
        pinned: Propose only types that make the sure choices, which then are no coordinates. This is much
            faster on rankings that mostly agree, and can miss a lead or a mixture.
        refuted: Asked now and then whether the `suspects` show that the search is futile.
    """

    def __init__(
        self,
        rho: ChoiceVector,
        kind: str,
        most_round: int,
        patience: int,
        pinned: bool,
        refuted: Callable[[list[int]], bool],
        deadline: Deadline,
    ) -> None:
        self.rho, self.search, self.most_round = rho, _SEARCHES[kind], most_round
        self.patience, self.deadline, self.random = patience, deadline, np.random.default_rng(patience)
        self.y = 2 * np.array(rho.matrix, float) - 1  # NaN where unobserved.
        sure = np.array([[p == 1 for p in row] for row in rho.matrix], int) * pinned
        self.sure = sure - sure.T
        self.seen = np.nonzero(np.triu(~np.isnan(self.y) & (self.sure == 0), 1))
        self.target = [2 * rho.matrix[i][j] - 1 for i, j in zip(*self.seen)]
        self.direction, self.memory = np.zeros((2, len(self.target)))
        self.pull, self.distance, self.steps, self.refuted = 1.0, np.inf, 0, refuted
        self.face: tuple[float, Any] = (np.inf, None)
        start = extension(self.sure, self.sure != 0, "linear")
        self.parents: Sequence[Any] = [self._proposal(start.astype(np.int8), np.argsort(-start.sum(axis=1)))]

    def _proposal(self, relation: np.ndarray, order: np.ndarray) -> Proposal:
        proposal = Proposal(relation[self.seen].tolist())
        proposal.relation, proposal.order = relation.copy(), order.copy()
        return proposal

    def _square(self, entries: np.ndarray) -> np.ndarray:
        square = np.zeros(self.y.shape)
        square[self.seen] = entries
        return square - square.T

    def _tight_normal(self, slack: float) -> np.ndarray:
        """The sum of the normals of the bounds and triangles that hold with less than this slack."""
        y, coarse = self.y, max(slack, _ROUNDING)
        triangles, bounds = y[:, :, None] + y + y.T[:, None, :] > self.most_round - coarse, y > 1 - coarse
        if slack < _ROUNDING:
            entries, scale = common_denominator(p or 0 for row in self.rho.matrix for p in row)
            y, (i, j, k) = 2 * np.array(entries, object).reshape(y.shape) - scale, np.nonzero(triangles)
            allowed = int(scale * Fraction(slack)) if slack > _FINEST else 0
            triangles[i, j, k] = y[i, j] + y[j, k] + y[k, i] >= self.most_round * scale - allowed
            bounds &= y >= scale - allowed
        counts = triangles.sum(axis=2) + bounds
        return (counts - counts.T)[self.seen]

    def _candidates(self, aim: np.ndarray, chances: np.ndarray | None, rounds: int) -> tuple[Any, Any]:
        """Improved copies of some parents, as relations and their orders."""

        def moves(count: int) -> np.ndarray:
            return self.random.integers(self.rho.n, size=(_CANDIDATES, count, 2))

        self.deadline.check()
        parents = [self.parents[k] for k in self.random.choice(len(self.parents), _CANDIDATES, p=chances)]
        orders, relations = np.array([p.order for p in parents]), np.array([p.relation for p in parents])
        weights = self._square(aim) + 2 * np.abs(aim).sum() * self.sure
        relations = self.search(weights, orders, relations, moves, rounds)
        strayed = (relations[:, self.sure > 0] < 1).any(axis=1)
        relations[strayed], orders[strayed] = parents[0].relation, parents[0].order
        return relations, orders

    def propose(
        self,
        direction: np.ndarray,
        distance: float,
        points: Sequence[Point],
        shares: np.ndarray,
        aside: Callable[[np.ndarray], np.ndarray],
    ) -> Point:
        """See `Proposer`. Raises OutOfTime where the target seems to lie outside."""
        if len(points) > MAX_TYPES:
            raise TooManyTypes
        self.parents, self.direction, self.distance = points, direction, distance
        self.steps += 1
        if self.steps % _STEPS_A_PROBE == 0 and self.refuted(self.suspects()):
            raise OutOfTime
        self.memory += _FORGETTING * (direction - self.memory)
        if distance < self.face[0] / 4:
            self.face = distance, self._tight_normal(distance / 32)
        normal = _FACE_PULL * self.face[1] + _MEMORY_PULL * self.memory
        level, enough = direction @ np.array(points[0]), max(_HEADWAY * distance, _NOISE)
        self.pull, rounds = min(1.0, max(1e-3, 1.1 * self.pull)), 0
        chances = 1 / (5 + np.argsort(np.argsort(-shares)))  # By rank, since weights may span many scales.
        while True:
            pull = self.pull * (4 * rounds < self.patience)
            relations, orders = self._candidates(direction + pull * normal, chances / chances.sum(), rounds)
            rows = relations[:, *self.seen].astype(float)
            gains = rows @ direction - level
            if gains.max() > enough or rounds >= self.patience:
                break
            self.pull, rounds = 0.6 * self.pull, max(1, 2 * rounds)
        if gains.max() <= enough and enough > _NOISE:
            raise OutOfTime
        chosen = np.argmax(np.where(gains > enough, gains, 0) / aside(rows))
        return self._proposal(relations[chosen], orders[chosen])

    def guess(self, direction: np.ndarray, enough: float) -> Point:
        """The best type that a long search finds."""
        relations, orders = self._candidates(direction, None, self.patience)
        chosen = np.argmax(relations[:, *self.seen] @ direction)
        return self._proposal(relations[chosen], orders[chosen])

    def best(self, direction: Sequence[int]) -> Point:
        """Like `guess`, so it may miss the optimum."""
        if not any(direction):
            return self.parents[0]  # type: ignore[no-any-return]
        self.direction = truncated(direction, 52)[0] / 2**52
        return self.guess(self.direction, np.inf)

    def suspects(self) -> list[int]:
        """The items, from the one that the last direction leans on most, by peeling off the least loaded."""
        load, left, peeled = self._square(self.direction) ** 2, list(range(self.rho.n)), []
        while left:
            peeled.append(left.pop(int(load[np.ix_(left, left)].sum(axis=1).argmin())))
        return peeled[::-1]

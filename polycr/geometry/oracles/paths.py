"""Polytopes whose points are sums along the paths of a layered graph, optimised by dynamic programming."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from polycr.geometry.oracles.points import Point


class PathOracle:
    """The oracle of all runs of a process, from `start` until it has no move.

    `moves(state)` yields (next state, step), and `gains(step)` the coordinates to which that step adds 1.

    >>> tosses = lambda left: [(left - 1, side) for side in (0, 1) if left]
    >>> coin = PathOracle(2, tosses, lambda side: [side], 2)
    >>> coin.best([1, 3])
    (0, 2)
    """

    def __init__(
        self,
        start: Hashable,
        moves: Callable[[Any], Iterable[tuple[Hashable, Hashable]]],
        gains: Callable[[Any], Iterable[int]],
        dimension: int,
    ) -> None:
        steps: dict[Hashable, int] = {None: 0}
        self.layers: list[tuple[np.ndarray, np.ndarray, np.ndarray]] = []
        states: dict[Hashable, int] = {start: 0}
        while list(states) != [_END]:
            reached: dict[Hashable, int] = {}
            edges = [
                (reached.setdefault(following, len(reached)), source, steps.setdefault(step, len(steps)))
                for source, state in enumerate(states)
                for following, step in (state is not _END and list(moves(state)) or [(_END, None)])
            ]
            targets, sources, labels = np.array(sorted(edges)).T
            self.layers.append((np.flatnonzero(np.diff(targets, prepend=-1, append=-1)), sources, labels))
            states = reached
        self.gains = np.zeros((len(steps), dimension), np.int64)
        for step, label in list(steps.items())[1:]:
            self.gains[label, list(gains(step))] = 1
        self.floats = self.gains.astype(float)

    def _longest(self, values: np.ndarray) -> Point:
        scores = [np.zeros(1, values.dtype)]
        for starts, sources, labels in self.layers:
            scores.append(np.maximum.reduceat(scores[-1][sources] + values[labels], starts[:-1]))
        state, path = 0, list[int]()
        for (starts, sources, labels), before in zip(self.layers[::-1], scores[-2::-1]):
            entering = slice(starts[state], starts[state + 1])
            edge = starts[state] + np.argmax(before[sources[entering]] + values[labels[entering]])
            state, path = sources[edge], [*path, labels[edge]]
        return tuple(self.gains[path].sum(axis=0).tolist())

    def guess(self, direction: np.ndarray, enough: float) -> Point:
        """The best point in floats."""
        return self._longest(self.floats @ direction)

    def best(self, direction: Sequence[int]) -> Point:
        """The best point, exactly."""
        small = sum(map(abs, direction)) * len(self.layers) < 2**63
        return self._longest(self.gains @ np.array(direction, np.int64 if small else object))


_END = object()
"""Where a run waits, once it has no move, for the longer ones."""

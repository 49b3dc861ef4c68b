"""The classes of the facets that lie across given ridges."""

from collections.abc import Iterator

import numpy as np

from polycr.foundation.deadline import Deadline
from polycr.geometry.numbers.linear import Vector
from polycr.geometry.numbers.machine import magnitude
from polycr.geometry.symmetry.cones import Cone
from polycr.geometry.symmetry.orbit_cones import nearby
from polycr.geometry.symmetry.rotation import products, rotate

_CLOSE = 1024
_BATCH = 2048


def _closest(slacks: np.ndarray) -> np.ndarray:
    """The generators with the least positive slacks."""
    top = int(slacks.max())
    reach = max(1, top // 64)
    while reach < top and np.count_nonzero((slacks > 0) & (slacks <= reach)) < _CLOSE:
        reach *= 2
    close = np.flatnonzero((slacks > 0) & (slacks <= min(reach, top)))
    return close if len(close) <= _CLOSE else close[np.argpartition(slacks[close], _CLOSE)[:_CLOSE]]


def neighbours(
    cone: Cone, normal: Vector, ridges: np.ndarray, deadline: Deadline
) -> Iterator[tuple[bytes, Vector]]:
    """Yield the key and a normal of each neighbouring class, once.

    Each ridge is first turned against the few generators closest to the facet. If that lands in a
    class known to be a facet, it is the neighbour, because a ridge lies in just two facets. Only the
    first ridge to reach an unknown class pays for a scan of all generators.
    """
    facet = np.array(normal, np.int64)

    def turned(some: np.ndarray, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        columns = np.ascontiguousarray(columns)
        largest = magnitude(columns)
        return rotate(some, facet, columns, products(facet[None], columns, largest)[0], largest)

    listed, slacks, _ = nearby(cone, normal)
    close = listed.columns[:, _closest(slacks) if listed is cone else slacks > 0]
    whole = listed is cone and close.shape[1] == np.count_nonzero(slacks)
    scans = max(1, 20_000_000 // len(slacks)) if listed is cone else 1
    seen: set[bytes] = set()
    for start in range(0, len(ridges), _BATCH):
        waiting = ridges[start : start + _BATCH]
        while len(waiting):
            deadline.check()
            guesses, _ = turned(waiting, close)
            keys, _ = cone.classify(guesses)
            first, blockers = dict(zip(keys, range(len(keys)))), []
            for key, k in first.items():
                if not whole and key not in cone.verified:
                    deadline.check()
                    around, values, _ = nearby(cone, guesses[k].tolist())
                    if values.min() >= 0:
                        cone.verified.add(key)
                        continue
                    broken = around.columns[:, values < 0]
                    blockers.append(
                        broken[:, turned(waiting[k : k + 1], broken)[1]] if around is cone else broken
                    )
                    if (
                        len(blockers) == scans
                    ):  # The missing generators may have misled the other guesses too.
                        break
            close = np.hstack([close, *blockers])
            settled = {key for key in first if whole or key in cone.verified}
            for key in sorted(settled - seen):
                yield key, tuple(guesses[first[key]].tolist())
            seen |= settled
            waiting = waiting[[key not in settled for key in keys]]

"""The classes of the facets that lie across given ridges."""

from collections.abc import Iterator

import numpy as np

from polycr.foundation.deadline import Deadline
from polycr.geometry.numbers.linear import Vector
from polycr.geometry.symmetry.cones import Cone
from polycr.geometry.symmetry.rotation import rotate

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
    cone: Cone, normal: Vector, slacks: np.ndarray, ridges: np.ndarray, deadline: Deadline
) -> Iterator[tuple[bytes, Vector]]:
    """Yield the key and a normal of each neighbouring class, once.

    Each ridge is first turned against the few generators closest to the facet. If that lands in a
    class known to be a facet, it is the neighbour, because a ridge lies in just two facets. Only the
    first ridge to reach an unknown class pays for a scan of all generators.
    """
    facet = np.array(normal, np.int64)
    close = _closest(slacks)
    whole = len(close) == np.count_nonzero(slacks)
    scans = max(1, 20_000_000 // len(slacks))  # Full scans between two looks at the deadline.
    seen: set[bytes] = set()
    for start in range(0, len(ridges), _BATCH):
        waiting = ridges[start : start + _BATCH]
        while len(waiting):
            deadline.check()
            columns = np.ascontiguousarray(cone.columns[:, close])
            guesses, _ = rotate(waiting, facet, columns, slacks[close], cone.largest)
            keys, _ = cone.classify(guesses)
            first = dict(zip(keys, range(len(keys))))
            doubtful = [] if whole else [k for key, k in first.items() if key not in cone.verified]
            for offset in range(0, len(doubtful), scans):
                deadline.check()
                some = doubtful[offset : offset + scans]
                true, blocking = rotate(waiting[some], facet, cone.columns, slacks, cone.largest)
                right = (true == guesses[some]).all(axis=1)
                cone.verified.update(keys[k] for k, confirmed in zip(some, right) if confirmed)
                close = np.union1d(close, blocking[~right])
                if not right.all():  # The missing generators may have misled the other guesses too.
                    break
            settled = {key for key in first if whole or key in cone.verified}
            for key in sorted(settled - seen):
                yield key, tuple(guesses[first[key]].tolist())
            seen |= settled
            waiting = waiting[[key not in settled for key in keys]]

"""Simple scalability with unobserved pairs: a search for the order, on signed ranks of ρ - ½.

An order fits exactly when no observed choice is stronger than one that encloses it: c ≽ a and b ≽ d
imply ρ(a,b) ≤ ρ(c,d). The search propagates that rule, guesses an order, and branches on a clash in it.
"""

import numpy as np

from polycr.foundation import progress
from polycr.foundation.deadline import Deadline, OutOfTime

_UNKNOWN = -(2**30)


def fitting_order(strength: np.ndarray, seen: np.ndarray, deadline: Deadline) -> list[int] | None:
    """An order that some completion fits, or None if there is none."""
    known = np.where(seen, strength, _UNKNOWN)
    n = len(known)
    # Each entry is a relation "i is j, or above it", and the choice that is still to be added to it.
    stack: list[tuple[np.ndarray, tuple[int, int] | None]] = [(np.eye(n, dtype=bool), None)]
    while stack:
        deadline.check()
        progress.report("Searching for an order that fits the observed pairs")
        above, choice = stack.pop()
        if choice is not None:
            above = above | np.outer(above[:, choice[0]], above[choice[1]])
        if (settled := _propagate(known, above)) is None:
            continue
        above, least = settled
        # Each ρ lies between `least` and its mirror image; the midpoints suggest the order.
        middle = np.maximum(least, -known.max()) - np.maximum(least, -known.max()).T
        order = np.lexsort([-middle.sum(axis=1), -above.sum(axis=1)])
        clash = _clash(known[np.ix_(order, order)])
        if clash is None:
            return order.tolist()
        c, a, b, d = order[list(clash)].tolist()
        upper, lower = (c, a) if not above[c, a] else (b, d)
        stack += [(above, (upper, lower)), (above, (lower, upper))]
    return None


def _propagate(known: np.ndarray, above: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    """All that follows from a partial order, with each ρ's lower bound; None on a contradiction."""
    while True:
        half = np.array([known[row].max(axis=0) for row in above])
        least = np.array([half[:, column].max(axis=1) for column in above.T]).T
        # If a must do better than c against some item, then a is above c.
        wider = above | np.array([(row + least.T > 0).any(axis=1) for row in least])
        if (least + least.T > 0).any() or (wider & wider.T).sum() > len(known):
            return None
        wider = wider.astype(np.float32) @ wider.astype(np.float32) > 0
        if (wider == above).all():
            return above, least
        above = wider


def enclosed(ordered: np.ndarray) -> np.ndarray:
    """For places c and d, the strongest choice of a over b with c ≤ a and b ≤ d."""
    return np.maximum.accumulate(np.maximum.accumulate(ordered[::-1], axis=0)[::-1], axis=1)


def _clash(ordered: np.ndarray) -> tuple[int, int, int, int] | None:
    """Places c ≤ a and b ≤ d with ρ(a,b) > ρ(c,d), both observed."""
    for c, d in np.argwhere((ordered > _UNKNOWN) & (ordered < enclosed(ordered))).tolist():
        a, b = np.argwhere(ordered[c:, : d + 1] > ordered[c, d])[0].tolist()
        return c, c + a, b, d
    return None


def minimal_misfit(strength: np.ndarray, seen: np.ndarray, deadline: Deadline) -> list[int]:
    """Shrink a set of items that no order fits, as far as time allows."""
    items = list(range(len(strength)))
    size = len(items)
    try:
        while size := size // 2:
            for start in reversed(range(0, len(items), size)):
                rest = items[:start] + items[start + size :]
                block = np.ix_(rest, rest)
                if len(rest) > 2 and fitting_order(strength[block], seen[block], deadline) is None:
                    items = rest
    except OutOfTime:
        pass
    return items

"""Axioms on a relation as linear inequalities, and the relations that obey them.

x[a,b] = 1 says that a is strictly preferred to b, and x[a,a] = 0. The letters of an axiom may coincide.
"""

import functools
import itertools
from collections import Counter
from collections.abc import Sequence

import numpy as np

AXIOMS = {
    # name: (arcs that count for, arcs that count against, the most that they may sum to)
    "pair": ("ab ba", "", 1),
    "transitive": ("ab bc", "ac", 1),
    "triangle": ("ab bc ca", "ba cb ac", 1),  # With `pair`, this too says that x is transitive.
    "negative": ("ac", "ab bc", 0),  # If a beats c, then b loses to a or beats c.
    "two": ("ab cd", "ad cb", 1),  # There are no two unrelated pairs.
    "three": ("ab bc", "ad dc", 1),  # No item is unrelated to a chain of three.
}


def arity(axiom: str) -> int:
    """The number of letters in an axiom."""
    return len(set(" ".join(AXIOMS[axiom][:2])) - {" "})


def terms(axiom: str, items: Sequence[int]) -> dict[tuple[int, int], int]:
    """The left side of an axiom on some items, by arc."""
    named, signs = dict(zip("abcd", items)), Counter[tuple[int, int]]()
    for sign, arcs in zip((1, -1), AXIOMS[axiom][:2]):
        for a, b in map(tuple, arcs.split()):
            signs[named[a], named[b]] += sign * (named[a] != named[b])
    return {arc: sign for arc, sign in signs.items() if sign}


@functools.cache
def obeying(axioms: tuple[str, ...], n: int) -> np.ndarray:
    """The asymmetric relations that obey the axioms, on ordered pairs. They grow one pair at a time."""
    place = {arc: k for k, arc in enumerate(itertools.permutations(range(n), 2))}
    due: dict[tuple[int, int], set] = {(j, i): set() for j in range(n) for i in range(j)}
    for axiom in axioms:
        for items in itertools.product(range(n), repeat=arity(axiom)):
            if left := terms(axiom, items):
                due[max((max(arc), min(arc)) for arc in left)].add(
                    (frozenset(left.items()), AXIOMS[axiom][2])
                )
    points = np.zeros((1, len(place)), np.int8)
    for (j, i), rows in due.items():
        points = np.repeat(points, 3, axis=0)
        points[1::3, place[i, j]] = points[2::3, place[j, i]] = 1
        for row, bound in rows:
            points = points[sum(sign * points[:, place[arc]] for arc, sign in row) <= bound]
    return points

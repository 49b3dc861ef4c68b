"""The symmetry that every model has: relabelling the items, and reversing every choice."""

import itertools
from functools import cache

import numpy as np

from polycr.choices.vectors import pair_index, pairs
from polycr.geometry.symmetry.groups import Symmetry


def permutations(n: int) -> np.ndarray:
    """All permutations of range(n), one a row."""
    return np.array(list(itertools.permutations(range(n))), np.int16)


@cache
def relabelling(n: int) -> Symmetry:
    """The group of order 2·n! on y = 2ρ - 1. Its orbits are called classes."""
    first, second = np.array(pairs(n)).T
    labels = permutations(n)
    i, j = labels[:, first], labels[:, second]
    index, m = pair_index(np.minimum(i, j), np.maximum(i, j), n), np.int16(len(first))
    return Symmetry.from_elements(np.vstack([index + m * (i > j), index + m * (i < j)]))

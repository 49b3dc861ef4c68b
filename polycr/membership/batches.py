"""Exact membership of many small vectors at once, without certificates."""

import functools
from fractions import Fraction
from typing import Any

import numpy as np

from polycr.choices.observed import VECTORS
from polycr.choices.vectors import default_items
from polycr.foundation import progress
from polycr.foundation.deadline import Deadline, OutOfTime
from polycr.foundation.errors import LimitError
from polycr.membership import hulls
from polycr.models.certificates import Separation
from polycr.models.kernels import cases
from polycr.models.regions import triples
from polycr.models.theory import Hull, Theory
from polycr.tables.facets.request import facets

_BITS = 40
_TABLE_SECONDS = 20
_FEW_ROWS = 20


@functools.lru_cache(maxsize=32)
def _facet_rows(hull: Hull, n: int) -> tuple[np.ndarray, np.ndarray] | None:
    """A and b, for A·z ≤ b, as floats that hold small integers; None if there is no such table at hand."""
    if n > hull.limits.quick or hull.size is not None:
        return None
    try:
        table = facets(hull, n, cache=False, time_limit=_TABLE_SECONDS if hull.definition() else None)
    except LimitError:
        return None
    if table.status != "complete" or table.equations:
        return None
    rows = np.vstack(list(table.rows()))
    if np.abs(rows).sum(axis=1).max() >= 2 ** (53 - _BITS):
        return None
    return -rows[:, 1:].astype(float), rows[:, 0].astype(float)


def at_once(theory: Theory, n: int) -> bool:
    """Whether `outside` can treat many vectors together, and need not check them one by one."""
    return theory.conditions(n) is not None or _facet_rows(theory.hull, n) is not None


def outside(numerators: np.ndarray, scale: int, theory: Theory) -> np.ndarray:
    """Which rows z = numerators / scale lie outside a model. The integers may be of any size."""
    space = theory.space
    n = space.item_count(numerators.shape[1])
    if theory.conditions(n) is not None:
        kind = np.int64 if scale < 2**60 else object
        heights = np.full((len(numerators), 1), space.stretch * scale, kind)
        return ~cases.holding(theory, np.hstack([heights, numerators.astype(kind) + space.shift * scale]), n)
    hull = theory.hull
    result: Any = np.zeros(len(numerators), bool)
    if hull.least_contrary is not None:
        upper, lower, outer = np.array(triples(n)).T
        cycles = np.abs(numerators[:, upper] + numerators[:, lower] - numerators[:, outer])
        result = np.asarray(cycles > scale * int(3 - 2 * hull.least_contrary), bool).any(axis=1)
    left = np.flatnonzero(~result)
    if len(left) <= _FEW_ROWS or (table := _facet_rows(hull, n)) is None:
        for done, row in enumerate(left):
            progress.report("Checking vectors one by one", done, len(left))
            rho = VECTORS[space].of(
                space.rho(Fraction(z, scale) for z in numerators[row].tolist()), default_items(n)
            )
            try:
                result[row] = isinstance(hulls.decide(rho, hull, Deadline(), [], proven=False), Separation)
            except OutOfTime:
                raise LimitError(
                    f"A vector is too near the boundary of {hull} to decide. Use fewer items."
                ) from None
        return result
    step = max(1, 4_000_000 // len(table[0]))
    for start in range(0, len(left), step):
        progress.report("Checking vectors against the facets", start, len(left))
        rows = left[start : start + step]
        result[rows] = _beyond(numerators[rows], scale, *table)
    return result


def _beyond(numerators: np.ndarray, scale: int, normals: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    """Every float here is an integer under 2^53, so the products are exact."""
    if scale < 2**_BITS:
        return (numerators.astype(float) @ normals.T > bounds * scale).any(axis=1)
    # Rounding z down to _BITS bits moves a facet's value by less than the sum of its coefficients' sizes.
    exact = numerators.astype(object)
    excess = (exact * 2**_BITS // scale).astype(float) @ normals.T - bounds * 2**_BITS
    margin = np.abs(normals).sum(axis=1).max()
    result = excess.max(axis=1) >= margin
    for row in np.flatnonzero(~result):
        close = excess[row] > -margin
        values = normals[close].astype(int).astype(object) @ exact[row]
        result[row] = (values > bounds[close].astype(int).astype(object) * scale).any()
    return result

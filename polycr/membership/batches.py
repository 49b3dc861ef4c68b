"""Exact membership of many small vectors in a hull at once, without certificates."""

import functools
from fractions import Fraction
from typing import Any

import numpy as np

from polycr.choices.vectors import item_count
from polycr.foundation import progress
from polycr.membership.verdicts import check
from polycr.models.catalogue import Model
from polycr.models.regions import triples
from polycr.tables.facets.request import facets
from polycr.tables.facets.results import complete_limit

_BITS = 40


@functools.cache
def _facet_rows(model: Model, n: int) -> tuple[np.ndarray, np.ndarray]:
    """A and b, for A·y ≤ b, as floats that hold small integers."""
    coefficients, bounds = facets(model, n, cache=False).to_arrays()
    return coefficients.astype(float), 2 * bounds - coefficients.sum(axis=1)


def outside(numerators: np.ndarray, scale: int, model: Model) -> np.ndarray:
    """Which rows y = numerators / scale lie outside a hull. The integers may be of any size."""
    n = item_count(numerators.shape[1])
    upper, lower, outer = np.array(triples(n)).T
    cycles = np.abs(numerators[:, upper] + numerators[:, lower] - numerators[:, outer])
    result: Any = np.asarray(cycles > scale * (2 if model == Model.CWU else 1), bool).any(axis=1)
    left = np.flatnonzero(~result)
    if n > complete_limit(model):
        for done, row in enumerate(left):
            progress.report("Checking vectors one by one", done, len(left))
            rho = [Fraction(y + scale, 2 * scale) for y in numerators[row].tolist()]
            result[row] = not check(rho, model, time_limit=None).member
    elif len(left):
        normals, bounds = _facet_rows(model, n)
        step = max(1, 4_000_000 // len(normals))
        for start in range(0, len(left), step):
            progress.report("Checking vectors against the facets", start, len(left))
            rows = left[start : start + step]
            result[rows] = _beyond(numerators[rows], scale, normals, bounds)
    return result


def _beyond(numerators: np.ndarray, scale: int, normals: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    """Every float here is an integer under 2^53, so the products are exact."""
    if scale < 2**_BITS:
        return (numerators.astype(float) @ normals.T > bounds * scale).any(axis=1)
    # Rounding y down to _BITS bits moves a facet's value by less than the sum of its coefficients' sizes.
    exact = numerators.astype(object)
    excess = (exact * 2**_BITS // scale).astype(float) @ normals.T - bounds * 2**_BITS
    margin = np.abs(normals).sum(axis=1).max()
    result = excess.max(axis=1) >= margin
    for row in np.flatnonzero(~result):
        close = excess[row] > -margin
        values = normals[close].astype(int).astype(object) @ exact[row]
        result[row] = (values > bounds[close].astype(int).astype(object) * scale).any()
    return result

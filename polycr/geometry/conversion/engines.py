"""Conversion between the two descriptions of a cone, on whichever engine suits it."""

import numpy as np

from polycr.foundation.errors import InputError, excerpt
from polycr.geometry.conversion import cddlib
from polycr.geometry.numbers.linear import Rows, dot, nullspace, pivot_columns
from polycr.geometry.numbers.rationals import primitive
from polycr.geometry.symmetry.by_classes import with_symmetries
from polycr.geometry.symmetry.detection import Permutations

ENGINES = ("auto", "symmetric", "cddlib")


def checked_engine(engine: str) -> str:
    """Return the engine's name if it is known; raise otherwise."""
    if engine not in ENGINES:
        raise InputError(f"Unknown engine {excerpt(engine)}. Choose from: {', '.join(ENGINES)}.")
    return engine


def dual_cone(
    rows: Rows,
    lines: Rows = (),
    *,
    width: int,
    symmetry: Permutations | None = None,
    engine: str = "auto",
    jobs: int | None = None,
) -> cddlib.Generators:
    """Minimal primitive generators (rays, lines) of {x : rows·x ≥ 0, lines·x = 0}.

    `symmetry` lists permutations of `rows`. Those that a linear map induces on the rows exactly as
    scaled speed up the work; any others are not used. Without it, symmetries are sought once the work
    stalls. `auto` gives tiny cones to cddlib, which needs no compiler,
    and the rest to the machine-integer kernel. Overflow falls back on cddlib.

    >>> sorted(dual_cone([(1, 0, 0), (1, 1, 0), (1, 0, 1)], width=3)[0])
    [(0, 0, 1), (0, 1, 0), (1, -1, -1)]
    """
    if checked_engine(engine) == "symmetric" or (engine == "auto" and not cddlib.is_small(len(rows), width)):
        try:
            return _on_kernel(rows, lines, width, symmetry or (), jobs, engine == "symmetric")
        except OverflowError:
            pass
    return cddlib.dual_cone(rows, lines, width=width)


def _on_kernel(
    rows: Rows, equations: Rows, width: int, symmetry: Permutations, jobs: int | None, at_once: bool
) -> cddlib.Generators:
    from polycr.geometry.conversion.double_description import extreme_rays
    from polycr.geometry.numbers.machine import as_array

    lines = nullspace([*rows, *equations], width)
    if equations:
        basis = nullspace(equations, width)
        rows = [[dot(row, vector) for vector in basis] for row in rows]
    # In the coordinates `kept`, the rows have full rank and the cone is pointed.
    kept = pivot_columns(rows)
    if not kept:
        return [], lines
    reduced = [[row[k] for k in kept] for row in rows]
    array = as_array(list(set(map(primitive, reduced))), len(kept))
    found = with_symmetries(
        reduced, lambda deadline: extreme_rays(array, deadline, show=True)[0], symmetry, jobs, at_once=at_once
    )
    if equations:
        return list(map(primitive, (found.astype(object) @ np.array(basis, object)[kept]).tolist())), lines
    rays = np.zeros((len(found), width), np.int64)
    rays[:, kept] = found
    return list(map(tuple, rays.tolist())), lines

"""Conversion between the two descriptions of a cone, on whichever engine suits it."""

from collections.abc import Sequence

import numpy as np

from polycr.foundation import progress
from polycr.foundation.deadline import Deadline
from polycr.foundation.errors import InputError, excerpt
from polycr.foundation.parallel import workers
from polycr.geometry.conversion import cddlib
from polycr.geometry.numbers.linear import Rows, Vector, dot, nullspace, pivot_columns, rank
from polycr.geometry.numbers.rationals import common_denominator, primitive
from polycr.geometry.oracles.nearest import nearest_point
from polycr.geometry.oracles.points import ListedPoints

ENGINES = ("auto", "symmetric", "cddlib")

Permutations = Sequence[Sequence[int]]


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
    scaled speed up the work; any others are not used. `auto` gives tiny cones to cddlib, which needs
    no compiler, and the rest to the machine-integer kernel. Overflow falls back on cddlib.

    >>> sorted(dual_cone([(1, 0, 0), (1, 1, 0), (1, 0, 1)], width=3)[0])
    [(0, 0, 1), (0, 1, 0), (1, -1, -1)]
    """
    if checked_engine(engine) == "symmetric" or (engine == "auto" and not cddlib.is_small(len(rows), width)):
        try:
            return _on_kernel(rows, lines, width, symmetry or (), jobs)
        except OverflowError:
            pass
    return cddlib.dual_cone(rows, lines, width=width)


def linear_symmetries(rows: Rows, permutations: Permutations) -> list[list[int]]:
    """The permutations of the rows that linear maps induce."""
    own, places = rank(rows), list(range(len(rows)))
    if any(sorted(permutation) != places for permutation in permutations):
        raise InputError(f"A symmetry is no permutation of the {len(rows)} rows. List each position once.")
    return [list(p) for p in permutations if rank([[*row, *rows[k]] for row, k in zip(rows, p)]) == own]


def _on_kernel(
    rows: Rows, equations: Rows, width: int, symmetry: Permutations, jobs: int | None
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
    found = _by_classes(reduced, symmetry, jobs) if symmetry else None
    if found is None:
        found, _ = extreme_rays(
            as_array(list(set(map(primitive, reduced))), len(kept)), Deadline(), show=True
        )
    if equations:
        return list(map(primitive, (found.astype(object) @ np.array(basis, object)[kept]).tolist())), lines
    rays = np.zeros((len(found), width), np.int64)
    rays[:, kept] = found
    return list(map(tuple, rays.tolist())), lines


def _by_classes(rows: Rows, symmetry: Permutations, jobs: int | None) -> np.ndarray | None:
    """The facets of the rows' cone by adjacency decomposition, or None where that does not apply."""
    from polycr.geometry.numbers.machine import as_array
    from polycr.geometry.symmetry.adjacency import Search
    from polycr.geometry.symmetry.cones import Cone
    from polycr.geometry.symmetry.groups import MAX_WIDTH, Symmetry

    width = len(rows[0])
    if width < 4 or len(rows) >= MAX_WIDTH:
        return None
    generators, positive = linear_symmetries(rows, symmetry), _positive_normal(rows)
    if not generators or positive is None:
        return None
    entries, _ = common_denominator(entry for row in rows for entry in row)
    columns = np.ascontiguousarray(as_array([entries], len(entries)).reshape(-1, width).T)
    cone = Cone(columns, positive, Symmetry.generated(generators, len(rows)), columns)
    search = Search(lambda: cone)
    with workers(jobs) as pool:
        search.run(Deadline(), pool, lambda: progress.report(f"{len(search.classes):,} classes found"))
    return np.vstack([cone.orbit(orbit.normal) for orbit in search.classes.values()])


def _positive_normal(rows: Rows) -> Vector | None:
    """A normal that is positive on every row; there is one unless the origin is in their hull."""
    if all(row[0] > 0 for row in rows):
        return (1,) + (0,) * (len(rows[0]) - 1)
    nearest = nearest_point([0] * len(rows[0]), ListedPoints(rows))
    return None if nearest.inside else tuple(-entry for entry in nearest.direction)

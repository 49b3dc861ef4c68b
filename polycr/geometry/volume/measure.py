"""Exact volumes of polytopes, by descent through the face lattice up to symmetry."""

import functools
import math
from collections import defaultdict
from fractions import Fraction
from typing import TYPE_CHECKING

import flint
import numpy as np

from polycr.foundation import progress
from polycr.foundation.parallel import Workers, workers
from polycr.geometry.conversion.engines import dual_cone
from polycr.geometry.numbers.linear import Rows, Vector, dot, rank
from polycr.geometry.numbers.rationals import common_denominator
from polycr.geometry.symmetry.chains import Chain
from polycr.geometry.symmetry.detection import Permutations, linear_symmetries

if TYPE_CHECKING:
    from polycr.geometry.symmetry.groups import Symmetry

_CHUNK = 2000


def polytope_volume(
    points: Rows, *, symmetry: Permutations | None = None, jobs: int | None = None
) -> Fraction:
    """The Lebesgue volume of the hull of some rational points; 0 if it is flat or empty.

    `symmetry` lists permutations of the points. Those that affine maps induce speed up the work.

    >>> polytope_volume([(-1, 1, 1), (-1, -1, 1), (1, 0, -1), (1, 1, 1), (0, 1, -1)])
    Fraction(8, 3)
    """
    if not len(points):
        return Fraction(0)
    width = len(points[0]) + 1
    entries, scale = common_denominator(entry for point in points for entry in (1, *point))
    rows = [tuple(entries[start : start + width]) for start in range(0, len(entries), width)]
    if rank(rows) < width:
        return Fraction(0)
    normals, _ = dual_cone(rows, width=width, symmetry=symmetry, jobs=jobs)
    try:
        if len(rows) * len(normals) <= 400:  # Too small to be worth loading the kernel.
            raise OverflowError
        from polycr.geometry.symmetry.groups import MAX_WIDTH

        generators = linear_symmetries(rows, symmetry) if symmetry and len(rows) < MAX_WIDTH else []
        group = Chain(generators, len(rows)) if generators else None
        with workers(jobs) as pool:
            total = simplex_total(rows, normals, pool, group)
    except OverflowError:
        total = _simplex_total_unbounded(rows, normals)
    return Fraction(total, scale**width * math.factorial(width - 1))


def simplex_total(
    rows: list[Vector],
    normals: list[Vector],
    pool: Workers,
    group: "Symmetry | Chain | None" = None,
    features: np.ndarray | None = None,
) -> int:
    """The sum of |det| over a triangulation of the cone of `rows`, whose facets are `normals`.

    The group acts on the rows' `features`, which depend linearly on them, or else permutes the rows.
    Faces in one orbit have equal volume in the lattice of the rows, so each level keeps one face an
    orbit, with the total weight of the flags that reach the orbit. Raises OverflowError past 64 bits.
    """
    from polycr.geometry.numbers.machine import as_array, magnitude
    from polycr.geometry.symmetry.groups import row_keys
    from polycr.geometry.volume import descent

    width = len(rows[0])
    lattice = flint.fmpz_mat(flint.fmpz_mat(rows).hnf().tolist()[:width]).lll()
    points, planes = as_array(rows, width), as_array(normals, width)
    bases = as_array([list(map(int, row)) for row in lattice.tolist()], width)[None]
    if max(map(magnitude, (points, planes, bases))) >= descent.LARGEST or width >= 2**10:
        raise OverflowError
    slacks = planes @ points.T
    incidence, faces = _bit_sets(slacks == 0), _bit_sets(np.ones((1, len(rows)), bool))
    if features is None:
        features = points if group is None else np.eye(len(rows), dtype=np.int64)
    # The sum of a face's rows lies inside that face and no other, and so names it.
    narrow = np.int16 if magnitude(features) * len(rows) < 2**15 else np.int64

    def expand(faces: np.ndarray, bases: np.ndarray, start: int) -> tuple[int, np.ndarray, list[bytes]]:
        part = slice(start, start + _CHUNK)
        links, sums = descent.expand(faces[part], bases[part], incidence, planes, slacks, features)
        return start, links, row_keys((sums if group is None else group.canonical(sums)[0]).astype(narrow))

    weights = [1]
    for level in range(width, 0, -1):
        totals: dict[bytes, int] = defaultdict(int)
        origins: dict[bytes, tuple[int, int]] = {}
        spread = pool.map if len(faces) > _CHUNK else map
        for start, links, keys in spread(
            functools.partial(expand, faces, bases), range(0, len(faces), _CHUNK)
        ):
            progress.report(
                f"Descending: {len(faces):,} faces of dimension {level - 1}", width - level, width
            )
            for key, (face, plane, height) in zip(keys, links.tolist()):
                totals[key] += weights[start + face] * height
                origins[key] = start + face, plane
        parents, cuts = np.array(list(origins.values())).T
        faces, bases, weights = faces[parents] & incidence[cuts], bases[parents], list(totals.values())
        if not descent.restrict(bases, planes[cuts]):
            raise OverflowError
        bases = np.ascontiguousarray(bases[:, :-1])
    return sum(weights) * abs(int(lattice.det()))


def _bit_sets(members: np.ndarray) -> np.ndarray:
    padded = np.pad(members, ((0, 0), (0, -members.shape[1] % 64)))
    return np.ascontiguousarray(np.packbits(padded, axis=1, bitorder="little")).view("<i8")


def _simplex_total_unbounded(rows: list[Vector], normals: list[Vector]) -> int:
    """`simplex_total` in integers of any size, without symmetry.

    Each face carries one flag of apexes that reaches it. Two flags to one face differ by a factor,
    the ratio of their determinants when both are completed by the same simplex of that face.
    """
    facets = [frozenset(k for k, row in enumerate(rows) if dot(normal, row) == 0) for normal in normals]

    @functools.cache
    def bases_of(face: frozenset[int]) -> list[frozenset[int]]:
        parts = {face & facet for facet in facets} - {face}
        return [part for part in parts if min(face) not in part and not any(part < other for other in parts)]

    def determinant(flag: list[int], face: frozenset[int]) -> int:
        while face:
            flag, face = [*flag, min(face)], bases_of(face)[0]
        return abs(int(flint.fmpz_mat([rows[k] for k in flag]).det()))

    level = {frozenset(range(len(rows))): (Fraction(1), list[int]())}
    for depth in range(len(rows[0])):
        lower: dict[frozenset[int], tuple[Fraction, list[int]]] = {}
        for face, (weight, flag) in level.items():
            progress.report(f"Descending: {len(level):,} faces", depth, len(rows[0]))
            for base in bases_of(face):
                own = [*flag, min(face)]
                total, kept = lower.get(base, (Fraction(0), own))
                ratio = 1 if kept is own else Fraction(determinant(own, base), determinant(kept, base))
                lower[base] = total + weight * ratio, kept
        level = lower
    ((weight, flag),) = level.values()
    return int(weight * determinant(flag, frozenset()))

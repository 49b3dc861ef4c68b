"""The region of the order 0 ≻ 1 ≻ … under a user's condition: one polytope for each choice of pieces."""

import itertools
import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

from polycr.foundation import progress
from polycr.foundation.errors import LimitError
from polycr.geometry.conversion.engines import dual_cone
from polycr.geometry.numbers.linear import Vector
from polycr.geometry.volume.measure import polytope_volume
from polycr.membership.custom.pieces import Piece, disjoint_pieces, half_cube
from polycr.models.regions import triples

MAX_POLYTOPES = 1300
"""The most polytopes in one region: six pieces at n = 4, or two at n = 5."""

Point = tuple[Fraction, ...]


def _polytopes(pieces: Sequence[Piece], n: int) -> Iterator[list[Vector]]:
    """The homogeneous vertices of each polytope."""
    m, total = math.comb(n, 2), len(pieces) ** math.comb(n, 3)
    if total > MAX_POLYTOPES:
        raise LimitError(
            f"The condition has {len(pieces)} convex pieces, which make {total:,} polytopes at n = {n}, and "
            f"the limit is {MAX_POLYTOPES:,}. Choose a smaller n, or a condition with fewer alternatives."
        )

    def placed(form: Vector, ij: int, jk: int, ik: int) -> Vector:
        slopes = dict(zip((ij, ik, jk), form[1:]))
        return (form[0], *(slopes.get(pair, 0) for pair in range(m)))

    options = [[[placed(form, *triple) for form in piece.forms] for piece in pieces] for triple in triples(n)]
    for done, chosen in enumerate(itertools.product(*options)):
        progress.report("Finding the vertices of the region", done, total)
        yield dual_cone(sorted({*half_cube(m), *itertools.chain(*chosen)}), width=m + 1)[0]


def _point(ray: Vector) -> Point:
    return tuple(Fraction(entry, ray[0]) for entry in ray[1:])


def region_vertices(pieces: Sequence[Piece], n: int) -> list[Point]:
    """The vertices of all the region's polytopes."""
    return list(map(_point, {ray for rays in _polytopes(pieces, n) for ray in rays}))


def region_volume(pieces: Sequence[Piece], n: int) -> Fraction:
    """The region's volume, as a sum over polytopes with disjoint interiors."""
    solids = (rays for rays in _polytopes(disjoint_pieces(pieces), n) if rays)
    return sum((polytope_volume(list(map(_point, rays))) for rays in solids), Fraction(0))

"""The convex pieces of a condition on one triple or quadruple, inside the cube ½ ≤ ρ ≤ 1."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from polycr.geometry.conversion.engines import dual_cone
from polycr.geometry.numbers.linear import Vector, dot
from polycr.geometry.numbers.rationals import Rational


def half_cube(m: int) -> list[Vector]:
    """The forms that say ½ ≤ ρ ≤ 1 on m pairs."""
    return [(c, *(slope * (e == k) for e in range(m))) for k in range(m) for c, slope in ((-1, 2), (1, -1))]


def _negated(form: Vector) -> Vector:
    return tuple(-entry for entry in form)


@dataclass(frozen=True)
class Piece:
    """A polytope: where all `forms` are at least 0. `corners` are its vertices, homogeneous."""

    forms: tuple[Vector, ...]
    corners: tuple[Vector, ...]
    flat: bool

    def holds(self, point: Sequence[Rational]) -> bool:
        """Whether a homogeneous point lies in the piece."""
        return all(dot(form, point) >= 0 for form in self.forms)

    def covers(self, other: "Piece") -> bool:
        """Whether another piece lies in this one."""
        return all(map(self.holds, other.corners))


def _spanned(corners: Sequence[Vector], width: int) -> Piece:
    facets, equations = dual_cone(corners, width=width)
    return Piece((*facets, *equations, *map(_negated, equations)), tuple(corners), bool(equations))


def _cut(forms: Sequence[Vector]) -> Piece:
    width = len(forms[0])
    return _spanned(dual_cone([*forms, *half_cube(width - 1)], width=width)[0], width)


def _outside(piece: Piece, other: Piece) -> Iterator[Piece]:
    """Solid pieces with disjoint interiors that fill what `other` leaves of `piece`."""
    for k, form in enumerate(other.forms):
        if not (part := _cut([*piece.forms, *other.forms[:k], _negated(form)])).flat:
            yield part


def convex_pieces(clauses: Iterable[Iterable[Vector]]) -> list[Piece]:
    """A short list of polytopes with the same union as the clauses. They may overlap."""
    pieces = _maximal([piece for clause in clauses if (piece := _cut(sorted(clause))).corners])
    # The regions number (pieces)^(triples), so merging two pieces repays this search many times.
    while whole := next(filter(None, itertools.starmap(_union, itertools.combinations(pieces, 2))), None):
        pieces = _maximal([whole, *pieces])
    return pieces


def _maximal(pieces: list[Piece]) -> list[Piece]:
    kept: list[Piece] = []
    for piece in pieces:
        if not any(other.covers(piece) for other in kept):
            kept = [*(other for other in kept if not piece.covers(other)), piece]
    return kept


def _union(a: Piece, b: Piece) -> Piece | None:
    """The union of two solid pieces, if it is convex."""
    if a.flat or b.flat:
        return None
    hull = _spanned([*a.corners, *b.corners], len(a.corners[0]))
    return hull if all(map(b.covers, _outside(hull, a))) else None


def disjoint_pieces(pieces: Sequence[Piece]) -> list[Piece]:
    """Solid pieces with disjoint interiors, whose union has the same volume."""
    solid = [piece for piece in pieces if not piece.flat]
    found = []
    for k, piece in enumerate(solid):
        parts = [piece]
        for earlier in solid[:k]:
            parts = [rest for part in parts for rest in _outside(part, earlier)]
        found += parts
    return found

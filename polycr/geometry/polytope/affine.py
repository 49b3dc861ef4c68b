"""Users' symmetries: affine maps of the coordinates, and the permutations of rows that they induce."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from polycr.foundation.errors import InputError, excerpt
from polycr.geometry.numbers.linear import rank
from polycr.geometry.numbers.rationals import Rational, common_denominator, scalars
from polycr.geometry.polytope.expressions import parse_expression, sum_text, variables
from polycr.geometry.polytope.listings import Kind, Row, checked_dimension, exact_matrix, exact_vector, unit
from polycr.geometry.polytope.quotients import Quotient


@dataclass(frozen=True)
class AffineMap:
    """An invertible map whose k-th row (t, a) makes t + a·x the k-th coordinate of the image of x."""

    rows: tuple[Row, ...]

    def __post_init__(self) -> None:
        if rank([row[1:] for row in self.rows]) < len(self.rows):
            raise InputError(f"The map {excerpt(self, 80)} is not invertible, so no symmetry. Correct it.")

    def __str__(self) -> str:
        names = ["", *variables(len(self.rows))]
        return ", ".join(sum_text(row, names) for row in self.rows)

    @cached_property
    def _entries(self) -> list[tuple[int, int, int]]:
        """The nonzero entries of an integer multiple of the map's matrix on homogeneous vectors."""
        width = len(self.rows) + 1
        entries, _ = common_denominator(entry for row in (unit(0, width), *self.rows) for entry in row)
        return [(*divmod(k, width), entry) for k, entry in enumerate(entries) if entry]

    def act(self, kind: Kind, row: Sequence[Rational]) -> list[Rational]:
        """A positive multiple of a generator's image, or of an inequality's preimage."""
        image: list[Rational] = [0] * len(row)
        for i, j, entry in self._entries:
            source, target = (j, i) if kind == "generators" else (i, j)
            image[target] += entry * row[source]
        return image

    def image(self, kind: Kind, row: Sequence[Rational]) -> Row:
        """`act`, without the positive factor."""
        scale = self._entries[0][2]
        return tuple(entry if scale == 1 else Fraction(entry, scale) for entry in self.act(kind, row))

    def permutation(self, kind: Kind, rows: Sequence[Row], quotient: Quotient) -> list[int] | None:
        """Where the map sends distinct reduced rows, or None if it does not keep them and the subspace."""
        if any(any(quotient.reduce(self.act(kind, line))) for line in quotient.basis):
            return None
        position = {row: k for k, row in enumerate(rows)}
        try:
            return [position[quotient.reduce(self.act(kind, row))] for row in rows]
        except KeyError:
            return None


def affine_map(symmetry: Any) -> AffineMap:
    """Read the image of x as text, a permutation of 0…d-1, a matrix M, or a matrix [M t] for Mx + t.

    >>> print(affine_map("x2, 1 - x1"), affine_map([1, 0]), affine_map([[0, 1, 0], [-1, 0, 1]]), sep="; ")
    x2, 1 - x1; x2, x1; x2, 1 - x1
    """
    if isinstance(symmetry, AffineMap):
        return symmetry
    if isinstance(symmetry, str):
        images = symmetry.split(",")
        dimension = checked_dimension(len(images))
        return AffineMap(tuple(parse_expression(image, dimension) for image in images))
    is_matrix = len(getattr(symmetry, "shape", ())) == 2
    if not is_matrix and not isinstance(symmetry, Iterable):
        raise InputError(f"{excerpt(symmetry)} is no symmetry. Give a list of them, like [[1, 0, 2]].")
    entries = exact_matrix(symmetry, "symmetry") if is_matrix else list(scalars(symmetry))
    d = checked_dimension(len(entries))
    if not isinstance(entries[0], Iterable):
        order = exact_vector(entries, "The permutation")
        if sorted(order) != list(range(d)):
            raise InputError(f"{excerpt(entries)} is no permutation. List each of 0 to {d - 1} once.")
        return AffineMap(tuple(unit(int(k) + 1, d + 1) for k in order))
    matrix = exact_matrix(entries, "symmetry")
    if len(matrix[0]) not in (d, d + 1):
        raise InputError(f"A symmetry has {d} rows of {len(matrix[0])}. Give M or [M t], for Mx + t.")
    return AffineMap(tuple((row[d] if row[d:] else 0, *row[:d]) for row in matrix))

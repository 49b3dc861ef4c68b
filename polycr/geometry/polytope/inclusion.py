"""Whether one polyhedron lies in another, with as little conversion as their descriptions allow."""

from collections.abc import Iterator
from fractions import Fraction

from polycr.foundation import progress
from polycr.geometry.conversion.cddlib import is_small
from polycr.geometry.numbers.linear import Vector, dot, integers, product
from polycr.geometry.numbers.rationals import primitive
from polycr.geometry.polytope.listings import Listing
from polycr.geometry.polytope.polyhedra import Polytope
from polycr.geometry.polytope.redundancy import separating

_STEPS_A_PROGRAM = 10**9
"""The upper bound theorem is generous: a conversion within this bound costs about one linear program."""


def point_outside(inner: Polytope, outer: Polytope) -> tuple[Fraction, ...] | None:
    """A point of `inner` that is not in `outer`, or None."""
    for row in _suspects(inner, outer):
        least = inner.minimize(row[1:], row[0])
        if least.point is None:
            return None
        slack = dot(row, (1, *least.point))
        if slack < 0:
            return least.point
        if least.ray is not None:
            length = slack // -dot(row[1:], least.ray) + 1
            return tuple(x + length * step for x, step in zip(least.point, least.ray))
    return None


def _rows(listing: Listing) -> dict[Vector, None]:
    return dict.fromkeys(map(primitive, listing.signed()))


def _suspects(inner: Polytope, outer: Polytope) -> Iterator[Vector]:
    """Inequalities that hold on `outer`. If `inner` is not within it, it violates one of them."""
    given = outer.listing
    if outer.given_as == "generators" and not outer.is_converted:
        shared = _rows(given)
        todo = [row for row in _rows(inner._described_by("generators")) if row not in shared]
        if not is_small(len(shared), given.dimension + 1, _STEPS_A_PROGRAM * len(todo)):
            for done, row in enumerate(todo):
                progress.report("Comparing the generators", done, len(todo))
                yield from filter(None, [separating(row, list(shared), ())])
            return
    normals = _rows(outer._described_by("inequalities"))
    if inner.given_as == "inequalities" and not inner.is_converted:
        shared = _rows(inner.listing)
        for done, row in enumerate(normals):
            progress.report("Comparing the inequalities", done, len(normals))
            yield from [row] * (row not in shared)
    elif generators := list(_rows(inner._described_by("generators"))):
        matrix = integers(generators)
        yield from (row for row in normals if product(matrix, row).min() < 0)

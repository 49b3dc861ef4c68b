"""Facets by one conversion, without symmetry, and the sorting of any facets into classes."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

import numpy as np

from polycr.choices.inequalities import Inequality
from polycr.choices.relabelling import Classes, Keeps
from polycr.foundation.deadline import Deadline, OutOfTime
from polycr.geometry.conversion import cddlib
from polycr.geometry.numbers.linear import Vector, dot, integers, solve
from polycr.geometry.numbers.rationals import primitive
from polycr.models.theory import Hull
from polycr.tables.facets.results import FacetClass, FacetTable


def by_cddlib(hull: Hull, n: int, deadline: Deadline) -> FacetTable:
    """Double description on the extreme points of a solid hull. It has nothing to show until it ends."""
    rows = [(1, *point) for point in hull.listed(n).tolist()]
    try:
        normals, _ = cddlib.dual_cone(rows, width=len(rows[0]), deadline=deadline)
    except OutOfTime:
        notes = ("cddlib ran out of time before listing any.",)
        return FacetTable(hull.handle, n, "partial", (), notes=notes, space=hull.space)
    return FacetTable(hull.handle, n, "complete", classes_of(hull, n, normals), space=hull.space)


def by_conversion(hull: Hull, n: int, engine: str, jobs: int | None) -> FacetTable:
    """The facets and equations of any hull."""
    polytope = hull.polytope(n, engine, jobs)
    equations = tuple(Inequality(*equation, space=hull.space) for equation in polytope.equations)
    rows = [Inequality(*facet, space=hull.space).to_centred() for facet in polytope.facets]
    if equations and hull.keeps is not Keeps.NOTHING:
        flat = [equation.to_centred() for equation in equations]
        rows = [_reduced(row, flat) for row in rows]
    return FacetTable(
        hull.handle, n, "complete", classes_of(hull, n, rows), equations=equations, space=hull.space
    )


def _reduced(row: Vector, equations: Sequence[Vector]) -> Vector:
    """The row of a flat hull's facet that is orthogonal to the equations, and so stays when relabelled."""
    parts = solve([[dot(a, b) for b in equations] for a in equations], [dot(a, row) for a in equations]) or []
    return primitive(entry - Fraction(dot(parts, column)) for entry, column in zip(row, zip(*equations)))


def classes_of(hull: Hull, n: int, rows: Iterable[Vector]) -> tuple[FacetClass, ...]:
    """The distinct classes of rows b + a·z ≥ 0, simplest first. The result depends on the classes alone."""
    array = integers(list(rows)).reshape(-1, hull.space.dimension(n) + 1)
    forms, sizes = Classes(hull.space, n, hull.keeps, of_rows=True).representatives(-array)
    inequalities = (Inequality.from_centred(row, space=hull.space) for row in np.negative(forms).tolist())
    packed = inequalities if hull.keeps is Keeps.NOTHING else map(_packed, inequalities)
    found = map(FacetClass, packed, sizes.tolist())
    return tuple(sorted(found, key=lambda c: (sum(map(abs, c.coefficients)), c.orbit_size, c.coefficients)))


def _packed(inequality: Inequality) -> Inequality:
    """Relabel so that the items in use come first, in their present order."""
    items, space = inequality.items, inequality.space
    used = {
        item
        for (_, menu), c in zip(space.coordinates(len(items)), inequality.coefficients)
        if c
        for item in menu
    }
    if len(used) == max(used) + 1:
        return inequality
    turned = inequality.embed(sorted(items, key=lambda item: items.index(item) not in used))
    return Inequality(turned.coefficients, turned.bound, items, space)

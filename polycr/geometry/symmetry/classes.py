"""The other description of a polyhedron, as one row of each class under its symmetries."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple

import numpy as np

from polycr.foundation.deadline import Deadline, OutOfTime
from polycr.geometry.conversion import cddlib
from polycr.geometry.numbers.linear import Rows, Vector, dot, nullspace, pivot_columns
from polycr.geometry.numbers.rationals import primitive
from polycr.geometry.symmetry.by_classes import advance, class_search
from polycr.geometry.symmetry.detection import Permutations, find_symmetries, linear_symmetries, whole_rows


class RayClass(NamedTuple):
    """One primitive ray, the size of its orbit, and the number of given rows that vanish on it."""

    ray: Vector
    size: int
    incidence: int


@dataclass(frozen=True)
class Classes:
    """Classes of extreme rays, by falling incidence, and a basis of the lines.

    `generators` permute the given rows, and generate a group of `group_order` elements. If the status
    is `partial`, every class is still a true one and has its true size, but others may be missing.
    """

    classes: list[RayClass]
    lines: list[Vector]
    generators: list[list[int]]
    group_order: int
    status: Literal["complete", "partial"]

    @property
    def total(self) -> int:
        """The number of rays in all the classes."""
        return sum(found.size for found in self.classes)


def dual_classes(
    rows: Rows,
    lines: Rows = (),
    *,
    width: int,
    kind: Literal["generators", "inequalities"],
    symmetry: Permutations | None = None,
    deadline: Deadline | None = None,
    jobs: int | None = None,
) -> Classes:
    """What `dual_cone` returns for the same arguments, by class and with no class expanded.

    `rows` and `lines` describe a nonempty polyhedron in homogeneous coordinates, and `kind` says how.
    They must be minimal, as in `ListedCone.minimal.reduced()`: no row is redundant or a line in disguise.

    - `generators`: each ray (b, a) is a facet b + a·x ≥ 0. As from `dual_cone`, one may be 1 ≥ 0 modulo
      the lines, which is no facet of the polyhedron. It is then alone in its class.
    - `inequalities`: each ray (t, x) is the vertex x/t, or a direction if t = 0. No class has both.

    With `symmetry`, permutations of rows that are scaled as for `dual_cone`, the group is the one that
    they generate. With None, affine symmetries are found and verified exactly. Past the deadline, the
    result is `partial`. Ctrl-C is heard, and progress is reported.

    >>> square = dual_classes([(1, 0, 0), (1, 1, 0), (1, 0, 1), (1, 1, 1)], width=3, kind="generators")
    >>> len(square.classes), square.total, square.group_order, square.status
    (1, 4, 8, 'complete')
    """
    from polycr.geometry.symmetry.groups import Symmetry

    deadline = deadline or Deadline()
    dual_lines, basis = nullspace([*rows, *lines], width), nullspace(lines, width)
    if not len(rows):
        return Classes([], dual_lines, [], 1, "complete")
    if kind == "generators" and symmetry is None:
        rows = [[Fraction(entry, row[0] or 1) for entry in row] for row in rows]
    basis = [basis[k] for k in pivot_columns([[dot(row, vector) for vector in basis] for row in rows])]
    reduced = whole_rows([[dot(row, vector) for vector in basis] for row in rows])
    if symmetry is not None:
        generators = linear_symmetries(reduced, symmetry)
    else:
        height = whole_rows([[vector[0] for vector in basis]])[0]
        extra = [height] if kind == "inequalities" else []
        marks = [int(kind == "generators" and row[0] == 0) for row in rows] + [1] * len(extra)
        found = find_symmetries(reduced + extra, marks, Deadline())
        generators = [images[: len(rows)] for images in found]
    group, complete = Symmetry.generated(generators, len(rows)), True
    try:
        if (search := class_search(reduced, generators)) is None:
            raise OverflowError
        advance(search, deadline, jobs)
        classes = [RayClass(o.normal, o.size, o.incidence) for o in search.classes.values()]
        complete = search.complete
    except OverflowError:
        try:
            rays, _ = cddlib.dual_cone(reduced, width=len(basis), deadline=deadline)
        except OutOfTime:
            rays, complete = [], False
        tight = np.array([[dot(row, ray) == 0 for row in reduced] for ray in rays], np.int64)
        forms, sizes = group.canonical(tight.reshape(-1, len(rows)))
        first = {form.tobytes(): k for k, form in enumerate(forms)}
        classes = [RayClass(rays[k], int(sizes[k]), int(tight[k].sum())) for k in first.values()]
    classes = [c._replace(ray=primitive(dot(c.ray, column) for column in zip(*basis))) for c in classes]
    classes.sort(key=lambda c: (-c.incidence, c.size, c.ray))
    return Classes(classes, dual_lines, generators, group.order, "complete" if complete else "partial")

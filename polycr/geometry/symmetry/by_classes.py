"""Conversion by classes, for cones that come as a list of rows.

The engine calls `with_symmetries` in place of its plain conversion, with or without given symmetries:

    found = with_symmetries(reduced, lambda deadline: extreme_rays(array, deadline)[0], symmetry, jobs)

Importing this module loads no numba and no igraph. `linear_symmetries` is in detection.py, and
`dual_classes`, which leaves the classes unexpanded, is in classes.py.
"""

import time
from collections.abc import Callable
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from polycr.foundation import progress
from polycr.foundation.deadline import Deadline, OutOfTime
from polycr.foundation.parallel import workers
from polycr.geometry.numbers.linear import Rows, Vector
from polycr.geometry.symmetry.detection import Permutations, find_symmetries, linear_symmetries, whole_rows

if TYPE_CHECKING:
    from polycr.geometry.symmetry.adjacency import Search

Plain = TypeVar("Plain")

_PATIENCE = 0.25


def with_symmetries(
    rows: Rows,
    plain: Callable[[Deadline], Plain],
    symmetry: Permutations | None = None,
    jobs: int | None = None,
    deadline: Deadline | None = None,
    *,
    at_once: bool = False,
) -> Plain | np.ndarray:
    """The extreme rays of {x : rows·x ≥ 0}: what `plain` returns, or primitive rows of 64-bit integers.

    `rows` have full column rank and rational entries of any size. Pass them scaled and ordered as they
    were given, since `symmetry` permutes them; those permutations that no linear map induces are not used.

    `plain(deadline)` is called once, and converts without symmetry. It must call `deadline.check()` on
    the calling thread every tenth of a second or so, and let OutOfTime through. Once it stalls, those
    calls look for symmetries and give turns to a search by classes, which raises OutOfTime there if it
    finishes first. So a quick conversion pays nothing, and a slow one never starts again. The search
    drops out by itself if numbers outgrow 64 bits. OutOfTime leaves this function only past `deadline`.
    """
    rival = _Rival(rows, symmetry or (), jobs, deadline)
    try:
        if at_once and symmetry:
            rival.turn = 0
            rival.check()
        return plain(rival)
    except OutOfTime:
        if rival.found is None:
            raise
        return rival.found


class _Rival(Deadline):
    """The deadline of a plain conversion. It passes when the search by classes has the answer."""

    def __init__(self, rows: Rows, symmetry: Permutations, jobs: int | None, parent: Deadline | None) -> None:
        super().__init__(parent=parent)
        self.rows, self.symmetry, self.jobs = rows, symmetry, jobs
        self.found: np.ndarray | None = None
        self.turn = time.monotonic() + _PATIENCE if symmetry else np.inf

    def check(self) -> None:
        if time.monotonic() >= self.turn:
            self.turn = np.inf
            rows = whole_rows(self.rows)
            generators = linear_symmetries(rows, self.symmetry)
            if not self.symmetry and len(set(rows)) == len(rows):
                generators = find_symmetries(rows, [0] * len(rows), self)
            try:
                if generators and (search := class_search(rows, generators)):
                    advance(search, Deadline(parent=self), self.jobs)
                    if search.complete:
                        self.found = np.vstack([search.cone.orbit(o.normal) for o in search.classes.values()])
                        self.cancel()
            except OverflowError:
                pass
        super().check()


def class_search(rows: list[Vector], generators: Permutations) -> "Search | None":
    """The search for the facets of the rows' cone, or None where adjacency decomposition does not apply."""
    from polycr.geometry.numbers.machine import as_array
    from polycr.geometry.symmetry.adjacency import Search
    from polycr.geometry.symmetry.cones import Cone
    from polycr.geometry.symmetry.groups import MAX_WIDTH, Symmetry

    width = len(rows[0])
    if width < 4 or len(rows) >= MAX_WIDTH or (positive := _positive_normal(rows)) is None:
        return None
    columns = np.ascontiguousarray(as_array(rows, width).T)
    cone = Cone(columns, positive, Symmetry.generated(generators, len(rows)), columns)
    return Search(lambda: cone)


def advance(search: "Search", deadline: Deadline, jobs: int | None) -> None:
    """Run a search until it is complete or the deadline passes."""
    with workers(jobs) as pool:
        search.run(deadline, pool, lambda: progress.report(f"{len(search.classes):,} classes found"))


def _positive_normal(rows: Rows) -> Vector | None:
    """A normal that is positive on every row; there is one unless the origin is in their hull."""
    from polycr.geometry.oracles.nearest import nearest_point
    from polycr.geometry.oracles.points import ListedPoints

    if all(row[0] > 0 for row in rows):
        return (1,) + (0,) * (len(rows[0]) - 1)
    nearest = nearest_point([0] * len(rows[0]), ListedPoints(rows))
    return None if nearest.inside else tuple(-entry for entry in nearest.direction)

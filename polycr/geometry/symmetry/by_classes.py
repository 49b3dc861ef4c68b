"""Conversion by classes, for cones that come as a list of rows.

A plain conversion goes first. Once it stalls, the rows' symmetries are sought, and a search by classes takes
turns with it. So a quick conversion pays nothing, and a slow one never starts again.
"""

import contextlib
import dataclasses
import math
import time
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, TypeVar

import flint
import numpy as np

from polycr.foundation import progress
from polycr.foundation.deadline import Deadline, OutOfTime
from polycr.foundation.errors import LimitError
from polycr.foundation.parallel import workers
from polycr.geometry.numbers.linear import Rows, Vector, dot, integers, pivot_columns, primitive_rows, product
from polycr.geometry.numbers.machine import as_array, magnitude
from polycr.geometry.numbers.rationals import primitive
from polycr.geometry.symmetry import detection
from polycr.geometry.symmetry.chains import Chain
from polycr.geometry.symmetry.detection import Permutations
from polycr.geometry.symmetry.groups import MAX_WIDTH, row_keys

if TYPE_CHECKING:
    from polycr.geometry.symmetry.cones import Cone

Plain = TypeVar("Plain")

MAX_LISTED_ENTRIES = 500_000_000
PATIENCE, _PATIENCE_A_PAIR = 0.02, 5e-8
_LEAST_ORDER, _FIRST_DESCENT_LEVEL, _MANY, _TRIALS = 8, 3, 16, 6


class ClassSearch:
    """The facet classes of the cone of some integer rows of full rank, under a group that permutes the rows.

    Raises OverflowError, now or later, where adjacency decomposition in machine integers does not apply.
    """

    def __init__(self, rows: Rows, group: Chain, jobs: int | None) -> None:
        from polycr.geometry.symmetry.adjacency import Search
        from polycr.geometry.symmetry.cones import Cone
        from polycr.geometry.symmetry.faces import Descent

        self.rows, self.group, self.jobs = integers(rows), group, jobs
        self._descent_level, self._spent = _FIRST_DESCENT_LEVEL, 0.0
        table = _shortened(self.rows)
        columns = np.ascontiguousarray(as_array(table.tolist(), table.shape[1]).T)
        if len(columns) < 4 or (positive := positive_normal(table.tolist())) is None:
            raise OverflowError
        cone = Cone(columns, positive, group, columns)
        if len(rows) > _MANY * cone.width:
            with contextlib.suppress(OverflowError):
                cone = _narrowed(cone, group)
        self.search = Search(lambda: cone)
        self._descent = Descent(self.search)

    def run(self, deadline: Deadline, to_list: bool) -> None:
        """Work until the classes are proven complete or the deadline passes. The next call goes on.

        If they are `to_list`, raises LimitError as soon as they are too large for that.
        """
        search, cone = self.search, self.search.cone

        def watch() -> None:
            if to_list and search.facet_count * max(cone.width, cone.lift.shape[1] // 8) > MAX_LISTED_ENTRIES:
                raise LimitError(
                    f"The other description has at least {search.facet_count:,} rows, too many to list. "
                    "Ask for their classes, with hull --classes or Polytope.classes()."
                )
            progress.report(f"{search.facet_count:,} in {len(search.classes):,} classes, not yet complete")

        with workers(self.jobs) as pool:
            search.run(deadline, pool, watch, last_level=-1)  # Only a first facet, or Balinski's theorem.
            while not search.complete and not deadline.passed:
                pending = search.pending.values()
                level = min((orbit.level for orbit in pending), default=0)
                if level >= self._descent_level and cone.lift is cone.columns:
                    # A descent is shallow, and likely to win, where a facet has few generators a dimension.
                    few = any(orbit.incidence <= 8 * cone.width for orbit in pending)
                    turn = Deadline(max(few * 4.0 ** (level - 1), self._spent), deadline)
                    if not self._descent.run(turn, watch) and not deadline.passed:
                        self._descent_level = level + 1
                    level = -1
                started = time.monotonic()
                search.run(deadline, pool, watch, last_level=level)
                self._spent += time.monotonic() - started
            watch()

    def _representatives(self) -> np.ndarray:
        return as_array([orbit.normal for orbit in self.search.classes.values()], self.search.cone.width)

    def slacks(self) -> np.ndarray:
        """For one facet of each known class, its primitive values on the rows."""
        return primitive_rows(product(self._representatives(), self.search.cone.columns))

    def normals(self) -> np.ndarray:
        """The primitive normals of all known facets."""
        cone = self.search.cone
        assert isinstance(cone.symmetry, Chain)
        orbits = (cone.symmetry.orbit(row, math.inf) for row in cone.features(self._representatives()))
        normals = with_slacks(cone.lift.T, orbits)
        if np.array_equal(cone.columns.T, self.rows):
            return normals
        basis = pivot_columns(cone.columns.tolist())
        return with_slacks(self.rows[basis], [product(normals, cone.columns[:, basis])])


def with_slacks(rows: np.ndarray, blocks: Iterable[np.ndarray]) -> np.ndarray:
    """The primitive normals that have these values on some rows of full rank, up to positive factors."""
    basis = pivot_columns(rows.T.tolist())
    inverse, _ = flint.fmpz_mat(rows[basis].T.tolist()).inv().numer_denom()
    back = integers(primitive(map(int, inverse.entries()))).reshape(len(basis), -1)
    return primitive_rows(product(np.vstack([block[:, basis] for block in blocks]), back))


class Race(Deadline):
    """The deadline of a plain conversion, whose checks give turns to a search by classes.

    It passes once that search is complete. `prepare` returns the rows as scaled, and their group.
    """

    def __init__(
        self,
        prepare: Callable[[Deadline], tuple[Rows, Chain]],
        patience: float,
        jobs: int | None,
        parent: Deadline | None = None,
        to_list: bool = False,
    ) -> None:
        super().__init__(parent=parent)
        self.rival: ClassSearch | None = None
        self._prepare, self._jobs, self._to_list = prepare, jobs, to_list
        self._left, self._seconds, self._looked = patience, 0.25, time.monotonic()

    def run(self, plain: Callable[[Deadline], Plain], at_once: bool) -> Plain:
        """What the plain conversion returns. Raises OutOfTime if the search wins, or the time is up."""
        if at_once:
            self.take_turn(whole=True)
            self.check()
        try:
            return plain(self)
        except LimitError:  # Memory has run out, and the search needs little.
            self.take_turn(whole=True)
            self.check()
            raise

    def check(self) -> None:
        """Raise OutOfTime if the plain conversion should stop."""
        now = time.monotonic()
        # Before the first turn, a long gap is the loading of a kernel and no sign of a stall.
        self._left -= now - self._looked if self.rival else min(now - self._looked, 0.03)
        if self._left <= 0:
            self.take_turn()
        self._looked = time.monotonic()
        super().check()

    def take_turn(self, whole: bool = False) -> None:
        """Let the search run: the longer, the larger its group. It drops out where it does not apply."""
        self._left = math.inf
        try:
            if self.rival is None:
                rows, group = self._prepare(Deadline(parent=self))
                if group.order < (2 if whole else _LEAST_ORDER):
                    return
                self.rival = ClassSearch(rows, group, self._jobs)
            share = min(self.rival.group.order, 2**24) ** 0.25 / 4
            self.rival.run(Deadline(None if whole else share * self._seconds, self), self._to_list)
        except OverflowError:
            self.rival = None
            return
        self._left, self._seconds = self._seconds, 2 * self._seconds
        if self.rival.search.complete:
            self.cancel()


def with_symmetries(
    rows: Rows,
    plain: Callable[[Deadline], Plain],
    symmetry: Permutations | None = None,
    jobs: int | None = None,
    *,
    at_once: bool = False,
) -> Plain | np.ndarray:
    """The extreme rays of {x : rows·x ≥ 0}: what `plain` returns, or an array of primitive rows.

    `rows` have full column rank and rational entries of any size. Pass them scaled and ordered as they
    were given, since `symmetry` permutes them; those permutations that no linear map induces are not used.
    `at_once` uses given symmetries without a plain attempt.

    `plain(deadline)` converts without symmetry. It must call `deadline.check()` on the calling thread
    every tenth of a second or so, and let OutOfTime through.
    """

    def prepare(deadline: Deadline) -> tuple[Rows, Chain]:
        if len(rows) >= (MAX_WIDTH if symmetry else detection.MAX_ROWS):
            raise OverflowError
        if symmetry:
            whole = detection.whole_rows(rows)
            return whole, Chain(detection.linear_symmetries(whole, symmetry), len(rows))
        distinct = [row for row in dict.fromkeys(map(primitive, rows)) if any(row)]
        marks, choices = [0] * len(distinct), detection.scalings(distinct)
        # Longer entries would overflow in the search. A few rows tell.
        choices = [c for c in choices if magnitude(_shortened(integers(c[: 2 * len(c[0])]))) < 2**30]
        if not choices:
            raise OverflowError
        groups = [detection.find_symmetries(scaled, marks, deadline) for scaled in choices]
        return max(zip(choices, groups), key=lambda choice: choice[1].order)

    race = Race(prepare, PATIENCE + _PATIENCE_A_PAIR * len(rows) ** 2 * (not symmetry), jobs, to_list=True)
    try:
        return race.run(plain, at_once and bool(symmetry))
    except OutOfTime:
        if not (race.rival and race.rival.search.complete):
            raise
    return race.rival.normals()


def _narrowed(cone: "Cone", group: Chain) -> "Cone":
    """The same cone with a group that permutes a few facets in place of its many generators, if some will do.

    A normal's features are then the inner products of its slacks with theirs.
    """
    count, few = group.width, np.zeros((0, group.width), np.int64)
    for generator in cone.columns.T[:: count // _TRIALS + 1]:
        slacks = cone.features(as_array([cone.separate(tuple((-generator).tolist()))], cone.width))
        known = (few == slacks).all(axis=1).any()
        if known or len(few) + group.canonical(slacks)[1][0] > count // 4:
            continue
        few = np.vstack([few, group.orbit(slacks[0], math.inf)])
        lift = product(cone.columns, few.T)
        if len(pivot_columns(lift.tolist())) == cone.width:
            places = {key: k for k, key in enumerate(row_keys(few))}
            moves = [[places[key] for key in row_keys(few[:, move])] for move in group.generators]
            lift = as_array([primitive(lift.ravel().tolist())], lift.size).reshape(lift.shape)
            return dataclasses.replace(cone, symmetry=Chain(moves, len(few), group.order), lift=lift)
    return cone


def _shortened(rows: np.ndarray) -> np.ndarray:
    """The rows, in a basis of their own if that is shorter. It undoes an awkward linear map."""
    return min(rows, detection.own_coordinates(rows)[0], key=magnitude) if magnitude(rows) > 100 else rows


def least_squares(rows: list[list[int]]) -> Vector:
    """The normal that is nearest to level on the rows. Their symmetries fix it."""
    matrix, sums = flint.fmpz_mat(rows), flint.fmpz_mat([[sum(column)] for column in zip(*rows)])
    return primitive(map(int, (matrix.transpose() * matrix).solve(sums).numer_denom()[0].entries()))


def positive_normal(rows: list[list[int]]) -> Vector | None:
    """A normal that is positive on every row; there is one unless the origin is in their hull."""
    level = least_squares(rows)
    for normal in ((1,) + (0,) * (len(level) - 1), level):
        if max(map(abs, normal)) < 2**20 and all(dot(normal, row) > 0 for row in rows):
            return normal
    from polycr.geometry.oracles.nearest import nearest_point
    from polycr.geometry.oracles.points import ListedPoints

    nearest = nearest_point([0] * len(level), ListedPoints(rows), rough=True)
    return None if nearest.inside else primitive(-entry for entry in nearest.direction)

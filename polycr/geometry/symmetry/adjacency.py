"""Facets up to symmetry, by adjacency decomposition, with a proof that none is missing.

To process a class is to know the neighbour across each of its ridges. A small class has its ridges listed.
A large one, and in the end the cone itself, is settled by tangent cones. docs/method.md has the proofs.
"""

import functools
import math
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from polycr.foundation.deadline import Deadline, OutOfTime
from polycr.foundation.parallel import Workers
from polycr.geometry.conversion.double_description import extreme_rays
from polycr.geometry.numbers.linear import Vector
from polycr.geometry.numbers.machine import as_array
from polycr.geometry.symmetry.cones import Cone
from polycr.geometry.symmetry.groups import Symmetry
from polycr.geometry.symmetry.neighbours import neighbours
from polycr.geometry.symmetry.orbit_cones import nearby
from polycr.geometry.symmetry.tangents import Tangents, generator_classes, on_facet

_FIRST_SECONDS = 0.02
_FIRST_RECURSIVE_LEVEL, _FIRST_TANGENT_LEVEL, _MAX_LEVEL = 2, 4, 40
_MAX_BYTES = 600e6
_MAX_LEFT_OUT, _MAX_BESIDE = 5000, 2_000_000
"""The most unprocessed facets with which tangent cones are tried: of the whole cone, and of a facet."""
_ALONE = Workers(1)


class _Attempt(Deadline):
    """The time for one attempt. Attempts grow fourfold, so the failed ones cost a third of the last at most.

    It passes only once the process has also had that much processor time, so a busy machine fails no attempt.
    """

    def __init__(self, level: int, parent: Deadline) -> None:
        super().__init__(parent=parent)
        seconds = _FIRST_SECONDS * 4**level
        self._ends = time.monotonic() + seconds, time.process_time() + seconds

    @property
    def remaining(self) -> float:
        own = self._ends[0] - time.monotonic()
        return min(super().remaining, own if own > 0 else self._ends[1] - time.process_time())


@dataclass
class FacetOrbit:
    """A class of facets. `level` sets the time for the next attempt to process it."""

    normal: Vector
    size: int
    incidence: int
    level: int
    processed: bool = False


class Search:
    """The known facet classes of a cone, and the work of completing them.

    `recipe` returns the cone. It is sent to remote workers in place of the cone, so it should cache.
    An `inner` search lists the ridges of a facet, or the rays of a tangent cone, for another search.
    """

    def __init__(self, recipe: Callable[[], Cone], *, inner: bool = False) -> None:
        self.recipe, self.cone, self.inner = recipe, recipe(), inner
        self.classes: dict[bytes, FacetOrbit] = {}
        self.facet_count = 0
        self.complete = False
        self.examined: dict[Vector, set[Vector]] = {}
        """For a facet, or () for the cone, the generators at which the known facets bound nothing more."""
        self.stage = ""
        self._proof_level = 0
        self._generators: dict[bytes, int] = {}
        self._tangents: tuple[frozenset[bytes], Tangents] | None = None

    def add(self, normals: Sequence[Sequence[int]]) -> list[FacetOrbit]:
        """Record the classes of some facet normals, and return each normal's class."""
        keys, sizes = self.cone.classify(as_array(normals, self.cone.width))
        for key, size, normal in zip(keys, sizes.tolist(), normals):
            if key not in self.classes:
                _, _, incidence = nearby(self.cone, normal)
                level = max(0, math.ceil(math.log2(max(1, incidence) / (2 * self.cone.width))))
                self.classes[key] = FacetOrbit(tuple(normal), size, incidence, level)
                self.cone.verified.add(key)
                self.facet_count += size
                self.examined.clear()
        return [self.classes[key] for key in keys]

    @property
    def pending(self) -> dict[bytes, FacetOrbit]:
        """The unprocessed classes."""
        return {key: orbit for key, orbit in self.classes.items() if not orbit.processed}

    def run(
        self,
        deadline: Deadline,
        pool: Workers = _ALONE,
        watch: Callable[[], None] = lambda: None,
        last_level: int = _MAX_LEVEL,
    ) -> None:
        """Work until the list is proven complete or the deadline passes, calling `watch` after each step.

        The work also ends once every unprocessed class is past `last_level`.
        """
        if not self.classes:
            self.add([self.cone.some_facet()])
        deadline = Deadline(parent=deadline)
        try:
            while not self.complete and not deadline.passed:
                pending = sorted(self.pending.values(), key=lambda orbit: (orbit.level, orbit.incidence))
                # The graph of facets stays connected when fewer than width - 1 are removed (Balinski).
                if (left := sum(orbit.size for orbit in pending)) < self.cone.width - 1 and self._started:
                    self.complete = True
                elif pending[0].level > last_level:
                    break
                elif pending[0].level > self._proof_level and not self.inner:
                    level = pending[0].level - 1
                    if left > _MAX_LEFT_OUT or not self.by_tangents(None, level, deadline, pool, watch):
                        self._proof_level = level + 1
                elif not (
                    self._suits_tangents(pending[0], left)
                    and self.by_tangents(pending[0], pending[0].level, deadline, pool, watch)
                ):
                    batch = [
                        orbit
                        for orbit in pending[: max(32 * pool.count, len(pending) // 20)]
                        if orbit.level == pending[0].level
                    ]
                    self._process(batch, deadline, pool, watch)
        finally:
            deadline.cancel()  # After Ctrl-C, this ends the tasks that are still on other threads.

    @property
    def _started(self) -> bool:
        return any(orbit.processed for orbit in self.classes.values())

    def _process(
        self, batch: list[FacetOrbit], deadline: Deadline, pool: Workers, watch: Callable[[], None]
    ) -> None:
        # A remote worker has its own clock, so it gets the time that is left in place of the deadline.
        tasks = (
            (k, orbit.normal, orbit.level, deadline.remaining if pool.remote else deadline)
            for k, orbit in enumerate(batch)
            if not deadline.passed
        )
        inline = not pool.remote and (
            len(batch) <= 1 or pool.count == 1 or (len(batch) < 4 and batch[0].level < 2)
        )
        work = functools.partial(_explore, self.recipe, pool if inline else _ALONE)
        for k, found, finished in (map if inline else pool.map)(work, tasks):
            self.add([normal for key, normal in found.items() if key not in self.classes])
            batch[k].processed = finished
            if not finished and not deadline.passed:
                batch[k].level = min(batch[k].level + 1, _MAX_LEVEL)
            watch()

    def _suits_tangents(self, orbit: FacetOrbit, left: int) -> bool:
        large = orbit.level >= _FIRST_TANGENT_LEVEL and left <= _MAX_BESIDE
        return large and not self.inner and self._started and isinstance(self.cone.symmetry, Symmetry)

    def by_tangents(
        self,
        orbit: FacetOrbit | None,
        level: int,
        deadline: Deadline,
        pool: Workers = _ALONE,
        watch: Callable[[], None] = lambda: None,
    ) -> bool:
        """Try to process a class, or with None to complete the list, by a tangent cone at each generator.

        Returns whether that succeeded or found a new class. `level` sets the time for one tangent cone.
        """
        known, deadline = len(self.classes), _Attempt(level + (2 if orbit else 1), deadline)
        try:
            self._examine(orbit, level, deadline, _ALONE if pool.remote else pool, watch)
        except (OutOfTime, OverflowError):  # Tangent cones are a short cut; listing ridges proves the same.
            return len(self.classes) > known
        finally:
            deadline.cancel()
            self.stage = ""
        if len(self.classes) == known:
            del self.examined[orbit.normal if orbit else ()]
            if orbit:
                orbit.processed = True
            else:
                self.complete = True
        watch()
        return True

    def _examine(
        self,
        orbit: FacetOrbit | None,
        level: int,
        deadline: Deadline,
        pool: Workers,
        watch: Callable[[], None],
    ) -> None:
        """Go through the tangent cones until the last, or until one of them shows a new class."""
        known, pending = len(self.classes), self.pending
        normals = [other.normal for other in pending.values()]
        if orbit is None:
            self._generators = self._generators or generator_classes(self.cone, deadline)
            if self._tangents is None or self._tangents[0] != frozenset(pending):
                self._tangents = frozenset(pending), Tangents(self.cone, self._generators, normals)
            tangents, columns = self._tangents[1], self.cone.columns
            tangents.facets = [o.normal for o in self.classes.values() if o.processed]
        else:
            listed, members = _members(self.cone, orbit.normal)
            facet = on_facet(listed, orbit.normal, members, normals, deadline)
            ridges = Search(lambda: facet.cone, inner=True)
            shared = ridges.add(facet.shared)
            ridges.add(facet.flanks)
            ridges._process([ridge for ridge in shared if ridge.level <= level - 2], deadline, pool, watch)
            large = [ridge.normal for ridge in shared if not ridge.processed]
            tangents = Tangents(facet.cone, generator_classes(facet.cone, deadline), large)
            tangents.facets = [ridge.normal for ridge in ridges.classes.values()]
            columns = listed.columns[:, members]

        def record(found: Iterable[Vector]) -> bool:
            """Add facets, or those across ridges, and return whether all were known."""
            if orbit is not None:
                rows = np.insert(as_array(list(found), facet.cone.width), facet.drop, 0, axis=1)
                found = (normal for _, normal in neighbours(self.cone, orbit.normal, rows, deadline))
            for normal in found:
                self.add([normal])
            return len(self.classes) == known

        def edges(polar: Cone, vertex: Vector, members: np.ndarray) -> np.ndarray:
            rays, finished = _ridges(polar, vertex, members, level, _ALONE, deadline)
            if not finished:
                raise OutOfTime
            return rays

        def work(position: int) -> tuple[int, np.ndarray]:
            return position, tangents.far_ends(position, edges, deadline)

        if orbit is not None and not record(tangents.facets):
            return
        if not record(tangents.missing(tangents.unreached(), deadline)):
            return
        examined = self.examined.setdefault(orbit.normal if orbit else (), set())
        vertices = {position: tuple(columns[:, position].tolist()) for position in tangents.starts}
        waiting = [position for position, vertex in vertices.items() if vertex not in examined]
        inline = pool.count == 1 or len(waiting) == 1 or level < _FIRST_TANGENT_LEVEL
        self.stage = f"{len(examined):,} of {len(vertices):,} tangent cones"
        watch()
        for position, ends in (map if inline else pool.map)(work, waiting):
            if not record(tangents.missing(ends, deadline)):
                return
            examined.add(vertices[position])
            self.stage = f"{len(examined):,} of {len(vertices):,} tangent cones"
            watch()


def _members(cone: Cone, normal: Vector) -> tuple[Cone, np.ndarray]:
    """A listed cone that has all of a facet's generators, and their positions."""
    listed, slacks, incidence = nearby(cone, normal)
    if len(members := np.flatnonzero(slacks == 0)) < incidence:
        raise OutOfTime
    return listed, members


def _explore(
    recipe: Callable[[], Cone], pool: Workers, task: tuple[int, Vector, int, Deadline | float]
) -> tuple[int, dict[bytes, Vector], bool]:
    """Try to process a class: the neighbouring classes found, and whether they are all."""
    tag, normal, level, limit = task
    cone, deadline = recipe(), limit if isinstance(limit, Deadline) else Deadline(limit)
    found: dict[bytes, Vector] = {}
    try:
        deadline.check()
        listed, members = _members(cone, normal)
        ridges, finished = _ridges(listed, normal, members, level, pool, deadline)
        for key, neighbour in neighbours(cone, normal, ridges, deadline):
            found[key] = neighbour
    except OutOfTime:
        finished = False
    return tag, found, finished


def _ridges(
    cone: Cone, normal: Vector, members: np.ndarray, level: int, pool: Workers, deadline: Deadline
) -> tuple[np.ndarray, bool]:
    """Ridges of a facet, and whether they cover every orbit of its stabiliser.

    Double description goes first. If it stalls, the facet gets a search of its own, whose ridges
    lead to neighbours even when it does not finish, and which the next attempt continues.
    """
    try:
        generators = cone.columns[:, members].T.astype(np.int64)
        ridges, _ = extreme_rays(generators, _Attempt(level, deadline), _MAX_BYTES)
        cone.suspended.pop(normal, None)
        return ridges, True
    except OutOfTime:
        deadline.check()
        if level < _FIRST_RECURSIVE_LEVEL:
            raise
    if (suspended := cone.suspended.pop(normal, None)) is None:
        face, dropped = cone.face(normal, members)
        suspended = Search(lambda: face, inner=True), dropped
    search, dropped = suspended
    search.run(_Attempt(level, deadline), pool)
    if not search.complete:
        cone.suspended[normal] = suspended
    ridges = as_array([orbit.normal for orbit in search.classes.values()], search.cone.width)
    return np.insert(ridges, dropped, 0, axis=1), search.complete

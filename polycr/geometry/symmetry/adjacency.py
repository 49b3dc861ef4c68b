"""Facets up to symmetry, by adjacency decomposition, with a proof that none is missing.

To process a class is to find its ridges and turn over each to the neighbouring facet. Large classes
may stay unprocessed; `Search._prove` shows when that loses nothing. docs/method.md has the proof.
"""

import functools
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from polycr.foundation.deadline import Deadline, OutOfTime
from polycr.foundation.parallel import Workers
from polycr.geometry.conversion.double_description import extreme_rays
from polycr.geometry.numbers.linear import Vector, dot, nullspace
from polycr.geometry.numbers.machine import as_array, magnitude
from polycr.geometry.symmetry.cones import Cone
from polycr.geometry.symmetry.neighbours import neighbours
from polycr.geometry.symmetry.rotation import products

_FIRST_SECONDS = 0.02
_FIRST_RECURSIVE_LEVEL, _MAX_LEVEL = 2, 40
_MAX_BYTES = 600e6
_MAX_LEFT_OUT = 5000
_ALONE = Workers(1)


def _seconds(level: int) -> float:
    """Attempts grow fourfold, so the failed ones cost a third of the last at most."""
    return _FIRST_SECONDS * 4**level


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
    An `inner` search lists the ridges of a facet or the rays of a polar for another search.
    """

    def __init__(self, recipe: Callable[[], Cone], *, inner: bool = False) -> None:
        self.recipe, self.cone, self.inner = recipe, recipe(), inner
        self.classes: dict[bytes, FacetOrbit] = {}
        self.facet_count = 0
        self.complete = False
        self._proof_level = 0
        self._polar: tuple[frozenset[bytes], Search] | None = None
        self._cleared: set[Vector] = set()

    def add(self, normals: Sequence[Sequence[int]]) -> list[FacetOrbit]:
        """Record the classes of some facet normals, and return each normal's class."""
        keys, sizes = self.cone.classify(as_array(normals, self.cone.width))
        for key, size, normal in zip(keys, sizes.tolist(), normals):
            if key not in self.classes:
                incidence = int(np.count_nonzero(self.cone.slacks(normal) == 0))
                level = max(0, math.ceil(math.log2(max(1, incidence) / (2 * self.cone.width))))
                self.classes[key] = FacetOrbit(tuple(normal), size, incidence, level)
                self.cone.verified.add(key)
                self.facet_count += size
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
                if sum(orbit.size for orbit in pending) < self.cone.width - 1 and self._started:
                    self.complete = True
                elif pending[0].level > last_level:
                    break
                elif pending[0].level > self._proof_level and not self.inner:
                    self._attempt_proof(deadline, pool, watch)
                else:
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
            len(batch) == 1 or pool.count == 1 or (len(batch) < 4 and batch[0].level < 2)
        )
        work = functools.partial(_explore, self.recipe, pool if inline else _ALONE)
        for k, found, finished in (map if inline else pool.map)(work, tasks):
            self.add([normal for key, normal in found.items() if key not in self.classes])
            batch[k].processed = finished
            if not finished and not deadline.passed:
                batch[k].level = min(batch[k].level + 1, _MAX_LEVEL)
            watch()

    def _attempt_proof(self, deadline: Deadline, pool: Workers, watch: Callable[[], None]) -> None:
        pending, known = self.pending, len(self.classes)
        if sum(orbit.size for orbit in pending.values()) <= _MAX_LEFT_OUT:
            try:
                budget = Deadline(4 * _seconds(self._proof_level), deadline)
                self.complete = self._prove(pending, budget, _ALONE if pool.remote else pool, watch)
            except OverflowError:
                pass  # This proof is a short cut; processing every class proves the same.
        if len(self.classes) == known:
            self._proof_level += 1

    def _prove(
        self, pending: dict[bytes, FacetOrbit], deadline: Deadline, pool: Workers, watch: Callable[[], None]
    ) -> bool:
        """Examine the rays of U, the cone that the unprocessed facets alone define.

        If the known facets bound more than the cone, some ray of U satisfies them all and is no generator.
        """
        if self._polar is None or self._polar[0] != frozenset(pending):
            normals = np.vstack([self.cone.orbit(orbit.normal) for orbit in pending.values()])
            if lines := nullspace(normals.tolist(), self.cone.width):
                rays = [lines[0], tuple(-entry for entry in lines[0])] if len(lines) == 1 else []
                if not self._started:  # Nothing yet shows that the known facets bound a pointed cone.
                    outside = lines[0] if dot(lines[0], self.cone.positive) <= 0 else [-e for e in lines[0]]
                    self.add([self.cone.separate(tuple(outside))])
                    return False
                return self._accounts_for(rays, deadline)
            polar = self.cone.polar(normals)
            self._polar = frozenset(pending), Search(lambda: polar, inner=True)
        search = self._polar[1]
        search.run(Deadline(deadline.remaining * 0.75, deadline), pool, watch)
        rays = [orbit.normal for orbit in search.classes.values()]
        return self._accounts_for(rays, deadline) and search.complete

    def _accounts_for(self, rays: Iterable[Vector], deadline: Deadline) -> bool:
        """Whether each ray is a generator or is cut off by a known facet. Any other yields a new facet."""
        known = len(self.classes)
        for ray in rays:
            if ray in self._cleared:
                continue
            if deadline.passed:
                return False
            # A ray of U that lies in the cone is extreme there, and so is one of the generators.
            if not self.cone.has_generator(ray) and not self._cuts_off(ray):
                self.add([self.cone.separate(ray)])
            self._cleared.add(ray)
        return len(self.classes) == known

    def _cuts_off(self, ray: Vector) -> bool:
        lift = self.cone.point_lift
        point = products(as_array([ray], self.cone.width), lift, magnitude(lift))[0]
        images = np.ascontiguousarray(self.cone.symmetry.orbit(point).T)
        normals = self.cone.features(as_array([o.normal for o in self.classes.values()], self.cone.width))
        return any(products(row[None], images, magnitude(point)).min() < 0 for row in normals)


def _explore(
    recipe: Callable[[], Cone], pool: Workers, task: tuple[int, Vector, int, Deadline | float]
) -> tuple[int, dict[bytes, Vector], bool]:
    """Try to process a class: the neighbouring classes found, and whether they are all."""
    tag, normal, level, limit = task
    cone, deadline = recipe(), limit if isinstance(limit, Deadline) else Deadline(limit)
    found: dict[bytes, Vector] = {}
    try:
        deadline.check()
        slacks = cone.slacks(normal)
        ridges, finished = _ridges(cone, normal, np.flatnonzero(slacks == 0), level, pool, deadline)
        for key, neighbour in neighbours(cone, normal, slacks, ridges, deadline):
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
        ridges, _ = extreme_rays(generators, Deadline(_seconds(level), deadline), _MAX_BYTES)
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
    search.run(Deadline(_seconds(level), deadline), pool)
    if not search.complete:
        cone.suspended[normal] = suspended
    ridges = as_array([orbit.normal for orbit in search.classes.values()], search.cone.width)
    return np.insert(ridges, dropped, 0, axis=1), search.complete

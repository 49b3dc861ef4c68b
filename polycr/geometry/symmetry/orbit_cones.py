"""A cone whose generators are too many to list, and are known as one of each orbit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from polycr.geometry.numbers.linear import Vector, product
from polycr.geometry.numbers.machine import as_array, magnitude
from polycr.geometry.numbers.rationals import primitive
from polycr.geometry.oracles.points import truncated
from polycr.geometry.symmetry.cones import Cone
from polycr.geometry.symmetry.groups import Symmetry, distinct_rows
from polycr.geometry.symmetry.rotation import products, vanishing

_CLOSE, _MAX_REMEMBERED = 4096, 1000
_MAX_TIGHT, _SAMPLE = 20_000, 200
"""Once so many generators are tight, a scan keeps only a sample of each orbit."""


def nearby(cone: Cone, normal: Sequence[int]) -> tuple[Cone, np.ndarray, int]:
    """A listed cone with a normal's lowest generators, its slacks there, and the number of tight generators.

    The tight ones are all there too, unless they are very many. A listed cone is its own answer.
    """
    listed, incidence = cone.scan(tuple(normal)) if isinstance(cone, OrbitCone) else (cone, None)
    slacks = listed.slacks(normal)
    return listed, slacks, int(np.count_nonzero(slacks == 0)) if incidence is None else incidence


@dataclass(frozen=True, eq=False)
class OrbitCone(Cone):
    """`columns` has one generator of each orbit of a listed group. All are primitive and equally high."""

    symmetry: Symmetry
    scanned: dict[Vector, tuple[Cone, int]] = field(default_factory=dict)

    @cached_property
    def _points(self) -> tuple[np.ndarray, np.ndarray]:
        """The features of the representatives, and the sizes of their orbits."""
        points = products(self.columns.T, self.point_lift, magnitude(self.point_lift))
        return points, self.symmetry.canonical(points)[1]

    @cached_property
    def _sources(self) -> np.ndarray:
        return np.ascontiguousarray(self.symmetry.table.T)

    def _generators(self, elements: np.ndarray, points: np.ndarray) -> np.ndarray:
        """The distinct images of some representatives, each under the inverse of its element."""
        places, features = self.symmetry.table[elements], self._points[0][points]
        images = np.empty_like(features)
        np.put_along_axis(
            images, places % places.shape[1], np.where(places < places.shape[1], 1, -1) * features, 1
        )
        rows = products(images, np.ascontiguousarray(self.lift.T), magnitude(self.lift), reduced=True)
        return rows[distinct_rows(rows)].astype(self.columns.dtype)

    @cached_property
    def interior(self) -> Vector:
        """The sum of all generators."""
        points, sizes = self._points
        total, width = sizes @ points, points.shape[1]
        both = np.concatenate([total, -total])
        fixed = [
            int(np.bincount(source, minlength=2 * width).astype(object) @ both) for source in self._sources
        ]
        return primitive(product(self.lift, fixed).tolist())

    def scan(self, normal: Vector) -> tuple[Cone, int]:
        """See `nearby`. Every image of the normal meets every representative."""
        if (known := self.scanned.get(normal)) is not None:
            return known
        features, (points, sizes) = self.features(as_array([normal], self.width))[0], self._points
        both = np.concatenate([features, -features])
        both = both.astype(np.int8) if magnitude(features) < 128 else both
        images = np.array([both.take(source) for source in self._sources])
        tight, low = [], np.zeros((3, 0), np.int64)  # Columns of an element, a representative and a value.
        limit, incidence = np.inf, 0
        for start in range(0, len(points), 8):
            for k, values in enumerate(
                products(points[start : start + 8], images, magnitude(features)), start
            ):
                under = np.flatnonzero(values < max(limit, 1))
                zeros, under = under[values[under] == 0], under[values[under] != 0]
                incidence += len(zeros) * int(sizes[k]) // self.symmetry.order
                zeros = zeros[:: 1 + len(zeros) // _SAMPLE] if incidence > _MAX_TIGHT else zeros
                tight.append([zeros, np.full(len(zeros), k)])
                low = np.hstack([low, [under, np.full(len(under), k), values[under]]])
                if low.shape[1] > _CLOSE:
                    low = low[:, np.argpartition(low[2], _CLOSE)[:_CLOSE]]
                    limit = int(low[2].max())
        found = self._generators(*np.hstack([*tight, low[:2]]))
        listed = Cone(
            np.ascontiguousarray(found.T),
            self.positive,
            self.symmetry,
            self.lift,
            self.verified,
            self.suspended,
        )
        if len(self.scanned) >= _MAX_REMEMBERED:
            self.scanned.clear()
        self.scanned[normal] = known = listed, incidence
        return known

    def some_facet(self) -> Vector:
        """One facet's normal."""
        return self._facet(Cone.some_facet, self.positive)

    def separate(self, outside: Vector) -> Vector:
        """A facet that is negative on a point outside the cone."""
        towards = product(self.point_lift, product(self.point_lift.T, list(outside)))
        return self._facet(lambda part: part.separate(outside), primitive((-towards).tolist()))

    def _facet(self, find: Callable[[Cone], Vector], aim: Vector) -> Vector:
        """Find a facet for some of the generators, first those low on `aim`, and add any that violate it."""
        chance, part = np.random.default_rng(0), self._lowest(aim)
        while vanishing(part, 0) is None:
            picks = (
                chance.integers(top, size=self.width) for top in (self.symmetry.order, self.columns.shape[1])
            )
            part = np.hstack([part, self._generators(*picks).T])
        while True:
            normal = find(Cone.plain(part, self.positive))
            for exact in (False, True):
                low = self.scan(normal)[0].columns if exact else self._lowest(normal)
                if (broken := product(low.T, list(normal)) < 0).any():
                    break
            else:
                return normal
            part = np.hstack([part, low[:, broken]])

    def _lowest(self, normal: Vector) -> np.ndarray:
        """Generators that are low on a normal of any size, by a scan of its leading bits."""
        return self.scan(tuple(truncated(normal, 6)[0].tolist()))[0].columns

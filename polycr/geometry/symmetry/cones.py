"""A pointed, full-dimensional cone with listed generators and a group of linear symmetries."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

import flint
import numpy as np

from polycr.geometry.numbers.linear import Vector, dot
from polycr.geometry.numbers.machine import as_array, magnitude
from polycr.geometry.numbers.rationals import primitive
from polycr.geometry.oracles.nearest import nearest_point
from polycr.geometry.oracles.points import ListedPoints, truncated
from polycr.geometry.oracles.separation import tighten
from polycr.geometry.symmetry.chains import Chain
from polycr.geometry.symmetry.groups import MAX_WIDTH, Symmetry, row_keys
from polycr.geometry.symmetry.rotation import products

_MAX_FACE_TABLE = 500_000


@dataclass(frozen=True, eq=False)
class Cone:
    """The cone of some integer generators, stored one a column.

    The group acts on a normal through its features, normal·lift, which determine it. The lift is
    the identity for a group that permutes coordinates, and `columns` itself for one that permutes
    the generators. `positive` is a normal that is positive on every generator.
    """

    columns: np.ndarray
    positive: Vector
    symmetry: Symmetry | Chain
    lift: np.ndarray
    verified: set[bytes] = field(default_factory=set)
    """The keys of classes known to be facets, which spares a scan of all generators."""
    suspended: dict[Vector, Any] = field(default_factory=dict)
    """The unfinished searches for some facets' ridges."""

    @classmethod
    def plain(cls, columns: np.ndarray, positive: Vector) -> "Cone":
        """A cone whose symmetries are not used."""
        identity = Symmetry(np.arange(len(columns), dtype=np.uint16)[None])
        return cls(columns, positive, identity, np.eye(len(columns), dtype=np.int64))

    @property
    def width(self) -> int:
        """The dimension."""
        return len(self.columns)

    @cached_property
    def largest(self) -> int:
        """The largest absolute entry of a generator."""
        return magnitude(self.columns)

    @cached_property
    def interior(self) -> Vector:
        """A point inside, which every symmetry fixes."""
        wide = self.largest * self.columns.shape[1] >= 2**62
        return primitive(self.columns.sum(axis=1, dtype=object if wide else np.int64).tolist())

    @cached_property
    def point_lift(self) -> np.ndarray:
        """The lift for points: features of points and of normals have the same inner product, up to scale."""
        lift = flint.fmpz_mat(self.lift.tolist())
        inverse, _ = (lift * lift.transpose()).solve(lift).numer_denom()
        return as_array([primitive(map(int, inverse.entries()))], self.lift.size).reshape(self.lift.shape)

    def slacks(self, normal: Sequence[int]) -> np.ndarray:
        """The normal's value on each generator."""
        return products(as_array([normal], self.width), self.columns, self.largest)[0]

    def features(self, normals: np.ndarray) -> np.ndarray:
        """The primitive vectors on which the group acts."""
        return products(normals, self.lift, magnitude(self.lift), reduced=True)

    def classify(self, normals: np.ndarray) -> tuple[list[bytes], np.ndarray]:
        """For each facet, or guess at one, a key that names its orbit, and the orbit's size."""
        forms, sizes = self.symmetry.canonical(self.features(normals))
        # Such a normal is fixed by the generators on which it vanishes, which makes a shorter key.
        return row_keys(np.packbits(forms == 0, axis=1) if self.lift is self.columns else forms), sizes

    def orbit(self, normal: Sequence[int]) -> np.ndarray:
        """All primitive images of a normal."""
        images = self.symmetry.orbit(self.features(as_array([normal], self.width))[0])
        back = np.ascontiguousarray(self.point_lift.T)
        return products(images, back, magnitude(back), reduced=True)

    def violator(self, normal: Sequence[int]) -> list[int] | None:
        """A generator on which a normal of any size is negative, or None."""
        reach = self.width * self.largest
        short, whole = truncated(normal, max(0, 59 - reach.bit_length()))
        values = self.slacks(short.tolist())
        lowest = np.array([values.argmin()])
        # Truncation moves a value by less than `reach`.
        suspects = lowest if whole or int(values[lowest[0]]) < -reach else np.flatnonzero(values < reach)
        generators = (self.columns[:, k].tolist() for k in suspects)
        return next((generator for generator in generators if dot(normal, generator) < 0), None)

    @cached_property
    def _section(self) -> tuple[ListedPoints, int]:
        """The generators scaled onto a hyperplane positive·x = height."""
        heights = self.slacks(self.positive)
        if (heights == heights[0]).all():
            return ListedPoints(self.columns.T), int(heights[0])
        rows = zip(self.columns.T.tolist(), heights.tolist())
        return ListedPoints([[Fraction(entry, height) for entry in row] for row, height in rows]), 1

    def some_facet(self) -> Vector:
        """One facet's normal."""
        return tighten(self.positive, self.violator, self.interior)

    def separate(self, outside: Vector) -> Vector:
        """A facet that is negative on a point outside the cone."""
        oracle, height = self._section
        point = outside
        normal = self.positive
        while dot(normal, outside) >= 0:
            # A point at infinity has no place in the section. Points close to it are outside too.
            if (level := dot(self.positive, point)) > 0:
                nearest = nearest_point([Fraction(entry * height, level) for entry in point], oracle)
                bound = dot(nearest.direction, nearest.point)
                normal = primitive(bound * p - height * d for p, d in zip(self.positive, nearest.direction))
                point = tuple(2 * (entry - c) + c for entry, c in zip(point, self.interior))
            else:
                point = tuple(entry + c for entry, c in zip(point, self.interior))
        return tighten(normal, self.violator, self.interior, outside)

    def polar(self, normals: np.ndarray) -> "Cone":
        """The cone of a set of valid normals that has full rank and that the group maps to itself."""
        return Cone(np.ascontiguousarray(normals.T), self.interior, self.symmetry, self.point_lift)

    def face(self, normal: Vector, members: np.ndarray) -> tuple["Cone", int]:
        """A facet as a cone with its stabiliser, and the coordinate that was dropped to fill the space."""
        drop = min((k for k in range(self.width) if normal[k]), key=lambda k: (abs(normal[k]), -k))
        columns = np.ascontiguousarray(np.delete(self.columns[:, members], drop, axis=0), np.int64)
        step = Fraction(self.positive[drop], normal[drop])
        positive = primitive(p - step * c for k, (p, c) in enumerate(zip(self.positive, normal)) if k != drop)
        features = self.features(as_array([normal], self.width))[0]
        if isinstance(self.symmetry, Chain):
            fixing, order = self.symmetry.stabiliser(features)
        else:
            fixing = self.symmetry.stabiliser(features).subgroup_within(_MAX_FACE_TABLE // len(members)).table
            order = len(fixing)
        if order == 1 or len(members) >= MAX_WIDTH:
            return Cone.plain(columns, positive), drop
        if self.lift is self.columns:
            images = np.searchsorted(members, fixing[:, members])
        else:
            generators = np.ascontiguousarray(self.columns[:, members].T, np.int64)
            points = products(generators, self.point_lift, magnitude(self.point_lift))
            place = {key: k for k, key in enumerate(row_keys(points))}
            images = np.array([[place[key] for key in row_keys(np.append(p, -p)[fixing])] for p in points]).T
        chain = isinstance(self.symmetry, Chain)
        group = Chain(images, len(members), order) if chain else Symmetry.from_elements(images)
        return Cone(columns, positive, group, columns), drop

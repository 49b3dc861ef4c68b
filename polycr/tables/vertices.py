"""The {0,½,1} points of the individual models and the extreme points of the hulls, by class."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from polycr.choices.relabelling import relabelling
from polycr.choices.vectors import RHO_AT, default_items, pair_index, pairs
from polycr.foundation import progress
from polycr.foundation.tables import Table, Tabular
from polycr.geometry.numbers.rationals import to_json
from polycr.geometry.oracles.nearest import nearest_point
from polycr.geometry.oracles.points import ListedPoints
from polycr.geometry.symmetry.groups import distinct_rows
from polycr.models.catalogue import Model, checked_size, model_named
from polycr.models.regions import region_points


@dataclass(frozen=True)
class VertexClass:
    """A representative point, and how many points relabelling and reversal make of it."""

    vector: tuple[Fraction, ...]
    orbit_size: int


@dataclass(frozen=True, repr=False)
class VertexTable(Tabular):
    """A model's points by class. Iterating yields every point, lazily."""

    model: Model
    n: int
    classes: tuple[VertexClass, ...]

    @property
    def items(self) -> tuple[str, ...]:
        """The names under which the points print."""
        return default_items(self.n)

    @property
    def count(self) -> int:
        """The number of points."""
        return sum(entry.orbit_size for entry in self.classes)

    def _orbits(self) -> Iterator[np.ndarray]:
        for entry in self.classes:
            yield relabelling(self.n).orbit(np.array([int(2 * p - 1) for p in entry.vector], np.int8))

    def __iter__(self) -> Iterator[tuple[Fraction, ...]]:
        return (tuple(RHO_AT[y] for y in point) for orbit in self._orbits() for point in orbit.tolist())

    def to_arrays(self) -> np.ndarray:
        """V, with one point a row. Floats hold 0, ½ and 1 exactly."""
        return (np.vstack(list(self._orbits())) + 1) / 2

    def to_table(self) -> Table:
        """One row a class."""
        kind = "extreme points" if self.model.is_hull else "{0,½,1} points"
        title = f"{self.model} at n = {self.n}: {self.count:,} {kind} in {len(self.classes):,} class"
        columns = [f"ρ({self.items[i]},{self.items[j]})" for i, j in pairs(self.n)]
        rows = [(entry.orbit_size, *entry.vector) for entry in self.classes]
        return Table(title + "es" * (len(rows) > 1), ("orbit", *columns), rows)

    def to_json(self) -> dict[str, Any]:
        """What `polycr vertices --json` prints."""
        classes = [{"vector": list(map(to_json, c.vector)), "orbit_size": c.orbit_size} for c in self.classes]
        head = {"version": 1, "model": str(self.model), "n": self.n, "items": list(self.items)}
        return {**head, "count": self.count, "classes": classes}

    def __repr__(self) -> str:
        return f"<{self.to_table().title}>"


def vertices(model: Model | str, n: int) -> VertexTable:
    """All {0,½,1} points of an individual model, or the extreme points of a hull.

    Raises LimitError past n = 7, or past n = 6 for `wu` and `cwu`.

    >>> vertices("ss", 4).count, vertices("css", 4).count
    (183, 24)
    """
    model = model_named(model)
    n = checked_size(n, 6 if model.hull == Model.CWU else 7, f"the vertices of {model}")
    points, sizes = point_classes(model, n)
    classes = (
        VertexClass(tuple(RHO_AT[y] for y in p), size) for p, size in zip(points.tolist(), sizes.tolist())
    )
    return VertexTable(model, n, tuple(classes))


def centred_vertices(model: Model | str, n: int) -> np.ndarray:
    """Every point of `vertices` as a row y = 2ρ - 1 of an int8 array."""
    return np.vstack([relabelling(n).orbit(point) for point in point_classes(model_named(model), n)[0]])


@functools.cache
def point_classes(model: Model, n: int) -> tuple[np.ndarray, np.ndarray]:
    """The canonical representatives y, those with fewest zeros first, and their orbit sizes."""
    if model == Model.RU:
        return _by_class(np.ones((1, len(pairs(n))), np.int8), n)
    if model == Model.CWU:
        # A vertex of the average of `ru` and the cube pairs an order with the signs of a direction
        # whose only best order it is. Those signs must agree with the order on its neighbouring
        # items, and large weights there leave every other sign free.
        points = region_points(Model.WU, n)
        return _by_class(points[points[:, [pair_index(i, i + 1, n) for i in range(n - 1)]].all(axis=1)], n)
    if not model.is_hull:
        return _by_class(region_points(model, n), n)
    points, sizes = point_classes(model.individual, n)
    kept = extreme_classes(points, n)
    return points[kept], sizes[kept]


def _by_class(points: np.ndarray, n: int) -> tuple[np.ndarray, np.ndarray]:
    found: dict[bytes, int] = {}
    for start in range(0, len(points), 20_000):
        progress.report("Sorting points into classes", start, len(points))
        forms, sizes = relabelling(n).canonical(points[start : start + 20_000])
        small = forms.astype(np.int8)
        found.update((small[k].tobytes(), sizes[k]) for k in distinct_rows(small))
    forms = np.frombuffer(b"".join(found), np.int8).reshape(len(found), -1)
    order = np.lexsort([*-forms.T[::-1], (forms == 0).sum(axis=1)])
    return forms[order], np.array(list(found.values()))[order]


def extreme_classes(points: np.ndarray, n: int) -> list[int]:
    """Which class representatives, listed with fewest zeros first, are extreme in the hull of all.

    A mixture keeps an entry ±1 only if all its parts have it. So a point is extreme unless it is a
    mixture of extreme points that share its nonzero entries, and those have fewer zeros.
    """
    m = points.shape[1]

    def masks(rows: np.ndarray) -> np.ndarray:
        return np.hstack([rows > 0, rows < 0]) @ (1 << np.arange(2 * m))

    kept: list[int] = []
    known = np.zeros(0, np.int64)
    for k, (point, own) in enumerate(zip(points, masks(points))):
        progress.report("Finding extreme points", k, len(points))
        sharing = known[known & own == own]
        if not _is_mixture(sharing ^ own, np.flatnonzero(point == 0), m):
            kept.append(k)
            known = np.concatenate([known, masks(relabelling(n).orbit(point))])
    return kept


def _is_mixture(masks: np.ndarray, free: np.ndarray, m: int) -> bool:
    """Whether the origin is in the hull of some points, given as bit masks of their +1 and -1 entries."""
    if not len(masks):
        return False
    if np.isin(masks >> m | (masks & (1 << m) - 1) << m, masks).any():  # The midpoint of two.
        return True
    points = (masks[:, None] >> free & 1) - (masks[:, None] >> free + m & 1)
    return nearest_point([0] * len(free), ListedPoints(points)).inside

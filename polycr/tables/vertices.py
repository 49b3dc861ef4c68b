"""`vertices`: the corners of one chooser's pieces, and the extreme points of a hull, by class."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from polycr.foundation.tables import Table
from polycr.geometry.numbers.rationals import to_json
from polycr.models.lookup import theory_of
from polycr.tables.results import ByClass


@dataclass(frozen=True)
class VertexClass:
    """A representative point, and how many points the model's symmetries make of it."""

    vector: tuple[Fraction, ...]
    orbit_size: int


@dataclass(frozen=True, repr=False)
class VertexTable(ByClass):
    """A model's points by class. Iterating yields every point, lazily."""

    classes: tuple[VertexClass, ...]

    @property
    def collective(self) -> bool:
        """Whether these are the extreme points of a hull."""
        return self.theory.is_hull

    @property
    def kind(self) -> str:
        """What the points are."""
        plain = self.space.shift and not self.theory.definition()
        return "extreme points" if self.collective else "{0,½,1} points" if plain else "vertices"

    def _orbits(self) -> Iterator[np.ndarray]:
        return map(self._classes(False).orbit, self.theory.classes(self.n)[0])

    def __iter__(self) -> Iterator[tuple[Fraction, ...]]:
        return (self.space.rho(point) for orbit in self._orbits() for point in orbit.tolist())

    def to_arrays(self) -> np.ndarray:
        """V, with one point a row. Floats hold 0, ½ and 1 exactly, and may round other entries."""
        return (np.vstack(list(self._orbits())).astype(float) + self.space.shift) / self.space.stretch

    def to_table(self) -> Table:
        """One row a class."""
        rows = [(entry.orbit_size, *entry.vector) for entry in self.classes]
        return Table(self._title(self.kind, len(rows)), ("orbit", *self.coordinates), rows)

    def to_json(self) -> dict[str, Any]:
        """What `polycr vertices --json` prints."""
        classes = [{"vector": list(map(to_json, c.vector)), "orbit_size": c.orbit_size} for c in self.classes]
        return {**self._head(), "count": self.count, "classes": classes}


def vertices(model: Any, n: int) -> VertexTable:
    """The extreme points of a hull, or the vertices of the polytopes that make up one chooser's model.

    For `ss`, `mu` and `wu` those are all their {0,½,1} points. Raises LimitError past the model's limit.

    >>> vertices("ss", 4).count, vertices("css", 4).count
    (183, 24)
    """
    theory = theory_of(model, n=n)
    n = theory.checked(n, "vertices", "the vertices of {}")
    points, sizes = theory.classes(n)
    classes = (
        VertexClass(theory.space.rho(point), size) for point, size in zip(points.tolist(), sizes.tolist())
    )
    return VertexTable(theory.handle, n, tuple(classes), space=theory.space)


def centred_vertices(model: Any, n: int) -> np.ndarray:
    """Every point of `vertices` as a row z: on pairs, y = 2ρ - 1."""
    return theory_of(model, n=n).listed(n)

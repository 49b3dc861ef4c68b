"""The results for a user's model."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from polycr.choices.inequalities import Inequality
from polycr.choices.vectors import default_items, pairs
from polycr.foundation.tables import Table, Tabular
from polycr.geometry.numbers.rationals import to_json
from polycr.models.certificates import Mixture
from polycr.tables.facets.results import FacetClass
from polycr.tables.vertices import VertexClass


def _title(n: int, count: int, what: str, classes: int) -> str:
    return f"n = {n}: {count:,} {what} in {classes:,} class{'es' * (classes != 1)} under relabelling"


@dataclass(frozen=True, repr=False)
class CustomVertices(Tabular):
    """Points by class under relabelling. Iterating yields every point."""

    n: int
    collective: bool
    classes: tuple[VertexClass, ...]
    _expand: Any = field(compare=False)

    @property
    def count(self) -> int:
        """The number of points."""
        return sum(entry.orbit_size for entry in self.classes)

    def __iter__(self) -> Iterator[tuple[Fraction, ...]]:
        return iter(self._expand())

    def to_table(self) -> Table:
        """One row a class."""
        items, what = default_items(self.n), "extreme points" if self.collective else "vertices"
        columns = ["orbit", *(f"ρ({items[i]},{items[j]})" for i, j in pairs(self.n))]
        rows = [(entry.orbit_size, *entry.vector) for entry in self.classes]
        return Table(_title(self.n, self.count, what, len(rows)), columns, rows)

    def to_json(self) -> dict[str, Any]:
        """The keys `count` and `classes`."""
        classes = [{"vector": list(map(to_json, c.vector)), "orbit_size": c.orbit_size} for c in self.classes]
        return {"version": 1, "n": self.n, "count": self.count, "classes": classes}

    def __repr__(self) -> str:
        return f"<{self.to_table().title}>"


@dataclass(frozen=True, repr=False)
class CustomFacets(Tabular):
    """All facets of a hull, by class under relabelling. Iterating yields every facet.

    If the hull is flat, `equations` holds inequalities that every member meets with equality.
    """

    n: int
    orbits: tuple[tuple[Inequality, ...], ...]
    equations: tuple[Inequality, ...]
    status: str = "complete"

    @property
    def classes(self) -> tuple[FacetClass, ...]:
        """A representative of each class, with its size."""
        return tuple(FacetClass(orbit[0], len(orbit)) for orbit in self.orbits)

    @property
    def count(self) -> int:
        """The number of facets."""
        return sum(map(len, self.orbits))

    def __iter__(self) -> Iterator[Inequality]:
        return (facet for orbit in self.orbits for facet in orbit)

    def to_table(self) -> Table:
        """One row a class, and a note for each equation."""
        rows = [(c.family, c.orbit_size, c.inequality.to_formula()) for c in self.classes]
        notes = [f"Equation: {str(equation).replace('≤', '=')}" for equation in self.equations]
        return Table(
            _title(self.n, self.count, "facets", len(rows)), ("family", "facets", "inequality"), rows, notes
        )

    def to_json(self) -> dict[str, Any]:
        """The keys `status`, `count`, `classes` and `equations`."""
        classes = [{**c.inequality.to_json(), "orbit_size": c.orbit_size} for c in self.classes]
        head = {"version": 1, "n": self.n, "status": self.status, "count": self.count}
        return {**head, "classes": classes, "equations": [equation.to_json() for equation in self.equations]}

    def __repr__(self) -> str:
        return f"<{self.to_table().title}>"


class VectorMixture(Mixture):
    """A mixture whose types may have any rational entries."""

    def describe(self, vector: tuple[Fraction, ...]) -> str:
        """The type's entries."""
        return ", ".join(map(str, vector))

"""The exact facets of the hulls on menus."""

import functools
import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from polycr.choices.vectors import default_items
from polycr.foundation.tables import Table, Tabular
from polycr.geometry.conversion.cddlib import dual_cone
from polycr.membership.menus.hulls import menu_model, spanning_points
from polycr.membership.menus.inequalities import MenuInequality
from polycr.membership.menus.vectors import coordinates, entry_name
from polycr.models.catalogue import Model, checked_size
from polycr.tables.facets.results import FacetClass


@dataclass(frozen=True, repr=False)
class MenuFacetTable(Tabular):
    """All facets of a hull on menus, by class under relabelling. Reversal is no symmetry here."""

    model: Model
    n: int
    classes: tuple[Any, ...]  # Each is a FacetClass whose inequality is a MenuInequality.
    status: str = "complete"

    @property
    def items(self) -> tuple[str, ...]:
        """The names under which the facets print."""
        return default_items(self.n)

    @property
    def coordinates(self) -> tuple[str, ...]:
        """The name of each entry of ρ."""
        return tuple(entry_name(entry, self.items) for entry in coordinates(self.n))

    @property
    def count(self) -> int:
        """The number of facets."""
        return sum(entry.orbit_size for entry in self.classes)

    def __iter__(self) -> Iterator[MenuInequality]:
        return (facet for entry in self.classes for facet in _orbit(entry.inequality))

    def to_table(self) -> Table:
        """One row a class."""
        size = f"{self.count} facets in {len(self.classes)} class{'es' * (len(self.classes) != 1)}"
        rows = [(entry.orbit_size, entry.inequality.to_formula()) for entry in self.classes]
        return Table(
            f"{self.model} on menus at n = {self.n}: {size}, {self.status}", ("orbit", "facet"), rows
        )

    def to_json(self) -> dict[str, Any]:
        """What `polycr facets --menus --json` prints."""
        classes = [{**entry.inequality.to_json(), "orbit_size": entry.orbit_size} for entry in self.classes]
        head = {"version": 1, "model": str(self.model), "n": self.n, "items": list(self.items)}
        body = {"status": self.status, "count": self.count, "classes": classes}
        return {**head, "coordinates": list(self.coordinates), **body}

    def __repr__(self) -> str:
        return f"<{self.to_table().title}>"


def menu_facets(model: Model | str, n: int) -> MenuFacetTable:
    """The facets of `css` (n = 3) or `ru` (n = 3, 4) on all menus, by exact double description.

    >>> menu_facets("ru", 3).count
    6
    """
    model = menu_model(model, Model.CSS, Model.RU)
    return _table(model, checked_size(n, 4 if model == Model.RU else 3, f"the facets of {model} on menus"))


@functools.cache
def _table(model: Model, n: int) -> MenuFacetTable:
    width = len(coordinates(n)) + 1
    normals, _ = dual_cone([(1, *point) for point in spanning_points(model, n)], width=width)
    left = {MenuInequality.from_normal(normal, n) for normal in normals}
    classes: list[Any] = []
    while left:
        orbit: list[Any] = _orbit(left.pop())
        left.difference_update(orbit)
        classes.append(FacetClass(orbit[0], len(orbit)))
    classes.sort(key=lambda entry: _reading_order(entry.inequality))
    return MenuFacetTable(model, n, tuple(classes))


def _orbit(facet: MenuInequality) -> list[MenuInequality]:
    n = len(facet.items)
    return sorted({facet.moved(places, n) for places in itertools.permutations(range(n))}, key=_reading_order)


def _reading_order(facet: MenuInequality) -> tuple[Any, ...]:
    terms, _ = facet.printed()
    return sum(terms.values()), [(len(menu), menu, x, weight) for (x, menu), weight in terms.items()]

"""A hull's facets by class, as users see them."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

import numpy as np

from polycr.choices.inequalities import Inequality
from polycr.foundation.errors import LimitError
from polycr.foundation.tables import Table
from polycr.geometry.numbers.linear import integers
from polycr.geometry.numbers.rationals import Rational
from polycr.tables.results import ByClass

_MAX_ARRAY_ROWS = 5_000_000


@dataclass(frozen=True)
class FacetClass:
    """A representative facet, and how many facets the model's symmetries make of it."""

    inequality: Inequality
    orbit_size: int

    @property
    def coefficients(self) -> tuple[int, ...]:
        """The representative's coefficients on ρ."""
        return self.inequality.coefficients

    @property
    def bound(self) -> Rational:
        """The representative's bound."""
        return self.inequality.bound

    @property
    def family(self) -> str | None:
        """The name of its shape, or None."""
        return self.inequality.family


@dataclass(frozen=True, repr=False)
class FacetTable(ByClass):
    """Facets of a hull. Iterating yields every facet as an Inequality, lazily.

    Each listed inequality is proven valid and facet-defining. `status` is `complete` only if the run
    also proved that none is missing. In a partial table, `unprocessed` counts the classes whose
    neighbours are not all known. A flat hull has `equations`, which every member meets with equality.
    """

    status: Literal["complete", "partial"]
    classes: tuple[FacetClass, ...]
    unprocessed: int = 0
    notes: tuple[str, ...] = ()
    equations: tuple[Inequality, ...] = ()

    def rows(self) -> Iterator[np.ndarray]:
        """Each class's integer rows (b, a), for b + a·z ≥ 0."""
        classes = self._classes(True)
        return (classes.orbit(integers(entry.inequality.to_centred())) for entry in self.classes)

    def _orbits(self) -> Iterator[tuple[np.ndarray, np.ndarray, int]]:
        """Each class's coefficients on ρ, the numerators of their bounds, and the denominator."""
        for orbit in self.rows():
            wide = orbit.astype(object) if np.abs(orbit).max() >= 2**40 else orbit
            divisor = int(np.gcd.reduce(wide[0, 1:]))
            tops = wide[:, 0] - self.space.shift * wide[:, 1:].sum(axis=1)
            yield -wide[:, 1:] // divisor, tops, divisor * self.space.stretch

    def _expanded(self) -> Iterator[Iterator[Inequality]]:
        items = self.items
        for coefficients, tops, bottom in self._orbits():
            bounds = [Fraction(top, bottom) for top in tops.tolist()]
            yield (Inequality(tuple(c), b, items, self.space) for c, b in zip(coefficients.tolist(), bounds))

    def __iter__(self) -> Iterator[Inequality]:
        return (facet for orbit in self._expanded() for facet in orbit)

    @property
    def orbits(self) -> tuple[tuple[Inequality, ...], ...]:
        """Every facet, class by class, with the representative first."""
        return tuple(map(tuple, self._expanded()))

    def to_arrays(self) -> tuple[np.ndarray, np.ndarray]:
        """A and b, for A·ρ ≤ b. A holds integers, and b floats, which keep the named hulls' halves exactly.

        An equation gives two opposite rows.
        """
        if self.count > _MAX_ARRAY_ROWS:
            raise LimitError(f"{self.count:,} facets are too many for an array. Iterate over the table.")
        parts = [
            (coefficients, (tops / bottom).astype(float)) for coefficients, tops, bottom in self._orbits()
        ]
        parts += [
            (s * integers([e.coefficients]), np.array([s * float(e.bound)]))
            for e in self.equations
            for s in (1, -1)
        ]
        return np.vstack([A for A, _ in parts]), np.concatenate([b for _, b in parts])

    @property
    def _headline(self) -> str:
        state = (
            "proven complete" if self.status == "complete" else f"partial, {self.unprocessed:,} unprocessed"
        )
        return f"{self._title('facets', len(self.classes))}, {state}"

    def to_table(self) -> Table:
        """One row a class, and a note for each equation."""
        rows = [(k, c.family, c.orbit_size, c.inequality.to_formula()) for k, c in enumerate(self.classes, 1)]
        equations = [f"Equation: {str(equation).replace('≤', '=')}" for equation in self.equations]
        return Table(
            self._headline, ("class", "family", "facets", "inequality"), rows, [*equations, *self.notes]
        )

    def to_json(self) -> dict[str, Any]:
        """What `polycr facets --json` prints. Only a user's model has the key `equations`."""
        return {
            **self._head(),
            "status": self.status,
            "count": self.count,
            "unprocessed": self.unprocessed,
            "notes": list(self.notes),
            "classes": [
                {**c.inequality.to_json(), "orbit_size": c.orbit_size, "family": c.family}
                for c in self.classes
            ],
            **(
                {"equations": [each.to_json() for each in self.equations]} if self.theory.definition() else {}
            ),
        }

    def __repr__(self) -> str:
        return f"<{self._headline}>"

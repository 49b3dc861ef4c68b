"""A hull's facets by class, as users see them."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal

from polycr.choices.inequalities import Inequality
from polycr.choices.vectors import default_items
from polycr.foundation.errors import LimitError
from polycr.foundation.tables import Table, Tabular
from polycr.geometry.numbers.rationals import Rational
from polycr.models.catalogue import Model

if TYPE_CHECKING:
    import numpy as np

_MAX_ARRAY_ROWS = 5_000_000


def complete_limit(model: Model) -> int:
    """The largest n at which a table completes in seconds. One more item takes minutes, or stays partial."""
    return 6 if model == Model.CWU else 7


@dataclass(frozen=True)
class FacetClass:
    """A representative facet, and how many facets relabelling and reversal make of it."""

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
        """`bound`, `triangle`, `cycle`, `fence` or None."""
        return self.inequality.family


@dataclass(frozen=True, repr=False)
class FacetTable(Tabular):
    """Facets of a hull. Iterating yields every facet as an Inequality, lazily.

    Each listed inequality is proven valid and facet-defining. `status` is `complete` only if the run
    also proved that none is missing. In a partial table, `unprocessed` counts the classes whose
    neighbours are not all known.
    """

    model: Model
    n: int
    status: Literal["complete", "partial"]
    classes: tuple[FacetClass, ...]
    unprocessed: int = 0
    notes: tuple[str, ...] = ()

    @property
    def items(self) -> tuple[str, ...]:
        """The names under which the inequalities print."""
        return default_items(self.n)

    @property
    def count(self) -> int:
        """The number of facets."""
        return sum(entry.orbit_size for entry in self.classes)

    def _orbits(self) -> Iterator[tuple["np.ndarray", Rational]]:
        """Each class's coefficient rows, and 2·bound - Σ coefficients, which they share."""
        import numpy as np

        from polycr.choices.relabelling import relabelling

        for entry in self.classes:
            yield (
                relabelling(self.n).orbit(np.array(entry.coefficients)),
                2 * entry.bound - sum(entry.coefficients),
            )

    def __iter__(self) -> Iterator[Inequality]:
        items = self.items
        for orbit, twice in self._orbits():
            for row in orbit.tolist():
                yield Inequality(tuple(row), Fraction(twice + sum(row), 2), items)

    def to_arrays(self) -> tuple["np.ndarray", "np.ndarray"]:
        """A and b, for A·ρ ≤ b. A holds integers; b holds multiples of ½, which floats keep exactly."""
        import numpy as np

        if self.count > _MAX_ARRAY_ROWS:
            raise LimitError(f"{self.count:,} facets are too many for an array. Iterate over the table.")
        orbits = list(self._orbits())
        bounds = [(float(twice) + orbit.sum(axis=1)) / 2 for orbit, twice in orbits]
        return np.vstack([orbit for orbit, _ in orbits]), np.concatenate(bounds)

    @property
    def _title(self) -> str:
        state = (
            "proven complete" if self.status == "complete" else f"partial, {self.unprocessed:,} unprocessed"
        )
        classes = f"{len(self.classes):,} class{'es' * (len(self.classes) != 1)}"
        return f"{self.model} at n = {self.n}: {self.count:,} facets in {classes}, {state}"

    def to_table(self) -> Table:
        """One row a class."""
        rows = [(k, c.family, c.orbit_size, c.inequality.to_formula()) for k, c in enumerate(self.classes, 1)]
        return Table(self._title, ("class", "family", "facets", "inequality"), rows, self.notes)

    def to_json(self) -> dict[str, Any]:
        """What `polycr facets --json` prints."""
        return {
            "version": 1,
            "model": str(self.model),
            "n": self.n,
            "items": list(self.items),
            "status": self.status,
            "count": self.count,
            "unprocessed": self.unprocessed,
            "notes": list(self.notes),
            "classes": [
                {**c.inequality.to_json(), "orbit_size": c.orbit_size, "family": c.family}
                for c in self.classes
            ],
        }

    def __repr__(self) -> str:
        return f"<{self._title}>"

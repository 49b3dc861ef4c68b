"""What the tables of vertices and facets, and volumes, share."""

from dataclasses import dataclass, field
from typing import Any

from polycr.choices.relabelling import Classes, Keeps
from polycr.choices.spaces import PAIRS, Space
from polycr.choices.vectors import default_items
from polycr.foundation.tables import Tabular
from polycr.models.lookup import theory_of
from polycr.models.theory import Theory


@dataclass(frozen=True, repr=False)
class Description(Tabular):
    """Something known of a model on n items."""

    model: Any
    n: int
    space: Space = field(default=PAIRS, kw_only=True, repr=False)

    @property
    def theory(self) -> Theory:
        """The model, in its space."""
        return theory_of(self.model, self.space)

    @property
    def items(self) -> tuple[str, ...]:
        """The names under which the items print."""
        return default_items(self.n)

    @property
    def coordinates(self) -> tuple[str, ...]:
        """The name of each entry of ρ."""
        return tuple(self.space.label(outcome, self.items) for outcome in self.space.coordinates(self.n))

    def _head(self) -> dict[str, Any]:
        named = {} if self.space == PAIRS else {"coordinates": list(self.coordinates)}
        return {"version": 1, **self.theory.to_json(), "n": self.n, "items": list(self.items), **named}


@dataclass(frozen=True, repr=False)
class ByClass(Description):
    """Points or inequalities, listed as one of each class with the size of its orbit."""

    @property
    def count(self) -> int:
        """The number of points or inequalities."""
        return sum(entry.orbit_size for entry in self.classes)  # type: ignore[attr-defined]

    def _classes(self, of_rows: bool) -> Classes:
        return Classes(self.space, self.n, self.theory.keeps, of_rows)

    def _title(self, what: str, classes: int) -> str:
        theory = self.theory
        name = theory.full_name if theory.definition() else theory.title
        sorted_as = f" in {classes:,} class{'es' * (classes != 1)}" + " under relabelling" * (
            theory.keeps is Keeps.RELABELLING
        )
        return f"{name} at n = {self.n}: {self.count:,} {what}" + sorted_as * (
            theory.keeps is not Keeps.NOTHING
        )

    def __repr__(self) -> str:
        return f"<{self.to_table().title}>"

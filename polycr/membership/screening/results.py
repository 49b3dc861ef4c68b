"""The result of `screen`."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, cached_property
from typing import Any

from polycr.foundation.errors import LimitError
from polycr.foundation.tables import Table, Tabular
from polycr.geometry.numbers.rationals import to_json
from polycr.models.theory import Theory
from polycr.tables.volumes import volume


@dataclass(frozen=True)
class WorstSubset:
    """A violating subset. `shortfall` sums, over its triples, how far a probability must move to pass.

    It is a float, and only ranks subsets. It is 0 where no single triple is at fault.
    """

    group: str | None
    items: tuple[str, ...]
    shortfall: float


@dataclass(frozen=True)
class ScreeningRow:
    """The `subsets` fully observed subsets of one size, beside `skipped` others. Mappings are by model."""

    size: int
    subsets: int
    skipped: int
    violations: dict[str, int]
    worst: dict[str, tuple[WorstSubset, ...]]
    theories: tuple[Theory, ...] = field(default=(), repr=False)

    @property
    def rates(self) -> dict[str, Fraction | None]:
        """The share of subsets that violate; None if there are no subsets."""
        return {
            m: Fraction(count, self.subsets) if self.subsets else None for m, count in self.violations.items()
        }

    @cached_property
    def predictive_success(self) -> dict[str, Fraction | None]:
        """The pass rate minus the model's exact volume; None where that is not known."""
        volumes = {str(theory): _volume(theory, self.size) for theory in self.theories if self.subsets}
        return {
            model: None if rate is None or (share := volumes.get(model)) is None else 1 - rate - share
            for model, rate in self.rates.items()
        }


@dataclass(frozen=True)
class Screening(Tabular):
    """One row a subset size."""

    rows: tuple[ScreeningRow, ...]
    strict: bool = False
    notes: tuple[str, ...] = ()

    def to_table(self) -> Table:
        """One line for each size and model."""

        def rounded(value: Fraction | None) -> float | None:
            return None if value is None else float(value)

        lines = [
            (
                row.size,
                model,
                row.subsets,
                row.skipped,
                count,
                rounded(row.rates[model]),
                rounded(row.predictive_success[model]),
            )
            for row in self.rows
            for model, count in row.violations.items()
        ]
        columns = ("size", "model", "subsets", "skipped", "violations", "rate", "predictive success")
        notes = ["Skipped subsets have an unobserved pair or menu."] * any(row.skipped for row in self.rows)
        return Table(
            "Subsets that violate each model" + ", strictly defined" * self.strict,
            columns,
            lines,
            [*notes, *self.notes],
        )

    def worst_table(self) -> Table:
        """The worst subsets by name."""
        lines = [
            (
                row.size,
                model,
                subset.shortfall,
                ("" if subset.group is None else f"{subset.group}: ") + ", ".join(subset.items),
            )
            for row in self.rows
            for model, subsets in row.worst.items()
            for subset in subsets
        ]
        return Table("The worst subsets" if lines else "", ("size", "model", "shortfall", "items"), lines)

    def to_json(self) -> dict[str, Any]:
        """What `polycr screen --json` prints."""
        rows = [
            {
                "size": row.size,
                "subsets": row.subsets,
                "skipped": row.skipped,
                "violations": row.violations,
                "rates": {model: to_json(rate) for model, rate in row.rates.items()},
                "predictive_success": {
                    model: to_json(value) for model, value in row.predictive_success.items()
                },
                "worst": {
                    model: [{**vars(subset), "items": list(subset.items)} for subset in subsets]
                    for model, subsets in row.worst.items()
                },
            }
            for row in self.rows
        ]
        return {"version": 1, "strict": self.strict, "rows": rows, "notes": list(self.notes)}


@cache
def _volume(theory: Theory, size: int) -> Fraction | None:
    """Past six coordinates, the volume of a user's model can take far longer than the screening."""
    own = theory.definition() and theory.space.dimension(size) > 6
    if own or size > theory.limits.volume or theory.size not in (None, size):
        return None
    try:
        return volume(theory, size, cache=False).volume
    except LimitError:
        return None

"""The four kinds of evidence for a verdict. `polycr.recheck` verifies each from its JSON."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, ClassVar

from polycr.choices.inequalities import Inequality
from polycr.choices.vectors import pairs
from polycr.foundation.tables import Table, Tabular
from polycr.geometry.numbers.rationals import Rational, to_json


@dataclass(frozen=True)
class Mixture(Tabular):
    """ρ = Σ weights·types on the observed pairs, so ρ is in the hull.

    The weights are positive and sum to 1. The types, at most m + 1, are {0,½,1} vectors of the
    individual model, or linear orders for `ru`.
    """

    kind: ClassVar[str] = "mixture"
    weights: tuple[Fraction, ...]
    types: tuple[tuple[Fraction, ...], ...]
    items: tuple[str, ...]

    def describe(self, vector: tuple[Fraction, ...]) -> str:
        """A type in words: its order, or else its sure choices that others do not imply."""
        n = len(self.items)
        below: list[set[int]] = [set() for _ in range(n)]
        for (i, j), value in zip(pairs(n), vector):
            if value.denominator == 1:
                below[i if value else j].add(j if value else i)
        if sum(map(len, below)) == len(vector):
            return " ≻ ".join(self.items[i] for i in sorted(range(n), key=lambda i: -len(below[i])))
        transitive = all(below[j] <= below[i] for i in range(n) for j in below[i])
        shown = [own.difference(*(below[j] for j in own)) if transitive else own for own in below]
        sure = [f"{self.items[i]} ≻ {self.items[j]}" for i in range(n) for j in sorted(shown[i])]
        implied = " and what follows" if shown != below else ""
        return f"{', '.join(sure)}{implied}; other pairs ½" if sure else "all pairs ½"

    def to_table(self) -> Table:
        """One row a type. Long weights are rounded here; `weights` keeps them exact."""
        long = any(weight.denominator > 10**9 for weight in self.weights)
        rows = [(float(w) if long else w, self.describe(t)) for w, t in zip(self.weights, self.types)]
        title = f"A mixture of {len(rows)} type{'s' * (len(rows) > 1)}"
        return Table(
            title, ("weight", "type"), rows, ["Weights are rounded; the JSON has them exactly."] * long
        )

    def to_json(self) -> dict[str, Any]:
        """The keys `kind`, `weights` and `types`."""
        types = [list(map(to_json, vector)) for vector in self.types]
        return {"kind": self.kind, "weights": list(map(to_json, self.weights)), "types": types}


@dataclass(frozen=True)
class Separation(Tabular):
    """An inequality that holds on the hull, and that ρ exceeds by `excess`.

    `proof` is a branch-and-bound tree, present where validity is too costly to recheck by enumeration.
    """

    kind: ClassVar[str] = "separation"
    inequality: Inequality
    excess: Fraction
    proof: dict[str, Any] | None = field(default=None, repr=False, hash=False)

    @property
    def coefficients(self) -> tuple[int, ...]:
        """The inequality's coefficients on ρ."""
        return self.inequality.coefficients

    @property
    def bound(self) -> Rational:
        """The inequality's bound."""
        return self.inequality.bound

    def to_table(self) -> Table:
        """The inequality, and its left side at ρ."""
        left = self.inequality.printed_bound + self.excess
        title = f"Violates the {self.inequality.family or 'valid'} inequality"
        return Table(title, ("inequality", "left side"), [(self.inequality.to_formula(), left)])

    def to_json(self) -> dict[str, Any]:
        """`kind`, `coefficients` and `bound`, with two totals that expose any one changed number."""
        totals = {"excess": to_json(self.excess), "coefficient_sum": sum(self.coefficients)}
        proof = {} if self.proof is None else {"proof": self.proof}
        return {"kind": self.kind, **self.inequality.to_json(), **totals, **proof}


@dataclass(frozen=True)
class Order(Tabular):
    """An order of all items, best first, in whose region ρ lies, or some completion of ρ."""

    kind: ClassVar[str] = "order"
    order: tuple[str, ...]

    def to_table(self) -> Table:
        """The order on one line."""
        return Table("", ("Fits the order",), [(" ≻ ".join(self.order),)])

    def to_json(self) -> dict[str, Any]:
        """The keys `kind` and `order`."""
        return {"kind": self.kind, "order": list(self.order)}


@dataclass(frozen=True)
class Violation(Tabular):
    """A few items on which ρ already fits no order: a triple or a cycle, or with `ss` a minimal set.

    `shown` holds the observed choices among them, as (a, b, ρ(a,b)) with ρ(a,b) ≥ ½.
    """

    kind: ClassVar[str] = "violation"
    items: tuple[str, ...]
    shown: tuple[tuple[str, str, Fraction], ...] = field(default=(), repr=False)

    def to_table(self) -> Table:
        """The observed choices among the items."""
        return Table(f"No order fits {', '.join(self.items)}", ("item", "over", "ρ"), self.shown)

    def to_json(self) -> dict[str, Any]:
        """The keys `kind` and `items`."""
        return {"kind": self.kind, "items": list(self.items)}


Certificate = Mixture | Separation | Order | Violation

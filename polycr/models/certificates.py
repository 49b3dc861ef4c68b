"""The kinds of evidence for a verdict. `polycr.recheck` verifies each from its JSON."""

import textwrap
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, ClassVar

from polycr.choices.inequalities import Inequality
from polycr.choices.spaces import PAIRS, Space
from polycr.choices.vectors import HALF, Choices
from polycr.foundation.tables import Table, Tabular
from polycr.geometry.numbers.rationals import Rational, to_json

_MOST_SHOWN = 20


@dataclass(frozen=True)
class Mixture(Tabular):
    """ρ = Σ weights·types where it is observed, so ρ is in the hull.

    The weights are positive and sum to 1. The types, at most one more than the coordinates, are vertices of
    the model of one chooser; past 51 items, a lone type may be another member of it. On menus they are
    MenuVectors.
    """

    kind: ClassVar[str] = "mixture"
    weights: tuple[Fraction, ...]
    types: tuple[Any, ...]
    items: tuple[str, ...]
    space: Space = field(default=PAIRS, repr=False)

    @classmethod
    def of(cls, weights: Sequence[Fraction], types: Sequence[Sequence[Fraction]], rho: Choices) -> "Mixture":
        """The mixture for ρ, heaviest first."""
        rough = map(float, weights)  # Spares most comparisons of long fractions.
        _, shares, vectors = zip(*sorted(zip(rough, weights, map(tuple, types)), reverse=True))
        named = vectors if rho.space.binary else tuple(rho.of(vector, rho.items) for vector in vectors)
        return cls(shares, named, rho.items, rho.space)

    def describe(self, vector: Sequence[Fraction]) -> str:
        """A type in words: its order, or its sure choices that others do not imply, or else its entries."""
        n, entries = len(self.items), ", ".join(map(str, vector))
        shares = self.space.completed(tuple(vector), n)
        if not set(shares.values()) <= {0, 1, *[HALF] * (self.space == PAIRS)}:
            return entries
        sure = [(x, menu) for (x, menu), share in shares.items() if share == 1 and x is not None]
        wins = Counter(x for x, menu in sure if len(menu) == 2)
        order = sorted(range(n), key=lambda i: -wins[i])
        if len(sure) == len(self.space.menus(n)) and all(x == min(menu, key=order.index) for x, menu in sure):
            return " ≻ ".join(self.items[i] for i in order)
        if not self.space.binary:
            return entries
        below = [{sum(pair) - x for x, pair in sure if x == i} for i in range(n)]
        transitive = all(below[j] <= below[i] for i in range(n) for j in below[i])
        shown = [own.difference(*(below[j] for j in own)) if transitive else own for own in below]
        arcs = ", ".join(f"{self.items[i]} ≻ {self.items[j]}" for i in range(n) for j in sorted(shown[i]))
        implied, rest = " and what follows" if shown != below else "", "tied" if self.space.ties else "½"
        others = f"; other pairs {rest}" * (len(sure) < len(self.space.menus(n)))
        return f"{arcs}{implied}{others}" if arcs else f"all pairs {rest}"

    def to_table(self) -> Table:
        """One row a type, or on many items the heaviest. Long weights are rounded here."""
        count, long = len(self.types), any(weight.denominator > 10**9 for weight in self.weights)
        shown = self.types[: _MOST_SHOWN if len(self.items) > _MOST_SHOWN else count]
        words = (textwrap.shorten(self.describe(vector), 2500, placeholder=" …") for vector in shown)
        rows = [(float(weight) if long else weight, text) for weight, text in zip(self.weights, words)]
        notes = ["Weights are rounded; the JSON has them exactly."] * long
        notes += [f"These are the {len(rows)} heaviest types; the JSON has all."] * (len(rows) < count)
        return Table(f"A mixture of {count} type{'s' * (count > 1)}", ("weight", "type"), rows, notes)

    def to_json(self) -> dict[str, Any]:
        """The keys `kind`, `weights` and `types`."""
        types = [list(map(to_json, vector)) for vector in self.types]
        return {"kind": self.kind, "weights": list(map(to_json, self.weights)), "types": types}


@dataclass(frozen=True)
class Separation(Tabular):
    """An inequality that holds on the hull, and that ρ exceeds by `excess`.

    `proof` is a tree of cases, present where the checker cannot find the inequality's maximum alone.
    """

    kind: ClassVar[str] = "separation"
    inequality: Inequality
    excess: Fraction
    proof: Any = field(default=None, repr=False, hash=False)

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
        totals = {"excess": to_json(self.excess), "coefficient_sum": to_json(sum(self.coefficients))}
        proof = {} if self.proof is None else {"proof": self.proof}
        return {"kind": self.kind, **self.inequality.to_json(), **totals, **proof}


@dataclass(frozen=True)
class Order(Tabular):
    """An order of all items, best first, in whose region ρ lies, or some completion of ρ.

    `completion` is present where ρ has unobserved entries that the checker cannot fill alone.
    """

    kind: ClassVar[str] = "order"
    order: tuple[str, ...]
    completion: Choices | None = field(default=None, repr=False)

    def to_table(self) -> Table:
        """The order on one line."""
        return Table("", ("Fits the order",), [(" ≻ ".join(self.order),)])

    def to_json(self) -> dict[str, Any]:
        """The keys `kind` and `order`, and any `completion`."""
        filled = {} if self.completion is None else {"completion": list(map(to_json, self.completion))}
        return {"kind": self.kind, "order": list(self.order), **filled}


@dataclass(frozen=True)
class Completion(Tabular):
    """A vector that agrees with ρ where that is observed, and satisfies a listed model."""

    kind: ClassVar[str] = "completion"
    completion: Choices

    def to_table(self) -> Table:
        """The vector."""
        table = self.completion.to_table()
        return Table("These choices satisfy it", table.columns, table.rows)

    def to_json(self) -> dict[str, Any]:
        """The keys `kind` and `completion`."""
        return {"kind": self.kind, "completion": list(map(to_json, self.completion))}


@dataclass(frozen=True)
class Violation(Tabular):
    """A few items on which ρ already fits no order: a triple, a cycle or another small set.

    On pairs, `shown` holds the observed choices among them, as (a, b, ρ(a,b)) with ρ(a,b) ≥ ½. `proof`
    refutes the orders that only unobserved entries could save. A listed model is not `ordered`, and has
    one case a vertex.
    """

    kind: ClassVar[str] = "violation"
    items: tuple[str, ...]
    shown: tuple[tuple[str, str, Fraction], ...] = field(default=(), repr=False)
    proof: Any = field(default=None, repr=False, hash=False)
    ordered: bool = field(default=True, repr=False)

    @classmethod
    def of(cls, rho: Any, items: tuple[str, ...], proof: Any = None) -> "Violation":
        """The violation on some of ρ's items."""
        places = list(map(rho.position, items)) if rho.space == PAIRS else []
        entries = ((i, j, rho.matrix[i][j]) for i in places for j in places)
        leading = ((i, j, p) for i, j, p in entries if p is not None and (p > HALF or (p == HALF and i < j)))
        return cls(items, tuple((rho.items[i], rho.items[j], p) for i, j, p in leading), proof)

    def to_table(self) -> Table:
        """The observed choices among the items."""
        title = (
            f"No order fits {', '.join(self.items)}" if self.ordered else "No listed vertex is near enough"
        )
        return Table(title, ("item", "over", "ρ"), self.shown)

    def to_json(self) -> dict[str, Any]:
        """The keys `kind` and `items`, and any `proof`."""
        return {"kind": self.kind, "items": list(self.items), **({"proof": self.proof} if self.proof else {})}


Certificate = Mixture | Separation | Order | Completion | Violation

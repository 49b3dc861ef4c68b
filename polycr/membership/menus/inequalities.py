"""Linear inequalities on choices from menus."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar

from polycr.choices.vectors import default_items
from polycr.foundation.tables import Formula
from polycr.geometry.numbers.linear import dot
from polycr.geometry.numbers.rationals import Rational, primitive, to_json
from polycr.membership.menus.vectors import Entry, MenuVector, coordinates, entry_name, menus


@dataclass(frozen=True)
class MenuInequality:
    """coefficients·ρ ≤ bound, in the coordinates of a MenuVector.

    It prints with positive coefficients, using that each menu's probabilities sum to 1.

    >>> print(MenuInequality((-1, 0, 0, 1, 0), 0, ("a", "b", "c")))
    ρ(b,{a,b}) + ρ(a,{a,b,c}) ≤ 1
    """

    coefficients: tuple[int, ...]
    bound: Rational
    items: tuple[str, ...]
    family: ClassVar[None] = None  # The named families are shapes on pairs.

    @classmethod
    def from_terms(cls, terms: Mapping[Entry, Rational], bound: Rational, n: int) -> "MenuInequality":
        """Σ weight·ρ(x, A) ≤ bound, scaled to coprime coefficients."""
        slopes = [terms.get((x, menu), 0) - terms.get((menu[-1], menu), 0) for x, menu in coordinates(n)]
        rest = bound - sum(terms.get((menu[-1], menu), 0) for menu in menus(n))
        coefficients = primitive(slopes)
        scale = next(Fraction(c) / slope for c, slope in zip(coefficients, slopes) if c)
        return cls(coefficients, rest * scale, default_items(n))

    @classmethod
    def from_normal(cls, normal: Sequence[int], n: int) -> "MenuInequality":
        """Convert normal[0] + normal[1:]·ρ ≥ 0."""
        return cls.from_terms({entry: -c for entry, c in zip(coordinates(n), normal[1:])}, normal[0], n)

    def printed(self) -> tuple[dict[Entry, int], Rational]:
        """The positive terms and the bound of the printed form."""
        n = len(self.items)
        given = dict(zip(coordinates(n), self.coefficients))
        terms: dict[Entry, int] = {}
        bound = self.bound
        for menu in menus(n):
            weights = {(x, menu): given.get((x, menu), 0) for x in menu}
            least = min(weights.values())
            terms |= {entry: weight - least for entry, weight in weights.items() if weight > least}
            bound -= least
        return terms, bound

    def moved(self, places: Sequence[int], n: int) -> "MenuInequality":
        """The same inequality among n items, with item i renamed to item `places[i]`."""
        terms, bound = self.printed()
        renamed = {(places[x], tuple(sorted(places[i] for i in menu))): w for (x, menu), w in terms.items()}
        return MenuInequality.from_terms(renamed, bound, n)

    def holds(self, rho: MenuVector | Iterable[Any]) -> bool:
        """Whether ρ satisfies the inequality. A MenuVector with these items is matched by name."""
        if isinstance(rho, MenuVector) and set(self.items) <= set(rho.items):
            rho = rho.restrict(self.items)
        return bool(dot(self.coefficients, MenuVector(rho, self.items).values) <= self.bound)

    def __str__(self) -> str:
        terms, bound = self.printed()
        left = " + ".join(f"{w if w > 1 else ''}{entry_name(e, self.items)}" for e, w in terms.items())
        return f"{left} ≤ {bound}"

    def to_formula(self) -> Formula:
        """The inequality as a table cell, with the items called a, b, c, …."""
        text = str(MenuInequality(self.coefficients, self.bound, default_items(len(self.items))))
        return Formula(
            text, text.translate(str.maketrans({"{": r"\{", "}": r"\}", "ρ": r"\rho", "≤": r"\le"}))
        )

    def to_json(self) -> dict[str, Any]:
        """The keys `coefficients` and `bound`."""
        return {"coefficients": list(self.coefficients), "bound": to_json(self.bound)}

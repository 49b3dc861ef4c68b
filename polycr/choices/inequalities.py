"""Linear inequalities on choice vectors, and how they print."""

import itertools
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from polycr.choices.families import Arc, family_of
from polycr.choices.vectors import ChoiceVector, default_items, item_count, pair_index, pairs
from polycr.foundation import markup
from polycr.foundation.errors import InputError
from polycr.foundation.tables import Formula
from polycr.geometry.numbers.rationals import Rational, exact, primitive, to_json


@dataclass(frozen=True)
class Inequality:
    """coefficients·ρ ≤ bound, on the pairs i < j of `items` (a, b, c, … by default).

    It prints with positive coefficients, using ρ(j,i) = 1 - ρ(i,j).

    >>> print(Inequality((1, -1, 1), 1))
    ρ(a,b) + ρ(b,c) + ρ(c,a) ≤ 2
    """

    coefficients: tuple[int, ...]
    bound: Rational
    items: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        n = item_count(len(self.coefficients))
        if self.items and len(self.items) != n:
            raise InputError(f"The coefficients describe {n} items, but {len(self.items)} are named.")
        object.__setattr__(self, "items", tuple(self.items) or default_items(n))

    @classmethod
    def from_centred(cls, row: Sequence[Rational], items: tuple[str, ...] = ()) -> "Inequality":
        """Convert row[0] + row[1:]·y ≥ 0, where y = 2ρ - 1, to coprime coefficients on ρ."""
        constant, *slopes = primitive(row)
        coefficients = primitive(-slope for slope in slopes)
        scale = next(Fraction(-slope, c) for slope, c in zip(slopes, coefficients) if c)
        return cls(coefficients, (constant - sum(slopes)) / (2 * scale), items)

    def to_centred(self) -> tuple[int, ...]:
        """The inverse of `from_centred`."""
        return primitive([2 * self.bound - sum(self.coefficients), *(-c for c in self.coefficients)])

    @property
    def arcs(self) -> list[Arc]:
        """The terms (i, j, weight) for weight·ρ(i,j), weight > 0, chained head to tail where possible."""
        terms = zip(pairs(len(self.items)), self.coefficients)
        left = sorted((i, j, c) if c > 0 else (j, i, -c) for (i, j), c in terms if c)
        chain: list[Arc] = []
        while left:
            following = (k for k, arc in enumerate(left) if chain and arc[0] == chain[-1][1])
            chain.append(left.pop(next(following, 0)))
        return chain

    @property
    def family(self) -> str | None:
        """`bound`, `triangle`, `cycle`, `fence`, or None if the shape has no name here."""
        return family_of(self.arcs)

    def value(self, rho: ChoiceVector | Iterable[Any]) -> Fraction:
        """coefficients·ρ. A ChoiceVector with the same items in another order is matched by name."""
        if isinstance(rho, ChoiceVector) and set(rho.items) == set(self.items):
            rho = rho.restrict(self.items)
        entries = list(rho)
        if len(entries) != len(self.coefficients):
            raise InputError(f"The vector has {len(entries)} entries. Give {len(self.coefficients)}.")
        return sum((c * exact(entry) for c, entry in zip(self.coefficients, entries) if c), Fraction(0))

    def holds(self, rho: ChoiceVector | Iterable[Any]) -> bool:
        """Whether ρ satisfies the inequality."""
        return self.value(rho) <= self.bound

    def embed(self, items: Sequence[str]) -> "Inequality":
        """The same inequality among more items, or the same items in another order."""
        place = [items.index(item) for item in self.items]
        coefficients = [0] * len(pairs(len(items)))
        bound = self.bound
        for (i, j), c in zip(itertools.combinations(place, 2), self.coefficients):
            coefficients[pair_index(min(i, j), max(i, j), len(items))] = c if i < j else -c
            bound -= 0 if i < j else c
        return Inequality(tuple(coefficients), bound, tuple(items))

    @property
    def printed_bound(self) -> Rational:
        """The right side of the printed form, in which every coefficient is positive."""
        return self.bound - sum(c for c in self.coefficients if c < 0)

    def _terms(self, term: Callable[[str, str], str]) -> list[str]:
        return [f"{w if w > 1 else ''}{term(self.items[i], self.items[j])}" for i, j, w in self.arcs] or ["0"]

    def __str__(self) -> str:
        return " + ".join(self._terms(lambda a, b: f"ρ({a},{b})")) + f" ≤ {self.printed_bound}"

    def to_latex(self) -> str:
        """The printed form for LaTeX's math mode."""

        def name(item: str) -> str:
            simple = len(item) == 1 and item.isascii() and item.isalnum()
            return item if simple else rf"\mbox{{{markup.latex(item)}}}"

        p, q = self.printed_bound.as_integer_ratio()
        left = " + ".join(self._terms(lambda a, b: rf"\rho({name(a)},{name(b)})"))
        return rf"{left} \le " + (str(p) if q == 1 else rf"\frac{{{p}}}{{{q}}}")

    def to_formula(self) -> Formula:
        """The inequality as a table cell."""
        return Formula(str(self), self.to_latex())

    def to_sympy(self) -> Any:
        """A sympy relation in the symbols `rho(a,b)`, for the pairs i < j."""
        import sympy

        named = itertools.combinations(self.items, 2)
        terms = (c * sympy.Symbol(f"rho({a},{b})") for (a, b), c in zip(named, self.coefficients))
        return sympy.Le(sympy.Add(*terms), sympy.Rational(*self.bound.as_integer_ratio()))

    def to_json(self) -> dict[str, Any]:
        """The keys `coefficients` and `bound`."""
        return {"coefficients": list(self.coefficients), "bound": to_json(self.bound)}

    def _repr_latex_(self) -> str | None:
        # MathJax knows few of LaTeX's text escapes, so unusual names fall back to plain text.
        return f"${self.to_latex()}$" if all(item.isalnum() for item in self.items) else None

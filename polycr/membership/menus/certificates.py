"""Certificates for the hulls on menus."""

import itertools
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from polycr.foundation.tables import Table, Tabular
from polycr.geometry.conversion.cddlib import maximise
from polycr.geometry.numbers.rationals import to_json
from polycr.membership.menus.independence import order_comparisons
from polycr.membership.menus.inequalities import MenuInequality
from polycr.membership.menus.vectors import Entry, MenuVector, coordinates, entry_name, menus

Multiplier = tuple[Entry, Entry, Fraction]
"""(larger, smaller, weight): a comparison of order independence, and how much of it a proof uses."""

Proof = tuple[tuple[tuple[int, ...], tuple[Multiplier, ...]], ...]


@dataclass(frozen=True)
class MenuMixture(Tabular):
    """ρ = Σ weights·types."""

    weights: tuple[Fraction, ...]
    types: tuple[MenuVector, ...]

    def to_table(self) -> Table:
        """One row a type."""
        items = self.types[0].items
        names = [entry_name(entry, items) for entry in coordinates(len(items))]
        return Table("", ("weight", *names), [(w, *rho) for w, rho in zip(self.weights, self.types)])

    def to_json(self) -> dict[str, Any]:
        """The keys `kind`, `weights` and `types`."""
        types = [list(map(to_json, rho)) for rho in self.types]
        return {"kind": "mixture", "weights": list(map(to_json, self.weights)), "types": types}


@dataclass(frozen=True)
class MenuSeparation(Tabular):
    """A facet that ρ violates. For `css`, `proof` derives it from each order's comparisons."""

    inequality: MenuInequality
    proof: Proof

    def to_table(self) -> Table:
        """The inequality, as a note."""
        return Table("", (), (), [f"Every member satisfies {self.inequality}, and ρ does not."])

    def to_json(self) -> dict[str, Any]:
        """The keys `kind`, `coefficients`, `bound` and `proof`."""
        items = self.inequality.items

        def named(entry: Entry) -> list[Any]:
            return [items[entry[0]], [items[item] for item in entry[1]]]

        proof = [
            {
                "order": [items[item] for item in order],
                "multipliers": [
                    {"larger": named(a), "smaller": named(b), "weight": to_json(w)} for a, b, w in used
                ],
            }
            for order, used in self.proof
        ]
        return {"kind": "separation", **self.inequality.to_json(), "proof": proof}


def validity_proof(inequality: MenuInequality) -> Proof:
    """Multipliers that prove a valid inequality on every order's region, by linear programming duality.

    Adding weight·(larger - smaller) to the left side cannot lower it there. The weights are chosen so
    that the largest coefficients of the menus then sum to as little as possible.
    """
    n = len(inequality.items)
    slopes = dict(zip(coordinates(n), inequality.coefficients))
    return tuple(
        (order, tuple(used for size in range(2, n + 1) for used in _multipliers(slopes, order, size)))
        for order in itertools.permutations(range(n))
    )


def _multipliers(slopes: dict[Entry, int], order: tuple[int, ...], size: int) -> list[Multiplier]:
    """The weights for the menus of one size, which no comparison links to the others."""
    demands = [demand for demand in order_comparisons(order) if len(demand[0][1]) == size]
    sized = [menu for menu in menus(len(order)) if len(menu) == size]
    rows = [[0, *(int(k == j) for j in range(len(demands) + len(sized)))] for k in range(len(demands))]
    for menu in sized:
        ceiling = [int(other == menu) for other in sized]
        for entry in ((x, menu) for x in menu):
            gains = [(entry == smaller) - (entry == larger) for larger, smaller in demands]
            rows.append([-slopes.get(entry, 0), *gains, *ceiling])
    weights = maximise([0] * len(demands) + [-1] * len(sized), rows).point or ()
    return [(*demand, weight) for demand, weight in zip(demands, weights) if weight]

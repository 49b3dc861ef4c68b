"""Proposition 1: decide a loop under a ranking of difficulty, with a witness either way.

Utility differences sum to zero round a loop, so weak utility needs Σ ±c(j)·G(μ(j)) = 0 for some
difficulties c > 0 with the given ranking and an increasing scale G with G(0) = 0. Write G and c as
sums of positive steps a(s) and b(t) between consecutive ranks. The sum becomes Σ a(s)·b(t)·W(s,t),
where W is the surplus of J⁺ over J⁻ on the rank grid. It can vanish exactly when W is zero or takes
both signs. A rate of ½ adds a row to W that repeats the row above, so it changes nothing.
"""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from polycr.difficulty.dominance import Cell, leading_cells, one_sided
from polycr.difficulty.loops import Loop, ranked_loop
from polycr.difficulty.rankings import Ranking
from polycr.foundation.tables import Table
from polycr.geometry.numbers.rationals import Rational, primitive, to_json
from polycr.models.answers import Answer


@dataclass(frozen=True)
class Balance:
    """A representation: u(j) - u(j+1) = ±difficulties[j]·G(μ(j)), with the sign of ρ(j) - ½.

    `scale` lists (μ, G(μ)) in increasing order from (0, 0). Any increasing G through these will do.
    """

    difficulties: tuple[int, ...]
    scale: tuple[tuple[Fraction, int], ...]
    utilities: tuple[int, ...]

    def to_json(self) -> dict[str, Any]:
        """The keys `kind`, `difficulties`, `scale` and `utilities`."""
        return {
            "kind": "balance",
            "difficulties": list(self.difficulties),
            "scale": [{"magnitude": to_json(mu), "value": value} for mu, value in self.scale],
            "utilities": list(self.utilities),
        }


@dataclass(frozen=True)
class Dominance:
    """The obstruction: the pairs in `dominant` ranking-dominate those in `dominated`.

    Pairs are numbered from 1. `cells` are the first blocks (s, t) in which the dominant side leads.
    """

    side: str
    dominant: tuple[int, ...]
    dominated: tuple[int, ...]
    cells: tuple[Cell, ...]

    def __str__(self) -> str:
        other = "J⁻" if self.side == "J⁺" else "J⁺"
        first, second = (", ".join(map(str, pairs)) for pairs in (self.dominant, self.dominated))
        return (
            f"{self.side} = {{{first}}} ranking-dominates {other} = {{{second}}}: it never trails, "
            f"and leads at (s,t) = {_cells(self.cells)}."
        )

    def to_json(self) -> dict[str, Any]:
        """The keys `kind`, `dominant`, `dominated` and `cells`."""
        return {
            "kind": "dominance",
            "dominant": list(self.dominant),
            "dominated": list(self.dominated),
            "cells": list(map(list, self.cells)),
        }


def _cells(cells: tuple[Cell, ...]) -> str:
    return ", ".join(f"({s},{t})" for s, t in cells)


@dataclass(frozen=True)
class LoopVerdict(Answer):
    """Whether a loop is representable under a ranking.

    `plus_cells` and `minus_cells` are the first blocks (s, t) in which J⁺ and J⁻ lead.
    """

    rates: tuple[Fraction, ...]
    ranking: Ranking
    sigma: Ranking
    plus_cells: tuple[Cell, ...]
    minus_cells: tuple[Cell, ...]
    witness: Balance | Dominance

    @property
    def representable(self) -> bool:
        """Whether weak utility represents the loop with this ranking of difficulty."""
        return isinstance(self.witness, Balance)

    def to_table(self) -> Table:
        """One row a pair."""
        columns = ["pair", "ρ", "σ", "π"]
        rows = list(zip(itertools.count(1), self.rates, self.sigma, self.ranking))
        if isinstance(self.witness, Dominance):
            return Table("Not representable with this ranking", columns, rows, [str(self.witness)])
        loop, scale = Loop(self.rates), dict(self.witness.scale)
        terms = zip(rows, self.witness.difficulties, loop.magnitudes, loop.signs)
        note = "J⁺ and J⁻ tie in every block."
        if self.plus_cells:
            note = f"J⁺ leads at (s,t) = {_cells(self.plus_cells)}, and J⁻ at {_cells(self.minus_cells)}."
        return Table(
            "Representable with this ranking",
            [*columns, "difficulty", "G(μ)", "utility difference"],
            [(*row, c, scale[mu], sign * c * scale[mu]) for row, c, mu, sign in terms],
            [note],
        )

    def to_json(self) -> dict[str, Any]:
        """The keys `representable` and `witness`, with the input and the leading cells."""
        return {
            "representable": self.representable,
            "witness": self.witness.to_json(),
            "loop": [to_json(rate) for rate in self.rates],
            "ranking": list(self.ranking),
            "sigma": list(self.sigma),
            "plus_cells": list(map(list, self.plus_cells)),
            "minus_cells": list(map(list, self.minus_cells)),
        }


def check_loop(rates: Iterable[Any], ranking: Iterable[Any]) -> LoopVerdict:
    """Decide whether weak utility represents a loop with a ranking of difficulty (1 is the hardest).

    `rates` are ρ(x₁,x₂), ρ(x₂,x₃), …, ρ(xₘ,x₁). Raises InputError for fewer than three pairs or a
    ranking that is no ranking function, and LimitError past 2,000 pairs.

    >>> check_loop(["0.9", "0.2", "0.6"], [1, 3, 2]).representable
    False
    >>> check_loop(["0.9", "0.2", "0.6"], [2, 1, 3]).witness.utilities
    (0, -8, 1)
    """
    loop, pi = ranked_loop(rates, ranking)
    surplus = loop.surplus(pi)
    plus, minus = leading_cells(surplus), leading_cells(-surplus)
    witness: Balance | Dominance
    if side := one_sided(surplus):
        ahead, behind = (tuple(j for j, s in enumerate(loop.signs, 1) if s == k) for k in (side, -side))
        witness = Dominance("J⁺" if side > 0 else "J⁻", ahead, behind, plus or minus)
    else:
        witness = _balance(loop, pi, surplus)
    return LoopVerdict(loop.rates, pi, loop.sigma, plus, minus, witness)


def _balance(loop: Loop, pi: Ranking, surplus: np.ndarray) -> Balance:
    levels = sorted({(s, mu) for s, mu in zip(loop.sigma, loop.magnitudes) if mu})
    hardness = sorted(set(pi))
    a, b = _steps(surplus[[s - 1 for s, _ in levels]][:, [t - 1 for t in hardness]])
    scale = {Fraction(0): 0} | dict(zip((mu for _, mu in reversed(levels)), _climb(a)))
    difficulty = dict(zip(reversed(hardness), _climb(b)))
    rises = [-sign * difficulty[t] * scale[mu] for sign, t, mu in zip(loop.signs, pi, loop.magnitudes)]
    utilities = itertools.accumulate(rises[:-1], initial=0)
    return Balance(tuple(difficulty[t] for t in pi), tuple(scale.items()), tuple(utilities))


def _climb(steps: list[Rational]) -> tuple[int, ...]:
    """Coprime integer heights, lowest first, from the steps between ranks."""
    return primitive(itertools.accumulate(reversed(steps)))


def _steps(w: np.ndarray) -> tuple[list[Rational], list[Rational]]:
    """Positive a and b with a·W·b = 0, for a matrix W that is zero or takes both signs.

    From all ones, raise one a(s) and then one b(t) at a cell whose sign opposes the total. Each move
    is linear, so the zero is rational; raising both at once would need a square root.
    """
    a: list[Rational] = [1] * w.shape[0]
    b: list[Rational] = [1] * w.shape[1]
    if w.sum() == 0:
        return a, b
    w = w * np.sign(w.sum())
    s, t = divmod(int(w.argmin()), w.shape[1])
    total, row, column, cell = int(w.sum()), int(w[s].sum()), int(w[:, t].sum()), int(w[s, t])
    if row < 0:
        a[s] += Fraction(total, -row)
    else:
        lift = max(0, column // -cell + 1)  # Makes column t negative, and keeps the total positive.
        a[s] += lift
        b[t] += Fraction(total + lift * row, -(column + lift * cell))
    return a, b

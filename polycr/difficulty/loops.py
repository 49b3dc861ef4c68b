"""Loops of pairs, and the rankings of difficulty under which weak utility represents them."""

import functools
import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from polycr.choices.vectors import HALF, probability
from polycr.difficulty.dominance import block_sums, check_pair_count
from polycr.difficulty.rankings import Ranking, all_rankings, checked_ranking, listed, ranks
from polycr.foundation.errors import InputError
from polycr.foundation.tables import Table, Tabular

MAX_LISTED = {False: 9, True: 7}
"""The most pairs whose rankings are listed, without and with ties."""


@dataclass(frozen=True, init=False)
class Loop:
    """The rates ρ(x₁,x₂), ρ(x₂,x₃), …, ρ(xₘ,x₁) round a loop of at least three pairs."""

    rates: tuple[Fraction, ...]

    def __init__(self, rates: Iterable[Any]) -> None:
        entries = listed(rates, "a loop", "['0.9', '0.2', '0.6']")
        if len(entries) < 3:
            raise InputError(
                f"A loop needs at least three pairs, and this has {len(entries)}. "
                "Give ρ(x1,x2), ρ(x2,x3), …, ρ(xm,x1)."
            )
        check_pair_count(len(entries))
        exact_rates = tuple(probability(rate, f"Rate {j}") for j, rate in enumerate(entries, 1))
        object.__setattr__(self, "rates", exact_rates)

    def __iter__(self) -> Iterator[Fraction]:
        return iter(self.rates)

    def __len__(self) -> int:
        return len(self.rates)

    @functools.cached_property
    def signs(self) -> tuple[int, ...]:
        """+1 for a pair in J⁺ (ρ > ½), -1 for a pair in J⁻, and 0 at ½."""
        return tuple((rate > HALF) - (rate < HALF) for rate in self.rates)

    @functools.cached_property
    def magnitudes(self) -> tuple[Fraction, ...]:
        """μ = |ρ - ½|."""
        return tuple(abs(rate - HALF) for rate in self.rates)

    @functools.cached_property
    def sigma(self) -> Ranking:
        """The ranking function of the magnitudes."""
        return ranks(self.magnitudes)

    def surplus(self, ranking: Ranking) -> np.ndarray:
        """How many more pairs of J⁺ than of J⁻ each top-left block of the rank grid holds."""
        return block_sums(self.signs, self.sigma, ranking)


def ranked_loop(rates: Iterable[Any], ranking: Iterable[Any]) -> tuple[Loop, Ranking]:
    """Read a user's loop and its ranking of difficulty."""
    loop = rates if isinstance(rates, Loop) else Loop(rates)
    return loop, checked_ranking(ranking, len(loop))


@dataclass(frozen=True)
class AdmittedRankings(Tabular):
    """The rankings under which a loop is representable, out of `total` candidates."""

    rankings: tuple[Ranking, ...]
    total: int
    ties: bool

    def __iter__(self) -> Iterator[Ranking]:
        return iter(self.rankings)

    def __len__(self) -> int:
        return len(self.rankings)

    def to_table(self) -> Table:
        """One row a ranking."""
        kind = "ties allowed" if self.ties else "no ties"
        title = f"The loop admits {len(self)} of {self.total} rankings ({kind}; rank 1 is the hardest pair)"
        length = len(self.rankings[0]) if self.rankings else 0
        return Table(title, [f"pair {j + 1}" for j in range(length)], self.rankings)

    def to_json(self) -> dict[str, Any]:
        """`representable` says whether any ranking fits, and `witness` lists those that do."""
        witness = {"kind": "rankings", "rankings": list(map(list, self.rankings))}
        return {"representable": bool(self.rankings), "witness": witness, "total": self.total}


def admitted_rankings(rates: Iterable[Any], *, ties: bool = False) -> AdmittedRankings:
    """List the rankings of difficulty under which weak utility represents a loop.

    Raises LimitError past 9 pairs, or past 7 with `ties`.

    >>> list(admitted_rankings(["0.9", "0.2", "0.6"]))
    [(2, 1, 3), (3, 1, 2), (3, 2, 1)]
    """
    loop = Loop(rates)
    m, ties = len(loop), bool(ties)
    check_pair_count(m, MAX_LISTED[ties], f"listing rankings {'with' if ties else 'without'} ties")

    # Column t of the surplus depends only on which pairs have rank ≤ t, so 2^m columns serve all rankings.
    leads = []
    for hardest in range(1 << m):
        signs = [sign * (hardest >> j & 1) for j, sign in enumerate(loop.signs)]
        column = block_sums(signs, loop.sigma, loop.sigma)[:, -1]
        leads.append(int(column.max() > 0) + 2 * int(column.min() < 0))

    admitted, total = [], 0
    for ranking in all_rankings(m, ties=ties):
        blocks = [0] * m
        for j, rank in enumerate(ranking):
            blocks[rank - 1] |= 1 << j
        seen = 0
        for hardest in itertools.accumulate(blocks):
            seen |= leads[hardest]
        total += 1
        if seen in (0, 3):  # Neither side ever leads, or each does somewhere.
            admitted.append(ranking)
    return AdmittedRankings(tuple(sorted(admitted)), total, ties)

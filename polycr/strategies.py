"""Hypothesis strategies for choice vectors, populations and loops, and a search for counterexamples.

Every value is exact. The entries of one draw share a small denominator, so ties and rates of ½ are
common, and cases shrink towards ½ and small fractions.
"""

import itertools
import numbers
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from hypothesis import assume
from hypothesis import strategies as st

from polycr.choices.vectors import HALF, ChoiceVector, pairs
from polycr.counterexamples import find_counterexample
from polycr.difficulty.dominance import MAX_PAIRS
from polycr.difficulty.rankings import Ranking, ranks
from polycr.foundation.errors import InputError, excerpt
from polycr.geometry.numbers.linear import dot
from polycr.membership.parametric import line_range
from polycr.models.catalogue import Model, checked_size, model_named

__all__ = [
    "Population",
    "boundary_points",
    "choice_vectors",
    "find_counterexample",
    "loops",
    "members",
    "non_members",
    "populations",
    "ranked_loops",
]

MAX_ITEMS = 20
MAX_BOUNDARY_ITEMS = 7

_FINEST = 10
"""Strengths 2ρ - 1 have denominators up to this."""


@dataclass(frozen=True)
class Population:
    """Types of chooser, with positive weights that sum to 1."""

    weights: tuple[Fraction, ...]
    types: tuple[ChoiceVector, ...]

    @property
    def aggregate(self) -> ChoiceVector:
        """The population's choice vector."""
        return ChoiceVector([dot(self.weights, column) for column in zip(*self.types)])


def _counts(least: int, most: int, what: str, floor: int, ceiling: int) -> st.SearchStrategy[int]:
    whole = all(isinstance(count, numbers.Integral) for count in (least, most))
    if not whole or not floor <= least <= most <= ceiling:
        raise InputError(
            f"The number of {what} runs from {excerpt(least)} to {excerpt(most)}. "
            f"Give whole numbers in order, from {floor} to {ceiling}."
        )
    return st.integers(least, most)


@st.composite
def _strengths(draw: st.DrawFn, count: int, signed: bool) -> list[Fraction]:
    """Values of ρ - ½."""
    scale = draw(st.integers(1, _FINEST))
    return [Fraction(draw(st.integers(-scale * signed, scale)), 2 * scale) for _ in range(count)]


def _rates(count: int) -> st.SearchStrategy[tuple[Fraction, ...]]:
    return _strengths(count, True).map(lambda values: tuple(HALF + value for value in values))


def choice_vectors(n: int) -> st.SearchStrategy[ChoiceVector]:
    """Any choice vectors on n items."""
    return _rates(len(pairs(checked_size(n, MAX_ITEMS, "a strategy")))).map(ChoiceVector)


@st.composite
def _choosers(draw: st.DrawFn, model: Model, n: int) -> ChoiceVector:
    """One chooser: strengths down an order, raised where the model demands it. For `ru`, certain ones."""
    place = draw(st.permutations(range(n)))
    drawn = [HALF] * len(pairs(n)) if model == Model.RU else draw(_strengths(len(pairs(n)), False))
    strength = dict(zip(pairs(n), drawn))
    if model in (Model.SS, Model.MU):
        floor = max if model == Model.SS else min
        for i, j, k in sorted(itertools.combinations(range(n), 3), key=lambda triple: triple[2] - triple[0]):
            strength[i, k] = max(strength[i, k], floor(strength[i, j], strength[j, k]))
    strength |= {(j, i): -value for (i, j), value in strength.items()}
    return ChoiceVector([HALF + strength[place[i], place[j]] for i, j in pairs(n)])


def populations(
    model: Model | str, n: int, *, min_types: int = 1, max_types: int = 5
) -> st.SearchStrategy[Population]:
    """Populations of one model's choosers: `ss` for `ss` or `css`, and linear orders for `ru`."""
    chooser = _choosers(model_named(model).individual, checked_size(n, MAX_ITEMS, "a strategy"))
    _counts(min_types, max_types, "types", 1, 200)

    def weighted(groups: list[tuple[int, ChoiceVector]]) -> Population:
        sizes, types = zip(*groups)
        return Population(tuple(Fraction(size, sum(sizes)) for size in sizes), types)

    return st.lists(st.tuples(st.integers(1, 6), chooser), min_size=min_types, max_size=max_types).map(
        weighted
    )


def members(model: Model | str, n: int) -> st.SearchStrategy[ChoiceVector]:
    """Choice vectors in a model's closure, by construction. At most 20 items."""
    model = model_named(model)
    if model.is_hull:
        return populations(model, n).map(lambda population: population.aggregate)
    return _choosers(model, checked_size(n, MAX_ITEMS, "a strategy"))


@st.composite
def _exits(draw: st.DrawFn, model: Model, n: int, target: st.SearchStrategy[Any]) -> tuple[Any, ...]:
    """A line from a member (t = 0) through a target (t = 1), and the intervals of t ≥ 0 in the model."""
    start: Any = draw(members(model, n)).values
    direction = [q - p for p, q in zip(start, draw(target))]
    assume(any(direction))

    def at(t: Fraction) -> ChoiceVector:
        return ChoiceVector([p + t * d for p, d in zip(start, direction)])

    return at, [(low, high) for low, high in line_range(start, direction, model).intervals if high >= 0]


def boundary_points(model: Model | str, n: int) -> st.SearchStrategy[ChoiceVector]:
    """Members at which a ray from another member leaves the model, or the unit cube. At most 7 items."""
    model, n = model_named(model), checked_size(n, MAX_BOUNDARY_ITEMS, "boundary points")
    return _exits(model, n, st.one_of(_cyclic(n), choice_vectors(n))).map(lambda ray: ray[0](ray[1][0][1]))


@st.composite
def _cyclic(draw: st.DrawFn, n: int) -> ChoiceVector:
    """A vector with a certain cycle, which no model holds."""
    values = dict(zip(pairs(n), draw(_rates(len(pairs(n))))))
    cycle = draw(st.permutations(range(n)))[: draw(st.integers(3, n))]
    for i, j in zip(cycle, (*cycle[1:], cycle[0])):
        values[min(i, j), max(i, j)] = Fraction(i < j)
    return ChoiceVector(values.values())


def non_members(model: Model | str, n: int) -> st.SearchStrategy[ChoiceVector]:
    """Choice vectors outside a model's closure, both near it and far from it. At most 7 items."""
    model, n = model_named(model), checked_size(n, MAX_BOUNDARY_ITEMS, "non-members")

    def beyond(ray: tuple[Any, ...], closeness: int) -> ChoiceVector:
        at, ((_, leaving), *later) = ray
        gap = later[0][0] - leaving if later else 1 - leaving
        return at(leaving + gap / (closeness + bool(later)))

    return st.builds(beyond, _exits(model, n, _cyclic(n)), st.integers(1, _FINEST))


def loops(*, min_pairs: int = 3, max_pairs: int = 8) -> st.SearchStrategy[tuple[Fraction, ...]]:
    """The rates round a loop of pairs."""
    return _counts(min_pairs, max_pairs, "pairs", 3, MAX_PAIRS).flatmap(_rates)


def ranked_loops(
    *, min_pairs: int = 3, max_pairs: int = 8
) -> st.SearchStrategy[tuple[tuple[Fraction, ...], Ranking]]:
    """A loop and a ranking function of its pairs, with or without ties."""

    def ranked(rates: tuple[Fraction, ...]) -> st.SearchStrategy[Any]:
        m = len(rates)
        levels = st.permutations(range(m, 0, -1)) | st.lists(st.integers(1, m), min_size=m, max_size=m)
        return st.tuples(st.just(rates), levels.map(ranks))

    return loops(min_pairs=min_pairs, max_pairs=max_pairs).flatmap(ranked)

"""The general route for a model given by linear conditions: a search over orders and cases.

A refutation is a tree. A node `{"cases": […]}` splits one condition into its clauses, each of which a child
`assume`s. A leaf `{"multipliers": [[weight, row], …]}` adds up rows that hold there.
"""

import contextlib
import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Protocol

import numpy as np

from polycr.choices.inequalities import Inequality
from polycr.choices.relabelling import Keeps
from polycr.choices.spaces import Space, moved
from polycr.choices.vectors import Choices
from polycr.foundation import progress
from polycr.foundation.deadline import Deadline, OutOfTime
from polycr.geometry.numbers.linear import dot, integers, product
from polycr.geometry.numbers.rationals import Rational, common_denominator, to_json
from polycr.geometry.oracles.simplex import maximum
from polycr.models.certificates import Completion, Order, Violation
from polycr.syntax import facts
from polycr.syntax.facts import TRUE, Formula, Row

Box = Sequence[tuple[Rational, Rational]]
Tree = dict[str, Any]

_MOST_SUBSETS = 1200
_MOST_ENTRIES = 4_000_000


@dataclass(frozen=True, eq=False)
class Condition:
    """At each row of `places`, one of the clauses holds.

    A clause is an array of integer rows (b, a). It holds if b + a·ρ[place] ≥ 0 for all of them.
    """

    clauses: Sequence[np.ndarray]
    places: np.ndarray

    @classmethod
    def on_all(cls, *clauses: Any) -> "Condition":
        """The condition whose rows have every coordinate."""
        return cls(list(map(integers, clauses)), np.arange(len(clauses[0][0]) - 1)[None])

    def met(self, points: np.ndarray) -> np.ndarray:
        """For each homogeneous integer point and each place, whether the condition holds there."""
        local = points[:, np.hstack([np.zeros((len(self.places), 1), int), self.places + 1])]
        holding = ((product(local, clause.T) >= 0).all(axis=2) for clause in self.clauses)
        return np.any(list(holding), axis=0)

    def placed(self, clause: np.ndarray, place: np.ndarray, width: int) -> np.ndarray:
        """A clause at one place, as rows on all coordinates."""
        rows = np.zeros((len(clause), width), clause.dtype)
        rows[:, [0, *place + 1]] = clause
        return rows


class Conditioned(Protocol):
    """The part of a Theory that this module uses."""

    space: Space
    keeps: Keeps

    def conditions(self, n: int) -> Any:
        """See `Theory`."""


@dataclass(frozen=True)
class Found:
    """A point that meets the conditions."""

    point: tuple[Fraction, ...]

    def piece(self, conditions: Sequence[Condition]) -> np.ndarray:
        """The rows of a convex piece that holds the point: at each place, a clause that it satisfies."""
        point = common_denominator([1, *self.point])[0]
        options = (
            [c.placed(clause, place, len(point)) for clause in c.clauses]
            for c in conditions
            for place in c.places
        )
        return np.vstack(
            [next(rows for rows in either if product(rows, point).min() >= 0) for either in options]
        )


@dataclass(frozen=True)
class Refutation:
    """A tree, and the facts that it relies on."""

    tree: Tree
    used: Formula

    @classmethod
    def adding(cls, weights: Mapping[Row, Rational]) -> "Refutation":
        """A leaf."""
        return cls(
            {"multipliers": [[to_json(w), facts.to_json(row)] for row, w in weights.items()]},
            frozenset(weights),
        )


@dataclass(frozen=True)
class Split:
    """One of the `options` holds, and each is explored beside the facts that are `kept`.

    A statement's split has the fact that says so as its `source`. Its later cases may also use the negation
    of an earlier one.
    """

    options: Sequence[Formula]
    kept: Formula
    source: Formula = TRUE


def box_of(values: Sequence[Fraction | None]) -> Box:
    """All completions of a vector."""
    return [(0, 1) if value is None else (value, value) for value in values]


def search(
    conditions: Sequence[Condition],
    box: Box,
    deadline: Deadline,
    objective: Sequence[Rational] | None = None,
    bound: Rational = -1,
) -> Found | Tree:
    """A point of the box that meets the conditions and has objective·ρ > bound, or else a refutation."""
    slopes, width = objective or [0] * len(box), len(box) + 1
    splitting = [condition for condition in conditions if len(condition.clauses) > 1]
    always = [
        c.placed(c.clauses[0], place, width) for c in conditions if c not in splitting for place in c.places
    ]
    fixed = np.vstack([np.zeros((0, width), np.int64), *always])

    def step(assumed: Formula) -> Found | Refutation | Split:
        rows = np.vstack([fixed, integers([row.form for row in assumed])]) if assumed else fixed  # type: ignore[union-attr]
        best = maximum(slopes, rows, box, deadline)
        if best.point is None or dot(slopes, best.point) <= bound:
            return Refutation.adding({Row(tuple(rows[k].tolist())): w for k, w in best.multipliers.items()})
        point = integers([common_denominator([1, *best.point])[0]])
        for condition in splitting:
            if not (met := condition.met(point)[0]).all():
                placed = (
                    condition.placed(c, condition.places[met.argmin()], width) for c in condition.clauses
                )
                return Split(
                    [frozenset(Row(tuple(row)) for row in rows.tolist()) for rows in placed], assumed
                )
        return Found(best.point)

    found = explore(TRUE, step)
    return found if isinstance(found, Found) else found.tree


def explore(known: Formula, step: Callable[[Formula], Found | Refutation | Split]) -> Found | Refutation:
    """Grow a tree of cases, where `step` says what to do with the facts at a node.

    A case assumes only what its refutation uses. If that is nothing, the split was needless.
    """
    if not isinstance(split := step(known), Split):
        return split
    branches, used, excluded = [], split.source, TRUE
    covered: list[Formula] = []
    for option in split.options:
        if any(assumed <= option for assumed in covered):
            continue
        if isinstance(child := explore(split.kept | excluded | option, step), Found):
            return child
        if not child.used & (option | excluded) - known:
            return child
        covered.append(assumed := child.used & option)
        branches.append({"assume": list(map(facts.to_json, assumed)), **child.tree})
        used |= child.used - assumed - (excluded - known)
        excluded |= facts.negation(assumed) if split.source else TRUE
    return Refutation({"cases": branches}, used)


def fit(theory: Conditioned, rho: Choices, deadline: Deadline) -> Order | Completion | Violation:
    """An order and a completion that meet the conditions, or few items on which none do."""
    if theory.keeps is Keeps.NOTHING:
        found = search(theory.conditions(rho.n), box_of(rho.values), deadline)
        if isinstance(found, Found):
            return Completion(rho.of(found.point, rho.items))
        return Violation(rho.items, proof=[{"order": list(rho.items), "tree": found}], ordered=False)
    items, proof = rho.items, []  # type: tuple[str, ...], list[Tree]
    if (member := _fitting(theory, rho, items[:1], deadline, proof)) is not None:
        return Order(member.items, member.restrict(rho.items) if rho.missing else None)
    sizes = itertools.takewhile(lambda size: math.comb(rho.n, size) <= _MOST_SUBSETS, range(3, rho.n))
    with contextlib.suppress(OutOfTime):
        for subset in (subset for size in sizes for subset in itertools.combinations(rho.items, size)):
            shorter: list[Tree] = []
            if _fitting(theory, rho.restrict(subset), subset[:1], deadline, shorter) is None:
                items, proof = subset, shorter
                break
    return Violation.of(rho, items, proof or None)


def _fitting(
    theory: Conditioned, rho: Choices, order: tuple[str, ...], deadline: Deadline, proof: list[Tree]
) -> Choices | None:
    """A member, with its items in an order that extends `order`. The next item tries each place in turn."""
    for place in range(len(order), -1, -1):
        deadline.check()
        progress.report("Searching for an order")
        part = rho.restrict((*order[:place], rho.items[len(order)], *order[place:]))
        conditions = theory.conditions(part.n)
        if None not in part.values:
            point = integers([common_denominator([1, *part.values])[0]])  # type: ignore[list-item]
            if not all(condition.met(point).all() for condition in conditions):
                continue
        elif isinstance(found := search(conditions, box_of(part.values), deadline), Found):
            part = part.of(found.point, part.items)
        else:
            proof.append({"order": list(part.items), "tree": found})
            continue
        member = part if part.n == rho.n else _fitting(theory, rho, part.items, deadline, proof)
        if member is not None:
            return member
    return None


def bounding(theory: Conditioned, inequality: Inequality, deadline: Deadline) -> dict[str, Any]:
    """For each order of a valid inequality's items, a refutation of its failing there."""
    items, box = inequality.items, box_of([None] * len(inequality.coefficients))
    orders = [items] if theory.keeps is Keeps.NOTHING else list(itertools.permutations(items))
    trees: dict[tuple[Any, ...], Any] = {}
    proof = []
    for done, order in enumerate(orders):
        progress.report("Proving the inequality for each order", done, len(orders))
        turned = inequality.embed(order)
        if (key := (turned.coefficients, turned.bound)) not in trees:
            trees[key] = search(theory.conditions(len(items)), box, deadline, *key)
        assert not isinstance(trees[key], Found), "the inequality is not valid"
        proof.append({"order": list(order), "tree": trees[key]})
    return {"items": list(items), "orders": proof}


def holding(theory: Conditioned, points: np.ndarray, n: int) -> np.ndarray:
    """Which of many homogeneous integer vectors are members, with no certificate."""
    forms = sum(
        len(c.places) * max(1, *map(len, c.clauses), *c.places.shape[1:]) for c in theory.conditions(n)
    )
    if len(points) > (step := max(1, _MOST_ENTRIES // forms)):
        return np.concatenate([holding(theory, points[k : k + step], n) for k in range(0, len(points), step)])
    shares = theory.space.completed(list(points.T[1:]), n, points[:, 0])
    members = np.zeros(len(points), bool)

    def extend(order: tuple[int, ...], alive: np.ndarray) -> None:
        columns = (shares[moved(outcome, order)] for outcome in theory.space.coordinates(len(order)))
        part = np.stack([column[alive] for column in (points[:, 0], *columns)], axis=1)
        alive = alive[np.all([c.met(part).all(axis=1) for c in theory.conditions(len(order))], axis=0)]
        members[alive] = len(order) == n
        for place in range(len(order) + 1) if len(order) < n else ():
            if len(alive := alive[~members[alive]]):
                extend((*order[:place], len(order), *order[place:]), alive)

    for start in [tuple(range(n))] if theory.keeps is Keeps.NOTHING else [(0, 1), (1, 0)]:
        extend(start, np.flatnonzero(~members))
    return members

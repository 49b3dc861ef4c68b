"""What follows from being in a model or outside it, in forms that `recheck` can verify."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from polycr.choices.inequalities import Inequality
from polycr.choices.relabelling import Keeps
from polycr.choices.spaces import PAIRS
from polycr.choices.vectors import HALF, Choices
from polycr.foundation import progress
from polycr.foundation.deadline import Deadline, OutOfTime
from polycr.foundation.errors import LimitError
from polycr.geometry.conversion.engines import convert
from polycr.geometry.numbers.rationals import primitive, to_json
from polycr.geometry.oracles.points import ListedPoints
from polycr.models.certificates import Mixture
from polycr.models.theory import Hull, Theory
from polycr.statements.bounds import Bound
from polycr.statements.setting import Setting, chooser_of
from polycr.syntax.facts import Formula, Member, all_of, any_of, comparison, negation
from polycr.tables.facets.request import facets
from polycr.tables.facets.results import FacetTable

MOST_ORDERED = 7
"""The most items whose orders one lemma lists."""
_CONVERSION_SECONDS = 5
_MOST_FACETS = 20_000
_RECHECKED = {"dimension": 17, "facets": 200, "vertices": 2000}
"""The largest table that the checker converts back to its vertices within seconds."""


@dataclass(frozen=True, eq=False)
class Lemma:
    """If the `premise` holds, so does the `consequence`. `evidence` gives the JSON, or raises OutOfTime."""

    premise: Member
    consequence: Formula
    evidence: Callable[[], dict[str, Any]]

    def to_json(self) -> dict[str, Any]:
        """The key `model`, and the evidence."""
        return {"model": self.premise.name, **self.evidence()}


def some_order(setting: Setting, name: str, places: Sequence[int]) -> Lemma:
    """A chooser meets the conditions down some order of these items."""
    theory, items = setting.models[name], [setting.items[k] for k in places]
    if theory.size is None and len(places) > MOST_ORDERED:
        raise LimitError(f"The search came to list the orders of more than {MOST_ORDERED} items.")
    orders = [places] if theory.size else itertools.permutations(places)
    regions = any_of(setting.region(theory, order) for order in orders)
    return Lemma(Member(name), regions, lambda: {"kind": "orders", "items": items})


def not_in_order(setting: Setting, name: str, order: Sequence[str]) -> Lemma:
    """Outside a model, its chooser's conditions fail down this order."""
    region = setting.region(chooser_of(setting.models[name]), list(map(setting.items.index, order)))
    return Lemma(Member(name, False), negation(region), lambda: {"kind": "order", "order": list(order)})


def bounded(setting: Setting, name: str, bound: Bound) -> Lemma:
    """A member satisfies a valid inequality."""
    return Lemma(
        Member(name),
        setting.satisfying(bound.inequality),
        lambda: {"kind": "bound", **bound.to_json(setting.deadline)},
    )


def included(inner: str, outer: str, evidence: Callable[[], dict[str, Any]]) -> Lemma:
    """A member of one model lies in a hull."""
    return Lemma(
        Member(inner),
        frozenset([Member(outer)]),
        lambda: {"kind": "inclusion", "within": outer, **evidence()},
    )


def facet_table(setting: Setting, hull: Hull) -> FacetTable:
    """The complete table. Raises LimitError if there can be none, and OutOfTime if it takes too long."""
    if setting.n > hull.limits.complete:
        raise LimitError(
            f"This needs all facets of {hull.title}, which are in reach up to n = {hull.limits.complete}."
        )
    setting.deadline.check()
    seconds = setting.deadline.remaining
    table = facets(
        hull, setting.n, cache=setting.cache, time_limit=max(0, seconds) if seconds < math.inf else None
    )
    if table.status != "complete":
        raise OutOfTime
    return table


def _row(inequality: Inequality, sign: int = 1) -> tuple[int, ...]:
    return primitive([sign * inequality.bound, *(-sign * c for c in inequality.coefficients)])


def table_rows(table: FacetTable, *, by_class: bool = False) -> Iterator[tuple[int, ...]]:
    """The facets and both sides of each equation. `by_class` gives facets only up to relabelling."""
    yield from (_row(equation, sign) for equation in table.equations for sign in (1, -1))
    for facet in (entry.inequality for entry in table.classes) if by_class else table:
        yield (row := _row(facet))
        if by_class and table.theory.keeps is Keeps.REVERSAL:
            outcomes: Any = table.space.coordinates(table.n)
            terms = {(sum(pair) - x, pair): a for (x, pair), a in zip(outcomes, row[1:])}
            yield table.space.form(terms, row[0], table.n)


def can_recheck(table: FacetTable) -> bool:
    """Whether the checker can see for itself that the table is complete."""
    hull, n = table.theory.hull, table.n
    small = hull.space.dimension(n) <= _RECHECKED["dimension"] and table.count <= _RECHECKED["facets"]
    return small and n <= hull.limits.vertices and hull.classes(n)[1].sum() <= _RECHECKED["vertices"]


def beyond_a_facet(setting: Setting, name: str, table: FacetTable, by_class: bool) -> Lemma:
    """Outside a hull, some facet fails."""
    if table.count > _MOST_FACETS and not by_class:
        raise LimitError(
            f"{name} has {table.count:,} facets, too many to try each where the items are not alike."
        )
    rows = []
    for row in table_rows(table, by_class=by_class):
        setting.deadline.check()
        rows.append(row)

    def evidence() -> dict[str, Any]:
        if not can_recheck(table):
            raise LimitError(f"The checker cannot confirm that {name} has just {table.count:,} facets.")
        return {"kind": "facets", "rows": list(map(list, rows))}

    return Lemma(Member(name, False), negation(all_of(map(comparison, rows))), evidence)


def beyond_a_polytope(setting: Setting, name: str, rows: list[tuple[int, ...]]) -> Lemma | None:
    """Outside a hull, one of these rows fails, if their polytope has few vertices and a mixture for each."""
    rows = sorted({*rows, *setting.space.bounds(setting.n)})
    if len(rows[0]) > _RECHECKED["dimension"] + 1 or len(rows) > _RECHECKED["facets"]:
        return None
    try:
        rays, points = (
            convert(rows, width=len(rows[0]), deadline=Deadline(_CONVERSION_SECONDS, setting.deadline)).rays,
            [],
        )
    except OutOfTime:
        return None
    for ray in rays.tolist() if len(rays) <= _RECHECKED["vertices"] else ():
        rho = setting.vector(Fraction(entry, ray[0]) for entry in ray[1:])
        if not setting.contains(setting.models[name], rho):
            return None
        mixture = setting.certificate(setting.models[name], rho)
        points.append({"vector": list(map(to_json, rho)), "certificate": mixture.to_json()})
    evidence = {"kind": "facets", "rows": list(map(list, rows)), "points": points}
    consequence = negation(all_of(map(comparison, rows)))
    return Lemma(Member(name, False), consequence, lambda: evidence) if points else None


def ranked(setting: Setting) -> Formula:
    """What holds if the items stand in an order with the largest sum of ρ down it, and subject to that with
    high row sums early: moving an item gains nothing, and neighbours with ρ = ½ are sorted."""
    n = setting.n

    def lead(winners: Sequence[int], losers: Sequence[int]) -> np.ndarray:
        terms: dict = {(x, (min(x, y), max(x, y))): 2 for x in winners for y in losers if x != y}
        return np.array(PAIRS.form(terms, -len(terms), n), object)

    spans = [range(i, k + 1) for i, k in itertools.combinations(range(n), 2)]
    moves = [row for span in spans for row in (lead(span[:1], span), lead(span, span[-1:]))]
    swaps = ((lead([x], [x + 1]), lead([x], range(n)) - lead([x + 1], range(n))) for x in range(n - 1))
    return all_of(
        [
            *(comparison(row.tolist()) for row in moves),
            *(
                any_of([comparison(ahead.tolist(), True), comparison(higher.tolist())])
                for ahead, higher in swaps
            ),
        ]
    )


def has_points(theory: Theory, n: int) -> bool:
    """Whether the checker can list points that span the model."""
    chooser = chooser_of(theory)
    if chooser.conditions(n) is None:
        return chooser.one_class or n <= chooser.limits.vertices
    return getattr(chooser, "ordinal", False) and n <= MOST_ORDERED


def mixtures(setting: Setting, inner: Theory, outer: Hull, n: int) -> Callable[[], dict[str, Any]] | Choices:
    """The evidence that each point that spans `inner` on n items is in `outer`, or else one that is not."""
    chooser, space = chooser_of(inner), setting.space
    points = chooser.listed(n) if inner.size or outer.size else chooser.points(n)
    if space.ties and not (inner.size or outer.size):  # Some relabelling of a relation points down.
        points = points[~points[:, [x == pair[1] for x, pair in space.coordinates(n)]].any(axis=1)]
    orders = (outer.inner or outer).oracle(n, setting.deadline) if (outer.inner or outer).one_class else None
    halves = _halving(orders) if space == PAIRS and isinstance(orders, ListedPoints) else None
    found: list[tuple[Any, Any, Any]] = []
    for done, point in enumerate(points.tolist()):
        setting.deadline.check()
        if pair := halves and halves(point):
            found.append((point, [HALF, HALF], list(map(space.rho, pair))))
            continue
        progress.report("Finding a mixture for each point", done, len(points))
        rho = setting.vector(space.rho(point), n)
        if set(rho.values) <= {0, 1} and _is_vertex(setting, outer, rho):
            found.append((point, [1], [rho.values]))
        elif isinstance(mixture := setting.certificate(outer, rho), Mixture):
            found.append((point, mixture.weights, mixture.types))
        else:
            return rho

    def saved(point: Any, weights: Any, types: Any) -> dict[str, Any]:
        rho = setting.vector(space.rho(point), n)
        return {"vector": list(map(to_json, rho)), "certificate": Mixture.of(weights, types, rho).to_json()}

    return lambda: {"points": list(itertools.starmap(saved, found))}


def _is_vertex(setting: Setting, hull: Hull, rho: Choices) -> bool:
    """A 0/1 vector is the cube's only best point in its own direction."""
    best = hull.oracle(rho.n, setting.deadline).best([1 if p else -1 for p in rho.values])
    return hull.space.rho(best) == rho.values


def _halving(orders: ListedPoints) -> Callable[[list[Any]], Any]:
    """Finds two linear orders whose midpoint is a given y, as most small partial orders have."""
    known = set(map(tuple, orders.points.tolist()))

    def halves(y: list[Any]) -> Any:
        if set(y) <= {-1, 0, 1}:
            for first in orders.points[orders.floats @ np.array(y, float) == sum(map(abs, y))].tolist():
                if (second := tuple(2 * a - b for a, b in zip(y, first))) in known:
                    return first, second
        return None

    return halves

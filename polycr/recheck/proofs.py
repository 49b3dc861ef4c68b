"""A proof that nothing satisfies a formula: a use of symmetry, lemmas on the models, and a tree of cases."""

import itertools
from collections.abc import Sequence
from typing import Any

from . import facts
from .cases import bounds, closes
from .corners import corners
from .facts import Formula
from .models import Model
from .reading import Row, Space, coprime, number, require


def verify(
    proof: dict[str, Any],
    formula: Formula,
    space: Space,
    models: dict[str, Model],
    free: int,
    trusted: set[str],
) -> None:
    """Raise Flaw unless the formula cannot hold. Relabelling the first `free` items does not change it."""
    known = set(formula | bounds(space))
    if (symmetry := proof.get("symmetry")) is not None:
        require(free and all(model.symmetric for model in models.values()), "the items are not alike")
        if symmetry["kind"] == "order":
            model = models[symmetry["model"]]
            require(("in", symmetry["model"]) in formula and model.is_union, "no order is assumed")
            known |= model.region(space.items[:free])
        else:
            require(symmetry["kind"] == "ranking" and space.name == "pairs", "the symmetry is unknown")
            require(free == len(space.items), "the items are not alike")
            known |= _ranked(space)
    for lemma in proof["lemmas"]:
        side, consequence = _lemma(lemma, space, models, trusted)
        premise = frozenset([(side, lemma["model"])])
        known |= consequence if premise <= formula else facts.some([facts.denial(premise), consequence])

    def absurd(total: Sequence[Any], strict: bool) -> bool:
        return not any(total[1:]) and (total[0] < 0 or (strict and total[0] == 0))

    width = len(space.coordinates) + 1
    require(closes(proof["tree"], frozenset(known), width, absurd), "a case ends in no contradiction")


def _ranked(space: Space) -> Formula:
    """Take an order with the largest sum of ρ down it, and of those one that puts high row sums early.

    Moving an item gains nothing, and neighbours with ρ = ½ could be swapped.
    """
    items = space.items

    def lead(winners: Sequence[Any], losers: Sequence[Any]) -> tuple[Any, ...]:
        terms = {(x, frozenset((x, y))): 2 for x in winners for y in losers if x != y}
        return space.row(terms, -len(terms))

    spans = [items[i : k + 1] for i, k in itertools.combinations(range(len(items)), 2)]
    moves = [facts.positive(row) for span in spans for row in (lead(span[:1], span), lead(span, span[-1:]))]
    swaps = (
        facts.some(
            [
                facts.positive(lead([x], [y]), strict=True),
                facts.positive([a - b for a, b in zip(lead([x], items), lead([y], items))]),
            ]
        )
        for x, y in itertools.pairwise(items)
    )
    return facts.every([*moves, *swaps])


def _lemma(
    lemma: dict[str, Any], space: Space, models: dict[str, Model], trusted: set[str]
) -> tuple[str, Formula]:
    """Whether a lemma speaks of ρ `in` its model or `outside` it, and what then follows."""
    model = models[lemma["model"]]
    match lemma["kind"]:
        case "orders":
            items = space.on(lemma["items"]).items
            require(model.is_union and (len(items) <= 8 or not model.symmetric), "a model has no such orders")
            return "in", facts.some(
                map(model.region, itertools.permutations(items) if model.symmetric else [items])
            )
        case "order":
            require(len(lemma["order"]) == len(space.items), "an order leaves out an item")
            return "outside", facts.denial(model.region(lemma["order"]))
        case "bound":
            return "in", facts.positive(model.bound(lemma))
        case "facets":
            rows = list(map(facts.read, lemma["rows"]))
            require(
                model.convex and all(len(row) == len(space.coordinates) + 1 for row in rows), "a row is amiss"
            )
            shown = _mixed(lemma.get("points", ()), model)
            for corner in corners(sorted(rows, key=lambda row: _newest(row, space))):
                if coprime([1, *corner]) not in shown:
                    model.verify_type(list(map(str, corner)))
            return "outside", facts.denial(facts.every(map(facts.positive, rows)))
    outer = models[lemma["within"]]
    require(lemma["kind"] == "inclusion" and outer is not model, "a lemma is amiss")
    if "proof" in lemma:  # A convex set that holds the choosers holds their mixtures.
        formula = frozenset([("in", lemma["model"]), ("outside", lemma["within"])])
        both = {lemma["model"]: model.chooser if outer.convex else model, lemma["within"]: outer}
        verify(lemma["proof"], formula, space, both, len(space.items), trusted)
    else:
        require(outer.convex, "points span only a convex set")
        shown = _mixed(lemma["points"], outer)
        orders = itertools.permutations(space.items) if model.symmetric > outer.symmetric else [space.items]
        for turned, shares in itertools.product(map(space.on, orders), model.spanning(trusted)):
            require(coprime([1, *turned.vector(shares)]) in shown, "a point has no mixture")
    return "in", frozenset([("in", lemma["within"])])


def _mixed(points: Sequence[Any], hull: Model) -> set[Row]:
    """The homogeneous form of vectors that each come with a mixture."""
    for point in points:
        hull.verify(point["vector"], True, point["certificate"])
    return {coprime([1, *map(number, point["vector"])]) for point in points}


def _newest(row: Sequence[int], space: Space) -> tuple[Any, ...]:
    """Rows on the first items come first, which keeps the cones on the way small."""
    used = [
        sorted(map(space.items.index, menu))[::-1] for (_, menu), a in zip(space.coordinates, row[1:]) if a
    ]
    return max(used, default=[]), len(used), row

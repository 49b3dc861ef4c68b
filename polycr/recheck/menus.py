"""Order independence, its hull, and random utility, on all menus."""

import functools
import itertools
from collections.abc import Iterator, Sequence
from typing import Any

from .cases import Conditions, bounds
from .reading import Outcome, Space, coprime, number, require

MODELS = ("ss", "css", "ru")
_MOST_ITEMS = {"ru": 10, "css": 4}

Shares = dict[Outcome, Any]


def _demands(space: Space, x: Any, y: Any) -> Iterator[tuple[Outcome, Outcome]]:
    """(larger, smaller) for each comparison that follows from x ≻ y."""
    for z, menu in itertools.chain(*space.menus):
        if z == x and y in menu:
            yield (x, menu), (y, menu)
        elif z != y and y in menu and x not in menu:
            yield (z, menu), (z, menu - {y} | {x})


def may_precede(space: Space, rho: Shares, x: Any, y: Any) -> bool:
    """Whether no observed choice forbids x ≻ y."""
    compared = ((rho[larger], rho[smaller]) for larger, smaller in _demands(space, x, y))
    return all(a is None or b is None or a >= b for a, b in compared)


def fits(space: Space, rho: Shares, order: Sequence[Any]) -> bool:
    """Whether order independence holds down an order."""
    return all(may_precede(space, rho, x, y) for x, y in itertools.combinations(order, 2))


def conditions(space: Space) -> Conditions:
    """Order independence down the space's items, as rows."""
    compared = (pair for x, y in itertools.combinations(space.items, 2) for pair in _demands(space, x, y))
    return [[bounds(space) | {coprime(space.row({larger: 1, smaller: -1})) for larger, smaller in compared}]]


def is_type(space: Space, rho: Shares, model: str) -> bool:
    """Whether a vector is one chooser's."""
    if model == "css":
        require(len(space.items) <= _MOST_ITEMS[model], "there are too many items to recheck")
        return any(fits(space, rho, order) for order in itertools.permutations(space.items))
    wins = {x: sum(rho[x, frozenset((x, y))] for y in space.items if y != x) for x in space.items}
    return all(rho[max(menu, key=lambda outcome: wins[outcome[0]])] == 1 for menu in space.menus)


def is_valid(space: Space, slopes: Shares, bound: Any, proof: Any, model: str) -> bool:
    """Whether no type has Σ slopes·ρ > bound."""
    if model == "ru":
        require(len(space.items) <= _MOST_ITEMS[model], "there are too many items to recheck")

        @functools.cache
        def best(left: frozenset[Any]) -> int:
            """The best item of those left wins each menu within them that holds it."""
            won = [(x, slope) for (x, menu), slope in slopes.items() if menu <= left]
            return max((sum(s for y, s in won if y == x) + best(left - {x}) for x in left), default=0)

        return bool(best(frozenset(space.items)) <= bound)
    part = space.on(proof[0]["order"])
    require(len(part.items) <= _MOST_ITEMS[model], "there are too many items to recheck")
    require(all(menu <= set(part.items) for _, menu in slopes), "the proof leaves out an item")
    proofs = {tuple(case["order"]): case["multipliers"] for case in proof}
    return all(
        _ceiling(part.on(order), slopes, proofs[order]) <= bound
        for order in itertools.permutations(part.items)
    )


def _ceiling(space: Space, slopes: Shares, multipliers: Sequence[Any]) -> Any:
    """An upper bound on slopes·ρ over the region of the space's order.

    Adding weight·(larger - smaller) cannot lower the value there, and then no menu gives more than
    its largest coefficient.
    """
    allowed = {pair for x, y in itertools.combinations(space.items, 2) for pair in _demands(space, x, y)}
    raised = {outcome: slopes.get(outcome, 0) for menu in space.menus for outcome in menu}
    for step in multipliers:
        larger, smaller = ((step[key][0], frozenset(step[key][1])) for key in ("larger", "smaller"))
        weight = number(step["weight"])
        require(weight >= 0 and (larger, smaller) in allowed, "a multiplier is amiss")
        raised[larger] += weight
        raised[smaller] -= weight
    return sum(max(raised[outcome] for outcome in menu) for menu in space.menus)

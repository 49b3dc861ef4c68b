"""Random utility on menus through the Block–Marschak sums (Falmagne 1978).

q(x, A) = Σ ±ρ(x, B) over all B ⊇ A is the chance that x beats exactly the rest of A. These sums are a flow
from the set of all items down to the empty set. If none is negative, its paths are the orders of a mixture.
"""

import itertools
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from polycr.choices.families import block_marschak
from polycr.choices.inequalities import Inequality
from polycr.choices.spaces import MENUS, Menu, Outcome
from polycr.choices.vectors import Choices
from polycr.geometry.numbers.rationals import common_denominator
from polycr.models.certificates import Mixture

_CERTAIN = (Fraction(0), Fraction(1))


def decide(rho: Choices) -> Inequality | Mixture | None:
    """With every menu, a violated facet or a mixture. Otherwise a short violated inequality, or None."""
    seen = {outcome: share for outcome, share in rho.shares.items() if share is not None}
    numerators, scale = common_denominator(seen.values())
    shares: dict[Any, int] = dict(zip(seen, numerators)) | {(x, (x,)): scale for x in range(rho.n)}
    if not rho.missing:
        flow = dict(shares)
        for item, (x, menu) in itertools.product(range(rho.n), shares):
            if item not in menu:
                flow[x, menu] -= flow[x, _with(menu, item)]
        # The sums on single items are totals of others, so the largest set with a negative sum gives a facet.
        x, low = min(flow, key=lambda step: (flow[step] >= 0, -len(step[1]), flow[step]))
        if flow[x, low] < 0:
            return _inequality(block_marschak(x, low, tuple(range(rho.n))), rho)
        return _mixture(flow, scale, rho)
    # Regularity holds between any two nested menus, whether or not those between them are observed.
    nested = ((x, low, high) for x, high in shares for low in _subsets(high, x) if (x, low) in shares)
    fall, x, low, high = min(
        ((shares[x, a] - shares[x, b], x, a, b) for x, a, b in nested), default=(0, 0, (), ())
    )
    if fall < 0:
        return _inequality({(x, low): 1, (x, high): -1}, rho)
    sums = {(x, menu, menu): share for (x, menu), share in shares.items()}
    while sums and min(sums.values()) >= 0:
        # The sum within one more item is the sum without it, less that in which x beats it too.
        sums = {
            (x, low, _with(high, item)): value - sums[other]
            for (x, low, high), value in sums.items()
            for item in range(rho.n)
            if item not in high and (other := (x, _with(low, item), _with(high, item))) in sums
        }
    return _inequality(block_marschak(*min(sums, key=sums.__getitem__)), rho) if sums else None


def _with(menu: Menu, item: int) -> Menu:
    return tuple(sorted((*menu, item)))


def _subsets(menu: Menu, x: Any) -> Iterator[Menu]:
    return (low for size in range(2, len(menu)) for low in itertools.combinations(menu, size) if x in low)


def _inequality(terms: dict[Outcome, int], rho: Choices) -> Inequality:
    """Σ terms ≥ 0, where ρ(x, {x}) = 1."""
    constant = sum(weight for (_, menu), weight in terms.items() if len(menu) == 1)
    proper = {outcome: weight for outcome, weight in terms.items() if len(outcome[1]) > 1}
    return Inequality.from_form(MENUS.form(proper, constant, rho.n), rho.items, MENUS)


def _mixture(flow: dict[Outcome, int], scale: int, rho: Choices) -> Mixture:
    """Follow the widest step each time. Every path empties a step, so there are at most dimension + 1."""
    weights, types, left = [], [], scale
    while left:
        path, rest = [], tuple(range(rho.n))
        while rest:
            path.append(max(((x, rest) for x in rest), key=flow.__getitem__))
            rest = tuple(x for x in rest if x != path[-1][0])
        width = min(flow[step] for step in path)
        flow |= {step: flow[step] - width for step in path}
        left -= width
        best = {menu: next(x for x, _ in path if x in menu) for menu in MENUS.menus(rho.n)}
        weights.append(Fraction(width, scale))
        types.append([_CERTAIN[x == best[menu]] for x, menu in MENUS.coordinates(rho.n)])
    return Mixture.of(weights, types, rho)

"""Order independence: simple scalability on menus of any size, in its closure.

One order of the items must make, for each x above y, x at least as likely as y in every menu that
holds both, and every z at most as likely beside x as beside y.
"""

import functools
import itertools
from collections.abc import Iterator, Sequence
from fractions import Fraction

from polycr.geometry.conversion.cddlib import dual_cone
from polycr.geometry.numbers.rationals import Rational
from polycr.membership.menus.inequalities import MenuInequality
from polycr.membership.menus.vectors import Entry, MenuVector, completed, coordinates, menus

Point = tuple[Fraction, ...]


def comparisons(x: int, y: int, n: int) -> Iterator[tuple[Entry, Entry]]:
    """The pairs (larger, smaller) of probabilities that x ≻ y demands."""
    for menu in menus(n):
        if x in menu and y in menu:
            yield (x, menu), (y, menu)
        elif x in menu:
            swapped = tuple(sorted(y if item == x else item for item in menu))
            yield from (((z, swapped), (z, menu)) for z in menu if z != x)


def order_comparisons(order: Sequence[int]) -> list[tuple[Entry, Entry]]:
    """All the comparisons of an order, best first. Those of neighbours alone do not imply the rest."""
    return [found for x, y in itertools.combinations(order, 2) for found in comparisons(x, y, len(order))]


def find_order(rho: MenuVector) -> tuple[bool, list[int]]:
    """True and an order that fits, or False and a shortest cycle whose items must each precede the next."""
    import networkx as nx

    forced = nx.DiGraph()
    forced.add_nodes_from(range(rho.n))
    for x, y in itertools.permutations(range(rho.n), 2):
        if any(rho.shares[larger] < rho.shares[smaller] for larger, smaller in comparisons(y, x, rho.n)):
            forced.add_edge(x, y)
    if nx.is_directed_acyclic_graph(forced):
        return True, list(nx.lexicographical_topological_sort(forced))
    return False, next(cycle for most in range(2, rho.n + 1) for cycle in nx.simple_cycles(forced, most))


def relabelled(point: Sequence[Rational], order: Sequence[int]) -> Point:
    """A point of the order 0 ≻ 1 ≻ …, moved to the region of `order`."""
    n = len(order)
    shares, place = completed(point, n), {item: k for k, item in enumerate(order)}
    return tuple(shares[place[x], tuple(sorted(map(place.__getitem__, menu)))] for x, menu in coordinates(n))


def deterministic(order: Sequence[int]) -> Point:
    """The chooser who always takes the best item on offer."""
    return tuple(Fraction(x == min(menu, key=order.index)) for x, menu in coordinates(len(order)))


@functools.cache
def region_factors(n: int) -> tuple[tuple[Point, ...], ...]:
    """The vertices of the region of 0 ≻ 1 ≻ …, for each size of menu in turn.

    No comparison links menus of different sizes, so the region is the product of these polytopes.
    """
    demands = [{smaller: 1, larger: -1} for larger, smaller in order_comparisons(range(n))]
    demands += [{(x, menu): -1} for menu in menus(n) for x in menu]
    inequalities = [MenuInequality.from_terms(terms, 0, n) for terms in demands]
    factors = []
    for size in range(2, n + 1):
        kept = [k for k, (_, menu) in enumerate(coordinates(n)) if len(menu) == size]
        rows = [[each.bound, *(-each.coefficients[k] for k in kept)] for each in inequalities]
        rays, _ = dual_cone([row for row in rows if any(row[1:])], width=len(kept) + 1)
        factors.append(tuple(sorted(tuple(Fraction(v, ray[0]) for v in ray[1:]) for ray in rays)))
    return tuple(factors)

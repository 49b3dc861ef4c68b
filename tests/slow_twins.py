"""The models written straight from their definitions, as slow and obvious twins of the library."""

import itertools
from fractions import Fraction

from hypothesis import strategies as st

from polycr import ChoiceVector

HALF = Fraction(1, 2)


def pairs(n):
    return list(itertools.combinations(range(n), 2))


def table(values, n):
    rho = dict(zip(pairs(n), values))
    return rho | {(j, i): 1 - p for (i, j), p in rho.items()}


def in_closure(values, n, model):
    rho, rule = table(values, n), {"ss": max, "mu": min, "wu": lambda *_: HALF}[model]
    return any(
        all(rho[pair] >= HALF for pair in itertools.combinations(order, 2))
        and all(rho[i, k] >= rule(rho[i, j], rho[j, k]) for i, j, k in itertools.combinations(order, 3))
        for order in itertools.permutations(range(n))
    )


def is_strict(values, n, model):
    rho = table(values, n)

    def holds(xy, yz, xz):
        if model == "ss":
            return xz > max(xy, yz) if min(xy, yz) > HALF else xz >= max(xy, yz)
        return xz > min(xy, yz) or xz == xy == yz if model == "mu" else xz >= HALF

    steps = ((rho[x, y], rho[y, z], rho[x, z]) for x, y, z in itertools.permutations(range(n), 3))
    return all(holds(*step) for step in steps if min(step[:2]) >= HALF)


def linear_orders(n):
    return [
        tuple(int(place[i] < place[j]) for i, j in pairs(n)) for place in itertools.permutations(range(n))
    ]


def half_points(n, model):
    grid = itertools.product((0, HALF, 1), repeat=len(pairs(n)))
    return [point for point in grid if in_closure(point, n, model)]


def embedded(rho, n, blur=0):
    """More items below the given ones, in a fixed order, and all moved `blur` of the way to about ½."""
    given = dict(zip(pairs(rho.n), rho))
    near_half = (Fraction(40 + (7 * i + 13 * j) % 21, 100) for i, j in pairs(n))
    return ChoiceVector([(1 - blur) * given.get(pair, 1) + blur * p for pair, p in zip(pairs(n), near_half)])


SEMIORDER = ChoiceVector([1 if j - i >= 3 else HALF for i, j in pairs(7)])
"""The paper's example at ε = 0: in `css`, and not in `ru`."""

CROWN = ChoiceVector([1 if i < 3 <= j != i + 3 else HALF for i, j in pairs(6)])
"""The standard partial order of dimension three: in `cmu`, and not in `css`."""

BEYOND_CMU = ChoiceVector(
    Fraction(3 + y, 6)
    for y in (1, 3, 3, 1, -1, -1, 1, 3, 1, -1, 1, 1, 3, 1, -1, -3, -3, 1, -3, -1, -1, 1, 1, -1, 3, 1, 1, 1)
)
"""A vertex of the triangle polytope at n = 8 that is not half-integral."""


@st.composite
def grid_vectors(draw, least=3, most=5, missing=0):
    n, steps = draw(st.integers(least, most)), draw(st.sampled_from([2, 4, 6, 10]))
    low = draw(st.sampled_from([0, steps // 2]))  # From ½ up, many vectors are members.
    values = [Fraction(draw(st.integers(low, steps)), steps) for _ in pairs(n)]
    for place in draw(st.sets(st.integers(0, len(values) - 1), max_size=missing)):
        values[place] = None
    rho = ChoiceVector(values)
    return ChoiceVector(rho.restrict(draw(st.permutations(rho.items))).values)

"""Claims on how the hulls nest: ru ⊆ css ⊆ cmu ⊆ cwu, and where the steps are strict."""

import functools
import itertools
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from polycr.choices.vectors import HALF, ChoiceVector, pairs
from polycr.claims.claim import Evidence, claim, shown
from polycr.claims.evidence import fresh_facets, membership
from polycr.geometry.symmetry.groups import row_keys
from polycr.membership.parametric import parameter_range
from polycr.membership.verdicts import check
from polycr.models.catalogue import HULLS, Model
from polycr.models.regions import region_points
from polycr.tables.vertices import vertices

_SIZES = range(3, 8)
_SCOPE = (
    "exhaustive for n = 3 to 7; a witness stays one when a worst item is added, so strictness lasts for all n"
)


def _spanning(hull: Model, n: int) -> np.ndarray:
    """The points of one order, whose relabellings span the hull."""
    return np.ones((1, len(pairs(n))), np.int8) if hull == Model.RU else region_points(hull.individual, n)


def _with_worst_item(rho: ChoiceVector) -> ChoiceVector:
    return ChoiceVector([rho.matrix[i][j] if j < rho.n else 1 for i, j in pairs(rho.n + 1)])


@functools.cache
def _witness(inner: Model, outer: Model, n: int) -> ChoiceVector | None:
    """A point of `outer` that `inner` lacks: a smaller one with a worst item added, or an extreme point."""
    if n > 3 and (smaller := _witness(inner, outer, n - 1)) is not None:
        return _with_worst_item(smaller)
    own = {entry.vector for entry in vertices(inner, n).classes}
    others = (ChoiceVector(entry.vector) for entry in vertices(outer, n).classes if entry.vector not in own)
    return next((rho for rho in others if not check(rho, inner).member), None)


def _step(inner: Model, outer: Model, strict_from: int) -> Evidence:
    for n in _SIZES:
        if not set(row_keys(_spanning(inner, n))) <= set(row_keys(_spanning(outer, n))):
            yield False, f"n = {n}: {inner} has a point that {outer} lacks"
        if (witness := _witness(inner, outer, n)) is None:
            yield (
                n < strict_from,
                f"n = {n}: equal, with the same {vertices(outer, n).count:,} extreme points",
            )
            continue
        yield n >= strict_from, f"n = {n}: strict, with the witness {shown(witness)}"
        yield membership(witness, outer.individual, True, f"n = {n}: the witness")
        yield membership(witness, inner, False, f"n = {n}: the witness")


@claim("Nesting (i). ru ⊆ css, with equality for n ≤ 6 and strictly for n ≥ 7.", scope=_SCOPE)
def ru_in_css(strict_from: int = 7) -> Evidence:
    yield from _step(Model.RU, Model.CSS, strict_from)


@claim("Nesting (ii). css ⊆ cmu, with equality for n ≤ 5 and strictly for n ≥ 6.", scope=_SCOPE)
def css_in_cmu(strict_from: int = 6) -> Evidence:
    yield from _step(Model.CSS, Model.CMU, strict_from)


@claim("Nesting (iii). cmu ⊆ cwu, strictly for every n ≥ 3.", scope=_SCOPE)
def cmu_in_cwu(strict_from: int = 3) -> Evidence:
    yield from _step(Model.CMU, Model.CWU, strict_from)


def _only_triangles(hull: str, n: int, jobs: int | None = 1) -> tuple[bool, str]:
    table = fresh_facets(hull, n, jobs)
    # cwu has the shape of a triangle too, with another bound.
    triangle = [c for c in table.classes if c.family == "triangle" and c.inequality.printed_bound == 2]
    bound = [c for c in table.classes if c.family == "bound"]
    if others := [c for c in table.classes if c not in triangle + bound]:
        return False, f"{hull}, n = {n}: {others[0].inequality} is a facet"
    bounds, triangles = (sum(c.orbit_size for c in classes) for classes in (bound, triangle))
    return (
        table.status == "complete",
        f"{hull}, n = {n}: {bounds} bounds and {triangles} triangles, {table.status}",
    )


@claim(
    "For n = 4 and 5, the facets of ru, css and cmu are the bounds and the triangle inequalities.",
    scope="exhaustive for n = 4 and 5",
)
def triangle_facets(hulls: Sequence[str] = ("ru", "css", "cmu"), sizes: Sequence[int] = (4, 5)) -> Evidence:
    return (_only_triangles(hull, n) for hull, n in itertools.product(hulls, sizes))


@claim(
    "Beyond the paper: cmu equals the polytope of the bounds and the triangle inequalities for n ≤ 7.",
    scope="exhaustive for n = 3 to 7",
)
def triangle_polytope(hull: str = "cmu", jobs: int | None = None) -> Evidence:
    for n in _SIZES:
        yield (fact := _only_triangles(hull, n, jobs))
        if not fact[0]:
            return


# Six times ρ at a point that a search proposed. The claim checks it afresh.
_EIGHT = (4, 6, 6, 4, 2, 2, 4, 6, 4, 2, 4, 4, 6, 4, 2, 0, 0, 4, 0, 2, 2, 4, 4, 2, 6, 4, 4, 4)


@claim(
    "Beyond the paper: for n = 8, each step of ru ⊂ css ⊂ cmu ⊂ cwu is strict, and cmu is strictly smaller "
    "than the polytope of the bounds and the triangle inequalities.",
    scope="exact for n = 8, by a witness for each step; adding a worst item carries each to every larger n",
)
def eight_items(sixths: Sequence[int] = _EIGHT) -> Evidence:
    for inner, outer in itertools.pairwise(HULLS):
        if (witness := _witness(inner, outer, 8)) is not None:
            yield membership(witness, outer.individual, True)
            yield membership(witness, inner, False, "that point")
        else:
            yield False, f"no point of {outer} lies outside {inner}"
    rho: Any = ChoiceVector([Fraction(entry, 6) for entry in sixths])
    largest = max(rho[a, b] + rho[b, c] + rho[c, a] for a, b, c in itertools.permutations(rho.items, 3))
    yield largest <= 2, f"{shown(rho)} has no triangle sum above {largest}"
    yield membership(rho, "cmu", False, "that point")


@claim(
    "Let ρ(i,j) be 1 - ε if j - i ≥ 3 and ½ + ε otherwise, on seven items. For small ε > 0 this "
    "satisfies ss, and lies outside ru.",
    scope="exact for every real ε",
)
def seven_item_example(reach: int = 3) -> Evidence:
    import sympy

    epsilon = sympy.Symbol("ε")
    family = [1 - epsilon if j - i >= reach else HALF + epsilon for i, j in pairs(7)]
    scalable, random = (parameter_range(family, model) for model in ("ss", "ru"))
    yield any(low <= 0 < high for low, high in scalable.intervals), f"in ss exactly when {scalable.condition}"
    yield not any(low <= 0 for low, _ in random.intervals), f"in ru exactly when {random.condition}"
    for low, _ in random.intervals:
        if low > 0:
            yield f"below {low} it violates {random.limits[0]}"
            yield membership([p.subs(epsilon, low) for p in family], "ru", True, f"ε = {low}")
            halfway = Fraction(low, 2)
            yield membership([p.subs(epsilon, halfway) for p in family], "ru", False, f"ε = {halfway}")

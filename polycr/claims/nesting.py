"""Claims on how the hulls nest: ru ⊆ css ⊆ cmu ⊆ cwu, and where the steps are strict."""

import itertools
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

from polycr.choices.vectors import HALF, ChoiceVector, pairs
from polycr.claims.claim import Evidence, claim, shown
from polycr.claims.evidence import (
    SPANNED_BY,
    certificate,
    defining_classes,
    fresh_facets,
    membership,
    proven_range,
    table_is_right,
)

_SIZES = range(3, 8)
_RECHECKED = 6
"""The largest n at which a facet table is converted back to its vertices."""
_SCOPE = (
    "exhaustive for n = 3 to 7; a witness stays one when a worst item is added, so strictness lasts for all n"
)


def _with_worst_item(rho: ChoiceVector) -> ChoiceVector:
    return ChoiceVector([rho.matrix[i][j] if j < rho.n else 1 for i, j in pairs(rho.n + 1)])


def _unproven(hull: str, n: int, model: str) -> ChoiceVector | None:
    """A defining point of a hull with no rechecked certificate of being in a model, if there is one."""
    points = map(ChoiceVector, defining_classes(hull, n))
    return next((rho for rho in points if certificate(rho, model, True) is None), None)


def _witnesses(inner: str, outer: str) -> Iterator[tuple[int, ChoiceVector | None]]:
    """For n = 3, 4, …: None if `outer` ⊆ `inner` is proven, or else a point that may show otherwise."""
    witness = None
    for n in itertools.count(3):
        witness = _unproven(outer, n, inner) if witness is None else _with_worst_item(witness)
        yield n, witness


def _step(inner: str, outer: str, strict_from: int) -> Evidence:
    for n, witness in itertools.islice(_witnesses(inner, outer), len(_SIZES)):
        if (stray := _unproven(inner, n, SPANNED_BY[outer])) is not None:
            yield False, f"n = {n}: {shown(stray)} of {inner} has no certificate of being in {outer}"
        if witness is None:
            yield (
                n < strict_from,
                f"n = {n}: equal, as each point of {SPANNED_BY[outer]} is a mixture in {inner}",
            )
            continue
        yield n >= strict_from, f"n = {n}: strict, with the witness {shown(witness)}"
        yield membership(witness, SPANNED_BY[outer], True, f"n = {n}: the witness")
        yield membership(witness, inner, False, f"n = {n}: the witness")


@claim("Nesting (i). ru ⊆ css, with equality for n ≤ 6 and strictly for n ≥ 7.", scope=_SCOPE)
def ru_in_css(strict_from: int = 7) -> Evidence:
    yield from _step("ru", "css", strict_from)


@claim("Nesting (ii). css ⊆ cmu, with equality for n ≤ 5 and strictly for n ≥ 6.", scope=_SCOPE)
def css_in_cmu(strict_from: int = 6) -> Evidence:
    yield from _step("css", "cmu", strict_from)


@claim("Nesting (iii). cmu ⊆ cwu, strictly for every n ≥ 3.", scope=_SCOPE)
def cmu_in_cwu(strict_from: int = 3) -> Evidence:
    yield from _step("cmu", "cwu", strict_from)


def _only_triangles(hull: str, n: int, jobs: int | None = 1) -> tuple[bool, str]:
    if n <= _RECHECKED and not (fact := table_is_right(hull, n))[0]:
        return fact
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
    for inner, outer in itertools.pairwise(SPANNED_BY):
        witness = dict(itertools.islice(_witnesses(inner, outer), len(_SIZES)))[7]
        if witness is not None:
            witness = _with_worst_item(witness)
            yield membership(witness, SPANNED_BY[outer], True)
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
    scalable, (right, text) = proven_range(family, epsilon, "ss")
    yield right and any(low <= 0 < high for low, high in scalable.intervals), text
    random, (right, text) = proven_range(family, epsilon, "ru")
    yield right and not any(low <= 0 for low, _ in random.intervals), text
    for low, _ in random.intervals:
        if low > 0:
            yield f"below {low} it violates {random.limits[0]}"
            yield membership([p.subs(epsilon, low) for p in family], "ru", True, f"ε = {low}")
            halfway = Fraction(low, 2)
            yield membership([p.subs(epsilon, halfway) for p in family], "ru", False, f"ε = {halfway}")

"""What several claims need: a fresh facet table, a rechecked verdict, and a sampled property."""

import functools
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import Any

from polycr.claims.claim import shown
from polycr.geometry.numbers.linear import dot
from polycr.geometry.numbers.rationals import exact
from polycr.membership.verdicts import Verdict, check
from polycr.recheck import recheck
from polycr.tables.facets.request import facets
from polycr.tables.facets.results import FacetTable


@functools.cache
def fresh_facets(hull: str, n: int, jobs: int | None = 1) -> FacetTable:
    """A facet table that this process computed, so that no stored result stands in for a proof."""
    return facets(hull, n, cache=False, jobs=jobs)


def mixed(weights: Sequence[Any], types: Iterable[Iterable[Any]]) -> tuple[Fraction, ...]:
    """The weighted average of some vectors, written as in the paper."""
    return tuple(dot(list(map(exact, weights)), list(map(exact, column))) for column in zip(*types))


def rechecked(verdict: Verdict) -> bool:
    """Whether the independent checker accepts a verdict's certificate."""
    return verdict.member is not None and recheck(verdict).valid


def membership(rho: Any, model: str, asserted: bool, name: str = "") -> tuple[bool, str]:
    """The fact that ρ is, or is not, in a model."""
    verdict = check(rho, model)
    proof: Any = verdict.certificate
    match proof.kind:
        case "mixture":
            reason = f"a mixture of {len(proof.weights)} type{'s' * (len(proof.weights) > 1)}"
        case "separation":
            reason = f"it violates {proof.inequality}"
        case "order":
            reason = f"the order is {' ≻ '.join(proof.order)}"
        case _:
            reason = f"{', '.join(proof.items)} violate it"
    found = f"{name or shown(verdict.rho)} is {'in' if verdict.member else 'outside'} {model}: {reason}"
    if not rechecked(verdict):
        return False, f"{found}, but the certificate does not recheck"
    return verdict.member is asserted, found


def sampled(
    what: str, conjecture: Callable[[Any], bool], cases: Any, count: int, seed: int
) -> tuple[bool, str]:
    """The fact that a conjecture survives some cases from a Hypothesis strategy."""
    from polycr.counterexamples import find_counterexample

    tried = []

    def counted(case: Any) -> bool:
        tried.append(case)
        return conjecture(case)

    found = find_counterexample(counted, cases, examples=count, seed=seed)
    if found is not None:
        return False, f"{what}: fails at {found!r}"
    return True, f"{what}: no counterexample in {len(tried)} sampled cases"

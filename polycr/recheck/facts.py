"""Formulas on one vector. A formula is a set of facts that all hold.

A fact is a row (b, a), for b + a·ρ ≥ 0; ("above", row), for > 0; ("in", model) or ("outside", model);
or a set of formulas of which one holds.
"""

import operator
from collections.abc import Iterable, Sequence
from typing import Any

from .reading import coprime, require

Formula = frozenset[Any]

TRUE: Formula = frozenset()
FALSE: Formula = frozenset([frozenset()])


def positive(row: Sequence[Any], strict: bool = False) -> Formula:
    """That a row is at least 0, or above it."""
    if not any(row[1:]):
        return FALSE if row[0] < 0 or (strict and row[0] == 0) else TRUE
    return frozenset([("above", coprime(row)) if strict else coprime(row)])


def every(formulas: Iterable[Formula]) -> Formula:
    """`and`."""
    facts = frozenset(fact for formula in formulas for fact in formula)
    return FALSE if frozenset() in facts else facts


def some(formulas: Iterable[Formula]) -> Formula:
    """`or`. An option that is itself a choice gives its own options."""
    options = frozenset(
        option
        for formula in formulas
        for option in (min(formula) if len(formula) == 1 and type(min(formula)) is frozenset else [formula])
    )
    return TRUE if TRUE in options else min(options) if len(options) == 1 else frozenset([options])


def denial(formula: Formula) -> Formula:
    """`not`."""
    return some(map(_denied, formula))


def _denied(fact: Any) -> Formula:
    if type(fact) is frozenset:
        return every(map(denial, fact))
    if fact[0] in ("in", "outside"):
        return frozenset([("in" if fact[0] == "outside" else "outside", fact[1])])
    row = tuple(-entry for entry in (fact[1] if fact[0] == "above" else fact))
    return frozenset([row if fact[0] == "above" else ("above", row)])


def true_at(formula: Formula, point: Sequence[int], members: dict[str, bool]) -> bool:
    """Whether a formula holds at a homogeneous point, which is in the models that `members` says."""

    def true(fact: Any) -> bool:
        if type(fact) is frozenset:
            return any(all(map(true, option)) for option in fact)
        if fact[0] in ("in", "outside"):
            return members[fact[1]] is (fact[0] == "in")
        strict = fact[0] == "above"
        return bool(sum(map(operator.mul, fact[1] if strict else fact, point)) >= strict)

    return all(map(true, formula))


def read(saved: Any) -> Any:
    """A fact from its JSON."""
    if isinstance(saved, list):
        require(saved and all(type(entry) is int for entry in saved), "a row is not of integers")
        return tuple(saved)
    ((key, inner),) = saved.items()
    if key == "any":
        return frozenset(frozenset(map(read, option)) for option in inner)
    require(key in ("in", "outside") or (key == "above" and isinstance(inner, list)), "a fact is unknown")
    return key, read(inner) if key == "above" else str(inner)

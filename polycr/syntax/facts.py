"""Formulas on one choice vector, in a normal form that `recheck` reaches on its own.

A formula is a set of facts that all hold. A fact is a `Row`, a `Member`, or a choice: a set of formulas of
which one holds. Every hash is that of integers, so sets run in the same order in every process.
"""

import operator
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from polycr.geometry.numbers.rationals import Rational, primitive


class Row(NamedTuple):
    """form[0] + form[1:]·ρ is at least 0, or if `strict` above it."""

    form: tuple[int, ...]
    strict: bool = False


@dataclass(frozen=True)
class Member:
    """ρ is inside the model of this name, or else outside it."""

    name: str
    inside: bool = True

    def __hash__(self) -> int:
        return 2 * zlib.crc32(self.name.encode(errors="replace")) + self.inside


Fact = Row | Member | frozenset[Any]
Formula = frozenset[Fact]

TRUE: Formula = frozenset()
FALSE: Formula = frozenset([frozenset()])


def comparison(form: Sequence[Rational], strict: bool = False) -> Formula:
    """That a linear form is at least 0, or above it."""
    if any(form[1:]):
        return frozenset([Row(primitive(form), strict)])
    return TRUE if form[0] > 0 or (form[0] == 0 and not strict) else FALSE


def all_of(formulas: Iterable[Formula]) -> Formula:
    """`and`."""
    facts = TRUE.union(*formulas)
    return FALSE if facts >= FALSE else facts


def any_of(formulas: Iterable[Formula]) -> Formula:
    """`or`."""
    options: set[Formula] = set()
    for formula in formulas:
        only = next(iter(formula)) if len(formula) == 1 else None
        options |= only if isinstance(only, frozenset) else {formula}
    return (
        TRUE if TRUE in options else options.pop() if len(options) == 1 else frozenset([frozenset(options)])
    )


def opposite(fact: Row | Member) -> Row | Member:
    """The one fact that says otherwise."""
    if isinstance(fact, Member):
        return Member(fact.name, not fact.inside)
    return Row(tuple(map(operator.neg, fact.form)), not fact.strict)


def negation(formula: Formula) -> Formula:
    """`not`."""
    return any_of(
        all_of(map(negation, fact)) if isinstance(fact, frozenset) else frozenset([opposite(fact)])
        for fact in formula
    )


def literals(formula: Formula) -> Iterator[Row | Member]:
    """The rows and members at any depth, with repeats."""
    for fact in formula:
        if isinstance(fact, frozenset):
            for option in fact:
                yield from literals(option)
        else:
            yield fact


def holds(formula: Iterable[Fact], point: Sequence[int], member: Callable[[Member], bool]) -> bool:
    """Whether the facts hold at a homogeneous point. `member` is asked last, since it may be slow."""
    later = []
    for fact in formula:
        if not isinstance(fact, Row):
            later.append(fact)
        elif sum(map(operator.mul, fact.form, point)) < fact.strict:
            return False
    return all(
        member(fact) if isinstance(fact, Member) else any(holds(option, point, member) for option in fact)
        for fact in later
    )


def to_json(fact: Fact) -> Any:
    """A row's entries, or an object with the key `above`, `in`, `outside` or `any`."""
    if isinstance(fact, Row):
        return {"above": list(fact.form)} if fact.strict else list(fact.form)
    if isinstance(fact, Member):
        return {"in" if fact.inside else "outside": fact.name}
    return {"any": [list(map(to_json, option)) for option in fact]}

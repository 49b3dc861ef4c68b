"""Piecewise linear expressions, as the largest of the least of some linear forms.

A form is a constant and a slope for each probability that the text may name.
"""

import contextlib
import itertools
import operator
from collections.abc import Iterable, Iterator
from fractions import Fraction

from polycr.foundation.errors import InputError, LimitError
from polycr.geometry.numbers.rationals import Rational, exact
from polycr.syntax.parser import Node, Source

MAX_CLAUSES = 256
_MOST_BITS = 40_000

Form = tuple[Rational, ...]
Clauses = frozenset[frozenset[Form]]
"""As an expression, the largest of the least forms of the clauses. As a condition, that this is ≥ 0."""


class _TooManyCases(Exception):
    pass


def _few(entries: Iterable) -> frozenset:
    found = set()
    for entry in entries:
        found.add(entry)
        if len(found) > MAX_CLAUSES:
            raise _TooManyCases
    return frozenset(found)


def _bounded(clauses: Iterable[Iterable[Form]]) -> Clauses:
    found = _few(map(_few, clauses))
    return frozenset(clause for clause in found if not any(other < clause for other in found))


def largest(parts: Iterable[Clauses]) -> Clauses:
    """`max`, and also `or`."""
    return _bounded(itertools.chain(*parts))


def least(parts: Iterable[Clauses]) -> Clauses:
    """`min`, and also `and`."""
    clauses: Clauses = frozenset([frozenset()])
    for part in parts:
        clauses = _bounded(a | b for a in clauses for b in part)
    return clauses


def _sum(left: Clauses, right: Clauses) -> Clauses:
    return _bounded((tuple(map(operator.add, f, g)) for f in a for g in b) for a in left for b in right)


def _times(expression: Clauses, factor: Rational) -> Clauses:
    """A negative factor swaps `max` and `min`."""
    scaled = [[tuple(x and factor * x for x in form) for form in clause] for clause in expression]
    if factor >= 0:
        return _bounded(scaled)
    return least(frozenset(frozenset([form]) for form in clause) for clause in sorted(map(sorted, scaled)))


def difference(high: Clauses, low: Clauses) -> Clauses:
    """high - low."""
    return _sum(high, _times(low, -1))


def _constant(expression: Clauses) -> Rational | None:
    if any(any(form[1:]) for clause in expression for form in clause):
        return None
    return max(min(form[0] for form in clause) for clause in expression)


class Reader:
    """Reads the expressions of a source, whose forms have `width` slopes. A subclass reads the `leaf`s."""

    def __init__(self, source: Source, width: int) -> None:
        self.source, self.width = source, width

    def single(self, constant: Rational, place: int | None = None, slope: int = 1) -> Clauses:
        """A constant, plus a multiple of one probability."""
        return frozenset([frozenset([(constant, *(slope * (k == place) for k in range(self.width)))])])

    def leaf(self, node: Node) -> Clauses:
        """A probability, or whatever else is no number, sum, product, `max` or `min`."""
        raise NotImplementedError

    @contextlib.contextmanager
    def within(self, node: Node) -> Iterator[None]:
        """Blame a node if the cases grow too many."""
        try:
            yield
        except _TooManyCases:
            problem = f"splits into more than {MAX_CLAUSES} cases. Use fewer or, max and min."
            self.source.refuse(node, problem, LimitError)

    def expression(self, node: Node) -> Clauses:
        """Raises InputError unless the node is piecewise linear."""
        with self.within(node):
            match node.kind, node.value, node.parts:
                case "number", digits, _:
                    try:  # The digits as typed, so that a decimal never passes through a float.
                        return self.single(exact("1/2" if digits == "½" else digits))
                    except InputError as error:
                        self.source.refuse(node, f"cannot be used. {error}", type(error))
                case "sign", sign, [operand]:
                    return _times(self.expression(operand), -1 if sign == "-" else 1)
                case "sum" | "product", operators, [first, *others]:
                    total = self.expression(first)
                    for sign, other in zip(operators, others):
                        total = self._joined(total, sign, self.expression(other), node)
                    return total
                case "call", "max" | "min", [_, _, *_]:
                    return (largest if node.value == "max" else least)(list(map(self.expression, node.parts)))
            return self.leaf(node)

    def _joined(self, a: Clauses, sign: str, b: Clauses, node: Node) -> Clauses:
        if sign in "+-":
            total = _sum(a, b) if sign == "+" else difference(a, b)
        else:
            if sign == "*" and _constant(b) is None:
                a, b = b, a
            if (factor := _constant(b)) is None:
                self.source.refuse(node, "is not linear. Multiply and divide only by numbers.")
            if sign == "/" and factor == 0:
                self.source.refuse(node, "divides by zero. Change the divisor.")
            total = _times(a, factor if sign == "*" else 1 / Fraction(factor))
        entries = (x for clause in total for form in clause for x in form if x)
        if any(max(abs(x.numerator), x.denominator).bit_length() > _MOST_BITS for x in entries):
            self.source.refuse(node, "makes a number of over 12,000 digits. Use shorter ones.", LimitError)
        return total

"""Read a condition on an ordered triple i ≻ j ≻ k into a union of polyhedra.

The text is parsed, never run. A form (c, p, q, r) is c + p·ρ(i,j) + q·ρ(i,k) + r·ρ(j,k); a clause
is the set where all its forms are at least 0; a condition is a union of clauses.
"""

import ast
import itertools
import unicodedata
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, NoReturn

from polycr.foundation.errors import InputError, LimitError, excerpt
from polycr.geometry.numbers.rationals import Rational, exact, primitive

MAX_LENGTH = 1000
MAX_CLAUSES = 256

Form = tuple[Rational, ...]
Clause = frozenset[tuple[int, ...]]
_Cases = list[tuple[Clause, Form]]
"""A piecewise linear expression: the form that it equals on each clause."""

_ALWAYS: Clause = frozenset()
_SPELLINGS = str.maketrans({"≥": ">=", "≤": "<=", "·": "*", "×": "*", "−": "-", "½": "(1/2)", "\n": " "})
_PAIRS: dict[tuple[str, ...], Form] = {
    ("i", "j"): (0, 1, 0, 0),
    ("i", "k"): (0, 0, 1, 0),
    ("j", "k"): (0, 0, 0, 1),
    ("j", "i"): (1, -1, 0, 0),
    ("k", "i"): (1, 0, -1, 0),
    ("k", "j"): (1, 0, 0, -1),
}


def parse(text: str, parameters: Mapping[str, Fraction]) -> list[Clause]:
    """The clauses of a condition. Raises InputError, naming the part that cannot be read.

    >>> [sorted(clause) for clause in parse("ρ(i,k) >= ρ(i,j) or ρ(j,k) <= 0.75", {})]
    [[(0, -1, 1, 0)], [(3, 0, 0, -4)]]
    """
    if not isinstance(text, str):
        raise InputError(f"The condition {excerpt(text)} is not text. Write it like 'ρ(i,k) >= ρ(i,j)'.")
    if len(text) > MAX_LENGTH:
        raise LimitError(f"The condition is longer than {MAX_LENGTH} characters. Shorten it.")
    reader = _Reader(text.translate(_SPELLINGS).strip(), parameters)
    try:
        clauses = reader.condition(ast.parse(reader.text, mode="eval").body)
    except (SyntaxError, RecursionError, MemoryError, UnicodeError):
        raise InputError(
            f"Cannot read the condition {excerpt(text)}. Write it like 'ρ(i,k) >= 2*ρ(i,j) - 1 or …'."
        ) from None
    if unused := set(reader.parameters) - reader.used:
        raise InputError(f"The condition does not use the parameter {excerpt(min(unused))}. Remove it.")
    return clauses


def _combine(a: Form, b: Form, factor: Rational) -> Form:
    return tuple(x + factor * y for x, y in zip(a, b))


def _at_least(a: Form, b: Form) -> Clause:
    return frozenset([primitive(_combine(a, b, -1))])


def _bounded(found: list[Any]) -> list[Any]:
    distinct = list(dict.fromkeys(found))
    if len(distinct) > MAX_CLAUSES:
        raise LimitError(
            f"The condition splits into more than {MAX_CLAUSES} cases. Use fewer or, max and min."
        )
    return distinct


def _all_of(conditions: Sequence[list[Clause]]) -> list[Clause]:
    clauses = [_ALWAYS]
    for condition in conditions:
        clauses = _bounded([a | b for a in clauses for b in condition])
    return clauses


class _Reader:
    def __init__(self, text: str, parameters: Mapping[str, Fraction]) -> None:
        self.text = text
        # Python's parser normalises names in this way.
        self.parameters = {unicodedata.normalize("NFKC", name): value for name, value in parameters.items()}
        self.used: set[str] = set()

    def refuse(self, node: ast.AST, problem: str) -> NoReturn:
        raise InputError(f"In the condition, {excerpt(ast.get_source_segment(self.text, node))} {problem}")

    def condition(self, node: ast.expr) -> list[Clause]:
        match node:
            case ast.BoolOp(ast.And(), parts):
                return _all_of([self.condition(part) for part in parts])
            case ast.BoolOp(ast.Or(), parts):
                return _bounded([clause for part in parts for clause in self.condition(part)])
            case ast.Compare(first, operators, others):
                sides = itertools.pairwise(map(self.expression, [first, *others]))
                return _all_of([self.compare(node, op, *pair) for op, pair in zip(operators, sides)])
        self.refuse(node, "is no comparison. Join comparisons by >=, <= or == with `and` and `or`.")

    def compare(self, node: ast.expr, operator: ast.cmpop, left: _Cases, right: _Cases) -> list[Clause]:
        if not isinstance(operator, ast.GtE | ast.LtE | ast.Eq):
            self.refuse(node, "is not a closed condition. Models are closed sets: use >=, <= or ==.")
        clauses = []
        for (here, a), (there, b) in itertools.product(left, right):
            above = _ALWAYS if isinstance(operator, ast.LtE) else _at_least(a, b)
            below = _ALWAYS if isinstance(operator, ast.GtE) else _at_least(b, a)
            clauses.append(here | there | above | below)
        return _bounded(clauses)

    def expression(self, node: ast.expr) -> _Cases:
        match node:
            case ast.Constant(int() | float()):
                # The digits as typed, so that a decimal never passes through a float.
                return [(_ALWAYS, (exact(ast.get_source_segment(self.text, node)), 0, 0, 0))]
            case ast.Name(name):
                if name not in self.parameters:
                    self.refuse(node, f"has no value. Pass {name}=…, or write a probability like ρ(i,k).")
                self.used.add(name)
                return [(_ALWAYS, (self.parameters[name], 0, 0, 0))]
            case ast.UnaryOp(ast.UAdd() | ast.USub() as sign, operand):
                factor = -1 if isinstance(sign, ast.USub) else 1
                return [(where, tuple(factor * x for x in form)) for where, form in self.expression(operand)]
            case ast.BinOp(left, ast.Add() | ast.Sub() | ast.Mult() | ast.Div() as operator, right):
                cases = itertools.product(self.expression(left), self.expression(right))
                return _bounded([(p | q, self.arithmetic(node, operator, a, b)) for (p, a), (q, b) in cases])
            case ast.Call(ast.Name("ρ" | "rho"), [ast.Name(x), ast.Name(y)], []) if (x, y) in _PAIRS:
                return [(_ALWAYS, _PAIRS[x, y])]
            case ast.Call(ast.Name("max" | "min" as name), [first, *others], []) if others:
                best = self.expression(first)
                for other in others:
                    best = _bounded(_extreme(best, self.expression(other), largest=name == "max"))
                return best
        self.refuse(node, "is not supported. Use ρ of two of i, j, k, numbers, + - * /, max and min.")

    def arithmetic(self, node: ast.expr, operator: ast.operator, a: Form, b: Form) -> Form:
        if isinstance(operator, ast.Add | ast.Sub):
            return _combine(a, b, 1 if isinstance(operator, ast.Add) else -1)
        if isinstance(operator, ast.Mult) and any(b[1:]):
            a, b = b, a
        if any(b[1:]):
            self.refuse(node, "is not linear. Multiply and divide only by numbers.")
        if isinstance(operator, ast.Mult):
            return tuple(x * b[0] for x in a)
        if b[0] == 0:
            self.refuse(node, "divides by zero. Change the divisor.")
        return tuple(Fraction(x) / b[0] for x in a)


def _extreme(left: _Cases, right: _Cases, *, largest: bool) -> _Cases:
    cases = []
    for (here, a), (there, b) in itertools.product(left, right):
        for high, low in ((a, b), (b, a)):
            cases.append((here | there | _at_least(high, low), high if largest else low))
    return cases

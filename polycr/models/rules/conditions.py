"""Read a condition on ordered items i ≻ j ≻ k, or i ≻ j ≻ k ≻ l, into unions of polyhedra.

The text is parsed, never run. A form is a constant and a slope for each pair of the four letters. A clause is
the set where all its forms are at least 0, and a condition is a union of clauses.
"""

import ast
import itertools
import unicodedata
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import NoReturn

from polycr.foundation.errors import InputError, LimitError, excerpt
from polycr.geometry.numbers.rationals import Rational, exact, primitive

MAX_LENGTH = 1000
MAX_CLAUSES = 256

Form = tuple[Rational, ...]
Clauses = frozenset[frozenset[Form]]
"""As a condition, a union of clauses. As an expression, the largest of the least forms of the clauses."""

_SPELLINGS = str.maketrans({"≥": ">=", "≤": "<=", "·": "*", "×": "*", "−": "-", "½": "(1/2)", "\n": " "})
_PAIRS = list(itertools.combinations("ijkl", 2))
_TRIPLE = (0, 1, 2, 4)
"""The entries of a form that do not involve l."""


def parse(text: str, parameters: Mapping[str, Fraction]) -> dict[int, list[list[tuple[int, ...]]]]:
    """The clauses on triples and on quadruples, if any. Raises InputError, naming what cannot be read.

    Of the parts that the outermost `and` joins, those that name l speak of quadruples.

    >>> parse("ρ(i,k) >= ρ(i,j) or ρ(j,k) <= 0.75", {})
    {3: [[(0, -1, 1, 0)], [(3, 0, 0, -4)]]}
    """
    if not isinstance(text, str):
        raise InputError(f"The condition {excerpt(text)} is not text. Write it like 'ρ(i,k) >= ρ(i,j)'.")
    if len(text) > MAX_LENGTH:
        raise LimitError(f"The condition is longer than {MAX_LENGTH} characters. Shorten it.")
    reader = _Reader(text.translate(_SPELLINGS).strip(), parameters)
    parts: dict[int, list[Clauses]] = {}
    try:
        whole = ast.parse(reader.text, mode="eval").body
        for part in (
            whole.values if isinstance(whole, ast.BoolOp) and isinstance(whole.op, ast.And) else [whole]
        ):
            reader.arity = 3
            clauses = reader.condition(part)
            parts.setdefault(reader.arity, []).append(clauses)
    except (SyntaxError, RecursionError, MemoryError, UnicodeError) as error:
        place = f" near character {error.offset}" if isinstance(error, SyntaxError) and error.offset else ""
        raise InputError(
            f"Cannot read the condition {excerpt(text)}{place}. Write it like 'ρ(i,k) >= 2*ρ(i,j) - 1 or …'."
        ) from None
    if unused := set(reader.parameters) - reader.used:
        raise InputError(f"The condition does not use the parameter {excerpt(min(unused))}. Remove it.")
    return {
        arity: sorted(
            sorted({primitive(form if arity == 4 else [form[k] for k in _TRIPLE]) for form in clause})
            for clause in _all_of(parts[arity])
        )
        for arity in sorted(parts)
    }


def _single(constant: Rational, pair: tuple[str, ...] = (), slope: int = 0) -> Clauses:
    return frozenset([frozenset([(constant, *(slope * (other == pair) for other in _PAIRS))])])


def _bounded(clauses: Iterable[frozenset[Form]]) -> Clauses:
    found = frozenset(clauses)
    if len(found) > MAX_CLAUSES or any(len(clause) > MAX_CLAUSES for clause in found):
        raise LimitError(
            f"The condition splits into more than {MAX_CLAUSES} cases. Use fewer or, max and min."
        )
    return frozenset(clause for clause in found if not any(other < clause for other in found))


def _any_of(parts: Iterable[Clauses]) -> Clauses:
    """`or`, and also `max`."""
    return _bounded(itertools.chain(*parts))


def _all_of(parts: Iterable[Clauses]) -> Clauses:
    """`and`, and also `min`."""
    clauses: Clauses = frozenset([frozenset()])
    for part in parts:
        clauses = _bounded(a | b for a in clauses for b in part)
    return clauses


def _sum(left: Clauses, right: Clauses) -> Clauses:
    return _bounded(
        frozenset(tuple(x + y for x, y in zip(f, g)) for f in a for g in b) for a in left for b in right
    )


def _times(expression: Clauses, factor: Rational) -> Clauses:
    """A negative factor swaps `max` and `min`."""
    scaled = [[tuple(factor * x for x in form) for form in clause] for clause in expression]
    if factor >= 0:
        return _bounded(map(frozenset, scaled))
    return _all_of(frozenset(frozenset([form]) for form in clause) for clause in sorted(map(sorted, scaled)))


def _constant(expression: Clauses) -> Rational | None:
    if any(any(form[1:]) for clause in expression for form in clause):
        return None
    return max(min(form[0] for form in clause) for clause in expression)


class _Reader:
    def __init__(self, text: str, parameters: Mapping[str, Fraction]) -> None:
        self.text, self.arity = text, 3
        # Python's parser normalises names in this way.
        self.parameters = {unicodedata.normalize("NFKC", name): value for name, value in parameters.items()}
        self.used: set[str] = set()

    def refuse(self, node: ast.AST, problem: str) -> NoReturn:
        raise InputError(f"In the condition, {excerpt(ast.get_source_segment(self.text, node))} {problem}")

    def condition(self, node: ast.expr) -> Clauses:
        match node:
            case ast.BoolOp(operator, parts):
                return (_all_of if isinstance(operator, ast.And) else _any_of)(
                    list(map(self.condition, parts))
                )
            case ast.Compare(first, operators, others):
                if not all(isinstance(operator, ast.GtE | ast.LtE | ast.Eq) for operator in operators):
                    self.refuse(node, "is not a closed condition. Models are closed sets: use >=, <= or ==.")
                sides = itertools.pairwise(map(self.expression, [first, *others]))
                return _all_of(
                    _sum(high, _times(low, -1))
                    for operator, (a, b) in zip(operators, sides)
                    for high, low, unless in ((a, b, ast.LtE), (b, a, ast.GtE))
                    if not isinstance(operator, unless)
                )
        self.refuse(node, "is no comparison. Join comparisons by >=, <= or == with `and` and `or`.")

    def expression(self, node: ast.expr) -> Clauses:
        match node:
            case ast.Constant(int() | float()):
                # The digits as typed, so that a decimal never passes through a float.
                return _single(exact(ast.get_source_segment(self.text, node)))
            case ast.Name(name):
                if name not in self.parameters:
                    self.refuse(node, f"has no value. Pass {name}=…, or write a probability like ρ(i,k).")
                self.used.add(name)
                return _single(self.parameters[name])
            case ast.UnaryOp(ast.UAdd() | ast.USub() as sign, operand):
                return _times(self.expression(operand), -1 if isinstance(sign, ast.USub) else 1)
            case ast.BinOp(left, ast.Add() | ast.Sub() as operator, right):
                turn = 1 if isinstance(operator, ast.Add) else -1
                return _sum(self.expression(left), _times(self.expression(right), turn))
            case ast.BinOp(left, ast.Mult() | ast.Div() as operator, right):
                a, b = self.expression(left), self.expression(right)
                if isinstance(operator, ast.Mult) and _constant(b) is None:
                    a, b = b, a
                if (factor := _constant(b)) is None:
                    self.refuse(node, "is not linear. Multiply and divide only by numbers.")
                if isinstance(operator, ast.Div) and factor == 0:
                    self.refuse(node, "divides by zero. Change the divisor.")
                return _times(a, factor if isinstance(operator, ast.Mult) else 1 / Fraction(factor))
            case ast.Call(ast.Name("ρ" | "rho"), [ast.Name(x), ast.Name(y)], []) if (
                min(x, y),
                max(x, y),
            ) in _PAIRS:
                self.arity = 4 if "l" in (x, y) else self.arity
                return _single(0, (x, y), 1) if x < y else _single(1, (y, x), -1)
            case ast.Call(ast.Name("max" | "min" as name), [_, _, *_] as parts, []):
                return (_any_of if name == "max" else _all_of)(list(map(self.expression, parts)))
        self.refuse(node, "is not supported. Use ρ of two of i, j, k, l, numbers, + - * /, max and min.")

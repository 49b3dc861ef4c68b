"""The text of a sympy expression or relation, so that it is read and saved as any other."""

from typing import Any

from polycr.foundation.errors import InputError, LimitError, excerpt
from polycr.geometry.numbers.rationals import exact
from polycr.syntax.statements import DIALECT

_JOINTS = {"Add": " + ", "Mul": "*", "Pow": "**", "And": " and ", "Or": " or ", "Implies": " implies "}


def text_of(expression: Any, depth: int = 0) -> str:
    """A probability is the symbol `rho(a,b)` or a function `rho` of two symbols. Other symbols are models.

    >>> import sympy
    >>> text_of(sympy.Not(sympy.Symbol("ru")) >> (2 * sympy.Symbol("rho(a,b)") > 1))
    'not ru implies 2*rho(a,b) > 1'
    """
    kind = type(expression).__name__
    if depth > DIALECT.most_depth:
        raise LimitError(f"The expression is nested more than {DIALECT.most_depth} deep. Simplify it.")
    if not hasattr(expression, "is_Symbol"):
        raise InputError(f"{excerpt(expression)} is no statement. Give text, or a sympy relation.")
    if expression.is_Symbol:
        return str(expression.name)
    if expression.is_Rational or expression.is_Float:
        return str(exact(expression))
    if kind in ("BooleanTrue", "BooleanFalse"):
        return "0 == 0" if expression else "0 != 0"
    parts = [
        f"({text})" if _rank(part) <= _rank(expression) < 9 else text
        for part in expression.args
        for text in [text_of(part, depth + 1)]
    ]
    if kind == "Equivalent":
        pairs = [f"{a} iff {b}" for a, b in zip(parts, parts[1:])]
        return pairs[0] if len(pairs) == 1 else " and ".join(f"({pair})" for pair in pairs)
    if expression.is_Relational or kind in _JOINTS:
        return _JOINTS.get(kind, f" {getattr(expression, 'rel_op', '')} ").join(parts)
    return f"not {parts[0]}" if kind == "Not" else f"{kind.lower()}({','.join(parts)})"


def _rank(expression: Any) -> int:
    """How tightly it binds."""
    kinds = ("Equivalent", "Implies", "Or", "And", "Not", "Relational", "Add", "Mul", "Pow")
    kind = "Relational" if expression.is_Relational else type(expression).__name__
    return kinds.index(kind) if kind in kinds else len(kinds)

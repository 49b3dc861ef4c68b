"""What the formats share: numbered lines, exact numbers, and errors that say where."""

import contextlib
import re
from collections.abc import Iterable, Iterator, Sequence

from polycr.foundation.errors import InputError, excerpt
from polycr.geometry.numbers.rationals import Rational, exact
from polycr.geometry.polytope.listings import Row, negated

_SMALL_INTEGER = re.compile(r"-?\d{1,18}", re.ASCII)

RELATIONS = {
    **dict.fromkeys(("<=", "=<", "≤", "le"), "<="),
    **dict.fromkeys((">=", "=>", "≥", "ge"), ">="),
    **dict.fromkeys(("=", "==", "eq"), "="),
}
_RELATION = re.compile(r"([<>=≤≥~]+)")


def numbered_lines(text: str) -> list[tuple[int, str]]:
    """The lines that are not blank, stripped, each with its number."""
    lines = enumerate(re.split(r"\r\n|\r|\n", text), start=1)
    return [(number, line.strip()) for number, line in lines if line.strip()]


def last_line(text: str) -> int:
    """Where to point when something is missing at the end."""
    return max((number for number, _ in numbered_lines(text)), default=1)


def fault(line: int, message: str) -> InputError:
    """An error on a line."""
    return InputError(f"line {line}: {message}")


@contextlib.contextmanager
def on_line(line: int) -> Iterator[None]:
    """Add the line number to any InputError from the block."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"line {line}: {error}") from None


def number(word: str) -> Rational:
    """An exact number."""
    return int(word) if _SMALL_INTEGER.fullmatch(word) else exact(word)


def numbers(words: Sequence[str], length: int) -> Row:
    """Exactly `length` numbers."""
    row = tuple(map(number, words))
    if len(row) != length:
        raise InputError(f"There are {len(row)} numbers. Give {length}.")
    return row


def whole(word: str, what: str) -> int:
    """A count or a position."""
    if not re.fullmatch(r"\d{1,15}", word, re.ASCII):
        raise InputError(f"Expected {what}, and found {excerpt(word)}. Give a whole number.")
    return int(word)


def split_relation(text: str) -> tuple[str, str, str]:
    """The left side, the relation and the right side."""
    parts = _RELATION.split(text)
    if len(parts) != 3:
        raise InputError(f"{excerpt(text)} does not have exactly one relation. Use <=, >= or =, once.")
    return parts[0], parts[1], parts[2]


def constraint(left: Row, relation: str, right: Row) -> tuple[Row, bool]:
    """The row for a relation between two affine functions, and whether it is an equation."""
    if relation not in RELATIONS:
        raise InputError(f"The relation {excerpt(relation)} is not supported. Use <=, >= or =.")
    slack = tuple(b - a for a, b in zip(left, right))
    return (negated(slack) if RELATIONS[relation] == ">=" else slack), RELATIONS[relation] == "="


def tabular_constraint(coefficients: Row, relation: str, bound: Rational) -> tuple[Row, bool]:
    """`constraint` for coefficients·x on the left and a number on the right."""
    return constraint((0, *coefficients), relation, (bound, *[0] * len(coefficients)))


def unused(keywords: Iterable[str], reason: str) -> list[str]:
    """A note that names the keywords that were read and had no effect."""
    names = ", ".join(dict.fromkeys(keywords))
    return [f"Not used: {names}. {reason}"] if names else []


def spaced(row: Iterable[object]) -> str:
    """One line of a matrix."""
    return " ".join(map(str, row)) + "\n"


def decimal_text(value: Rational) -> str:
    """A number as an exact decimal if it has a short one, and otherwise as p/q.

    >>> from fractions import Fraction
    >>> decimal_text(Fraction(-1, 8)), decimal_text(Fraction(1, 3)), decimal_text(10)
    ('-0.125', '1/3', '10')
    """
    if value.denominator == 1 or 10**12 % value.denominator:
        return str(value)
    units, rest = divmod(abs(value.numerator) * 10**12 // value.denominator, 10**12)
    return f"{'-' * (value < 0)}{units}.{rest:012}".rstrip("0")

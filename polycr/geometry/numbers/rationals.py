"""Exact numbers: reading them from what users give, and writing them to JSON."""

import math
import numbers
import re
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

from polycr.foundation.errors import InputError, LimitError, excerpt

Rational = int | Fraction

MAX_DIGITS = 1000
"""The most digits that a number may have, and the largest exponent."""

_SHORT_FLOAT_DIGITS = 12
_NUMBER = re.compile(r"[+-]?(?:\d+\s*/\s*\d+|(?:\d+\.?\d*|\.\d+)(?:[eE](?P<exponent>[+-]?\d+))?)", re.ASCII)


def exact(value: object) -> Fraction:
    """Read an integer, Fraction, Decimal, sympy rational, string or short float exactly.

    A float of at most 12 significant digits means the decimal that it prints as. Any other float
    has been rounded, and raises InputError.

    >>> exact("13/20"), exact(0.65), exact("65e-2")
    (Fraction(13, 20), Fraction(13, 20), Fraction(13, 20))
    """
    if isinstance(value, Fraction):
        return value
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, str | Decimal):
        return _from_text(str(value))
    if isinstance(value, numbers.Real):
        return _from_float(value)
    raise InputError(f"{excerpt(value)} is not a number. Give an integer, a Fraction or a string like '2/3'.")


def _from_text(text: str) -> Fraction:
    text = text.strip().replace("−", "-")
    too_long = len(text) > 2 * MAX_DIGITS + 2
    match = None if too_long else _NUMBER.fullmatch(text)
    if not too_long and match is None:
        raise InputError(f"{excerpt(text)} is not a finite number. Write it like 0.65 or 13/20.")
    if (
        match is None
        or abs(int(match["exponent"] or 0)) > MAX_DIGITS
        or any(sum(map(str.isdigit, part)) > MAX_DIGITS for part in text.split("/"))
    ):
        raise LimitError(
            f"{excerpt(text)} has more than {MAX_DIGITS} digits or an exponent past ±{MAX_DIGITS}. "
            "Give a shorter number."
        )
    try:
        return Fraction("".join(text.split()))
    except ZeroDivisionError:
        raise InputError(f"{excerpt(text)} divides by zero. Give a positive denominator.") from None


def _from_float(value: numbers.Real) -> Fraction:
    if not math.isfinite(value):
        raise InputError(f"{value} is not a finite number. Give a value like 0.65, or None if unobserved.")
    text = str(value)
    # Single precision holds seven digits, so a short decimal there has at most five.
    most = _SHORT_FLOAT_DIGITS if getattr(value, "itemsize", 8) >= 8 else 5
    if len(Decimal(text).normalize().as_tuple().digits) > most:
        raise InputError(
            f"The float {text} has been rounded, and rounding can change a verdict. "
            "Give the exact value, as Fraction(2, 3) or as a string like '2/3' or '0.419'."
        )
    return _from_text(text)


def to_json(value: Rational | None) -> int | str | None:
    """An integer, a string "p/q", or None."""
    if value is None:
        return None
    if value.denominator == 1:
        return int(value)
    # Decimal prints integers of any length, where str() stops at 4,300 digits.
    return f"{Decimal(value.numerator)}/{Decimal(value.denominator)}"


def common_denominator(values: Iterable[Rational]) -> tuple[list[int], int]:
    """The numerators over the least common denominator, and that denominator."""
    values = list(values)
    if set(map(type, values)) == {int}:
        return values, 1  # type: ignore[return-value]
    scale = math.lcm(*(int(value.denominator) for value in values))
    return [int(value.numerator) * (scale // int(value.denominator)) for value in values], scale


def primitive(values: Iterable[Rational]) -> tuple[int, ...]:
    """The positive multiple of a vector whose entries are coprime integers.

    >>> primitive([Fraction(1, 2), Fraction(-3, 4), 0])
    (2, -3, 0)
    """
    integers, _ = common_denominator(values)
    divisor = math.gcd(*integers) or 1
    return tuple(value // divisor for value in integers)

"""One cell: its text, the name that it spells, and whether it looks like a number."""

import math
import numbers
import re
import unicodedata
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from polycr.foundation.errors import InputError
from polycr.geometry.numbers.rationals import exact, to_json

TOTALS = frozenset(("total", "totals", "sum", "all", "grand total"))
"""The labels of a row or a column of totals."""

_MISSING = frozenset(("", "na", "n/a", "#n/a", "<na>", "nan", "null", ".", "-", "--", "–", "—", "?"))
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060\u00ad]")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_WHOLE_WITH_EXPONENT = re.compile(r"-?\d(?:\.\d{1,20})?[eE]\+[01]\d", re.ASCII)
_DIGITS = re.compile("[0-9]+")
_WHOLE = re.compile(r"([+-]?\d+)[.,]0+", re.ASCII)
_NUMERIC = re.compile(r"[+\-−]?[.,]?\d[\d.,'’ ]*(?:/ ?\d+|[eE][+-]?\d+)? ?%?", re.ASCII)


class RoundedText(str):
    """The digits of a float that is no short decimal, so that its exact value is lost."""


def text_of(value: Any) -> str:
    """A cell as clean text: trimmed, with single plain spaces, and empty where a value is absent."""
    if type(value) is str and value.isascii():
        return " ".join(value.split())
    if isinstance(value, RoundedText):
        return value
    if isinstance(value, bytes):
        value = value.decode(errors="backslashreplace")
    if isinstance(value, str):
        # Half a surrogate pair can come from a JSON escape, and cannot be printed.
        value = _INVISIBLE.sub("", value.encode(errors="backslashreplace").decode())
        return " ".join(unicodedata.normalize("NFC", value.translate(_FULL_WIDTH)).split())
    if isinstance(value, np.ndarray):
        return "" if value is np.ma.masked else text_of(list(value) if value.ndim else value[()])
    if value is None or isinstance(value, bool):
        return "" if value is None else str(value)
    if type(value).__name__ in ("NAType", "NaTType", "NaN"):  # Of pandas and sympy.
        return ""
    if isinstance(value, numbers.Rational) and not isinstance(value, np.timedelta64):
        number = Fraction(int(value.numerator), int(value.denominator))
        return str(Decimal(number.numerator) if number.denominator == 1 else to_json(number))
    if isinstance(value, float | np.floating):
        return _float_text(value)
    if getattr(value, "is_Float", False):  # Of sympy, which prints as many digits as it holds.
        return _float_text(float(str(value)))
    if isinstance(value, list | tuple):
        return "|".join(text_of(part if isinstance(part, numbers.Real) else str(part)) for part in value)
    return text_of(str(value))


def _float_text(value: Any) -> str:
    if math.isnan(value):
        return ""
    if isinstance(value, np.longdouble) and float(value) == value:
        value = float(value)
    if abs(float(value)) < 2**53 and value == int(value):
        return str(int(value))
    try:
        exact(value)
    except InputError:
        return RoundedText(value)
    return str(value)


def as_name(value: Any) -> str:
    """A cell as the name of an item, a subject, a group or a code.

    >>> as_name(" 2.0"), as_name("007"), as_name("NA")
    ('2', '007', 'NA')
    """
    if (text := text_of(value)).isalnum():
        return str(text)
    if _WHOLE_WITH_EXPONENT.fullmatch(text):
        text = format(Decimal(text), "f") if Decimal(text) % 1 == 0 else text
    return whole[1] if (whole := _WHOLE.fullmatch(text)) else str(text)


def as_code(text: str) -> str:
    """A response in the one spelling by which codes are compared."""
    return as_name(text.replace("−", "-").replace(",5", ".5")).removeprefix("+").casefold()


def is_missing(text: str) -> bool:
    """Whether a count, a share or a response is one of the usual marks for no value."""
    return text.lower() in _MISSING


def is_numeric(text: str) -> bool:
    """Whether text looks like a number, in any spelling."""
    return _NUMERIC.fullmatch(text) is not None


def is_value(text: str) -> bool:
    """Whether text can stand in the body of a matrix."""
    return is_numeric(text) or is_missing(text)


def natural_key(name: str) -> str:
    """Sorts names as people do: without regard to case, and `x2` before `x10`."""
    return f"{_DIGITS.sub(lambda digits: digits[0].zfill(20), name.casefold())}\0{name}"

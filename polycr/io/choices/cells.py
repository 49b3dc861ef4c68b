"""One cell: its text, the name that it spells, and whether it looks like a number."""

import math
import numbers
import re
import unicodedata
from decimal import Decimal
from typing import Any

from polycr.foundation.errors import InputError
from polycr.geometry.rationals import exact, to_json

_MISSING = frozenset(("", "na", "n/a", "#n/a", "<na>", "nan", "null", ".", "-", "--", "–", "—", "?"))
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060\u00ad]")
_WHOLE = re.compile(r"([+-]?\d+)[.,]0+", re.ASCII)
_NUMERIC = re.compile(r"[+\-−]?[.,]?\d[\d.,'’ ]*(?:/ ?\d+|[eE][+-]?\d+)? ?%?", re.ASCII)


class RoundedText(str):
    """The digits of a float that is no short decimal, so that its exact value is lost."""


def text_of(value: Any) -> str:
    """A cell as clean text: trimmed, with single plain spaces, and empty where a value is absent."""
    if isinstance(value, RoundedText):
        return value
    if isinstance(value, bytes):
        value = value.decode(errors="backslashreplace")
    if isinstance(value, str):
        if not value.isascii():
            # Half a surrogate pair can come from a JSON escape, and cannot be printed.
            value = value.encode(errors="backslashreplace").decode()
            value = unicodedata.normalize("NFC", _INVISIBLE.sub("", value))
        return " ".join(value.split())
    if value is None or isinstance(value, bool):
        return "" if value is None else str(value)
    if isinstance(value, numbers.Rational):
        number = exact(value)
        return str(Decimal(number.numerator) if number.denominator == 1 else to_json(number))
    if isinstance(value, numbers.Real):
        return _float_text(value)
    if isinstance(value, list | tuple):
        return "|".join(text_of(part if isinstance(part, numbers.Real) else str(part)) for part in value)
    return text_of(str(value))


def _float_text(value: Any) -> str:
    if math.isnan(value):
        return ""
    if abs(value) < 2**53 and value == int(value):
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
    text = text_of(value)
    return whole[1] if (whole := _WHOLE.fullmatch(text)) else str(text)


def is_missing(text: str) -> bool:
    """Whether a count, a share or a response is one of the usual marks for no value."""
    return text.lower() in _MISSING


def is_numeric(text: str) -> bool:
    """Whether text looks like a number, in any spelling."""
    return _NUMERIC.fullmatch(text) is not None


def is_value(text: str) -> bool:
    """Whether text can stand in the body of a matrix."""
    return is_numeric(text) or is_missing(text)


def natural_key(name: str) -> tuple[list[Any], str]:
    """Sorts names as people do: without regard to case, and `x2` before `x10`."""
    parts: list[Any] = re.split(r"([0-9]+)", name.casefold())
    parts[1::2] = [(len(digits.lstrip("0")), digits.lstrip("0")) for digits in parts[1::2]]
    return parts, name

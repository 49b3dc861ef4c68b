"""Affine expressions such as `1 - x1 + 2/3x4`, read from text and written as text."""

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction

from polycr.foundation.errors import InputError, excerpt
from polycr.geometry.numbers.rationals import Rational, exact
from polycr.geometry.polytope.listings import Row

_TERM = re.compile(
    r"(?P<sign>[+-]?) ?(?P<number>\d+ ?/ ?\d+|(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?)? ?"
    r"(?:(?(number)\*?) ?[xX](?:(?P<index>\d{1,9})|\[(?P<bracketed>\d{1,9})\]))? ?",
    re.ASCII,
)


def parse_expression(text: str, dimension: int) -> Row:
    """The constant and the coefficients of x1, x2, …, which may also be written x[1], x[2], ….

    >>> [str(entry) for entry in parse_expression("1 - x1 + 2/3x3", 3)]
    ['1', '-1', '0', '2/3']
    """
    text = " ".join(text.replace("−", "-").split())
    row: list[Rational] = [0] * (dimension + 1)
    at = 0
    while True:
        term = _TERM.match(text, at)
        index = term and (term["index"] or term["bracketed"])
        if not term or not (index or term["number"]) or (at and not term["sign"]):
            raise InputError(f"{excerpt(text)} is not a linear expression. Write it like 1 - x1 + 2/3x2.")
        if index and not 1 <= int(index) <= dimension:
            raise InputError(f"There is no variable x{index}. Use x1 to x{dimension}.")
        size = exact(term["number"]) if term["number"] else Fraction(1)
        row[int(index or 0)] += -size if term["sign"] == "-" else size
        at = term.end()
        if at == len(text):
            return tuple(row)


def variables(dimension: int) -> list[str]:
    """The names x1, x2, …."""
    return [f"x{k + 1}" for k in range(dimension)]


def sum_text(coefficients: Iterable[Rational], names: Sequence[str]) -> str:
    """A weighted sum of names, in which the empty name stands for the constant.

    >>> sum_text([1, -1, 0, 2], ["", "x1", "x2", "x3"])
    '1 - x1 + 2x3'
    """
    terms = [
        f"{'-' if c < 0 else '+'} {'' if abs(c) == 1 and name else abs(c)}{name}"
        for c, name in zip(coefficients, names)
        if c
    ]
    text = " ".join(terms) or "+ 0"
    return text[2:] if text[0] == "+" else "-" + text[2:]

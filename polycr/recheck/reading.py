"""Numbers and vectors as they are saved."""

import functools
import itertools
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

Matrix = list[list[Any]]
Outcome = tuple[Any, frozenset[Any]]
"""The item chosen, or None for a tie, and the menu."""
Row = tuple[int, ...]
"""(b, a) says b + a·ρ ≥ 0."""


class Flaw(Exception):
    """A certificate does not prove its claim."""


def require(condition: object, flaw: str) -> None:
    """Raise Flaw unless the condition holds."""
    if not condition:
        raise Flaw(flaw)


def number(value: Any) -> Any:
    """An integer, or the Fraction of a text p/q of any length."""
    if type(value) is int:
        return value
    return Fraction(*ratio(value))


def ratio(value: Any) -> tuple[int, int]:
    """A number's numerator and denominator as written. Reducing long ones would take quadratic time."""
    if type(value) is int:
        return value, 1
    parts = re.fullmatch(r"(-?)(\d+)(?:/(\d+))?", value) if isinstance(value, str) else None
    if parts is None or not (denominator := _natural(parts[3] or "1")):
        raise Flaw("a number is not an integer or p/q")
    return _natural(parts[2]) * (-1 if parts[1] else 1), denominator


def _natural(digits: str) -> int:
    """By halves, since int() refuses long texts, and is slow on them."""
    if len(digits) <= 600:
        return int(digits)
    low = 1 << (len(digits) - 1).bit_length() - 1
    return _natural(digits[:-low]) * _power_of_ten(low) + _natural(digits[-low:])


@functools.cache
def _power_of_ten(exponent: int) -> int:
    return int(10**exponent)


def coprime(entries: Sequence[Any]) -> Row:
    """The positive multiple of a row whose entries are coprime integers."""
    scale = math.lcm(*(entry.denominator for entry in entries))
    divisor = math.gcd(*(int(entry * scale) for entry in entries)) or 1
    return tuple(int(entry * scale) // divisor for entry in entries)


@dataclass(frozen=True)
class Space:
    """The `pairs`, the pairs with `ties`, or all `menus` of some items, in the order given."""

    name: str
    items: tuple[Any, ...]

    @functools.cached_property
    def menus(self) -> list[list[Outcome]]:
        """Each menu's outcomes. The last is no coordinate, since they sum to 1."""
        sizes = range(2, len(self.items) + 1 if self.name == "menus" else 3)
        menus = (menu for size in sizes for menu in itertools.combinations(self.items, size))
        return [[(x, frozenset(menu)) for x in (*menu, *[None] * (self.name == "ties"))] for menu in menus]

    @functools.cached_property
    def coordinates(self) -> list[Outcome]:
        """The entries of a vector."""
        if self.name == "ties":
            return [(pair[0], frozenset(pair)) for pair in itertools.permutations(self.items, 2)]
        return [outcome for menu in self.menus for outcome in menu[:-1]]

    def on(self, items: Sequence[Any]) -> "Space":
        """The same space on some of the items."""
        require(
            set(items) <= set(self.items) and len(set(items)) == len(items), "an item is unknown or repeated"
        )
        return Space(self.name, tuple(items))

    def shares(self, vector: Sequence[Any]) -> dict[Outcome, Any]:
        """The probability of every outcome, or None where it is unobserved."""
        require(len(vector) == len(self.coordinates), "a vector's length does not match the items")
        shares: dict[Outcome, Any] = {
            o: None if entry is None else number(entry) for o, entry in zip(self.coordinates, vector)
        }
        for *others, last in self.menus:
            seen = [shares[outcome] for outcome in others if shares[outcome] is not None]
            require(min(seen, default=0) >= 0 and sum(seen) <= 1, "a vector holds no probabilities")
            shares[last] = 1 - sum(seen) if len(seen) == len(others) else None
        return shares

    def vector(self, shares: dict[Outcome, Any]) -> list[Any]:
        """The coordinates of shares on these items or more."""
        return [shares[outcome] for outcome in self.coordinates]

    def row(self, terms: dict[Outcome, Any], constant: Any = 0) -> tuple[Any, ...]:
        """constant + Σ weight·ρ(outcome) as a row."""
        last = {menu[-1][1]: terms.get(menu[-1], 0) for menu in self.menus}
        return (constant + sum(last.values()), *(terms.get(o, 0) - last[o[1]] for o in self.coordinates))


def among(matrix: Matrix, items: Sequence[int]) -> Matrix:
    """The part of a square matrix on these positions, in this order."""
    return [[matrix[i][j] for j in items] for i in items]

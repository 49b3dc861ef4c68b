"""The spaces that choice probabilities live in: pairs, pairs with ties, and all menus.

Each menu has outcomes whose probabilities sum to 1. All but a menu's last outcome are coordinates.
"""

import functools
import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from polycr.foundation.errors import InputError, LimitError, excerpt

Menu = tuple[int, ...]
Outcome = tuple[int | None, Menu]
"""(x, A) is the choice of x from A, and (None, A) a tie."""


def checked_size(n: Any, most: int, what: str, least: int = 3) -> int:
    """Return n if it is a number of items that `what` supports; raise otherwise."""
    if isinstance(n, bool) or not hasattr(n, "__index__"):
        raise InputError(f"n is {excerpt(n)}. Give the number of items as a whole number.")
    size = int(n)
    if not least <= size <= most:
        error = LimitError if size > most else InputError
        choice = f"n from {least} to {most}" if least < most else f"n = {most}"
        raise error(f"n = {size} is outside the limit for {what}. Choose {choice}.")
    return size


@dataclass(frozen=True)
class Space:
    """Which menus are offered, and whether a tie is an answer.

    Searches work in z = stretch·ρ - shift, which on pairs is y = 2ρ - 1, and otherwise ρ itself.

    >>> [TIES.label(outcome, "abc") for outcome in TIES.coordinates(3)][:3]
    ['ρ(a,b)', 'ρ(a,c)', 'ρ(b,a)']
    """

    name: str
    phrase: str
    binary: bool
    ties: bool
    most_items: int
    stretch: int = 1
    shift: int = 0

    def menus(self, n: int) -> tuple[Menu, ...]:
        """The menus, by size and then lexicographically."""
        return _menus(n, 2 if self.binary else n)

    def outcomes(self, menu: Menu) -> list[Outcome]:
        """What can happen in a menu."""
        return [(x, menu) for x in (*menu, *[None] * self.ties)]

    def coordinates(self, n: int) -> tuple[Outcome, ...]:
        """The entries of a vector: menu by menu, or with ties by ordered pair."""
        return _coordinates(self, n)

    def dimension(self, n: int) -> int:
        """The length of a vector."""
        return math.comb(n, 2) * (1 + self.ties) if self.binary else (n - 2) * 2 ** (n - 1) + 1

    def size_of(self, length: int) -> int | None:
        """The number of items whose vectors have this length, if there is one."""
        n = next(n for n in itertools.count(2) if self.dimension(n) >= length)
        return n if self.dimension(n) == length else None

    def item_count(self, length: int) -> int:
        """`size_of`, which raises InputError if there is none."""
        if (n := self.size_of(length)) is not None:
            return n
        n = next(n for n in itertools.count(2) if self.dimension(n + 1) > length)
        entry = (
            "an ordered pair" if self.ties else "a pair" if self.binary else "for all but a menu's last item"
        )
        raise InputError(
            f"A vector of length {length} fits no number of items{self.phrase}. Give one entry {entry}: "
            f"{self.dimension(n)} for {n} items, or {self.dimension(n + 1)} for {n + 1}."
        )

    def label(self, outcome: Outcome, items: Sequence[str]) -> str:
        """Such as ρ(a,b), ρ(a∼b) or ρ(a,{a,b,c})."""
        x, menu = outcome
        if x is None:
            return f"ρ({items[menu[0]]}∼{items[menu[1]]})"
        return f"ρ({items[x]},{items[sum(menu) - x] if self.binary else braced(menu, items)})"

    def centre(self, n: int) -> list[Fraction]:
        """The vector under which all outcomes of a menu are equally likely."""
        return [Fraction(1, len(menu) + self.ties) for _, menu in self.coordinates(n)]

    def rho(self, point: Iterable[Any]) -> tuple[Fraction, ...]:
        """The probabilities of a point z."""
        return tuple(_probability(z, self.shift, self.stretch) for z in point)

    def measure(self, n: int) -> Fraction:
        """The Lebesgue measure of all vectors: a product of simplexes."""
        return Fraction(1, math.prod(math.factorial(len(menu) + self.ties - 1) for menu in self.menus(n)))

    def completed(self, values: Sequence[Any], n: int, total: Any = 1) -> dict[Outcome, Any]:
        """A value for every outcome. A menu's last gets what the others leave of `total`, or None."""
        shares = dict(zip(self.coordinates(n), values, strict=True))
        for *others, last in map(self.outcomes, self.menus(n)):
            listed = [shares[outcome] for outcome in others]
            shares[last] = None if any(value is None for value in listed) else total - sum(listed)
        return shares

    def form(self, terms: dict[Outcome, Any], constant: Any, n: int) -> tuple[Any, ...]:
        """constant + Σ weight·ρ(outcome) as a homogeneous row in the coordinates."""
        last = {menu: terms.get(self.outcomes(menu)[-1], 0) for _, menu in terms}
        slopes = (terms.get(outcome, 0) - last.get(outcome[1], 0) for outcome in self.coordinates(n))
        return (constant + sum(last.values()), *slopes)

    def bounds(self, n: int) -> list[tuple[int, ...]]:
        """The rows that say that no outcome has a negative probability."""
        return [self.form({outcome: 1}, 0, n) for menu in self.menus(n) for outcome in self.outcomes(menu)]


def moved(outcome: Outcome, places: Sequence[int]) -> Outcome:
    """The outcome with each item i renamed to `places[i]`."""
    x, menu = outcome
    return None if x is None else places[x], tuple(sorted(places[item] for item in menu))


def braced(menu: Menu, items: Sequence[str]) -> str:
    """Such as {a,b,c}."""
    return "{" + ",".join(items[item] for item in menu) + "}"


@functools.lru_cache(maxsize=1024)
def _probability(z: Any, shift: int, stretch: int) -> Fraction:
    return Fraction(z + shift, stretch)


@functools.lru_cache(maxsize=64)
def _menus(n: int, largest: int) -> tuple[Menu, ...]:
    return tuple(menu for size in range(2, largest + 1) for menu in itertools.combinations(range(n), size))


@functools.lru_cache(maxsize=64)
def _coordinates(space: Space, n: int) -> tuple[Outcome, ...]:
    if space.ties:
        return tuple((i, (min(i, j), max(i, j))) for i, j in itertools.permutations(range(n), 2))
    return tuple((x, menu) for menu in space.menus(n) for x in menu[:-1])


PAIRS = Space("pairs", "", binary=True, ties=False, most_items=1000, stretch=2, shift=1)
TIES = Space("ties", " with ties", binary=True, ties=True, most_items=1000)
MENUS = Space("menus", " on menus", binary=False, ties=False, most_items=10)
SPACES = (PAIRS, TIES, MENUS)

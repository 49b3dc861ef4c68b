"""Choice probabilities on every menu of two or more items."""

import functools
import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from polycr.choices.data import ChoiceData, ChoiceGroup
from polycr.choices.vectors import ChoiceVector, default_items, probability
from polycr.foundation.errors import InputError, excerpt
from polycr.foundation.tables import Table, Tabular
from polycr.geometry.numbers.rationals import Rational, exact
from polycr.models.catalogue import checked_size

MAX_ITEMS = 10

Menu = tuple[int, ...]
Entry = tuple[int, Menu]
"""(x, A) stands for ρ(x, A), the probability of choosing x from A."""


@functools.cache
def menus(n: int) -> tuple[Menu, ...]:
    """The menus of at least two items, by size and then lexicographically."""
    return tuple(menu for size in range(2, n + 1) for menu in itertools.combinations(range(n), size))


@functools.cache
def coordinates(n: int) -> tuple[Entry, ...]:
    """The entries of a vector: each menu without its last item."""
    return tuple((item, menu) for menu in menus(n) for item in menu[:-1])


def completed(values: Sequence[Rational], n: int) -> dict[Entry, Fraction]:
    """Every probability, including those of each menu's last item."""
    shares = {entry: Fraction(value) for entry, value in zip(coordinates(n), values, strict=True)}
    for menu in menus(n):
        shares[menu[-1], menu] = Fraction(1) - sum(shares[item, menu] for item in menu[:-1])
    return shares


def entry_name(entry: Entry, items: Sequence[str]) -> str:
    """Such as ρ(a,{a,b,c})."""
    return f"ρ({items[entry[0]]},{_braced(entry[1], items)})"


def _braced(menu: Menu, items: Sequence[str]) -> str:
    return "{" + ",".join(items[item] for item in menu) + "}"


@dataclass(frozen=True, init=False, repr=False)
class MenuVector(Tabular):
    """ρ(x, A) for every menu A of some named items (3 to 10).

    Give one mapping a menu, from its items to their probabilities, or with `counts` to how often each
    was chosen. Or give a flat vector: the menus by size, then lexicographically, each without its last item.
    Or give one group of menu counts from `read_choices`.

    Raises InputError if a menu is missing or repeated, or its probabilities do not sum to 1.

    >>> MenuVector(["0.2", "0.6", "0.9", "0.3", "0.6"], items="xyz")["z", "xyz"]
    Fraction(1, 10)
    """

    items: tuple[str, ...]
    values: tuple[Fraction, ...]

    def __init__(self, values: Any, items: Iterable[Any] | None = None, *, counts: bool = False) -> None:
        if isinstance(values, ChoiceData | ChoiceGroup):
            if items is not None:
                raise InputError("Data names its own items. Choose among them with `restrict`.")
            values, items, counts = *_from_data(values), True
        elif isinstance(values, MenuVector) and items is None:
            items = values.items
        if isinstance(values, str | bytes | Mapping) or not isinstance(values, Iterable):
            raise InputError(
                f"{excerpt(values)} is not a list of menus. Give a list like [{{'x': '0.2', 'y': '0.8'}}, …]."
            )
        entries = list(values)
        names = None if items is None else tuple(map(str, items))
        if names is not None and len(set(names)) < len(names):
            raise InputError("An item is named twice. Give each item its own name.")
        if (entries or counts) and all(isinstance(entry, Mapping) for entry in entries):
            names, entries = _from_menus(entries, names, counts)
        elif counts:
            raise InputError("Counts need their items. Give one mapping a menu, like {'x': 2, 'y': 8}.")
        n = _item_count(len(entries))
        names = names or default_items(n)
        if len(names) != n:
            raise InputError(
                f"{len(entries)} entries describe {n} items, but {len(names)} are named. Name {n}."
            )
        exact_values = (probability(v, entry_name(e, names)) for e, v in zip(coordinates(n), entries))
        object.__setattr__(self, "items", names)
        object.__setattr__(self, "values", tuple(exact_values))
        for (_, menu), share in self.shares.items():
            if share < 0:
                raise InputError(f"The probabilities on {_braced(menu, names)} sum past 1. Correct them.")

    @property
    def n(self) -> int:
        """The number of items."""
        return len(self.items)

    @functools.cached_property
    def shares(self) -> dict[Entry, Fraction]:
        """ρ(x, A) by position, for every item of every menu."""
        return completed(self.values, self.n)

    def __getitem__(self, key: tuple[object, Iterable[object]]) -> Fraction:
        item, names = str(key[0]), set(map(str, key[1]))
        if item not in names or len(names) < 2 or not names <= set(self.items):
            raise InputError(f"There is no entry {excerpt(key)}. Give an item and a menu that holds it.")
        return self.shares[self.items.index(item), tuple(sorted(map(self.items.index, names)))]

    def __iter__(self) -> Iterator[Fraction]:
        return iter(self.values)

    def __len__(self) -> int:
        return len(self.values)

    def restrict(self, items: Iterable[object]) -> "MenuVector":
        """The choices from the menus within these items, in this order."""
        names = tuple(map(str, items))
        n = checked_size(len(names), MAX_ITEMS, "menus")
        return MenuVector([self[names[x], [names[i] for i in menu]] for x, menu in coordinates(n)], names)

    def binary(self) -> ChoiceVector:
        """The choices from pairs alone."""
        return ChoiceVector(self.values[: math.comb(self.n, 2)], self.items)

    def irregularities(self) -> list[tuple[str, tuple[str, ...], tuple[str, ...]]]:
        """Regularity's failures: each (x, A, B) where B is A and one more item, and ρ(x, B) > ρ(x, A)."""

        def named(menu: Menu) -> tuple[str, ...]:
            return tuple(self.items[item] for item in menu)

        return [
            (self.items[x], named(smaller), named(menu))
            for menu in menus(self.n)
            if len(menu) > 2
            for smaller in itertools.combinations(menu, len(menu) - 1)
            for x in smaller
            if self.shares[x, menu] > self.shares[x, smaller]
        ]

    def to_table(self) -> Table:
        """One row a menu."""
        rows = [
            (_braced(menu, self.items), *(self.shares.get((x, menu)) for x in range(self.n)))
            for menu in menus(self.n)
        ]
        return Table("", ("menu", *self.items), rows)

    def __repr__(self) -> str:
        return f"MenuVector({list(map(str, self.values))}, items={list(self.items)})"


def _item_count(length: int) -> int:
    for n in range(3, MAX_ITEMS + 1):
        if len(coordinates(n)) == length:
            return n
    raise InputError(
        f"A vector of length {length} fits no number of items from 3 to {MAX_ITEMS}. List each menu without "
        "its last item: 5 entries for 3 items, or 17 for 4."
    )


def _from_data(data: ChoiceData | ChoiceGroup) -> tuple[list[dict[str, Any]], tuple[str, ...]]:
    group, *others = data.groups if isinstance(data, ChoiceData) else [data]
    if others:
        raise InputError(f"The data has {len(others) + 1} groups. Pick one from data.groups.")
    checked_size(len(group.items), MAX_ITEMS, "menus")
    binary = zip(itertools.combinations(group.items, 2), group.vector)
    given: list[dict[str, Any]] = [{a: p, b: 1 - p} for (a, b), p in binary if p is not None]
    return given + [dict(zip(menu, counts)) for menu, counts in group.menus.items()], group.items


def _from_menus(
    given: list[Mapping[Any, Any]], names: tuple[str, ...] | None, counts: bool
) -> tuple[tuple[str, ...], list[Fraction]]:
    names = names or tuple(dict.fromkeys(str(item) for menu in given for item in menu))
    n = checked_size(len(names), MAX_ITEMS, "menus")
    shares: dict[Entry, Fraction] = {}
    for choices in given:
        offered = [str(item) for item in choices]
        where = "{" + ",".join(offered) + "}"
        if not set(offered) <= set(names) or not 2 <= len(set(offered)) == len(offered):
            raise InputError(f"The menu {where} needs two or more different items from: {', '.join(names)}.")
        amounts = [exact(amount) for amount in choices.values()]
        total = sum(amounts)
        if min(amounts) < 0 or total == 0:
            raise InputError(f"The menu {where} has a negative entry or no choices. Correct it.")
        if total != 1 and not counts:
            raise InputError(f"The menu {where} sums to {total}, not 1. Correct it, or pass counts=True.")
        menu = tuple(sorted(map(names.index, offered)))
        if (menu[0], menu) in shares:
            raise InputError(f"The menu {where} is given twice. Give it once.")
        shares |= {(names.index(item), menu): amount / total for item, amount in zip(offered, amounts)}
    for menu in menus(n):
        if (menu[0], menu) not in shares:
            raise InputError(f"The menu {_braced(menu, names)} is missing. Give every menu, or fewer items.")
    return names, [shares[entry] for entry in coordinates(n)]

"""What the caller said about a source, checked and put in one form."""

import csv
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from polycr.foundation.errors import InputError, excerpt
from polycr.io.choices.cells import as_name
from polycr.io.choices.limits import MAX_COUNT

LAYOUTS = ("matrix", "counts", "shares", "trials", "persons", "menus", "qtest", "preflib")
ROLES = (
    *("subject", "first", "second", "choice", "winner", "loser"),
    *("first_wins", "second_wins", "ties", "share", "count", "menu", "item"),
)
TIES = ("half", "drop")
VALUES = ("counts", "probabilities", "percent")


@dataclass(frozen=True)
class Request:
    """The options of `read_choices`. In `columns`, an empty name means that no column has the role."""

    by: tuple[str, ...] = ()
    items: tuple[str, ...] | None = None
    where: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    ties: str = "half"
    layout: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    codes: tuple[str, ...] | None = None
    pairs: tuple[tuple[str, str], ...] | None = None
    votes: int | None = None
    values: str | None = None
    transpose: bool = False
    header: int | None = None
    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None

    @property
    def named(self) -> tuple[str, ...]:
        """Every column that the caller named."""
        return tuple(name for name in (*self.by, *self.where, *self.columns.values()) if name)


def make_request(**options: Any) -> Request:
    """Check the options that are not None."""
    given = {name: value for name, value in options.items() if value is not None}
    for name, known in (("ties", TIES), ("layout", LAYOUTS), ("values", VALUES), ("decimal", (".", ","))):
        if name in given:
            given[name] = _one_of(given[name], known, f"--{name}")
    for name, least in (("votes", 1), ("header", 0)):
        if name in given:
            given[name] = _whole(given[name], least, f"--{name}")
    readers: dict[str, Callable[[Any], Any]] = {
        "by": _several,
        "items": _items,
        "where": _conditions,
        "columns": _columns,
        "codes": _codes,
        "pairs": _pairs,
        "separator": _separator,
        "sheet": str,
    }
    return Request(**{name: readers[name](v) if name in readers else v for name, v in given.items()})


def _one_of(value: object, known: Collection[str], flag: str) -> str:
    if (word := str(value).strip().lower()) not in known:
        raise InputError(f"{flag} is {excerpt(value)}. Choose from: {', '.join(map(repr, known))}.")
    return word


def _whole(value: object, least: int, flag: str) -> int:
    text = as_name(value)
    if not (text.isdecimal() and len(text) < 20 and least <= int(text) <= MAX_COUNT):
        raise InputError(f"{flag} is {excerpt(value)}. Give a whole number from {least} to {MAX_COUNT:,}.")
    return int(text)


def _several(value: Any) -> tuple[str, ...]:
    alone = isinstance(value, str) or not isinstance(value, Iterable)
    return tuple(map(as_name, [value] if alone else value))


def _listed(value: Any) -> tuple[str, ...]:
    return _several(
        next(csv.reader([" ".join(value.split())], skipinitialspace=True))
        if isinstance(value, str)
        else value
    )


def _items(value: Any) -> tuple[str, ...]:
    items = _listed(value)
    if len(items) < 2 or len(set(items)) < len(items) or "" in items:
        raise InputError(f"--items is {excerpt(','.join(items))}. Name two or more items, each once.")
    return items


def _conditions(value: Any) -> dict[str, tuple[str, ...]]:
    if not isinstance(value, Mapping):
        raise InputError(f"where is {excerpt(value)}. Give a mapping, like {{'task': 'pairs'}}.")
    return {as_name(name): _several(wanted) for name, wanted in value.items()}


def _columns(value: Any) -> dict[str, str]:
    if not isinstance(value, Mapping):
        raise InputError(f"columns is {excerpt(value)}. Give a mapping, like {{'choice': 'key'}}.")
    return {
        _one_of(str(role).replace("-", "_"), ROLES, "The role in --column"): as_name(name)
        for role, name in value.items()
    }


def _codes(value: Any) -> tuple[str, ...]:
    codes = _listed(value)
    if len(codes) < 2 or len({code.casefold() for code in codes}) < len(codes):
        raise InputError(
            f"--codes is {excerpt(','.join(codes))}. Give different codes for the first item, the second "
            "item and, if there is one, a tie: like 1,2 or f,j,space."
        )
    return codes


def _pairs(value: Any) -> tuple[tuple[str, str], ...]:
    pairs = []
    for pair in str(value).split(",") if isinstance(value, str) or not isinstance(value, Iterable) else value:
        names = _several(pair.split(":") if isinstance(pair, str) else pair)
        if len(names) != 2 or "" in names or names[0] == names[1]:
            raise InputError(f"{excerpt(pair)} in --pairs is not two items. Write pairs like a:b,a:c,b:c.")
        pairs.append((names[0], names[1]))
    return tuple(pairs)


def _separator(value: Any) -> str:
    separator = {"tab": "\t", "\\t": "\t", "space": " "}.get(str(value).lower(), str(value))
    if len(separator) != 1 or separator in '"\r\n':
        raise InputError(f"--separator is {excerpt(value)}. Give one character, or 'tab' or 'space'.")
    return separator

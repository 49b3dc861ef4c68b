"""Verify a saved verdict on menus from the definitions, with the standard library alone.

This module shares no code with the solvers, so it restates the coordinates and order independence.
"""

import itertools
import re
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

_Entry = tuple[str, frozenset[str]]
_Shares = dict[_Entry, Fraction]


def recheck_menus(saved: Mapping[str, Any]) -> bool:
    """Whether the certificate in a menu verdict's `to_json()` proves that verdict. Malformed ones do not."""
    try:
        return _proves(saved)
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
        return False


def _proves(saved: Mapping[str, Any]) -> bool:
    items, model, certificate = saved["items"], saved["model"], saved["certificate"]
    if saved["version"] != 1 or not 3 <= len(set(items)) == len(items) <= (10 if model == "ss" else 4):
        return False
    rho = _shares(saved["vector"], items)
    match model, saved["member"], certificate["kind"]:
        case "ss", True, "order":
            return sorted(certificate["order"]) == sorted(items) and _fits(rho, certificate["order"])
        case "ss", False, "violation":
            # Every order puts some item of a cycle below its successor, and none may stand there.
            cycle = certificate["items"]
            steps = list(zip(cycle, [*cycle[1:], cycle[0]]))
            return all(x != y and {x, y} <= set(items) and not _may_precede(rho, y, x) for x, y in steps)
        case "css" | "ru", True, "mixture":
            weights = list(map(_number, certificate["weights"]))
            types = [_shares(vector, items) for vector in certificate["types"]]
            mixed = {e: sum(w * t[e] for w, t in zip(weights, types, strict=True)) for e in rho}
            return min(weights) >= 0 and mixed == rho and all(_is_type(t, items, model) for t in types)
        case "css" | "ru", False, "separation":
            return _separates(rho, items, model, certificate)
    return False


def _number(value: Any) -> Fraction:
    if not re.fullmatch(r"-?\d+(/\d+)?", str(value)):
        raise ValueError(value)
    return Fraction(value)


def _spread(vector: Sequence[Any], items: Sequence[str], total: int | None) -> _Shares:
    """A flat vector by entry. Each menu's last item gets what `total` leaves, or 0 without a total."""
    left = list(map(_number, vector))
    entries: _Shares = {}
    for size in range(2, len(items) + 1):
        for menu in itertools.combinations(items, size):
            listed = [left.pop(0) for _ in menu[:-1]]
            last = Fraction(0 if total is None else total - sum(listed))
            entries |= {(x, frozenset(menu)): value for x, value in zip(menu, [*listed, last])}
    if left:
        raise ValueError(vector)
    return entries


def _shares(vector: Sequence[Any], items: Sequence[str]) -> _Shares:
    shares = _spread(vector, items, 1)
    if min(shares.values()) < 0:
        raise ValueError(vector)
    return shares


def _demands(entries: _Shares, x: str, y: str) -> Iterator[tuple[_Entry, _Entry]]:
    """(larger, smaller) for each comparison that follows from x ≻ y."""
    for z, menu in entries:
        if z == x and y in menu:
            yield (x, menu), (y, menu)
        elif z != y and y in menu and x not in menu:
            yield (z, menu), (z, menu - {y} | {x})


def _may_precede(rho: _Shares, x: str, y: str) -> bool:
    return all(rho[larger] >= rho[smaller] for larger, smaller in _demands(rho, x, y))


def _fits(rho: _Shares, order: Sequence[str]) -> bool:
    return all(_may_precede(rho, x, y) for x, y in itertools.combinations(order, 2))


def _best_entries(entries: _Shares, order: Sequence[str]) -> list[_Entry]:
    return [(x, menu) for x, menu in entries if x == min(menu, key=order.index)]


def _is_type(rho: _Shares, items: Sequence[str], model: str) -> bool:
    orders = itertools.permutations(items)
    if model == "ru":
        return any(all(rho[entry] == 1 for entry in _best_entries(rho, order)) for order in orders)
    return any(_fits(rho, order) for order in orders)


def _separates(rho: _Shares, items: Sequence[str], model: str, certificate: Mapping[str, Any]) -> bool:
    slopes, bound = _spread(certificate["coefficients"], items, None), _number(certificate["bound"])
    if sum(slopes[entry] * rho[entry] for entry in rho) <= bound:
        return False
    orders = list(itertools.permutations(items))
    if model == "ru":
        return all(sum(slopes[entry] for entry in _best_entries(rho, order)) <= bound for order in orders)
    proofs = {tuple(proof["order"]): proof["multipliers"] for proof in certificate["proof"]}
    return all(_ceiling(slopes, order, proofs[order]) <= bound for order in orders)


def _ceiling(slopes: _Shares, order: Sequence[str], multipliers: Sequence[Any]) -> Fraction:
    """An upper bound on slopes·ρ over one order's region.

    Adding weight·(larger - smaller) cannot lower the value there, and then no menu gives more than
    its largest coefficient.
    """
    allowed = {pair for x, y in itertools.combinations(order, 2) for pair in _demands(slopes, x, y)}
    raised = dict(slopes)
    for step in multipliers:
        larger, smaller = ((step[key][0], frozenset(step[key][1])) for key in ("larger", "smaller"))
        weight = _number(step["weight"])
        if weight < 0 or (larger, smaller) not in allowed:
            raise ValueError(step)
        raised[larger] += weight
        raised[smaller] -= weight
    return sum((max(raised[x, menu] for x in menu) for menu in {menu for _, menu in raised}), Fraction(0))

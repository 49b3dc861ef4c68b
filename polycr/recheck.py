"""Verify the certificates that `polycr check --json` saves.

This file uses the standard library alone and shares no code with the solvers. Copy it anywhere and
run `python recheck.py FILE`. It computes in integers and fractions only.
"""

import itertools
import json
import operator
import re
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

VERSION = 1
HALF = Fraction(1, 2)
_TYPES = {"ru": "wu", "css": "ss", "cmu": "mu", "cwu": "wu"}
_MOST_ITEMS = {"ru": 20, "cwu": 20, "css": 8, "cmu": 7}

Matrix = list[list[Any]]


@dataclass(frozen=True)
class Recheck:
    """`valid` if every decided verdict is proven by its certificate; `problems` names those that are not."""

    valid: bool
    checked: int
    undecided: int
    problems: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        """What `polycr recheck --json` prints."""
        return {**vars(self), "problems": list(self.problems)}

    def __str__(self) -> str:
        summary = f"{self.checked - len(self.problems)} of {self.checked} certificates hold"
        undecided = f"; {self.undecided} undecided verdicts claim nothing" if self.undecided else ""
        return "\n".join([f"{'valid' if self.valid else 'invalid'}: {summary}{undecided}", *self.problems])


class _Flaw(Exception):
    """A certificate does not prove its verdict."""


def _require(condition: object, flaw: str) -> None:
    if not condition:
        raise _Flaw(flaw)


def recheck(saved: Any) -> Recheck:
    """Verify the parsed JSON of `check`, one of its results, or an object whose `to_json()` gives either.

    Raises ValueError if `saved` is none of these, or comes from a newer format.
    """
    saved = saved.to_json() if hasattr(saved, "to_json") else saved
    results = saved.get("results", [saved]) if isinstance(saved, dict) else None
    if not (
        results and isinstance(results, list) and all(isinstance(r, dict) and "member" in r for r in results)
    ):
        raise ValueError("This holds no verdicts. Give the output of `polycr check --json`.")
    if any(part.get("version", VERSION) != VERSION for part in (saved, *results)):
        raise ValueError(f"This is not in format version {VERSION}. Upgrade polycr to read it.")
    decided = [(number, result) for number, result in enumerate(results, 1) if result["member"] is not None]
    problems = []
    for number, result in decided:
        try:
            _verdict(result)
        except _Flaw as flaw:
            problems.append(f"Result {number}: {flaw}.")
        except (
            LookupError,
            TypeError,
            ValueError,
            AttributeError,
            ZeroDivisionError,
            RecursionError,
        ) as error:
            problems.append(
                f"Result {number}: a part is missing or malformed ({type(error).__name__}: {error})."
            )
    return Recheck(not problems, len(decided), len(results) - len(decided), tuple(problems))


def _number(value: Any) -> Fraction:
    if type(value) is int:
        return Fraction(value)
    _require(
        isinstance(value, str) and re.fullmatch(r"-?\d+(/\d+)?", value), "a number is not an integer or p/q"
    )
    return Fraction(*(int(Decimal(part)) for part in value.split("/")))


def _matrix(entries: Sequence[Any], n: int) -> Matrix:
    """An antisymmetric matrix from its entries above the diagonal. None stays None."""
    _require(len(entries) == n * (n - 1) // 2, "a vector's length does not match the items")
    rows: Matrix = [[0] * n for _ in range(n)]
    for (i, j), entry in zip(itertools.combinations(range(n), 2), entries):
        rows[i][j], rows[j][i] = entry, None if entry is None else -entry
    return rows


def _ranks(rho: Sequence[Fraction | None], n: int) -> Matrix:
    """Signed ranks of ρ - ½, which compare as the probabilities do."""
    rank = {size: k for k, size in enumerate(sorted({abs(p - HALF) for p in {HALF, *rho} if p is not None}))}
    signed = {p: None if p is None else rank[abs(p - HALF)] * (1 if p > HALF else -1) for p in set(rho)}
    return _matrix([signed[p] for p in rho], n)


def _among(matrix: Matrix, items: Sequence[int]) -> Matrix:
    return [[matrix[i][j] for j in items] for i in items]


def _verdict(result: dict[str, Any]) -> None:
    items, model, certificate = result["items"], result["model"], result["certificate"]
    rho = [None if entry is None else _number(entry) for entry in result["vector"]]
    _require(len(set(items)) == len(items) >= 2, "the items are not distinct")
    _require(all(p is None or 0 <= p <= 1 for p in rho), "the vector holds no probabilities")
    _require(
        model in (*_TYPES, "ss", "mu", "wu") and type(result["member"]) is bool, "the verdict is unknown"
    )
    strength, strict = _ranks(rho, len(items)), result.get("strict", False)
    kind = (("violation", "order"), ("separation", "mixture"))[model in _TYPES][result["member"]]
    _require(certificate["kind"] == kind, f"this verdict needs a certificate of kind {kind}")
    if kind == "mixture":
        _mixture(certificate, rho, len(items), model)
    elif kind == "separation":
        _separation(certificate, rho, items, model)
    else:
        chosen = [items.index(item) for item in certificate["order" if kind == "order" else "items"]]
        _require(len(set(chosen)) == len(chosen), "an item is repeated")
        part = _among(strength, chosen)
        if kind == "order":
            _require(len(chosen) == len(items), "the order leaves out an item")
            _require(
                _fits(part, model) and not (strict and _breaks_strict(part, model)), "the order does not fit"
            )
        else:
            broken = _breaks_strict(part, model) if strict else not _has_order(part, model)
            _require(broken, "the items do not violate the model")


# Individual models


def _fits(strength: Matrix, model: str) -> bool:
    """Whether the order 0 ≻ 1 ≻ … fits, once each unobserved pair is as weak as the model allows."""
    n, rows = len(strength), [row[:] for row in strength]
    for k in range(n):
        for i in reversed(range(k)):
            inner = zip(rows[i][i + 1 : k], (rows[j][k] for j in range(i + 1, k)))
            least = 0 if model == "wu" else max(map(max if model == "ss" else min, inner), default=0)
            if rows[i][k] is None:
                rows[i][k] = least
            elif rows[i][k] < least:
                return False
    return True


def _breaks_strict(strength: Matrix, model: str) -> bool:
    for x, y in itertools.permutations(range(len(strength)), 2):
        if (xy := strength[x][y]) >= 0:
            for z, (yz, xz) in enumerate(zip(strength[y], strength[x])):
                if yz < 0 or z in (x, y):
                    continue
                if model == "ss" and (xz < max(xy, yz) or (min(xy, yz) > 0 and xz == max(xy, yz))):
                    return True
                if xz < 0 or (model == "mu" and not (xz > min(xy, yz) or xz == xy == yz)):
                    return True
    return False


def _has_order(strength: Matrix, model: str) -> bool:
    """Whether some order fits.

    For `wu` and `mu`, one order with ρ ≥ ½ down it fits if any does. For `ss`, a choice that is
    stronger than another cannot lie inside it, which leaves a search over two-way alternatives.
    """
    order: list[int] = []
    while left := [i for i in range(len(strength)) if i not in order]:
        unbeaten = [i for i in left if all((strength[j][i] or 0) <= 0 for j in left)]
        if not unbeaten:
            return False
        order += unbeaten
    if _fits(_among(strength, order), model):
        return True
    if model != "ss" or not _fits(_among(strength, order), "mu"):
        return False
    observed = [(i, j, s) for i, row in enumerate(strength) for j, s in enumerate(row) if s is not None]
    either = [((a, c), (d, b)) for a, b, high in observed for c, d, low in observed if high > low]
    return _satisfiable(either, {(i, i) for i in order}, len(order))


def _satisfiable(either: list[Any], above: set[tuple[int, int]], n: int) -> bool:
    """Whether a partial order (with its diagonal) extends to put one of each two arcs strictly downwards."""

    def adding(arc: tuple[int, int]) -> set[tuple[int, int]]:
        tops, bottoms = (
            (i for i in range(n) if (i, arc[0]) in above),
            [j for j in range(n) if (arc[1], j) in above],
        )
        return above | set(itertools.product(tops, bottoms))

    while True:
        before, still = len(above), []
        for arcs in either:
            possible = [arc for arc in arcs if arc[::-1] not in above]
            if not possible:
                return False
            if not any(arc in above for arc in possible):
                if len(possible) == 1:
                    above = adding(possible[0])
                else:
                    still.append(arcs)
        either = still
        if len(above) == before:
            return not either or any(_satisfiable(either, adding(arc), n) for arc in either[0])


# Hulls


def _mixture(certificate: dict[str, Any], rho: list[Fraction | None], n: int, model: str) -> None:
    weights = list(map(_number, certificate["weights"]))
    types = [list(map(_number, vector)) for vector in certificate["types"]]
    _require(len(weights) == len(types) <= len(rho) + 1, "there must be one weight a type, and at most m + 1")
    _require(all(weight >= 0 for weight in weights) and sum(weights) == 1, "the weights are no distribution")
    for vector in types:
        _require(
            all(p in (0, 1) or (model != "ru" and 0 < p < 1) for p in vector), "a type has a wrong entry"
        )
        strength = _ranks(vector, n)
        by_rows = sorted(range(n), key=lambda i: -sum(strength[i]))  # The order, if `ss` has one.
        fits = (
            _fits(_among(strength, by_rows), "ss") if model == "css" else _has_order(strength, _TYPES[model])
        )
        _require(fits, "a type is not in the individual model")
    for p, column in zip(rho, zip(*types)):
        _require(p is None or p == sum(map(operator.mul, weights, column)), "the mixture is not the vector")


def _separation(
    certificate: dict[str, Any], rho: list[Fraction | None], items: list[str], model: str
) -> None:
    coefficients, bound = certificate["coefficients"], _number(certificate["bound"])
    _require(all(type(c) is int for c in coefficients), "a coefficient is no integer")
    weights = _matrix(coefficients, len(items))
    _require(all(p is not None or c == 0 for c, p in zip(coefficients, rho)), "an unobserved pair is used")
    excess = sum(c * (p or 0) for c, p in zip(coefficients, rho)) - bound
    _require(excess > 0, "the vector satisfies the inequality")
    for key, total in (("excess", excess), ("coefficient_sum", sum(coefficients))):
        _require(key not in certificate or _number(certificate[key]) == total, f"{key} does not match")
    # In y = 2ρ - 1 the inequality is weights·y ≤ top. A model's types restrict to its types on fewer items.
    top, used = 2 * bound - sum(coefficients), [i for i, row in enumerate(weights) if any(row)]
    if "proof" in certificate:
        named = [items.index(item) for item in certificate["proof"]["items"]]
        _require(
            model != "cwu" and set(used) <= set(named) and len(set(named)) == len(named), "the proof is amiss"
        )
        valid = _proves(certificate["proof"]["tree"], _among(weights, named), top, model, {})
    else:
        valid = _maximum(_among(weights, used), model) <= top
    _require(valid, "the inequality is not valid for the model")


def _maximum(weights: Matrix, model: str) -> Fraction | int:
    """The largest weights·y over the model's types, or a bound on it for a union of cycles."""
    n = len(weights)
    if n == 0:
        return 0
    if all(sorted(filter(None, row)) == [-1, 1] for row in weights):
        # Round a cycle, an acyclic relation misses an arc. A partial order that had all the others
        # would reverse that one, so it loses two.
        return n - (1 if model == "cwu" else 2)
    _require(n <= _MOST_ITEMS[model], f"an inequality on {n} items is too large to recheck without a proof")
    if model == "css":
        return max(_best_semiorder(_among(weights, order)) for order in itertools.permutations(range(n)))
    if model == "cmu":
        return _best_partial_order(weights)
    # The best acyclic relation is the best linear order without the pairs on which that loses.
    whole = sum(weight for row in weights for weight in row if weight > 0)
    return _best_order(weights) if model == "ru" else Fraction(_best_order(weights) + whole, 2)


def _best_order(weights: Matrix) -> int:
    """best[s] is the best score of the set s alone: try each of its items in last place."""
    n, split = len(weights), len(weights) // 2

    def over_each_item(rows: Matrix) -> Matrix:
        sums = [[0] * n]
        for row in rows:
            sums += [list(map(operator.add, earlier, row)) for earlier in sums]
        return sums

    def members(start: int, end: int) -> Matrix:
        return [
            [(k, 1 << k) for k in range(start, end) if s >> k - start & 1] for s in range(1 << end - start)
        ]

    best: list[int] = []
    lows = list(zip(over_each_item(weights[:split]), members(0, split)))
    for high, high_members in zip(over_each_item(weights[split:]), members(split, n)):
        for low, low_members in lows:
            s = len(best)
            best.append(
                max([best[s ^ bit] + low[k] + high[k] for k, bit in low_members + high_members] or [0])
            )
    return best[-1]


def _best_semiorder(weights: Matrix) -> int:
    """Along the order 0 ≻ 1 ≻ …, item i beats the items from some step on, and the steps never fall."""
    best = [0] * (len(weights) + 1)
    for i, row in enumerate(weights):
        options = (best[step] + sum(row[step:]) for step in range(i + 1, len(best)))
        best[i + 1 :] = itertools.accumulate(list(options), max)
    return best[-1]


def _best_partial_order(weights: Matrix) -> int:
    """Assign y = 1, 0 or -1 to each pair, keeping every triple transitive."""
    todo = [(j, k) for k in range(len(weights)) for j in range(k)]
    y: dict[tuple[int, int], int] = {}

    def extend(done: int, score: int, best: int) -> int:
        if score + sum(abs(weights[j][k]) for j, k in todo[done:]) <= best:
            return best
        if done == len(todo):
            return score
        j, k = todo[done]
        for y[j, k] in (1, -1, 0):
            if all(abs(y[i, j] + y[j, k] - y[i, k]) <= 1 for i in range(j)):
                best = extend(done + 1, score + weights[j][k] * y[j, k], best)
        return best

    return extend(0, 0, 0)


def _axiom(name: str, items: list[int], model: str) -> tuple[list[Any], list[Any]]:
    """Arcs such that, in any type, the count of the first that hold is at most 1 + that of the second."""
    if name == "pair":
        a, b = items
        return [(a, b), (b, a)], []
    if name == "triangle":
        a, b, c = items
        return [(a, b), (b, c), (c, a)], [(b, a), (c, b), (a, c)]
    _require(model != "cmu" and name in ("two", "three"), f"{name} is no axiom of {model}")
    a, b, c, d = items
    return ([(a, b), (c, d)], [(a, d), (c, b)]) if name == "two" else ([(a, b), (b, c)], [(a, d), (d, c)])


def _proves(node: dict[str, Any], weights: Matrix, top: Fraction, model: str, fixed: dict[Any, int]) -> bool:
    """Whether a tree of cases shows weights·y ≤ top for the types whose arcs agree with `fixed`."""
    if "branch" in node:
        arc = tuple(node["branch"])
        cases = ((node["no"], 0), (node["yes"], 1))
        return all(_proves(child, weights, top, model, {**fixed, arc: holds}) for child, holds in cases)
    scale = node["scale"]
    _require(type(scale) is int and scale > 0, "a scale is no positive integer")
    slopes = {(i, j): scale * weight for i, row in enumerate(weights) for j, weight in enumerate(row)}
    total = 0
    for multiplier, name, *items in node["axioms"]:
        _require(type(multiplier) is int and multiplier >= 0, "a multiplier is no natural number")
        total += multiplier
        for sign, arcs in zip((1, -1), _axiom(name, items, model)):
            for arc in arcs:
                slopes[arc] -= sign * multiplier
    total += sum(slope * fixed.get(arc, slope > 0) for arc, slope in slopes.items() if arc[0] != arc[1])
    return total // scale <= top  # The score of a type is an integer.


if __name__ == "__main__":
    with open(sys.argv[1], "rb") as source:
        outcome = recheck(json.load(source))
    print(outcome)
    sys.exit(0 if outcome.valid else 1)

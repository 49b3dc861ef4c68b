"""The named hulls on pairs and with ties: their types, and the most that a type can score."""

import functools
import itertools
import operator
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from .reading import Matrix, among, require
from .transitivity import fits, has_order, matrix, ranks

ON_PAIRS = {"ru": "wu", "css": "ss", "cmu": "mu", "cwu": "wu"}
"""The model that each hull's types satisfy."""

WITH_TIES = {
    "weak-orders": ("pair", "negative"),
    "semiorders": ("pair", "two", "three"),
    "interval-orders": ("pair", "two"),
    "partial-orders": ("pair", "transitive"),
}
"""The axioms that each hull's types obey."""

_VALID = {
    **WITH_TIES,
    **dict.fromkeys(("ru", "css"), ("pair", "triangle", "two", "three")),
    "cmu": ("pair", "triangle"),
    "cwu": (),
}
_AXIOMS = {  # The count of the first arcs that hold is at most the bound plus that of the second.
    "pair": (["ab", "ba"], [], 1),
    "transitive": (["ab", "bc"], ["ac"], 1),
    "triangle": (["ab", "bc", "ca"], ["ba", "cb", "ac"], 1),
    "negative": (["ac"], ["ab", "bc"], 0),
    "two": (["ab", "cd"], ["ad", "cb"], 1),
    "three": (["ab", "bc"], ["ad", "dc"], 1),
}
_MOST_ITEMS = {"ru": 20, "cwu": 20, "cmu": 7, "partial-orders": 6}


def _axiom(name: str, items: Sequence[int]) -> tuple[list[Any], list[Any], int]:
    *sides, bound = _AXIOMS[name]
    named = dict(zip("abcd", items))
    first, second = ([(named[arc[0]], named[arc[1]]) for arc in arcs] for arcs in sides)
    return first, second, bound


@functools.cache
def _instances(model: str, n: int) -> list[tuple[list[Any], list[Any], int]]:
    arity = {name: len(set("".join(_AXIOMS[name][0] + _AXIOMS[name][1]))) for name in WITH_TIES[model]}
    return [
        _axiom(name, items) for name in arity for items in itertools.product(range(n), repeat=arity[name])
    ]


def is_type(vector: Sequence[Any], n: int, model: str) -> bool:
    """Whether a vector is one chooser's."""
    if model in ("ru", *WITH_TIES) and not set(vector) <= {0, 1}:
        return False
    if model in WITH_TIES:
        arcs = set(itertools.compress(itertools.permutations(range(n), 2), vector))
        count = arcs.__contains__
        return all(sum(map(count, a)) <= bound + sum(map(count, b)) for a, b, bound in _instances(model, n))
    strength = ranks(vector, n)
    totals = list(map(sum, strength))
    if {*itertools.chain(*strength)} <= {-1, 0, 1} and sorted(totals) == list(range(1 - n, n, 2)):
        return (
            True  # One item beats all, the next all the others, and so on: a linear order fits every model.
        )
    by_rows = sorted(range(n), key=lambda i: -totals[i])  # The order, if `ss` has one.
    return fits(among(strength, by_rows), "ss") if model == "css" else has_order(strength, ON_PAIRS[model])


def is_valid(coefficients: list[int], bound: Any, proof: Any, items: Sequence[str], model: str) -> bool:
    """Whether no type has coefficients·ρ > bound. A model's types restrict to its types on fewer items."""
    n = len(items)
    if model in WITH_TIES:
        given = dict(zip(itertools.permutations(range(n), 2), coefficients))
        weights, top = [[given.get((i, j), 0) for j in range(n)] for i in range(n)], bound
    else:  # 2ρ(i,j) - 1 is 1 if the type has the arc (i, j), and -1 if it has (j, i).
        weights, top = matrix(coefficients, n), 2 * bound - sum(coefficients)
    used = [i for i in range(n) if any(weights[i]) or any(row[i] for row in weights)]
    if proof is None:
        return bool(maximum(among(weights, used), model) <= top)
    named = [items.index(item) for item in proof["items"]]
    require(
        model != "cwu" and set(used) <= set(named) and len(set(named)) == len(named), "the proof is amiss"
    )
    return _proves(proof["tree"], among(weights, named), top, model, {})


def maximum(weights: Matrix, model: str) -> Fraction | int:
    """The largest sum of weights over a type's arcs, or a bound on it for a union of cycles."""
    n = len(weights)
    if n == 0:
        return 0
    if model in ON_PAIRS and all(sorted(filter(None, row)) == [-1, 1] for row in weights):
        # Round a cycle, an acyclic relation misses an arc. A partial order that had all the others
        # would reverse that one, so it loses two.
        return n - (1 if model == "cwu" else 2)
    require(
        n <= _MOST_ITEMS.get(model, 8), f"an inequality on {n} items is too large to recheck without a proof"
    )
    if model in ("css", "semiorders"):
        return max(_best_semiorder(among(weights, order)) for order in itertools.permutations(range(n)))
    if model in ("cmu", "partial-orders"):
        return _best_partial_order(weights)
    if model in WITH_TIES:
        return _best_interval_order(weights, weak=model == "weak-orders")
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


def _best_interval_order(weights: Matrix, *, weak: bool) -> int:
    """Intervals open and close in turn, and one that opens loses to all that have closed.

    In a weak order, the open ones close together.
    """

    @functools.cache
    def best(waiting: frozenset[int], opened: frozenset[int]) -> int:
        if not waiting:
            return 0
        closed = [a for a in range(len(weights)) if a not in waiting and a not in opened]
        openings = [sum(weights[a][b] for a in closed) + best(waiting - {b}, opened | {b}) for b in waiting]
        return max(openings + [best(waiting, frozenset() if weak else opened - {a}) for a in opened])

    return best(frozenset(range(len(weights))), frozenset())


def _best_partial_order(weights: Matrix) -> int:
    """Assign y = 1, 0 or -1 to each pair, keeping every triple transitive."""
    todo = [(j, k) for k in range(len(weights)) for j in range(k)]
    gains = [{1: weights[j][k], -1: weights[k][j], 0: 0} for j, k in todo]
    hopes = [sum(max(gain.values()) for gain in gains[done:]) for done in range(len(todo) + 1)]
    y: dict[tuple[int, int], int] = {}

    def extend(done: int, score: int, best: int) -> int:
        if score + hopes[done] <= best:
            return best
        if done == len(todo):
            return score
        j, k = todo[done]
        for y[j, k], gain in gains[done].items():
            if all(abs(y[i, j] + y[j, k] - y[i, k]) <= 1 for i in range(j)):
                best = extend(done + 1, score + gain, best)
        return best

    return extend(0, 0, 0)


def _proves(node: dict[str, Any], weights: Matrix, top: Fraction, model: str, fixed: dict[Any, int]) -> bool:
    """Whether a tree of cases shows a score of at most `top` for the types whose arcs agree with `fixed`."""
    if "branch" in node:
        arc = tuple(node["branch"])
        cases = ((node["no"], 0), (node["yes"], 1))
        return all(_proves(child, weights, top, model, {**fixed, arc: holds}) for child, holds in cases)
    scale = node["scale"]
    require(type(scale) is int and scale > 0, "a scale is no positive integer")
    slopes = {(i, j): scale * weight for i, row in enumerate(weights) for j, weight in enumerate(row)}
    total = 0
    for multiplier, name, *items in node["axioms"]:
        require(type(multiplier) is int and multiplier >= 0, "a multiplier is no natural number")
        require(name in _VALID[model], f"{name} is no axiom of {model}")
        first, second, bound = _axiom(name, items)
        total += multiplier * bound
        for sign, arcs in ((1, first), (-1, second)):
            for arc in arcs:
                slopes[arc] -= sign * multiplier
    total += sum(slope * fixed.get(arc, slope > 0) for arc, slope in slopes.items() if arc[0] != arc[1])
    return total // scale <= top  # The score of a type is an integer.

"""A rule's text as conditions. Like an expression, a condition is a set of sets of linear forms:
`or` is over the outer set, and `and` over the inner ones."""

import functools
import itertools
import unicodedata
from collections.abc import Callable
from typing import Any

from .cases import Conditions
from .reading import Space, coprime, number, require
from .syntax import Sets, Tree, compared, join, meet, parse

_PAIRS = list(itertools.combinations("ijkl", 2))


def conditions(definition: dict[str, Any]) -> Callable[[Space], Conditions]:
    """ρ ≥ ½ down the order, and each part on all triples, or on all quadruples if it names l."""
    values = {unicodedata.normalize("NFKC", name): number(v) for name, v in definition["parameters"].items()}

    def leaf(tree: Tree) -> tuple[Any, ...]:
        if tree.kind == "name":
            return _form(values[tree.word])
        x, y = (part.word for part in tree.parts if part.kind == "name")
        require((min(x, y), max(x, y)) in _PAIRS and len(tree.parts) == 2, "the rule names an unknown pair")
        return _form(0, (x, y), 1) if x < y else _form(1, (y, x), -1)

    def read(tree: Tree) -> Sets:
        if tree.joint in ("and", "or"):
            found = list(map(read, tree.parts))
            return meet(found) if tree.joint == "and" else join(itertools.chain(*found))
        differences = compared(tree, len(_PAIRS), leaf)
        require(set(tree.word) <= {">=", "<=", "=="}, "the rule is not closed")
        return meet(sets for _, both in differences for sets in both)

    whole, parts = parse(definition["rule"], statement=False), {2: join([[_form(-1, ("i", "j"), 2)]])}
    for part in whole.parts if whole.joint == "and" else [whole]:
        arity = 3 + any(item.word == "l" for rho in part.probabilities() for item in rho.parts)
        parts[arity] = meet([parts.get(arity, meet([])), read(part)])

    @functools.cache
    def on(n: int) -> Conditions:
        place = {pair: k for k, pair in enumerate(itertools.combinations(range(n), 2), 1)}

        def row(form: tuple[int, ...], item: dict[str, int]) -> tuple[int, ...]:
            entries = [form[0]] + [0] * len(place)
            for (x, y), slope in zip(_PAIRS, form[1:]):
                entries[place[item[x], item[y]] if slope else 0] += slope
            return tuple(entries)

        return [
            [frozenset(row(form, dict(zip("ijkl", items))) for form in clause) for clause in clauses]
            for arity, sets in parts.items()
            for clauses in [[list(map(coprime, clause)) for clause in sets]]
            for items in itertools.combinations(range(n), arity)
        ]

    return lambda space: on(len(space.items))


def _form(constant: Any, pair: tuple[str, ...] = (), slope: int = 0) -> tuple[Any, ...]:
    return (constant, *(slope * (other == pair) for other in _PAIRS))

"""Read a condition on ordered items i ≻ j ≻ k, or i ≻ j ≻ k ≻ l, into unions of polyhedra.

A form has a slope for each pair of the four letters. A clause is the set where all its forms are at least 0,
and a condition is a union of clauses.
"""

import itertools
import unicodedata
from collections.abc import Mapping
from fractions import Fraction

from polycr.foundation.errors import InputError, excerpt
from polycr.geometry.numbers.rationals import primitive
from polycr.syntax.expressions import Clauses, Reader, difference, largest, least
from polycr.syntax.parser import Dialect, Node, Source

_DIALECT = Dialect(1000, 200, "ρ(i,k) >= 2*ρ(i,j) - 1 or …", loose=False)
_PAIRS: list[tuple[str, ...]] = list(itertools.combinations("ijkl", 2))
_TRIPLE = (0, 1, 2, 4)
"""The entries of a form that do not involve l."""


def parse(text: str, parameters: Mapping[str, Fraction]) -> dict[int, list[list[tuple[int, ...]]]]:
    """The clauses on triples and on quadruples, if any. Raises InputError, naming what cannot be read.

    Of the parts that the outermost `and` joins, those that name l speak of quadruples.

    >>> parse("ρ(i,k) >= ρ(i,j) or ρ(j,k) <= 0.75", {})
    {3: [[(0, -1, 1, 0)], [(3, 0, 0, -4)]]}
    """
    reader = _RuleReader(Source(text, "condition", _DIALECT), parameters)
    whole, parts = reader.source.root, dict[int, list[Clauses]]()
    for part in whole.parts if whole.kind == "and" else [whole]:
        reader.arity = 3
        clauses = reader.condition(part)
        parts.setdefault(reader.arity, []).append(clauses)
    if unused := set(reader.parameters) - reader.used:
        raise InputError(f"The condition does not use the parameter {excerpt(min(unused))}. Remove it.")
    with reader.within(whole):
        return {
            arity: sorted(
                sorted({primitive(form if arity == 4 else [form[k] for k in _TRIPLE]) for form in clause})
                for clause in least(parts[arity])
            )
            for arity in sorted(parts)
        }


class _RuleReader(Reader):
    def __init__(self, source: Source, parameters: Mapping[str, Fraction]) -> None:
        super().__init__(source, len(_PAIRS))
        self.parameters = {unicodedata.normalize("NFKC", name): value for name, value in parameters.items()}
        self.used: set[str] = set()
        self.arity = 3

    def condition(self, node: Node) -> Clauses:
        with self.within(node):
            if node.kind in ("and", "or"):
                return (least if node.kind == "and" else largest)(list(map(self.condition, node.parts)))
            if node.kind != "comparison":
                problem = "is no comparison. Join comparisons by >=, <= or == with `and` and `or`."
                self.source.refuse(node, problem)
            if not set(node.value) <= {">=", "<=", "=="}:
                self.source.refuse(
                    node, "is not a closed condition. Models are closed sets: use >=, <= or ==."
                )
            sides = itertools.pairwise(map(self.expression, node.parts))
            return least(
                difference(high, low)
                for sign, (a, b) in zip(node.value, sides)
                for high, low, unless in ((a, b, "<="), (b, a, ">="))
                if sign != unless
            )

    def leaf(self, node: Node) -> Clauses:
        if node.kind == "name":
            if (name := node.value) not in self.parameters:
                self.source.refuse(node, f"has no value. Pass {name}=…, or write a probability like ρ(i,k).")
            self.used.add(name)
            return self.single(self.parameters[name])
        pair = tuple(part.value if part.kind == "name" else "" for part in node.parts)
        if node.kind != "call" or node.value not in ("ρ", "rho") or tuple(sorted(pair)) not in _PAIRS:
            problem = "is not supported. Use ρ of two of i, j, k, l, numbers, + - * /, max and min."
            self.source.refuse(node, problem)
        self.arity = 4 if "l" in pair else self.arity
        return (
            self.single(0, _PAIRS.index(pair))
            if pair in _PAIRS
            else self.single(1, _PAIRS.index(pair[::-1]), -1)
        )

"""Read a statement about one choice vector, and write it out on n items as a formula."""

import dataclasses
import functools
import itertools
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from polycr.choices.spaces import Outcome, Space
from polycr.foundation.deadline import Deadline
from polycr.foundation.errors import LimitError
from polycr.geometry.numbers.rationals import Rational
from polycr.syntax.expressions import Clauses, Form, Reader, difference, largest
from polycr.syntax.facts import Formula, Member, all_of, any_of, comparison, negation
from polycr.syntax.parser import Dialect, Node, Source

DIALECT = Dialect(10_000, 50, "rho(i,j) > 1/2 implies rho(i,k) >= rho(j,k)", loose=True)
MAX_COMPARISONS = 200_000
"""The most linear comparisons in a statement, once it is written out for all items."""
VARIABLES, LETTERS = tuple("ijkl"), tuple("abcdefgh")

Item = int | str
"""A fixed item's position, or a variable."""
Term = tuple[Item, frozenset[Item]]
Binding = Mapping[str, int]


def _is_rho(node: Node) -> bool:
    return node.kind == "call" and node.value in ("ρ", "rho")


def _items(node: Node) -> tuple[Node, ...]:
    """The items in ρ(x,y) or ρ(x,{…}), with x first."""
    return (node.parts[0], *(node.parts[1].parts if node.parts[1].kind == "set" else node.parts[1:]))


class StatementReader(Reader):
    """Reads a text once, and keeps what does not depend on the number of items."""

    def __init__(self, text: str, what: str) -> None:
        self.source = Source(text, what, DIALECT)
        self.terms = {node: self._term(node) for node in self.source.root.walk() if _is_rho(node)}
        self.columns = {term: k for k, term in enumerate(dict.fromkeys(self.terms.values()))}
        self.width = len(self.columns)
        self.models: list[Node] = []
        self.differences: dict[Node, list[tuple[str, list[Clauses]]]] = {}

    def item(self, node: Node) -> Item:
        """The item that a node names."""
        if node.kind == "name" and node.value in VARIABLES + LETTERS:
            return node.value if node.value in VARIABLES else LETTERS.index(node.value)
        if node.kind != "number" or not node.value.isdecimal() or len(node.value) > 6 or not int(node.value):
            self.source.refuse(node, "is no item. Write a to h, or 1, 2, …, or a variable i, j, k or l.")
        return int(node.value) - 1

    def _term(self, node: Node) -> Term:
        if len(node.parts) != 2:
            self.source.refuse(node, "needs two arguments. Write ρ(a,b), or on menus ρ(a,{a,b,c}).")
        x, *others = map(self.item, _items(node))
        menu = others if node.parts[1].kind == "set" else [x, *others]
        if len(set(menu)) < max(2, len(menu)) or x not in menu:
            self.source.refuse(node, "is no choice. Name different items, and the chosen one in its menu.")
        return x, frozenset(menu)

    def leaf(self, node: Node) -> Clauses:
        """A probability, or `abs`."""
        if node in self.terms:
            return self.single(0, self.columns[self.terms[node]])
        if (node.kind, node.value, len(node.parts)) != ("call", "abs", 1):
            problem = "is no linear expression. Use ρ(x,y), numbers, + - * /, abs, and max or min of several."
            self.source.refuse(node, problem)
        inner = self.expression(node.parts[0])
        return largest([inner, difference(self.single(0), inner)])

    def size(self, node: Node) -> int:
        """Read a statement, and count its linear comparisons once each `iff` is written out."""
        if node.kind == "comparison":
            sides = zip(node.value, itertools.pairwise(map(self.expression, node.parts)))
            turns = {"<": [-1], "<=": [-1], ">": [1], ">=": [1], "==": [1, -1], "!=": [1, -1]}
            with self.within(node):
                found = [(sign, [difference(*pair[::turn]) for turn in turns[sign]]) for sign, pair in sides]
            self.differences[node] = found
            return sum(len(clause) for _, both in found for clauses in both for clause in clauses)
        if node.kind == "iff" and len(node.parts) > 2:
            self.source.refuse(node, "chains `iff`. Add brackets, or join two with `and`.")
        if node.kind in ("iff", "implies", "or", "and", "not"):
            return sum(map(self.size, node.parts)) * (2 if node.kind == "iff" else 1)
        hull = (node.kind, node.value, len(node.parts)) == ("call", "hull", 1)
        if (node.parts[0] if hull else node).kind not in ("name", "model"):
            self.source.refuse(
                node, "is no statement. Compare it by <, <=, ==, !=, >= or >, or name a model."
            )
        self.models.append(node)
        return 1

    def check_items(self, n: int) -> None:
        """Raise InputError unless n items suffice."""
        variables = set()
        for node in itertools.chain(*map(_items, self.terms)):
            item = self.item(node)
            variables |= {item} if isinstance(item, str) else set()
            if (needed := len(variables) if isinstance(item, str) else item + 1) > n:
                self.source.refuse(
                    node, f"needs {needed} items, and n is {n}. Raise n, or name another item."
                )

    def row(self, form: Form, binding: Binding, space: Space, n: int) -> tuple[Rational, ...]:
        """A form in the coordinates of a space."""
        weights: dict[Outcome, Rational] = {}
        for (x, menu), slope in zip(self.columns, form[1:]):
            if slope:
                chosen, *offered = (binding[item] if isinstance(item, str) else item for item in (x, *menu))
                outcome = (chosen, tuple(sorted(offered)))
                weights[outcome] = weights.get(outcome, 0) + slope
        return space.form(weights, form[0], n)


@dataclass(frozen=True)
class Scope:
    """Where a statement is written out. `label` gives the name of the model that a node stands for."""

    space: Space
    n: int
    label: Callable[[Node], str]
    deadline: Deadline


@dataclass(frozen=True)
class Statement:
    """A part of a text, which holds if it does for all values of its variables."""

    reader: StatementReader
    node: Node
    size: int

    @classmethod
    def read(cls, text: str, what: str) -> "Statement":
        """Raises InputError, pointing at the place."""
        reader = StatementReader(text, what)
        return cls(reader, reader.source.root, reader.size(reader.source.root))

    @property
    def text(self) -> str:
        """As it was typed."""
        source = self.reader.source
        return source.text if self.node is source.root else source.segment(self.node)

    @functools.cached_property
    def menus(self) -> set[frozenset[Item]]:
        """The pairs and menus that it names."""
        return {self.reader.terms[node][1] for node in self.node.walk() if node in self.reader.terms}

    @property
    def variables(self) -> list[str]:
        """Those of i, j, k and l that it names."""
        return [name for name in VARIABLES if any(name in menu for menu in self.menus)]

    @property
    def fixed(self) -> set[int]:
        """The positions of the items that it names."""
        return {item for menu in self.menus for item in menu if isinstance(item, int)}

    @property
    def parts(self) -> list["Statement"]:
        """What its outermost operator joins."""
        return [dataclasses.replace(self, node=part) for part in self.node.parts]

    @property
    def characterises(self) -> bool:
        """Whether it is an `iff` with variables on one side alone. They then range within that side."""
        return self.node.kind == "iff" and sum(bool(side.variables) for side in self.parts) == 1

    def directions(self) -> list[tuple[list["Statement"], "Statement"]]:
        """What to assume and what to show: twice for an `iff`, from left to right first."""
        if self.node.kind != "iff":
            return [([], self)]
        return [
            ([a], b)
            if self.characterises
            else ([], Statement(self.reader, Node("implies", (), (a.node, b.node), 0, 0), self.size))
            for a, b in (self.parts, self.parts[::-1])
        ]

    def bindings(self, n: int) -> Iterator[Binding]:
        """Distinct items for the variables, leaving out those that would put an item twice in a menu."""
        names = self.variables
        for items in itertools.permutations(range(n), len(names)):
            binding: dict = dict(zip(names, items))
            if not any(binding.get(item) in menu for menu in self.menus for item in menu):
                yield binding

    def check_size(self, n: int) -> None:
        """Raise InputError unless the statement can be written out on n items."""
        self.reader.check_items(n)
        if self.size * math.perm(n, len(self.variables)) > MAX_COMPARISONS:
            problem = f"makes over {MAX_COMPARISONS:,} comparisons at n = {n}. Shorten it, or lower n."
            self.reader.source.refuse(self.node, problem, LimitError)
        if next(self.bindings(n), None) is None:
            self.reader.source.refuse(self.node, f"leaves no items for its variables at n = {n}. Raise n.")

    def formula(self, scope: Scope) -> Formula:
        """The statement for all values of its variables."""
        if self.characterises:
            return _joined("iff", [side.formula(scope) for side in self.parts])
        return all_of(self.instance(binding, scope) for binding in self.bindings(scope.n))

    def instance(self, binding: Binding, scope: Scope) -> Formula:
        """The statement for one value of each variable."""

        def positive(clauses: Clauses, strict: bool) -> Formula:
            scope.deadline.check()
            return any_of(
                all_of(comparison(self.reader.row(f, binding, scope.space, scope.n), strict) for f in clause)
                for clause in clauses
            )

        def written(node: Node) -> Formula:
            if node.kind == "comparison":
                return all_of(
                    (any_of if sign == "!=" else all_of)(positive(c, sign in ("<", ">", "!=")) for c in both)
                    for sign, both in self.reader.differences[node]
                )
            if node.kind in ("name", "model", "call"):
                return frozenset([Member(scope.label(node))])
            return _joined(node.kind, list(map(written, node.parts)))

        return written(self.node)


def _joined(kind: str, parts: list[Formula]) -> Formula:
    if kind == "iff":
        return all_of(_joined("implies", parts[::turn]) for turn in (1, -1))
    if kind == "implies":
        return any_of([*map(negation, parts[:-1]), parts[-1]])
    return negation(parts[0]) if kind == "not" else all_of(parts) if kind == "and" else any_of(parts)

"""From text to a tree whose nodes know their place in it."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NoReturn

from polycr.foundation.errors import InputError, LimitError, excerpt

_SPELLINGS = {"≥": ">=", "≤": "<=", "≠": "!=", "·": "*", "×": "*", "−": "-", "^": "**"}
_SPELLINGS |= {"¬": "not", "∧": "and", "∨": "or", "⇒": "implies", "→": "implies", "⇔": "iff", "↔": "iff"}
_LEVELS = {
    "iff": ("iff",),
    "implies": ("implies",),
    "or": ("or",),
    "and": ("and",),
    "not": (),
    "comparison": ("<", "<=", "==", "!=", ">=", ">"),
    "sum": ("+", "-"),
    "product": ("*", "/"),
    "sign": (),
}
"""The kinds of node, from the loosest bound, with the operators that join their parts."""
_RANK = {kind: rank for rank, kind in enumerate(_LEVELS)}
_KIND = {operator: kind for kind, operators in _LEVELS.items() for operator in operators}
_TOKEN = (
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|½)"
    r"|(?P<name>[^\W\d½](?:[^\W½]|[\u0300-\u036f])*)|(?P<mark>[<>=!]=|\*\*|\S)"
)
MODEL = (
    r""""[^"]+"|'[^']+'|(?<![\w.])[\w./\\-]*\.(?![eE][+-]?\d)[A-Za-z]\w*(?::\w+)?|[A-Za-z]+-(?i:orders?)\b"""
)
"""A model that is no plain name: anything in quotes, a path with an extension, or one like weak-orders."""


@dataclass(frozen=True)
class Dialect:
    """What rules and statements do not share. `loose` allows models' files, and 2ρ(a,b) for 2*ρ(a,b)."""

    most_characters: int
    most_depth: int
    example: str
    loose: bool


@dataclass(frozen=True, eq=False)
class Node:
    """One of the `_LEVELS` with its operators as `value`, or a `number`, `name`, `model`, `call` or `set`."""

    kind: str
    value: Any
    parts: tuple["Node", ...]
    start: int
    end: int

    def walk(self) -> Iterator["Node"]:
        """This node and all below it."""
        yield self
        for part in self.parts:
            yield from part.walk()


class Source:
    """A text and its tree, `root`. `what` names it in errors, which give the place."""

    def __init__(self, text: Any, what: str, dialect: Dialect) -> None:
        if not isinstance(text, str):
            raise InputError(f"The {what} {excerpt(text)} is not text. Write it like {dialect.example!r}.")
        if len(text) > dialect.most_characters:
            raise LimitError(f"The {what} is longer than {dialect.most_characters} characters. Shorten it.")
        self.text, self.what, self.dialect = text, what, dialect
        self._ahead = [Node("end", "", (), len(text), len(text)), *reversed(list(self._tokens()))]
        self._end = 0
        self.root = self._chain(0, 0)
        if self._ahead[-1].kind != "end":
            self._stop("an operator or the end")

    def segment(self, node: Node) -> str:
        """The node as it was typed."""
        return self.text[node.start : node.end]

    def refuse(self, node: Node, problem: str, error: type[InputError] = InputError) -> NoReturn:
        """Raise an error that points at the node."""
        raise error(
            f"In the {self.what}, {excerpt(self.segment(node))} at character {node.start + 1} {problem}"
        ) from None

    def _tokens(self) -> Iterator[Node]:
        pattern = f"(?P<model>{MODEL})|{_TOKEN}" if self.dialect.loose else f"#.*|{_TOKEN}"
        number_end = None
        for match in re.finditer(pattern, self.text, re.DOTALL):
            kind, word = match.lastgroup, _SPELLINGS.get(match[0], match[0])
            if kind == "name":
                word = unicodedata.normalize("NFKC", word)
                kind = "mark" if word in (*_KIND, "not") else kind
            if self.dialect.loose and word in ("ρ", "rho") and number_end == match.start():
                yield Node("mark", "*", (), match.start(), match.start())
            number_end = match.end() if kind == "number" else None
            if kind is not None:
                yield Node(
                    kind, word[1:-1] if kind == "model" and word[0] in "'\"" else word, (), *match.span()
                )

    def _mark(self) -> str:
        return self._ahead[-1].value if self._ahead[-1].kind == "mark" else ""

    def _take(self) -> Node:
        self._end = self._ahead[-1].end
        return self._ahead.pop()

    def _stop(self, expected: str) -> NoReturn:
        token = self._ahead[-1]
        if self._mark() == "**":
            self.refuse(token, "is not supported, as a power is not linear. Multiply only by numbers.")
        found = "the end" if token.kind == "end" else excerpt(self.segment(token))
        raise InputError(
            f"Cannot read the {self.what} {excerpt(self.text)} near character {token.start + 1}: expected "
            f"{'==' if self._mark() == '=' else expected}, and found {found}. "
            f"Write it like {self.dialect.example!r}."
        )

    def _chain(self, rank: int, depth: int) -> Node:
        """The longest stretch ahead whose operators bind at least as tightly as `rank`."""
        start = self._ahead[-1].start
        if depth > self.dialect.most_depth:
            problem = f"is nested more than {self.dialect.most_depth} deep. Simplify it."
            self.refuse(self._ahead[-1], problem, LimitError)
        left = self._operand(depth + 1)
        while (kind := _KIND.get(self._mark())) and _RANK[kind] >= rank:
            operators, parts = [], [left]
            while self._mark() in _LEVELS[kind]:
                operators.append(self._take().value)
                parts.append(self._chain(_RANK[kind] + 1, depth + 1))
            left = Node(kind, tuple(operators), tuple(parts), start, self._end)
        return left

    def _operand(self, depth: int) -> Node:
        if (mark := self._mark()) not in ("", "not", "+", "-", "(", "{") or self._ahead[-1].kind == "end":
            self._stop("a number, a probability or a bracket")
        token = self._take()
        if mark in ("not", "+", "-"):
            kind = "not" if mark == "not" else "sign"
            return Node(kind, mark, (self._chain(_RANK[kind], depth),), token.start, self._end)
        if mark == "(":
            inner = self._chain(0, depth)
            self._close(")")
            return inner
        if not mark and not (token.kind == "name" and self._mark() == "(" and self._take()):
            return token
        closing, parts = "}" if mark else ")", []
        while self._mark() != closing:
            parts.append(self._chain(0, depth))
            if self._mark() != ",":
                break
            self._take()
        self._close(closing)
        return Node("set" if mark else "call", token.value, tuple(parts), token.start, self._end)

    def _close(self, bracket: str) -> None:
        if self._mark() != bracket:
            self._stop(repr(bracket))
        self._take()

"""The text of a rule or a statement as a tree, and its expressions as sets of sets of linear forms.

`max` is over the outer set, and `min` over the inner ones.
"""

import functools
import itertools
import operator
import re
import unicodedata
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any, NamedTuple

from .reading import require

_SIGNS = {"≥": ">=", "≤": "<=", "≠": "!=", "−": "-", "¬": "not", "∧": "and", "∨": "or"}
_SIGNS |= dict.fromkeys("·×", "*") | dict.fromkeys("⇒→", "implies") | dict.fromkeys("⇔↔", "iff")
_LADDER = [text.split() for text in ("iff", "implies", "or", "and", "", "< <= == != >= >", "+ -", "* /")]
_MODEL = (
    r""""[^"]+"|'[^']+'|(?<![\w.])[\w./\\-]*\.(?![eE][+-]?\d)[A-Za-z]\w*(?::\w+)?|[A-Za-z]+-(?i:orders?)\b"""
)
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|½"
_REST = rf"(?P<number>{_NUMBER})|(?P<name>[^\W\d½](?:[^\W½]|[\u0300-\u036f])*)|(?P<sign>[<>=!]=|\S)"
_MOST = 256

Sets = frozenset[frozenset[tuple[Any, ...]]]


class Tree(NamedTuple):
    """A `number`, `name`, `model`, `call`, `set` or `prefix` with its word, or a `chain` with its signs."""

    kind: str
    word: Any
    parts: tuple["Tree", ...] = ()
    text: str = ""

    @property
    def joint(self) -> str:
        """A chain's first sign."""
        return self.word[0] if self.kind == "chain" else ""

    def probabilities(self) -> list["Tree"]:
        """Each ρ(…) within it."""
        if self.kind == "call" and self.word in ("ρ", "rho"):
            return [self]
        return [found for part in self.parts for found in part.probabilities()]


def parse(text: str, *, statement: bool) -> Tree:
    """Only a rule has comments, and only a statement has files and products like 2ρ(a,b)."""
    require(len(text) <= 10_000, "the text is too long")
    tokens: list[tuple[str, str, int, int]] = []
    for match in re.finditer(
        f"(?P<model>{_MODEL})|{_REST}" if statement else f"#.*|{_REST}", text, re.DOTALL
    ):
        kind, word = match.lastgroup or "", _SIGNS.get(match[0], match[0])
        word = unicodedata.normalize("NFKC", word) if kind == "name" else word
        if statement and word in ("ρ", "rho") and tokens and tokens[-1][::3] == ("number", match.start()):
            tokens.append(("sign", "*", *match.span()))
        keyword = kind == "name" and word in ("iff", "implies", "or", "and", "not")
        tokens += [("sign" if keyword else kind, word, *match.span())] * bool(kind)
    tokens.append(("sign", "the end", 0, 0))
    at = 0

    def taken(*signs: str) -> bool:
        nonlocal at
        at += (found := tokens[at][0] == "sign" and tokens[at][1] in signs)
        return found

    def listed(closing: str) -> tuple[Tree, ...]:
        parts = []
        while not taken(closing):
            parts.append(climb(0))
            require(taken(",") or tokens[at][1] == closing, "a bracket is left open")
        return tuple(parts)

    def climb(rung: int) -> Tree:
        nonlocal at
        kind, word, start, _ = tokens[at]
        if taken("not", "+", "-"):
            left = Tree("prefix", word, (climb(4 if word == "not" else len(_LADDER)),))
        elif taken("("):
            left = climb(0)
            require(taken(")"), "a bracket is left open")
        elif taken("{"):
            left = Tree("set", "", listed("}"))
        else:
            require(kind != "sign", "the text cannot be read")
            at += 1
            word = word[1:-1] if word[0] in "'\"" else word
            left = Tree("call", word, listed(")")) if kind == "name" and taken("(") else Tree(kind, word)
        left = left._replace(text=left.text or text[start : tokens[at - 1][3]])
        for level in range(len(_LADDER) - 1, rung - 1, -1):
            signs, parts = [], [left]
            while taken(*_LADDER[level]):
                signs.append(tokens[at - 1][1])
                parts.append(climb(level + 1))
            if signs:
                left = Tree("chain", tuple(signs), tuple(parts), text[start : tokens[at - 1][3]])
        return left

    whole = climb(0)
    require(taken("the end"), "the text cannot be read")
    return whole


def join(sets: Iterable[Iterable[tuple[Any, ...]]]) -> Sets:
    """The largest, without the inner sets that cannot matter."""
    found = frozenset(map(frozenset, sets))
    require(len(found) <= _MOST and all(len(each) <= _MOST for each in found), "there are too many cases")
    return frozenset(each for each in found if not any(other < each for other in found))


def meet(parts: Iterable[Sets]) -> Sets:
    """The least."""
    return functools.reduce(lambda left, right: join(a | b for a in left for b in right), parts, join([[]]))


def _add(left: Sets, right: Sets) -> Sets:
    return join([tuple(map(operator.add, f, g)) for f in a for g in b] for a in left for b in right)


def _scale(sets: Sets, factor: Any) -> Sets:
    scaled = sorted(sorted(tuple(x and factor * x for x in form) for form in each) for each in sets)
    return join(scaled) if factor >= 0 else meet(join([form] for form in each) for each in scaled)


def _constant(sets: Sets) -> Any:
    """A constant expression's value, and None for any other."""
    constant = not any(any(form[1:]) for each in sets for form in each)
    return max(min(form[0] for form in each) for each in sets) if constant else None


def value(tree: Tree, width: int, leaf: Callable[[Tree], tuple[Any, ...]]) -> Sets:
    """An expression. `leaf` gives the form, a constant and `width` slopes, of a name or a probability."""
    if tree.kind == "number":
        require(abs(int(tree.word.lower().partition("e")[2] or 0)) <= 1000, "an exponent is too large")
        return join([[(Fraction(tree.word.replace("½", "1/2")), *[0] * width)]])
    if tree.kind == "name" or (tree.kind == "call" and tree.word in ("ρ", "rho")):
        return join([[leaf(tree)]])
    total, *others = parts = [value(part, width, leaf) for part in tree.parts]
    match tree.kind, tree.word, len(others):
        case "prefix", "+" | "-", 0:
            return _scale(total, int(tree.word + "1"))
        case "call", "abs", 0:
            return join([*total, *_scale(total, -1)])
        case "call", "max" | "min", _:
            return meet(parts) if tree.word == "min" else join(itertools.chain(*parts))
    require(tree.joint in ("+", "-", "*", "/"), "an expression cannot be read")
    for sign, other in zip(tree.word, others):
        if sign in "+-":
            total = _add(total, _scale(other, int(sign + "1")))
        elif sign == "*" and _constant(other) is None:
            total = _scale(other, _constant(total))
        else:
            total = _scale(total, _constant(other) if sign == "*" else 1 / Fraction(_constant(other)))
    return total


def compared(tree: Tree, width: int, leaf: Callable[[Tree], tuple[Any, ...]]) -> list[tuple[str, list[Sets]]]:
    """For each sign of a comparison, the larger side less the smaller; both ways round for == and !=."""
    require(tree.joint in _LADDER[5], "a comparison is missing")
    sides = itertools.pairwise(value(part, width, leaf) for part in tree.parts)
    return [
        (
            sign,
            [
                _add(a, _scale(b, -1))
                for a, b, unless in ((*pair, "<"), (*pair[::-1], ">"))
                if sign[0] != unless
            ],
        )
        for sign, pair in zip(tree.word, sides)
    ]

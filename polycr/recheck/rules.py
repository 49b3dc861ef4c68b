"""A rule's text as conditions. An expression, like a condition, is a set of sets of linear forms:
`max` and `or` are over the outer set, and `min` and `and` over the inner ones."""

import ast
import functools
import itertools
import unicodedata
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

from .cases import Conditions
from .reading import Flaw, Space, coprime, number, require

_SPELLINGS = str.maketrans({"≥": ">=", "≤": "<=", "·": "*", "×": "*", "−": "-", "½": "(1/2)", "\n": " "})
_PAIRS = list(itertools.combinations("ijkl", 2))
_MOST = 256

Sets = frozenset[frozenset[tuple[Any, ...]]]


def conditions(definition: dict[str, Any]) -> Callable[[Space], Conditions]:
    """ρ ≥ ½ down the order, and each part on all triples, or on all quadruples if it names l."""
    text = definition["rule"].translate(_SPELLINGS).strip()
    values = {unicodedata.normalize("NFKC", name): number(v) for name, v in definition["parameters"].items()}
    require(len(text) <= 5000, "the rule is too long")
    try:
        whole = ast.parse(text, mode="eval").body
    except (SyntaxError, MemoryError):
        raise Flaw("the rule cannot be read") from None
    parts = {2: _form(-1, ("i", "j"), 2)}
    for part in whole.values if isinstance(whole, ast.BoolOp) and isinstance(whole.op, ast.And) else [whole]:
        named = {getattr(item, "id", 0) for node in ast.walk(part) if _is_rho(node) for item in node.args}  # type: ignore
        arity = 3 + ("l" in named)
        parts[arity] = _meet([parts.get(arity, _meet([])), _read(part, text, values, logical=True)])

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


def _is_rho(node: ast.AST) -> bool:
    return isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("ρ", "rho")


def _form(constant: Any, pair: tuple[str, ...] = (), slope: int = 0) -> Sets:
    return frozenset([frozenset([(constant, *(slope * (other == pair) for other in _PAIRS))])])


def _join(sets: Iterable[Iterable[tuple[Any, ...]]]) -> Sets:
    found = frozenset(map(frozenset, sets))
    require(len(found) <= _MOST and all(len(each) <= _MOST for each in found), "the rule has too many cases")
    return frozenset(each for each in found if not any(other < each for other in found))


def _meet(parts: Iterable[Sets]) -> Sets:
    return functools.reduce(lambda left, right: _join(a | b for a in left for b in right), parts, _join([[]]))


def _add(left: Sets, right: Sets) -> Sets:
    return _join([tuple(map(sum, zip(f, g))) for f in a for g in b] for a in left for b in right)


def _scale(sets: Sets, factor: Any) -> Sets:
    scaled = sorted(sorted(tuple(factor * x for x in form) for form in each) for each in sets)
    return _join(scaled) if factor >= 0 else _meet(_join([form] for form in each) for each in scaled)


def _value(sets: Sets) -> Any:
    """A constant expression's value, and None for any other."""
    constant = not any(any(form[1:]) for each in sets for form in each)
    return max(min(form[0] for form in each) for each in sets) if constant else None


def _read(node: ast.AST, text: str, values: dict[str, Any], *, logical: bool = False) -> Sets:
    read = functools.partial(_read, text=text, values=values)
    match node, logical:
        case (ast.BoolOp(joint, parts), True):
            found = [read(part, logical=True) for part in parts]
            return _meet(found) if isinstance(joint, ast.And) else _join(itertools.chain(*found))
        case (ast.Compare(first, signs, others), True):
            turns = {ast.GtE: [1], ast.LtE: [-1], ast.Eq: [1, -1]}
            sides = zip(signs, itertools.pairwise(map(read, [first, *others])))
            compared = (pair[::turn] for sign, pair in sides for turn in turns[type(sign)])
            return _meet(_add(high, _scale(low, -1)) for high, low in compared)
        case (ast.Constant(int() | float()), False):
            digits = ast.get_source_segment(text, node) or ""
            require(abs(int(digits.lower().partition("e")[2] or 0)) <= 1000, "an exponent is too large")
            return _form(Fraction(digits))
        case (ast.Name(name), False):
            return _form(values[name])
        case (ast.UnaryOp(ast.UAdd() | ast.USub() as sign, operand), False):
            return _scale(read(operand), -1 if isinstance(sign, ast.USub) else 1)
        case (ast.BinOp(left, ast.Add() | ast.Sub() as sign, right), False):
            return _add(read(left), _scale(read(right), -1 if isinstance(sign, ast.Sub) else 1))
        case (ast.BinOp(left, ast.Mult(), right), False):
            a, b = read(left), read(right)
            return _scale(b, _value(a)) if _value(b) is None else _scale(a, _value(b))
        case (ast.BinOp(left, ast.Div(), right), False):
            return _scale(read(left), 1 / Fraction(_value(read(right))))
        case (ast.Call(_, [ast.Name(x), ast.Name(y)], []), False) if _is_rho(node):
            require((min(x, y), max(x, y)) in _PAIRS, "the rule names an unknown pair")
            return _form(0, (x, y), 1) if x < y else _form(1, (y, x), -1)
        case (ast.Call(ast.Name("max" | "min" as name), [_, *_] as parts, []), False):
            return _meet(map(read, parts)) if name == "min" else _join(itertools.chain(*map(read, parts)))
    raise Flaw("the rule cannot be read")

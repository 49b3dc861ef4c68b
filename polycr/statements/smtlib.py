"""Formulas in SMT-LIB: as the search passes them to z3, and as whole questions for any solver."""

import itertools
from collections.abc import Callable, Iterable, Sequence

from polycr.choices.relabelling import Keeps
from polycr.choices.spaces import moved
from polycr.foundation import markup
from polycr.foundation.errors import LimitError
from polycr.geometry.numbers.rationals import Rational, to_json
from polycr.models.theory import Theory
from polycr.statements.lemmas import facet_table, table_rows
from polycr.statements.setting import Setting
from polycr.syntax.facts import Fact, Formula, Member, Row, literals

_MOST_ORDERED = 8
_MOST_WEIGHTS = 50_000


def _number(value: Rational) -> str:
    text = str(to_json(max(value, -value)))
    text = f"(/ {text.replace('/', '.0 ')}.0)" if "/" in text else f"{text}.0"
    return f"(- {text})" if value < 0 else text


def _joined(operator: str, parts: Iterable[str], empty: str) -> str:
    first, *rest = list(parts) or [empty]
    return f"({operator} {first} {' '.join(rest)})" if rest else first


def _sum(weights: Iterable[Rational], names: Iterable[str]) -> str:
    return _joined(
        "+", (x if a == 1 else f"(* {_number(a)} {x})" for a, x in zip(weights, names) if a), "0.0"
    )


def term(formula: Iterable[Fact], names: Sequence[str], model: Callable[[str], str]) -> str:
    """A formula in the coordinates `names`. `model` gives the symbol for being in a model."""

    def written(fact: Fact) -> str:
        if isinstance(fact, Row):
            return f"({'>' if fact.strict else '>='} {_sum(fact.form[1:], names)} {_number(-fact.form[0])})"
        if isinstance(fact, Member):
            return model(fact.name) if fact.inside else f"(not {model(fact.name)})"
        return _joined("or", (term(option, names, model) for option in fact), "false")

    return _joined("and", map(written, formula), "true")


def script(setting: Setting, given: Formula, failure: Formula, title: str) -> str:
    """A question that is unsatisfiable exactly if the claim follows. It uses no symmetry and no lemma.

    One chooser's model is a disjunction over the orders. A hull is a mixture of its vertices where that is
    all that is asked of it, and otherwise its facets.
    """
    space, n = setting.space, setting.n
    labels = (space.label(outcome, setting.items) for outcome in space.coordinates(n))
    names = [f"|rho{label[1:]}|" for label in labels]
    members = {fact for fact in literals(given | failure) if isinstance(fact, Member)}
    symbols = {
        name: f"model{k}" for k, name in enumerate(setting.models) if any(m.name == name for m in members)
    }
    lines = [
        f"; {markup.plain(title)}",
        "; unsat: the claim holds. sat: it has a counterexample.",
        "(set-logic QF_LRA)",
    ]
    lines += [f"(declare-const {name} Real)" for name in names]
    lines.append(f"(assert {term(map(Row, space.bounds(n)), names, str)})")
    for name, symbol in symbols.items():
        lines.append(f"; {symbol} is {markup.plain(name)}")
        lines += _definition(setting, setting.models[name], symbol, names, Member(name, False) in members)
    lines += [
        f"(assert {term([fact], names, symbols.__getitem__)})" for part in (given, failure) for fact in part
    ]
    return "\n".join([*lines, "(check-sat)", ""])


def _definition(setting: Setting, theory: Theory, symbol: str, names: list[str], negated: bool) -> list[str]:
    space, n, hull = setting.space, setting.n, theory.hull
    if theory.conditions(n) is not None:
        if theory.keeps is not Keeps.NOTHING and n > _MOST_ORDERED:
            raise LimitError(f"SMT-LIB lists every order, on at most {_MOST_ORDERED} items. Lower n.")
        local, shares = [f"x{k}" for k in range(len(names))], dict(zip(space.coordinates(n), names))
        for *others, last in map(space.outcomes, space.menus(n)):
            shares[last] = f"(- 1.0 {' '.join(shares[outcome] for outcome in others)})"
        orders = [range(n)] if theory.keeps is Keeps.NOTHING else itertools.permutations(range(n))
        turned = ([shares[moved(outcome, order)] for outcome in space.coordinates(n)] for order in orders)
        calls = (f"\n  ({symbol}-region {' '.join(arguments)})" for arguments in turned)
        region = term(setting.region(theory, range(n)), local, str)
        return [
            f"(define-fun {symbol}-region ({' '.join(f'({x} Real)' for x in local)}) Bool {region})",
            f"(define-fun {symbol} () Bool {_joined('or', calls, 'false')})",
        ]
    if negated or n > hull.limits.vertices or hull.classes(n)[1].sum() > _MOST_WEIGHTS:
        rows = map(Row, table_rows(facet_table(setting, hull)))
        return [f"(define-fun {symbol} () Bool {term(rows, names, str)})"]
    vertices = list(map(space.rho, hull.listed(n).tolist()))
    weights = [f"{symbol}-w{k}" for k in range(len(vertices))]
    mixture = [
        f"(= {x} {_sum(column, weights)})"
        for x, column in zip(["1.0", *names], [[1] * len(weights), *zip(*vertices)])
    ]
    return [
        *(f"(declare-const {weight} Real) (assert (>= {weight} 0.0))" for weight in weights),
        f"(define-fun {symbol} () Bool {_joined('and', mixture, 'true')})",
    ]

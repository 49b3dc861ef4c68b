"""`prove` beside a slow twin that tries one point of every cell, and beside sampling."""

import functools
import itertools
import operator
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from known_statements import MODERATE, TRIANGLE
from outside_programs import run

import polycr as pc
from polycr import strategies
from polycr.recheck import recheck

UNIT = 48
"""The planes below meet in points of twelfths, and each cell has up to four of those that span it."""


@functools.cache
def cells():
    """A point of each cell that the random statements and the models on three items cut the cube into."""
    x, y, z = grid = np.indices((UNIT + 1,) * 3, np.int16).reshape(3, -1)
    planes = [p - level for p in grid for level in (0, 24, 48)]
    planes += [d for p, q in itertools.combinations(grid, 2) for d in (p - q, p + q - UNIT)]
    planes += [x - y + z - level for level in (-24, 0, 48, 72)]
    codes = 3 ** np.arange(len(planes)) @ (np.sign(planes) + 1)
    return grid[:, np.unique(codes, return_index=True)[1]]


def table(points, unit):
    rho = dict(zip(itertools.combinations("abc", 2), points))
    return {**rho, **{(y, x): unit - p for (x, y), p in rho.items()}, "half": unit // 2}


def chooser(floor):
    def holds(r, _):
        fits = (
            (np.minimum(r[i, j], r[j, k]) >= r["half"]) & (r[i, k] >= floor(r[i, j], r[j, k], r["half"]))
            for i, j, k in itertools.permutations("abc")
        )
        return np.any(list(fits), axis=0)

    return holds


def cyclic(halves):
    return lambda r, _: abs(r["a", "b"] + r["b", "c"] + r["c", "a"] - 3 * r["half"]) <= halves * r["half"]


class Twin(NamedTuple):
    """A statement's text, and its truth at many points for one value of the variables."""

    text: str
    at: object
    menus: frozenset = frozenset()

    def holds(self, rho):
        bindings = (dict(zip("abcijk", "abc" + "".join(order))) for order in itertools.permutations("abc"))
        proper = (b for b in bindings if all(b[x] != b[y] for x, y in self.menus))
        return np.all([self.at(rho, binding) for binding in proper], axis=0)


MODELS = [
    Twin("ss", chooser(lambda p, q, half: np.maximum(p, q))),
    Twin("mu", chooser(lambda p, q, half: np.minimum(p, q))),
    Twin("wu", chooser(lambda p, q, half: half)),
    *(Twin(name, cyclic(1)) for name in ("ru", "css", "cmu")),
    Twin("cwu", cyclic(2)),
]
SIGNS = {"<": "lt", "<=": "le", "==": "eq", "!=": "ne", ">=": "ge", ">": "gt"}
JOINTS = {
    "({} and {})": operator.and_,
    "({} or {})": operator.or_,
    "({} implies {})": lambda p, q: ~p | q,
    "({} and not {})": lambda p, q: p & ~q,
    "not ({} iff {})": operator.xor,
}


def combined(form, function, *parts):
    menus = frozenset().union(*(part.menus for part in parts))
    return Twin(
        form.format(*(p.text for p in parts)), lambda r, b: function(*(p.at(r, b) for p in parts)), menus
    )


def rate(x, y):
    return Twin(f"rho({x},{y})", lambda r, b: r[b[x], b[y]], frozenset([(x, y)]))


def number(halves):
    return Twin(f"{halves}/2", lambda r, b: halves * r["half"])


def statements(*alphabets):
    rates = st.sampled_from([rate(*pair) for items in alphabets for pair in itertools.permutations(items, 2)])
    sides = rates | st.sampled_from([number(1), number(2)])
    bent = st.sampled_from([("max({}, {})", np.maximum), ("min({}, {})", np.minimum)])
    plain = st.tuples(rates, sides | st.builds(lambda f, p, q: combined(*f, p, q), bent, rates, sides))
    loops = [[rate(x, y), rate(y, z), rate(z, x)] for x, y, z in (a for a in alphabets if len(a) == 3)]
    sums = st.sampled_from([combined("{} + {} + {}", lambda *ps: sum(ps), *loop) for loop in loops])
    comparisons = st.builds(
        lambda sign, pair: combined(f"{{}} {sign} {{}}", getattr(operator, SIGNS[sign]), *pair),
        st.sampled_from(sorted(SIGNS)),
        plain | st.tuples(sums, st.sampled_from([number(h) for h in (1, 2, 4, 5)])),
    )
    joints = st.sampled_from(sorted(JOINTS))
    return st.recursive(
        comparisons | st.sampled_from(MODELS),
        lambda parts: st.builds(lambda form, p, q: combined(form, JOINTS[form], p, q), joints, parts, parts),
        max_leaves=4,
    )


RANDOM = statements("ijk") | statements("abc") | statements("ijk", "ai")
WIDER = statements("ijk") | statements("ijk", "kl") | statements("abc", "ad") | statements("ijk", "ai")
QUICK = settings(phases=[Phase.generate])


def agrees_with_the_twin(claim, assumed):
    rho, found = table(cells(), UNIT), pc.prove(claim.text, 3, given=assumed.text)
    inside = assumed.holds(rho)
    assert found.holds is (bool(claim.holds(rho)[inside].all()) if inside.any() else None)
    assert found.vacuous is not inside.any() and recheck(found).valid and str(found)
    if found.holds is False:
        point = table(np.array([[2 * p] for p in found.counterexample]), 2)
        assert assumed.holds(point).all() and not claim.holds(point).any()


@settings(QUICK, max_examples=80)
@given(RANDOM, RANDOM)
def test_prove_agrees_with_one_point_of_every_cell(claim, assumed):
    agrees_with_the_twin(claim, assumed)


@pytest.mark.slow
@settings(QUICK, max_examples=1000)
@given(RANDOM, RANDOM)
def test_prove_agrees_with_one_point_of_every_cell_on_many_statements(claim, assumed):
    agrees_with_the_twin(claim, assumed)


@settings(QUICK, max_examples=10)
@given(RANDOM, RANDOM)
def test_sampling_finds_a_counterexample_only_to_what_prove_refutes(claim, assumed):
    def holds(twin, rho):
        return twin.holds(table(np.array([[2 * p] for p in rho]), 2)).all()

    def conjecture(rho):
        assert holds(assumed, rho)
        return holds(claim, rho)

    found = pc.prove(claim.text, 3, given=assumed.text)
    if found.vacuous:
        with pytest.raises(pc.InputError, match="No choices among 3 items"):
            strategies.satisfying(assumed.text, 3)
    else:
        sampled = pc.find_counterexample(conjecture, strategies.satisfying(assumed.text, 3), examples=15)
        assert sampled is None or found.holds is False


@pytest.mark.parametrize(
    ("statement", "n", "holds"),
    [
        (MODERATE, 6, lambda rho: pc.check(rho, "mu").member),
        ("ss and rho(a,b) == 0.7", 9, lambda rho: pc.check(rho, "ss").member and 10 * rho["a", "b"] == 7),
        ("ru and not wu", 4, lambda rho: pc.check(rho, "ru").member and not pc.check(rho, "wu").member),
        (TRIANGLE, 5, lambda rho: pc.check(rho, "ru").member),
        ("semiorders and rho(a,b) > 1/2", 3, lambda rho: pc.check(rho, "semiorders").member),
    ],
    ids=["moderate", "nine items", "negated", "triangles", "ties"],
)
def test_the_strategy_draws_varied_vectors_that_satisfy_a_statement(statement, n, holds):
    seen = set()
    cases = strategies.satisfying(statement, n)
    assert pc.find_counterexample(lambda rho: seen.add(rho) or holds(rho), cases, examples=12) is None
    assert len(seen) >= 5


def test_the_strategy_finds_what_prove_does():
    cases = strategies.satisfying(MODERATE, 4)
    assert pc.find_counterexample(lambda rho: pc.check(rho, "ss").member, cases) is not None
    assert pc.prove("ss", 4, given=MODERATE).holds is False


@pytest.mark.slow
@settings(QUICK, max_examples=200)
@given(claim=WIDER, other=st.none() | WIDER, assumed=WIDER)
def test_cvc5_agrees_on_four_items_where_it_uses_no_symmetry(claim, other, assumed, absent, tmp_path):
    text = claim.text if other is None else f"{claim.text} iff {other.text}"
    found = pc.prove(text, 4, given=assumed.text, smt=(path := tmp_path / "question.smt2"))
    assert run(absent, "cvc5", path).split() == ["sat" if found.holds is False else "unsat"]
    assert recheck(found).valid and str(found)

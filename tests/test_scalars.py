"""Every public entry that takes numbers, on the scalars of NumPy, pandas and sympy.

A width that survives into the arithmetic overflows, so each entry must answer as for Python's own.
"""

import json
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import sympy

import polycr as pc
from polycr import strategies

WIDTHS = [np.int8, np.uint8, np.int16, np.uint16, np.int32, np.uint32, np.int64, np.uint64]
FLOATS = [np.float16, np.float32, np.float64, np.longdouble, sympy.Float]
pytestmark = pytest.mark.filterwarnings("error:.*overflow:RuntimeWarning")


def plain(result):
    """A result as text that shows any foreign number, or fails on it."""
    if hasattr(result, "to_json"):
        return json.dumps(result.to_json())
    if hasattr(result, "edges"):
        return repr((list(result.nodes(data=True)), list(result.edges)))
    if hasattr(result, "canvas"):
        return repr([(len(axes.get_children()), [t.get_text() for t in axes.texts]) for axes in result.axes])
    return repr(result)


def choices(count=int):
    rows = [
        (s, a, b, count(100 + s), count(60 + 3 * s * k))
        for s in range(12)
        for k, (a, b) in enumerate(["ab", "bc", "ca"])
    ]
    return pd.DataFrame(rows, columns=["subject", "item1", "item2", "wins1", "wins2"])


def data():
    return pc.read_choices(choices())


def answers(number):
    rows = [(number(s), item, number(s * k % 3 > 0)) for s in range(6) for k, item in enumerate("pqpq")]
    return pd.DataFrame(rows, columns=["subject", "item", "response"])


RULE = "ρ(i,k) >= w*max(ρ(i,j), ρ(j,k))"

# Each takes three probabilities.
OF_PROBABILITIES = {
    "ChoiceVector": lambda p: pc.ChoiceVector(p).reverse(),
    "ChoiceVector of pairs": lambda p: pc.ChoiceVector(dict(zip([("a", "b"), ("c", "a"), ("b", "c")], p))),
    "Inequality": lambda p: pc.Inequality(tuple(p), p[0]).value([1, 1, 1]),
    "Inequality.value": lambda p: pc.Inequality((1, -1, 1), 1).value(p),
    "check": lambda p: [plain(pc.check(p, model)) for model in pc.Model],
    "check_groups": lambda p: pc.check_groups(p, ["mu", "ru"]),
    "screen": lambda p: pc.screen(p, 3),
    "pair_range": lambda p: pc.pair_range([p[0], None, p[2]], ("a", "c"), "ru"),
    "parameter_range": lambda p: pc.parameter_range([p[0], sympy.Symbol("t"), p[2]], "ru"),
    "TripleModel": lambda p: pc.TripleModel(RULE, w=p[1]).check(p),
    "MenuVector": lambda p: pc.MenuVector([*p, 0, p[2]]).irregularities(),
    "check_menus": lambda p: pc.check_menus([*p, 0, p[2]], "ru"),
    "check_loop": lambda p: pc.check_loop(p, [1, 3, 2]),
    "check_cycles": lambda p: pc.check_cycles(p, [1, 3, 2]),
    "admitted_rankings": pc.admitted_rankings,
    "ranking_function": pc.ranking_function,
    "hardest_pair": pc.hardest_pair,
    "rank_grid": lambda p: pc.rank_grid(p, [1, 3, 2]),
    "dominance_order": lambda p: pc.dominance_order(p, [1, 3, 2]),
    "hasse_diagram": lambda p: pc.hasse_diagram(p, [1, 3, 2]),
    "Polytope.from_points": lambda p: pc.Polytope.from_points([p, p[::-1]], rays=[p], lines=[[0, *p[1:]]]),
    "Polytope.from_inequalities": lambda p: pc.Polytope.from_inequalities(
        [p], p[:1], A_eq=[p[::-1]], b_eq=p[2:]
    ),
    "Polytope.separate": lambda p: pc.Polytope.from_inequalities([[3, 5, 7]], [1]).separate(p),
    "Polytope.volume": lambda p: pc.Polytope.from_points([[0, 0], p[:2], p[1:]]).volume(),
    "Polytope symmetries": lambda p: pc.Polytope.from_points([[0], p[:1]], symmetries=[[[-1, p[0]]]]),
}

# Each takes a type of integer, and uses it for every count, size, rank and seed.
OF_INTEGERS = {
    "ChoiceVector": lambda w: pc.ChoiceVector([w(1), w(0), w(1)]).reverse(),
    "MenuVector": lambda w: pc.MenuVector(
        [{"a": w(100), "b": w(110), "c": w(120)}, *({a: w(100), b: w(127)} for a, b in ["ab", "ac", "bc"])],
        counts=True,
    ).binary(),
    "Polytope": lambda w: pc.Polytope.from_points(
        [[w(127), w(1)], [w(1), w(127)], [w(0), w(0)]], dimension=w(2), jobs=w(1), symmetries=[[w(1), w(0)]]
    ),
    "Polytope.from_inequalities": lambda w: pc.Polytope.from_inequalities([[w(127), w(2)]], [w(125)]),
    "Polytope without rows": lambda w: pc.Polytope.from_points([], dimension=w(127)),
    "check_loop": lambda w: pc.check_loop(["0.9", "0.2", "0.6"], [w(1), w(3), w(2)]),
    "ranking_dominates": lambda w: pc.ranking_dominates([w(1)], [w(2)], [w(1), w(2)], [w(1), w(2)]),
    "common_ranking_hull": lambda w: pc.common_ranking_hull([w(1), w(3), w(2)]),
    "difficulty_regions": lambda w: pc.difficulty_regions([w(1), w(3), w(2)]),
    "find_counterexample": lambda w: pc.find_counterexample(
        lambda rho: rho["a", "b"] < 1, strategies.choice_vectors(w(3)), examples=w(127), seed=w(127)
    ),
    "facets": lambda w: pc.facets("ru", w(4), cache=False, jobs=w(1), time_limit=w(127)),
    "vertices": lambda w: pc.vertices("ss", w(4)),
    "volume": lambda w: pc.volume("ss", w(4), cache=False),
    "estimate_volume": lambda w: pc.estimate_volume("wu", w(4), samples=w(127), seed=w(127)),
    "menu_facets": lambda w: pc.menu_facets("ru", w(3)),
    "TripleModel.volume": lambda w: pc.TripleModel(RULE, w=w(1)).volume(w(3)),
    "region_inequalities": lambda w: list(pc.region_inequalities("ss", [w(2), w(0), w(1)], items=range(3))),
    "screen": lambda w: pc.screen(data(), [w(3)], worst=w(2)),
    "read_choices": lambda w: pc.check_groups(pc.read_choices(choices(w)), "ru"),
    "test": lambda w: pc.test(data(), "css", draws=w(127), seed=w(127), cache=False),
    "test_groups": lambda w: pc.test_groups(data(), "css", draws=w(127), seed=w(127), cache=False),
    "test_subsets": lambda w: pc.test_subsets(data(), "css", sizes=[w(3)], draws=w(127), cache=False),
    "test_tastes": lambda w: pc.test_tastes(pc.read_yes_no(answers(w))),
    "simulate": lambda w: pc.simulate(
        subjects=w(100),
        shifts=[0],
        responses="independent",
        steps="1/3",
        runs=w(2),
        draws=w(127),
        trials=w(100),
        seed=w(127),
        jobs=1,
        cache=False,
    ),
    "verify": lambda w: pc.verify("identification", seed=w(127), jobs=1).to_table().rows[0][:2],
    "plot_nesting": lambda w: pc.plot_nesting(w(4)),
}

SLOW = {"estimate_volume", "verify", "plot_nesting"}

FIGURES = {
    "plot_rank_grid": lambda p: pc.plot_rank_grid(p, [1, 3, 2]),
    "plot_dominance": lambda p: pc.plot_dominance(p, [1, 3, 2]),
    "plot_difficulty": lambda p: pc.plot_difficulty(point=p),
    "plot_hardest": lambda p: pc.plot_hardest(point=p),
    "plot_models": lambda p: pc.plot_models("ss", point=p),
}


def terms(width):
    """Three fractions in lowest terms or near, whose denominators are the largest that the width holds."""
    top = int(np.iinfo(width).max)
    return [(top - top // 10, top), (top // 5, top - 1), (top - top // 3, top - 2)]


@pytest.mark.parametrize("name", OF_PROBABILITIES)
def test_fractions_of_machine_integers_give_the_exact_answer(name):
    entry = OF_PROBABILITIES[name]
    for width in WIDTHS:
        expected = plain(entry([Fraction(p, q) for p, q in terms(width)]))
        assert plain(entry([Fraction(width(p), width(q)) for p, q in terms(width)])) == expected, width
    assert plain(entry([sympy.Rational(p, q) for p, q in terms(WIDTHS[-1])])) == expected


@pytest.mark.parametrize("name", OF_PROBABILITIES)
def test_short_floats_of_every_width_are_the_decimals_written(name):
    entry = OF_PROBABILITIES[name]
    expected = plain(entry([Fraction(9, 10), Fraction(1, 5), Fraction(13, 20)]))
    for width in FLOATS:
        assert plain(entry([width(0.9), width(0.2), width(0.65)])) == expected, width


@pytest.mark.parametrize("name", OF_INTEGERS)
def test_integers_of_every_width_act_as_ints(name):
    expected = plain(OF_INTEGERS[name](int))
    for width in [np.int8] if name in SLOW else [*WIDTHS, sympy.Integer]:
        assert plain(OF_INTEGERS[name](width)) == expected, width


@pytest.mark.parametrize("name", FIGURES)
def test_a_figure_takes_fractions_of_machine_integers(name):
    given, expected = ([Fraction(kind(p), kind(q)) for p, q in terms(np.int8)] for kind in (np.int8, int))
    assert plain(FIGURES[name](given)) == plain(FIGURES[name](expected))


@pytest.mark.parametrize("dtype", ["float32", "float64", "Float32", "Float64"])
@pytest.mark.parametrize(
    "entry",
    [
        pc.ChoiceVector,
        pc.ranking_function,
        pc.admitted_rankings,
        lambda p: pc.Polytope.from_points([p]),
        lambda p: pc.Polytope.from_points(pd.DataFrame({"x": p, "y": [1, 2, 4]})),
    ],
)
def test_a_series_of_floats_keeps_its_decimals(entry, dtype):
    assert plain(entry(pd.Series([0.9, 0.2, 0.65], dtype=dtype))) == plain(entry(["0.9", "0.2", "0.65"]))


def test_three_fractions_of_two_thirds_do_not_sum_to_at_most_one():
    point = [Fraction(2_000_000, n) for n in np.array([3_000_001, 3_000_002, 3_000_003])]
    assert point not in pc.Polytope.from_inequalities([[1, 1, 1]], [1])
    assert not pc.Inequality((1, 1, 1), 1).holds(point)
    assert pc.check(point, "ru").member


def test_a_frame_keeps_large_integers_beside_floats():
    frame = pd.DataFrame({"x": [10**17 + 1], "y": [0.5], "z": pd.array([2**64 - 1], dtype="UInt64")})
    assert pc.Polytope.from_points(frame).vertices == ((10**17 + 1, Fraction(1, 2), 2**64 - 1),)


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
@pytest.mark.parametrize("matrix", [np.array, np.matrix, pd.DataFrame, sympy.Matrix])
def test_the_least_integer_of_a_width_is_negated_without_wrapping(matrix):
    A = matrix(np.array([[-128, 0], [0, -128]], np.int8))
    swap = matrix(np.array([[0, 1], [1, 0]], np.uint8))
    corner = pc.Polytope.from_inequalities(A, np.array([-128, -128], np.int8), symmetries=[swap])
    assert (corner.vertices, set(corner.rays)) == (((1, 1),), {(0, 1), (1, 0)})

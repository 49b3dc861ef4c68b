from fractions import Fraction as F

import pytest
import sympy
from hypothesis import assume, given, settings

from polycr import strategies
from polycr.choices.vectors import pairs
from polycr.foundation.errors import InputError
from polycr.membership.parametric import line_range, parameter_range
from polycr.membership.verdicts import check
from polycr.models.catalogue import Model

t = sympy.Symbol("t")
HALF = F(1, 2)


def test_the_seven_item_example_is_outside_random_utility_exactly_below_one_28th():
    family = [1 - t if j - i >= 3 else HALF + t for i, j in pairs(7)]
    found = parameter_range(family, "ru")
    # The triangle on items 0, 1 and 3 sums to 1 + 3t, which ends the range at 1/3.
    assert found.intervals == ((F(1, 28), F(1, 3)),) and found.to_sympy() == sympy.Interval(F(1, 28), F(1, 3))
    assert found.limits[0].value([p.subs(t, F(1, 28)) for p in family]) == found.limits[0].bound
    assert parameter_range(family, "ss").intervals == ((0, F(1, 4)),)


@pytest.mark.parametrize(
    ("family", "model", "condition"),
    [
        ([t, 1 - t, t], "cwu", "1/6 ≤ t ≤ 5/6"),
        ([t, 1 - t, t], "wu", "t = 1/2"),
        ([t, "0.6", "0.7"], "ss", "3/10 ≤ t ≤ 1/2"),
        ([t, "0.7", "0.9"], "mu", "0 ≤ t ≤ 7/10"),
        ([t, 0, 1], "ru", "t = 0"),
        ([1, 0, 0.5 + 0.25 * t], "ru", "t = -2"),
        ([1, 0, t, 1, 1, 1], "ru", "never"),
        ({("x", "y"): t, ("y", "z"): t, ("z", "x"): t}, "css", "1/3 ≤ t ≤ 2/3"),
    ],
)
def test_small_families_have_the_ranges_that_the_definitions_give(family, model, condition):
    assert parameter_range(family, model).condition == condition


@pytest.mark.parametrize("model", Model)
@settings(max_examples=15)
@given(a=strategies.choice_vectors(4), b=strategies.members("mu", 4))
def test_the_range_agrees_with_check_on_both_sides_of_each_end(model, a, b):
    assume(a != b)
    direction = [q - p for p, q in zip(a, b)]
    found = line_range(a.values, direction, model)
    ends = [
        end + side * F(1, 10**30) for interval in found.intervals for end in interval for side in (-1, 0, 1)
    ]
    for value in [*ends, 0, HALF, 1]:
        rho = [p + value * d for p, d in zip(a, direction)]
        assert (value in found) == (all(0 <= p <= 1 for p in rho) and check(rho, model).member)


@pytest.mark.parametrize(
    ("family", "message"),
    [
        ([t**2, 1, 1], "not affine"),
        ([1 / t, 1, 1], "not affine"),
        ([sympy.exp(t), 1, 1], "not affine"),
        ([sympy.sqrt(2) * t, 1, 1], "not a number"),
        ([t, sympy.Symbol("s"), 1], "2 symbols"),
        ([1, 1, 1], "0 symbols"),
        ([t, t + 2, 1], "No value"),
        ([t, 1], "length 2"),
        ([t, None, 1], "not a number"),
        ({("a", "b"): t, ("b", "c"): t}, r"ρ\(a,c\)"),
        ({("a", "b"): t, ("b", "a"): t}, "sum to 1"),
        ("t,1,1", "not a family"),
    ],
)
def test_a_bad_family_is_refused_with_its_cause(family, message):
    with pytest.raises(InputError, match=message):
        parameter_range(family, "ru")

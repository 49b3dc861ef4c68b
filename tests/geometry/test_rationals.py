from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy

from polycr import InputError
from polycr.geometry.numbers.rationals import exact, to_json


@pytest.mark.parametrize(
    "value", [0.65, "0.65", " 13 / 20", "6.5e-1", Decimal("0.650"), sympy.Rational(13, 20), np.float32(0.65)]
)
def test_exact_spellings_agree(value):
    assert exact(value) == Fraction(13, 20)


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (2 / 3, "rounded"),
        (1 - 0.581, "rounded"),
        (np.float32(2 / 3), "rounded"),
        (float("nan"), "finite"),
        (Decimal("inf"), "finite"),
        ("1e999999999", "exponent"),
        (Decimal("1e-999999999"), "exponent"),
        ("1" * 5000, "digits"),
        ("1/0", "zero"),
        (sympy.sqrt(2), "not a number"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_inexact_or_absurd_numbers_are_refused(value, cause):
    with pytest.raises(InputError, match=cause):
        exact(value)


def test_json_holds_numbers_of_any_length():
    assert to_json(Fraction(1, 10**5000)) == "1/1" + "0" * 5000

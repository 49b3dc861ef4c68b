"""Cells and options may be numbers of NumPy, pandas and sympy, in any width."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas
import pytest
import sympy

from polycr.io.yes_no import read_yes_no

INTEGERS = [np.int8, np.int16, np.int32, np.int64, np.uint8, np.uint16, np.uint32, np.uint64]
FLOATS = [np.float16, np.float32, np.float64, np.longdouble]
KINDS = [*INTEGERS, *FLOATS, sympy.Integer, sympy.Float, Decimal, np.array, np.str_]
pytestmark = pytest.mark.filterwarnings("error")


def containers(columns):
    cells = {name: list(column) for name, column in columns.items()}
    yield cells
    yield [dict(zip(cells, row)) for row in zip(*cells.values())]
    yield pandas.DataFrame({name: np.array(column) for name, column in cells.items()})
    yield pandas.DataFrame({name: pandas.Series(column, dtype=object) for name, column in cells.items()})


@pytest.mark.parametrize("kind", KINDS)
def test_counts_do_not_overflow_their_type(rates, kind):
    columns = {"a": [1, 1], "b": [2, 2], "wins_a": [120, 120], "wins_b": [100, 20]}
    for source in containers({name: map(kind, cells) for name, cells in columns.items()}):
        assert rates(source) == {"1>2": "2/3"}


@pytest.mark.parametrize("kind", KINDS)
def test_options_take_any_number(read, rates, kind):
    k = kind
    data = read(
        "g,t,left,right,key\n1,5,3,4,7\n1,5,3,4,7\n1,5,3,4,8\n1,5,3,4,9\n1,6,3,4,8",
        by=k(1),
        items=[k(4), k(3)],
        where={"t": k(5)},
        columns={"choice": k(5)},
        codes=[k(7), k(8)],
        no_response=k(9),
        header=k(1),
    )
    assert (data.groups[0].name, list(data.vector)) == ("1", [Fraction(1, 3)])
    assert rates("1 2 1 0\n1 3\n", pairs=[(k(1), k(2))]) == {"1>2": "1/4"}
    assert rates(",x,y\nx,,100\ny,,", votes=k(120), transpose=k(1)) == {"x>y": "1/6"}
    assert rates("a,b,p\nx,y,0.126", round=k(2), transpose=k(0)) == {"x>y": "13/100"}


@pytest.mark.parametrize("kind", [*FLOATS, sympy.Float, sympy.Rational])
def test_a_short_decimal_is_exact_in_any_width(rates, kind):
    for source in containers({"a": ["x"], "b": ["y"], "p": [kind("0.65")]}):
        assert rates(source) == {"x>y": "13/20"}


def test_a_rounded_float_of_sympy_is_refused(refusal):
    assert "rounded" in refusal({"a": ["x"], "b": ["y"], "p": [sympy.Float(2) / 3]})


def test_series_masked_arrays_and_sympy_matrices_keep_their_values(rates):
    shares = np.array([[0, 0.65], [0.35, 0]], np.float32)
    assert rates(np.ma.masked_equal(shares, 0)) == {"a>b": "13/20"}
    assert rates({"a": ["x"], "b": ["y"], "p": pandas.Series(shares[0, 1:])}) == {"x>y": "13/20"}
    assert rates(sympy.Matrix([[0, 2], [1, 0]]) / 3) == {"a>b": "2/3"}


@pytest.mark.parametrize("absent", [pandas.NA, pandas.NaT, sympy.nan, np.float16("nan"), np.ma.masked])
@pytest.mark.parametrize("yes", [np.True_, sympy.true])
def test_truth_values_and_absent_values(rates, refusal, yes, absent):
    assert rates({"a": ["x", "x"], "b": ["y", "y"], "a_chosen": [yes, absent]}) == {"x>y": "1"}
    assert "missing" in refusal({"winner": ["x"], "loser": [absent]})
    assert rates([[0, 3], [1, 0]], transpose=yes) == {"a>b": "1/4"}


@pytest.mark.parametrize("kind", KINDS)
def test_a_yes_no_task_takes_any_number(kind):
    columns = {"subject": [1, 1, 1, 1], "item": [2, 2, 2, 2], "key": [7, 8, 9, 7], "day": [1, 1, 1, 2]}
    for source in containers({name: map(kind, cells) for name, cells in columns.items()}):
        options = {"codes": [kind(7), kind(8)], "no_response": kind(9), "where": {"day": kind(1)}}
        data = read_yes_no(source, columns={"choice": kind(3)}, **options)
        assert (data.items, data.yes.tolist(), data.no.tolist()) == (("2",), [1], [1])

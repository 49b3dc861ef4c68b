import itertools
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from polycr.foundation.deadline import Deadline, OutOfTime
from polycr.geometry.conversion import cddlib
from polycr.geometry.conversion.double_description import extreme_rays
from polycr.geometry.conversion.engines import dual_cone
from polycr.geometry.numbers.linear import dot, rank
from polycr.geometry.numbers.rationals import primitive
from polycr.geometry.symmetry import adjacency, neighbours


def shape(rows, generators):
    """What two right answers share: rays are fixed only up to the lines, but their slacks are fixed."""
    rays, lines = generators
    assert all(dot(row, line) == 0 for row in rows for line in lines)
    return sorted(primitive([dot(row, ray) for row in rows]) for ray in rays), len(lines), rank(lines)


@st.composite
def cones(draw):
    width, size = draw(st.integers(1, 6)), draw(st.sampled_from([1, 1, 3, 10**6, 10**12, 10**25]))
    row = st.lists(st.integers(-size, size), min_size=width, max_size=width)
    rows = draw(st.lists(row, max_size=14))
    if draw(st.booleans()):
        rows = [[1, *row[1:]] for row in rows]
    return rows, draw(st.lists(row, max_size=1)), width


@settings(max_examples=400)
@given(cones())
def test_the_kernel_agrees_with_cddlib_on_degenerate_and_huge_cones(cone):
    rows, equations, width = cone
    ours = dual_cone(rows, equations, width=width, engine="symmetric")
    assert shape(rows, ours) == shape(rows, cddlib.dual_cone(rows, equations, width=width))
    assert all(dot(equation, vector) == 0 for equation in equations for part in ours for vector in part)


def test_the_kernel_reports_overflow_and_never_wraps():
    rows = np.random.default_rng(0).integers(1, 10**8, (9, 6))
    with pytest.raises(OverflowError):
        extreme_rays(rows, Deadline())


def test_the_kernel_keeps_to_its_deadline_and_memory():
    rows = np.hstack([np.ones((70, 1), int), np.random.default_rng(0).integers(0, 2, (70, 20))])
    for limits in ((Deadline(0.05),), (Deadline(), 10**6)):
        with pytest.raises(OutOfTime):
            extreme_rays(rows, *limits)


def symmetric_points(seed):
    """A few orbits of small points under rotation, and perhaps negation, of the coordinates."""
    chance = random.Random(seed)
    width, signs = chance.randint(3, 6), chance.choice([(1,), (1, -1)])
    bases = [[chance.randint(-1, 2) for _ in range(width)] for _ in range(chance.randint(2, 4))]
    points = sorted({tuple(s * x for x in b[k:] + b[:k]) for b in bases for k in range(width) for s in signs})
    maps = [lambda p: p[1:] + p[:1], lambda p: tuple(signs[-1] * x for x in p)]
    return [(1, *p) for p in points], [[points.index(move(p)) for p in points] for move in maps]


@pytest.mark.parametrize("route", ["direct", "recursive", "polar"])
def test_adjacency_decomposition_agrees_with_cddlib_on_each_route(route, monkeypatch):
    monkeypatch.setattr(neighbours, "_CLOSE", 2)  # So that first guesses are often wrong.
    if route != "direct":
        # Double description fails on all but the smallest facets, which leaves the other routes.
        def stalling(rows, *limits):
            if len(rows) > rows.shape[1]:
                raise OutOfTime
            return extreme_rays(rows, *limits)

        monkeypatch.setattr(adjacency, "extreme_rays", stalling)
    if route == "recursive":
        monkeypatch.setattr(adjacency, "_MAX_LEFT_OUT", -1)
    for seed in range(25):
        rows, symmetry = symmetric_points(seed)
        ours = dual_cone(rows, width=len(rows[0]), symmetry=symmetry, engine="symmetric", jobs=1)
        assert shape(rows, ours) == shape(rows, cddlib.dual_cone(rows, width=len(rows[0]))), seed


def test_a_permutation_that_is_no_symmetry_changes_nothing():
    rows = [(1, *corner) for corner in itertools.product((0, 1), repeat=4)]
    rays, _ = dual_cone(rows, width=5, symmetry=[[1, 0, *range(2, 16)]], engine="symmetric")
    assert len(rays) == 8


def test_linear_programs_tell_infeasible_from_unbounded():
    assert cddlib.maximise([1, 1], [(0, 1, 0)]).status == "unbounded"
    assert cddlib.maximise([0, 1], [(-1, 1, 0), (0, -1, 0)]).status == "infeasible"
    assert cddlib.maximise([1, 2], [(0, 1, 0), (0, 0, 1)], [(-3, 1, 1)]).value == 6

import itertools
import math
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy.combinatorics import Permutation, PermutationGroup

from polycr.geometry.symmetry.chains import Chain, orbit_labels


def sparse_permutations(seed, width):
    """Permutations of few points, acting on their pairs too, so that the groups vary and are seldom full."""
    chance, points = random.Random(seed), range(width)
    pairs, found = list(map(frozenset, itertools.combinations(points, 2))), []
    for _ in range(chance.randint(1, 4)):
        moved = chance.sample(points, chance.randint(0, width))
        image = dict(zip(points, points)) | dict(zip(moved, chance.sample(moved, len(moved))))
        on_pairs = [pairs.index(frozenset(map(image.get, pair))) for pair in pairs]
        found.append([*on_pairs, *(len(pairs) + image[k] for k in points)])
    return found


@pytest.mark.parametrize("seed", range(40))
def test_the_order_and_the_orbits_are_sympys(seed):
    generators = sparse_permutations(seed, 3 + seed % 8)
    theirs, width = PermutationGroup(list(map(Permutation, generators))), len(generators[0])
    assert Chain(generators, width).order == theirs.order()
    assert Chain(generators, width, most=2 * theirs.order()).order == theirs.order()
    assert orbit_labels(generators, width).tolist() == [min(theirs.orbit(k)) for k in range(width)]


def test_the_order_is_exact_even_if_random_elements_tell_nothing(monkeypatch):
    monkeypatch.setattr(Chain, "_samples", lambda chain: itertools.repeat(chain.generators[:1]))
    for seed in range(20):
        generators = sparse_permutations(seed, 7)
        assert Chain(generators, 28).order == PermutationGroup(list(map(Permutation, generators))).order()


@settings(max_examples=150)
@given(st.integers(0, 10**6), st.lists(st.sampled_from([0, 0, 0, 1, -300]), min_size=21, max_size=21))
def test_forms_orbits_and_stabilisers_match_the_list_of_elements(seed, entries):
    generators, vector = sparse_permutations(seed, 6), np.array(entries)
    elements = list(PermutationGroup(list(map(Permutation, generators))).generate(af=True))
    chain, orbit = Chain(generators, 21), np.unique(vector[elements], axis=0)
    forms, sizes = chain.canonical(orbit)
    assert set(sizes) == {len(orbit)}
    assert (forms == forms[0]).all() and forms[0].tolist() in orbit.tolist()
    assert sorted(chain.orbit(vector).tolist()) == sorted(orbit.tolist())
    fixing, order = chain.stabiliser(vector)
    assert (vector[fixing] == vector).all()
    assert order == Chain(fixing, 21).order == chain.order // len(orbit)


def test_sizes_past_64_bits_are_exact_and_such_an_orbit_is_not_listed():
    shuffles = Chain([[1, 0, *range(2, 40)], [*range(1, 40), 0]], 40, most=math.factorial(40))
    vector = np.arange(40) // 4
    assert shuffles.canonical(vector[None])[1].tolist() == [math.factorial(40) // 24**10]
    with pytest.raises(OverflowError):
        shuffles.orbit(vector)

import itertools
from fractions import Fraction as F

import numpy as np
import pytest

from polycr.choices.vectors import ChoiceVector
from polycr.difficulty.common import common_ranking_hull, difficulty_regions
from polycr.difficulty.cycles import check_cycles
from polycr.difficulty.hardest import hardest_pair, identified_regions
from polycr.foundation.errors import InputError, LimitError


def limits_of_choosers(ranking, steps):
    """The points of choosers whose F is a step: certain where the utility gap exceeds the difficulty.

    The difficulties take every position among the gaps that their ranking allows.
    """
    n, found = len(steps[0]) + 1, set()
    for falls in {order for step in steps for order in itertools.permutations(step)}:
        heights = list(itertools.accumulate(falls, initial=0))
        slots = [0.5, *(abs(a - b) + 0.5 for a, b in itertools.combinations(heights, 2))]
        levels = list(itertools.combinations_with_replacement(sorted(slots, reverse=True), len(ranking)))
        difficulties = np.array(levels)[:, np.array(ranking) - 1]
        for u in itertools.permutations(heights):
            gaps = np.array([u[i] - u[j] for i, j in itertools.combinations(range(n), 2)])
            found.update(map(tuple, (np.sign(gaps) * (abs(gaps) > difficulties)).tolist()))
    return {tuple(F(1 + y, 2) for y in point) for point in found}


@pytest.mark.parametrize("ranking", [(1, 2, 3), (3, 1, 1), (1, 1, 1), (1, 2, 3, 4, 5, 6), (4, 1, 6, 1, 3, 5)])
def test_the_hull_is_spanned_by_exactly_the_limits_of_choosers(ranking):
    limits = limits_of_choosers(ranking, [(1, 2)] if len(ranking) == 3 else [(1, 2, 4), (2, 3, 4)])
    assert set(itertools.chain(*difficulty_regions(ranking).values())) == limits
    hull = common_ranking_hull(ranking)
    assert set(hull.vertices) <= limits
    assert all(facet.holds(point) for point in sorted(limits)[::10] for facet in hull.facets)


def test_equal_difficulties_give_random_utility():
    hull = common_ranking_hull([1] * 6)
    assert (len(hull.vertices), len(hull.facets)) == (24, 20)


def test_a_verdict_carries_a_mixture_or_a_violated_facet():
    hull = common_ranking_hull([1, 2, 3])
    rho = ChoiceVector(["0.55", "0.15", "0.85"], "xyz")
    mixture = hull.check(rho).certificate
    assert set(mixture.types) <= set(hull.vertices) and sum(mixture.weights) == 1
    assert [sum(w * t[e] for w, t in zip(mixture.weights, mixture.types)) for e in range(3)] == list(rho)
    outside = hull.check(ChoiceVector(["0.9", "0.3", "0.6"], "xyz"))
    assert not outside.member and str(outside.certificate.inequality) == "2ρ(x,y) + ρ(y,z) + ρ(z,x) ≤ 3"


@pytest.mark.parametrize(
    ("rho", "candidates"),
    [
        (["0.55", "0.15", "0.85"], ["ab"]),
        (["0.85", "0.45", "0.85"], ["ac"]),
        (["0.15", "0.85", "0.45"], ["bc"]),
        (["0.5", "0.5", "0.5"], ["ab", "ac", "bc"]),
        (["1/2", "0", "3/4"], ["ab", "bc"]),
        ([1, 0, 1], []),
    ],
)
def test_the_hardest_pair_is_identified_only_if_it_is_the_one_candidate(rho, candidates):
    found = hardest_pair(rho)
    assert list(map("".join, found.candidates)) == candidates
    assert found.identified == (tuple(candidates[0]) if len(candidates) == 1 else None)


def test_each_pair_is_identified_in_two_pieces():
    for pair, pieces in identified_regions().items():
        centres = [[sum(column) / len(piece) for column in zip(*piece)] for piece in pieces]
        assert [hardest_pair(centre).identified for centre in centres] == [pair, pair]


def test_the_middle_of_each_three_item_region_is_representable():
    for points in difficulty_regions([2, 3, 1]).values():
        assert check_cycles([sum(column) / len(points) for column in zip(*points)], [2, 3, 1]).representable


def test_wrong_sizes_are_refused():
    with pytest.raises(LimitError):
        common_ranking_hull(range(1, 11))
    with pytest.raises(InputError, match="needs 3 items"):
        hardest_pair([1] * 6)


def test_an_unobserved_pair_rules_out_only_what_every_value_of_it_would():
    assert hardest_pair(["0.55", "0.15", "0.85"]).identified == ("a", "b")
    assert len(hardest_pair(["0.55", None, "0.85"]).candidates) == 3

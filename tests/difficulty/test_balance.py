import itertools
import random
from fractions import Fraction as F

import pytest

from polycr.difficulty.balance import check_loop
from polycr.difficulty.loops import admitted_rankings
from polycr.difficulty.rankings import all_rankings, ranking_function
from polycr.foundation.errors import InputError, LimitError


def rank_by_definition(values):
    return tuple(sum(other > value for other in values) + 1 for value in values)


def dominated_by_definition(rates, pi):
    m, sigma = len(rates), rank_by_definition([abs(rate - F(1, 2)) for rate in rates])
    blocks = [
        [rates[j] for j in range(m) if sigma[j] <= s and pi[j] <= t]
        for s, t in itertools.product(range(1, m + 1), repeat=2)
    ]
    leads = [sum(r > F(1, 2) for r in block) - sum(r < F(1, 2) for r in block) for block in blocks]
    return any(leads) and (min(leads) >= 0 or max(leads) <= 0)


def assert_represents(witness, rates, pi):
    assert min(witness.difficulties) > 0 and rank_by_definition(witness.difficulties) == tuple(pi)
    assert witness.scale[0] == (0, 0)
    assert all(a[0] < b[0] and a[1] < b[1] for a, b in itertools.pairwise(witness.scale))
    rate_at = {side * g: F(1, 2) + side * mu for mu, g in witness.scale for side in (1, -1)}
    u = [*witness.utilities, witness.utilities[0]]
    assert [rate_at[F(u[j] - u[j + 1], c)] for j, c in enumerate(witness.difficulties)] == list(rates)


@pytest.mark.parametrize("m", [3, 4, 5, 7])
def test_a_loop_has_a_representation_exactly_when_no_side_dominates(m):
    rng, seen = random.Random(m), set()
    for _ in range(300):
        rates = [F(rng.randint(0, 8), 8) for _ in range(m)]
        pi = rank_by_definition([rng.randint(1, m + 1) for _ in range(m)])
        verdict = check_loop(rates, pi)
        assert verdict.representable != dominated_by_definition(rates, pi)
        if verdict.representable:
            assert_represents(verdict.witness, rates, pi)
        seen.add(verdict.representable)
    assert seen == {True, False}


def test_a_loop_of_200_pairs_balances_exactly():
    rng = random.Random(0)
    rates, pi = [F(rng.randint(0, 1000), 1000) for _ in range(200)], rng.sample(range(1, 201), 200)
    assert_represents(check_loop(rates, pi).witness, rates, pi)


def test_example_a_is_witnessed_by_the_cells_that_the_paper_draws():
    verdict = check_loop(["0.95", "0.1", "0.2", "0.7", "0.6"], [1, 4, 2, 5, 3])
    assert verdict.representable and verdict.plus_cells == ((1, 1),) and verdict.minus_cells == ((3, 4),)


def test_an_obstruction_names_the_dominant_side():
    witness = check_loop(["0.05", "0.9", "0.2", "0.3", "0.6"], [1, 3, 2, 5, 4]).witness
    assert (witness.side, witness.dominant, witness.dominated) == ("J⁻", (1, 3, 4), (2, 5))


def test_a_verdict_cannot_be_mistaken_for_its_answer():
    with pytest.raises(TypeError, match="representable"):
        bool(check_loop([1, 1, 1], [1, 2, 3]))


def test_a_loop_of_coin_flips_fits_any_ranking():
    assert_represents(check_loop(["1/2"] * 3, [2, 2, 1]).witness, [F(1, 2)] * 3, [2, 2, 1])


@pytest.mark.parametrize(("m", "count"), [(3, 13), (4, 75), (5, 541)])
def test_rankings_with_ties_are_counted_by_the_ordered_bell_numbers(m, count):
    found = list(all_rankings(m, ties=True))
    assert len(found) == count
    assert set(found) == {rank_by_definition(values) for values in itertools.product(range(m), repeat=m)}


def test_ties_share_the_best_rank():
    assert ranking_function(["0.5", F(1, 2), 1, 0]) == (2, 2, 1, 4)


@pytest.mark.parametrize("ties", [False, True])
@pytest.mark.parametrize("tenths", [(9, 2, 6), (9, 1, 5, 6), (7, 3, 8, 2), (9, 1, 2, 7, 6), (6, 7, 8)])
def test_the_admitted_rankings_are_those_without_dominance(tenths, ties):
    rates = [F(k, 10) for k in tenths]
    expected = [pi for pi in all_rankings(len(rates), ties=ties) if not dominated_by_definition(rates, pi)]
    assert list(admitted_rankings(rates, ties=ties)) == sorted(expected)


@pytest.mark.parametrize(
    ("rates", "ranking", "message"),
    [
        ([0.9, 0.2], [1, 2], "at least three pairs"),
        ([0.9, 0.2, 0.6], [1, 1, 2], "no ranking function.*1,1,3"),
        ([0.9, 0.2, 0.6], [0, 1, 2], "no ranking function.*1,2,3"),
        ([0.9, 0.2, 0.6], [1, 2], "2 ranks for 3 pairs"),
        ([0.9, 0.2, 0.6], [1, 2.5, 3], "not an integer"),
        ([0.9, 0.2, 0.6], {1, 2, 3}, "not a ranking"),
        ([0.9, 1.2, 0.6], [1, 2, 3], "Rate 2.*outside"),
        ("0.9,0.2,0.6", [1, 2, 3], "not a loop"),
    ],
)
def test_bad_input_is_refused_with_its_cause(rates, ranking, message):
    with pytest.raises(InputError, match=message):
        check_loop(rates, ranking)


def test_sizes_past_the_limits_are_refused():
    with pytest.raises(LimitError, match="2000"):
        check_loop([1] * 2001, [1] * 2001)
    with pytest.raises(LimitError, match="is 7"):
        admitted_rankings([1] * 8, ties=True)

import itertools
import random
from fractions import Fraction as F

import pytest

from polycr.difficulty.cycles import check_cycles
from polycr.difficulty.rankings import ranking_function
from polycr.foundation.errors import InputError, LimitError


@pytest.mark.parametrize(("n", "cycles"), [(3, 1), (4, 7), (5, 37), (6, 197)])
def test_a_weak_utility_chooser_passes_every_cycle_under_its_own_ranking(n, cycles):
    rng = random.Random(n)
    u = [rng.randint(0, 9) for _ in range(n)]
    c = {pair: rng.randint(1, 5) for pair in itertools.combinations(range(n), 2)}
    rho = [F(1, 2) + F(u[i] - u[j], 20 * difficulty) for (i, j), difficulty in c.items()]
    verdict = check_cycles(rho, ranking_function(c.values()))
    assert verdict.passes and verdict.checked == cycles
    assert verdict.representable is (True if n == 3 else None)
    assert ("necessary" in str(verdict)) == (n > 3)


def test_a_long_cycle_fails_when_its_chords_are_unobserved():
    verdict = check_cycles(["0.9", None, "0.2", "0.8", None, "0.7"], [1, 2, 3, 4, 5, 6])
    assert verdict.representable is False and verdict.cycle == ("a", "b", "c", "d")


def test_no_cycle_and_too_many_items_are_refused():
    with pytest.raises(InputError, match="no cycle"):
        check_cycles(["0.9", None, "0.2"], [1, 2, 3])
    with pytest.raises(LimitError):
        check_cycles([1] * 45, [1] * 45)

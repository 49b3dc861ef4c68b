import itertools
from fractions import Fraction

import numpy as np
import pytest
from scipy.spatial import ConvexHull

from polycr.geometry.volume.measure import polytope_volume


@pytest.mark.parametrize("seed", range(12))
def test_volumes_agree_with_qhull_and_scale_past_64_bits(seed):
    width = 2 + seed % 4
    points = np.random.default_rng(seed).integers(-3, 4, (6 + 2 * seed, width)).tolist()
    volume = polytope_volume(points)
    assert float(volume) == pytest.approx(ConvexHull(points).volume)
    assert (
        polytope_volume([[Fraction(10**20 * x, 7) for x in p] for p in points])
        == volume * Fraction(10**20, 7) ** width
    )


def test_symmetry_gives_the_permutohedron_its_count_of_trees():
    orders = list(itertools.permutations(range(5)))
    moves = [
        [orders.index(move(p)) for p in orders]
        for move in (lambda p: p[1:] + p[:1], lambda p: p[1::-1] + p[2:])
    ]
    assert polytope_volume([p[:-1] for p in orders], symmetry=moves) == 5**3


def test_flat_and_empty_sets_have_no_volume():
    assert polytope_volume([(0, 0), (1, 1), (2, 2)]) == polytope_volume([]) == 0

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from polycr.geometry.conversion.cddlib import dual_cone
from polycr.geometry.oracles.nearest import nearest_point
from polycr.geometry.oracles.points import ListedPoints
from polycr.geometry.oracles.projection import Halfspaces

vectors = st.tuples(*[st.integers(-2, 2)] * 3)


def halfspaces_of(points):
    facets, equations = dual_cone([(1, *point) for point in points], width=4)
    rows = [*facets, *equations, *([-entry for entry in row] for row in equations)]
    scales = [max(map(abs, row)) for row in rows]
    return Halfspaces.from_rows(
        [({j: -a / s for j, a in enumerate(row[1:]) if a}, row[0] / s) for row, s in zip(rows, scales)]
    )


@given(st.lists(vectors, min_size=1, max_size=9), st.lists(vectors, min_size=1, max_size=4), st.booleans())
def test_offsets_match_the_exact_projection_on_flat_and_degenerate_polytopes(points, corners, weighted):
    factor = np.array([[1, 1, 0], [0, 1, -1], [0, 0, 2]]) if weighted else np.eye(3, dtype=int)
    targets = np.array(corners) * Fraction(3, 2)
    images = ListedPoints((np.array(points) @ factor.T).tolist())
    expected = [nearest_point(list(image), images).point - image for image in targets @ factor.T]
    body, metric = halfspaces_of(points), [factor.astype(float)] if weighted else [np.empty((0, 0))]
    cold = body.project(targets.astype(float), *metric)
    warm = body.project(targets.astype(float), *metric, cold.start)
    for result in (cold, warm):
        assert result.offsets == pytest.approx(np.array(expected, float), abs=1e-9)


def test_a_point_inside_has_offset_exactly_zero_even_from_a_start_outside():
    body = Halfspaces.from_rows([({0: 1, 1: 1}, 1), ({0: -1}, 0)])
    start = body.project(np.array([[-1.0, 5.0]])).start
    assert len(start[1]) == 2
    assert not body.project(np.array([[0.3, 0.2], [1 / 3, 2 / 3]]), start=start).offsets.any()

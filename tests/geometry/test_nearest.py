from fractions import Fraction

from hypothesis import given, settings
from hypothesis import strategies as st

from polycr.geometry.numbers.linear import dot
from polycr.geometry.oracles.nearest import nearest_point
from polycr.geometry.oracles.points import ListedPoints

entries = st.one_of(
    st.integers(-2, 2), st.fractions(-2, 2, max_denominator=10**30), st.integers(-(10**400), 10**400)
)


@settings(max_examples=200)
@given(st.data(), st.integers(1, 4), st.sampled_from([st.integers(-2, 2), entries]))
def test_the_nearest_point_meets_the_optimality_conditions(data, width, entry):
    vectors = st.tuples(*[entry] * width)
    points, target = data.draw(st.lists(vectors, min_size=1, max_size=8)), data.draw(vectors)
    found = nearest_point(target, ListedPoints(points))
    assert sum(found.weights) == 1 and min(found.weights) > 0 and len(found.weights) <= width + 1
    assert set(found.points) <= set(points)
    assert found.point == tuple(dot(found.weights, column) for column in zip(*found.points))
    gap = [t - p for t, p in zip(target, found.point)]
    assert max(dot(gap, point) for point in points) == dot(gap, found.point)
    assert found.inside == (not any(gap))


def test_a_gap_far_below_rounding_is_seen():
    triangle, tiny = ListedPoints([(0, 0), (1, 0), (0, 1)]), Fraction(1, 10**60)
    assert nearest_point([Fraction(1, 3), Fraction(2, 3) - tiny], triangle).inside
    assert nearest_point([Fraction(1, 3), Fraction(2, 3) + tiny], triangle).direction == (1, 1)

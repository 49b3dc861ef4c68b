"""Listed polytopes as models, and their supermajority forms."""

import itertools
import json
from fractions import Fraction as F

import pytest
from hypothesis import given

import polycr as pc
from polycr import strategies
from polycr.recheck import recheck

LINEAR = pc.Polytope.from_points(pc.vertices("ru", 4))
TRIANGLES = pc.Polytope.from_inequalities(*zip(*((f.coefficients, f.bound) for f in pc.facets("ru", 4))))


@given(strategies.choice_vectors(4))
def test_the_linear_orders_listed_either_way_are_ru_and_with_errors_of_a_half_wu(rho):
    assert pc.check(rho, LINEAR).member == pc.check(rho, TRIANGLES).member == pc.check(rho, "ru").member
    assert pc.check(rho, pc.model(LINEAR, error_rate="1/2")).member == pc.check(rho, "wu").member


def test_a_named_hull_and_listed_inequalities_have_supermajority_forms():
    for source in ("ru", TRIANGLES):
        model = pc.model(source, error_rate="1/2", items=4)
        assert pc.volume(model, 4).volume == F(3, 8) and recheck(pc.check([1, 0, 1, 1, 1, 1], model)).valid


def test_a_common_ranking_goes_through_the_verbs():
    hull = pc.common_ranking_hull([1, 2, 3])
    assert set(pc.facets(hull, 3)) == set(hull.facets) and set(pc.vertices(hull, 3)) == set(hull.vertices)
    for rho in (["0.55", "0.15", "0.85"], ["0.9", "0.3", "0.6"], ["0.9", None, "0.6"]):
        assert recheck(pc.check(rho, hull)).valid and recheck(hull.check(rho)).valid
    assert not recheck({**hull.check(["0.9", "0.3", "0.6"]).to_json(), "representable": True}).valid


@pytest.mark.parametrize(
    ("content", "member"),
    [
        ("y>x,y>z,x>z\n0.1,0.7,0.8\n", True),
        ('"rho(b,a)","rho(b,c)","rho(a,c)",bound\n1,0,0,0.1\n0,1,-1,-0.1\n', True),
        ('"rho(a,b)","rho(b,c)","rho(a,c)",bound\n1,0,0,0.1\n', False),
    ],
)
def test_labels_set_the_order_and_direction_of_the_columns(tmp_path, content, member):
    (path := tmp_path / "theory.csv").write_text(content)
    assert pc.check(pc.ChoiceVector(["0.9", "0.8", "0.7"], "xyz"), path).member is member


def test_a_theory_file_of_qtest_is_a_model(cli, tmp_path):
    (path := tmp_path / "theory.csv").write_text("V1,V2\n1,1\n\n1,0\n1,1\n1,0\n")
    found = cli("check", "--vector", "0.9,0.8,0.9", "--model", path, "--error-rate", "0.2", "--json")
    assert found.json["results"][0]["member"] is True


def test_a_long_list_stands_once_in_a_file_of_verdicts():
    rows = [(a, b, c) for a, b, c in itertools.product(range(1, 15), repeat=3)]
    model = pc.Polytope.from_inequalities(rows, [F(sum(row), 2) for row in rows])
    saved = json.loads(json.dumps(pc.pair_range(["0.4", None, "0.3"], ("a", "c"), model).to_json()))
    assert len(saved["definitions"]) == 1 and not any("definition" in result for result in saved["results"])
    assert recheck(saved).valid
    next(iter(saved["definitions"].values()))["inequalities"].append([-1, 2, 0, 0])
    assert not recheck(saved).valid


def test_screening_takes_subsets_of_the_polytopes_size_or_parts_of_data_of_that_size():
    rho = pc.ChoiceVector([1, 0, 1, 1, 1, 1])
    assert [(row.size, *row.violations.values()) for row in pc.screen(rho, models=LINEAR).rows] == [
        (3, 1),
        (4, 1),
    ]
    three = pc.Polytope.from_points(pc.vertices("ru", 3))
    assert [(row.size, *row.violations.values()) for row in pc.screen(rho, models=three).rows] == [(3, 1)]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pc.check([1, 1, 1], LINEAR), "dimension 6, so it needs 4 items"),
        (lambda: pc.facets(LINEAR, 5), "needs 4 items"),
        (lambda: pc.check([1, 1, 1], pc.Polytope.from_points([(0, 0, 0, 0)])), "dimension 4, which fits no"),
        (lambda: pc.model(pc.Polytope.from_points([(0, 0, 2)])), "no choice probabilities"),
        (lambda: pc.model(pc.Polytope.from_points([(0, 0, 0)], rays=[(1, 0, 0)])), "no ray"),
        (lambda: pc.model(pc.Polytope.from_inequalities([(1, 0, 0)], [-1])), "No choice probabilities"),
        (lambda: pc.model(LINEAR, error_rate="0.6"), "from 0 to 1/2"),
        (lambda: pc.model("cwu", error_rate="0.1", items=3), "certain choice"),
        (lambda: pc.model("wu", error_rate="0.1", items=3), "needs a theory's vertices"),
        (lambda: pc.model("absent.ext"), "Cannot read"),
        (lambda: pc.model("sss"), "Unknown model"),
    ],
)
def test_a_bad_model_is_refused_with_its_cause(call, message):
    with pytest.raises(pc.InputError, match=message):
        call()


def test_the_hull_of_a_supermajority_form_needs_no_list_of_its_corners():
    model = pc.model("ru", error_rate="1/4", items=5, collective=True)
    # A cycle sums to at most 2 for the vertices and 3 for the errors, so to 9/4.
    verdicts = [pc.check([p, 1 - p, *[F(1, 2)] * 2, p, *[F(1, 2)] * 5], model) for p in (F(3, 4), F(19, 25))]
    assert [verdict.member for verdict in verdicts] == [True, False]
    assert all(recheck(verdict).valid for verdict in verdicts)

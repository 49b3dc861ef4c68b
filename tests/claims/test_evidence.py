"""A claim fails when what it rests on is wrong: other points, a false table, a bad certificate."""

import dataclasses
from fractions import Fraction as F

import pytest

import polycr as pc
from polycr.claims import evidence, loops, menus
from polycr.claims.registry import CLAIMS


def holds(name):
    small = {"theorem-1": {"sizes": (3,)}, "type-bound": {"sizes": (3,)}}.get(name, {})
    return CLAIMS[name].altered("", **small).run(jobs=1).holds


@pytest.mark.parametrize("name", ["minkowski", "dual-lemma", "theorem-1"])
def test_a_claim_on_wu_fails_with_the_points_of_mu(name, monkeypatch):
    monkeypatch.setattr(evidence, "vertices", lambda model, n: pc.vertices({"wu": "mu"}.get(model, model), n))
    assert not holds(name)


def test_the_minimum_in_the_dual_lemma_is_taken_over_the_points(monkeypatch):
    monkeypatch.setattr(evidence, "vertices", lambda model, n: pc.vertices("mu", n))
    lines = pc.verify("dual-lemma")["dual-lemma"].evidence
    assert [line.startswith("FALSE") for line in lines if "minimum" in line] == [True] * 3


def test_a_table_that_cuts_off_a_point_is_no_evidence(monkeypatch):
    monkeypatch.setattr(evidence, "vertices", lambda model, n: pc.vertices("wu", n))
    right, text = evidence.table_is_right("ru", 4)
    assert not right and "violates" in text


@pytest.mark.parametrize("name", ["three-item-facets", "cmu-in-cwu", "triangle-facets", "regularity"])
@pytest.mark.parametrize("spoilt", ["certificate", "question"])
def test_a_statement_needs_a_certificate_for_that_very_statement(name, spoilt, monkeypatch):
    if spoilt == "question":
        monkeypatch.setattr(evidence, "prove", lambda claim, n, **_: pc.prove("wu", n, given="mu"))
    else:
        monkeypatch.setattr(
            evidence, "recheck", lambda found: pc.recheck.recheck({**found.to_json(), "certificate": {}})
        )
    assert not next(CLAIMS[name].check())[0]


@pytest.mark.parametrize(
    ("name", "question"),
    [
        ("closure-example", ("wu", True, True)),
        ("closure-example", ("wu", True, False)),
        ("snack-cycle", ("ss", False, True)),
        ("monte-carlo-direction", ("css", False, True)),
        ("monte-carlo-direction", ("css", False, False)),
        ("seven-item-example", ("ss", False, True)),
        ("seven-item-example", ("ss", False, False)),
        ("type-bound", ("css", False, True)),
    ],
)
def test_a_right_verdict_whose_certificate_fails_is_no_evidence(name, question, monkeypatch):
    def recheck(verdict):
        saved = verdict.to_json()
        if (verdict.model, verdict.strict, verdict.member) == question:
            saved["certificate"] = {"kind": saved["certificate"]["kind"]}
        return pc.recheck.recheck(saved)

    monkeypatch.setattr(evidence, "recheck", recheck)
    assert not holds(name)


def test_a_certificate_for_another_question_is_no_evidence(monkeypatch):
    monkeypatch.setattr(evidence, "check", lambda rho, model, **_: pc.check([1, 1, 1], model))
    assert not evidence.membership([1, 0, 1], "css", True)[0]


@pytest.mark.parametrize(
    ("name", "model", "interval"),
    [
        ("monte-carlo-direction", "css", (F(-1, 4), F(0))),
        ("seven-item-example", "ss", (F(0), F(1, 5))),
        ("seven-item-example", "ss", (F(0), F(1, 3))),
        ("seven-item-example", "ru", (F(1, 27), F(1, 3))),
    ],
)
def test_a_wrong_range_is_no_evidence(name, model, interval, monkeypatch):
    def parameter_range(family, asked):
        found = pc.parameter_range(family, asked)
        return dataclasses.replace(found, intervals=(interval,)) if asked == model else found

    monkeypatch.setattr(evidence, "parameter_range", parameter_range)
    assert not holds(name)


@pytest.mark.parametrize(
    "name",
    ["identification", "common-ranking-facets", "three-item-regions", "loop-examples", "proposition-1"],
)
def test_a_claim_on_difficulty_needs_true_representations(name, monkeypatch):
    def check_loop(*question):
        found = pc.check_loop(*question)
        if not found.representable:
            return found
        flat = dataclasses.replace(found.witness, utilities=(0,) * len(found.rates))
        return dataclasses.replace(found, witness=flat)

    monkeypatch.setattr(loops, "check_loop", check_loop)
    assert not holds(name)


def test_the_first_loop_example_needs_a_representation(monkeypatch):
    blocked = pc.check_loop(*loops._EXAMPLES["b"]).witness
    monkeypatch.setattr(
        loops, "check_loop", lambda *q: dataclasses.replace(pc.check_loop(*q), witness=blocked)
    )
    assert not holds("loop-examples")


def test_a_claim_on_menus_needs_its_certificates(monkeypatch):
    monkeypatch.setattr(menus, "recheck_menus", lambda saved: saved["model"] != "css")
    assert not holds("choice-reversal")

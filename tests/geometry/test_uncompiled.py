"""Kernels give the same results uncompiled, and small jobs never load the compiler."""

import json
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import polycr as pc
from polycr.choices.relabelling import relabelling
from polycr.geometry.numbers.machine import Allowance
from polycr.geometry.symmetry.rotation import products, rotate
from polycr.models.kernels import orders

SEEDS = st.integers(0, 2**32).map(np.random.default_rng)


@pytest.fixture(scope="session")
def agree(uncompiled):
    def compare(call):
        expected = call()
        with uncompiled():
            np.testing.assert_equal(call(), expected)

    return compare


@given(SEEDS, st.sampled_from([1, 9, 2**18]))
def test_scans_agree(agree, chance, size):
    normals, columns = chance.integers(-size, size + 1, (5, 3)), chance.integers(-3, 4, (3, 20))
    agree(lambda: [products(normals, columns, 3, reduced=reduced) for reduced in (False, True)])
    columns = columns[:, normals[0] @ columns > 0].copy()
    agree(lambda: rotate(normals[1:], normals[0], columns, normals[0] @ columns, 3))


def test_rotation_tells_apart_ratios_that_floats_cannot(agree):
    columns = np.array([[2**29 - 1, 2**29], [2**29, 2**29 + 1]])[::-1].copy()
    for order in (columns, columns[:, ::-1].copy()):
        agree(lambda order=order: rotate(np.array([[0, 1]]), np.array([1, 0]), order, order[0], 2**29 + 1))


@given(SEEDS, st.integers(0, 6))
def test_canonical_forms_and_stabilisers_agree(agree, chance, count):
    vectors, group = chance.integers(-1, 2, (count, 6)), relabelling(4)
    agree(lambda: (group.canonical(vectors), [group.stabiliser(vector).table for vector in vectors]))


@given(SEEDS, st.sampled_from([2, 5, 8]))
def test_searches_for_an_order_agree(agree, chance, n):
    weights = chance.integers(-5, 6, (n, n))
    weights -= weights.T
    agree(lambda: (orders.best_order(weights), orders.good_order(1.0 * weights, np.arange(n)[None], 9.0)))


@given(
    st.lists(st.sampled_from([None, 0, Fraction(1, 3), Fraction(1, 2), 0.9]), min_size=10, max_size=10),
    st.booleans(),
)
def test_screening_agrees(agree, vector, strict):
    agree(lambda: pc.screen(vector, models=["ss", "mu", "wu", "cmu"], strict=strict).rows)


def test_volumes_agree(agree):
    agree(lambda: pc.volume("ru", 5, cache=False).volume)


def test_an_allowance_charges_nested_work_once_and_runs_out():
    allowance = Allowance(1.0)
    allowance.spend(allowance.spend, setattr, allowance, "seconds", 0.5)
    assert allowance.covers(0.49e9) and not allowance.covers(0.51e9)


@pytest.mark.parametrize("before, left, goes_on", [(0.01, 0.2, True), (0.3, 30, False), (0, 0.2, False)])
def test_a_job_near_its_end_may_finish_uncompiled_and_a_long_one_compiles(before, left, goes_on):
    (allowance := Allowance(before)).foresee(left)
    assert allowance.covers(1e8) == goes_on


SMALL_JOBS = """
import contextlib, io, json, sys
from polycr.cli.main import main
from polycr.geometry.numbers.machine import UNCOMPILED

answers, seconds = [], UNCOMPILED.seconds
for words in sys.argv[1:]:
    UNCOMPILED.seconds = 4 * seconds  # Room for a slow machine.
    with contextlib.redirect_stdout(io.StringIO()) as out:
        main([*words.split(), "--json"])
    answers.append(json.loads(out.getvalue()))
print(json.dumps([answers, sorted({"numba", "scipy", "pandas", "sympy"} & set(sys.modules))]))
"""


def test_small_commands_finish_without_numba(tmp_path):
    rows = "".join(f"1 {' '.join(str(t**k * 10**12 + 1) for k in range(1, 5))}\n" for t in range(30))
    (tmp_path / "cyclic.ext").write_text(f"V-representation\nbegin\n30 5 integer\n{rows}end\n")
    jobs = ["facets ru 6 --no-cache", "volume ru 4 --no-cache", "hull cyclic.ext", "screen --vector 1,1,1"]
    jobs.append("check --model ru --vector " + ",".join(["0.6"] * 28))
    done = subprocess.run(
        [sys.executable, "-c", SMALL_JOBS, *jobs], cwd=tmp_path, capture_output=True, check=True
    )
    (facets, volume, hull, *_), loaded = json.loads(done.stdout)
    assert (facets["count"], volume["volume"], hull["facet_count"], loaded) == (910, "1/4", 405, [])

"""Certified checks and screening, beside a float-only solve, prefgraph and a plain loop on Fractions."""

import itertools
import time
from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from harness import SHARED_DATA, Row, best_time

import polycr as pc
from polycr.foundation.deadline import Deadline
from polycr.geometry.oracles.nearest import float_corral
from polycr.models.kernels.oracles import OrderOracle
from polycr.recheck import recheck

HALF = Fraction(1, 2)


def snacks() -> Iterator[Row]:
    import prefgraph

    rho = pc.read_choices(SHARED_DATA / "choices" / "clithero_wins_17x17.csv").vector
    first, gap = (1,) * len(rho), [2 * p - 2 for p in rho]
    ours = best_time(lambda: pc.check(rho, "ru"), 5)
    floats = best_time(lambda: float_corral([first], [1], gap, OrderOracle(17, Deadline()), Deadline()), 5)
    assert recheck(pc.check(rho, "ru")).valid
    yield Row("17 snacks in `ru`, exact mixture", ours, "our float-only solve", floats)
    ten = list(itertools.combinations(range(10), 2))
    wins = [{i: int(31 * rho.matrix[i][j]), j: int(31 * rho.matrix[j][i])} for i, j in ten]
    log = prefgraph.StochasticChoiceLog(menus=list(map(frozenset, ten)), choice_frequencies=wins)
    theirs = best_time(lambda: prefgraph.test_rum_consistency(log), 1)
    yield Row("17 snacks in `ru`, exact mixture", ours, "prefgraph on the first 10", theirs)


def plain_loop(vectors: list[pc.ChoiceVector], size: int) -> dict[str, int]:
    """Each subset's triples, each way round. The simulated data has no tie, so triples suffice."""
    counts = dict.fromkeys(("ss", "mu", "wu", "css"), 0)
    for vector in vectors:
        rho = vector.matrix
        for subset in itertools.combinations(range(vector.n), size):
            broken = set()
            for i, j, k in itertools.permutations(subset, 3):
                if rho[i][j] > HALF and rho[j][k] > HALF:
                    low, high = sorted((rho[i][j], rho[j][k]))
                    floors = {"ss": high, "mu": low, "wu": HALF, "css": low + high - 1}
                    broken.update(model for model, floor in floors.items() if rho[i][k] < floor)
            for model in broken:
                counts[model] += 1
    return counts


def screening() -> Iterator[Row]:
    random, (first, second) = np.random.default_rng(0), np.triu_indices(16, 1)
    groups = []
    for utility in random.normal(size=(40, 16)):
        wins, votes = (
            random.binomial(41, 1 / (1 + np.exp(utility[second] - utility[first]))),
            np.full(120, 41),
        )
        none = np.zeros(120, int)
        groups.append(
            pc.ChoiceGroup(
                None, tuple("abcdefghijklmnop"), None, none, np.arange(120), wins, votes, votes, none
            )
        )
    data, counts = pc.ChoiceData(tuple(groups)), []
    ours = best_time(lambda: pc.screen(data))
    theirs = best_time(lambda: counts.extend(plain_loop([g.vector for g in groups], k) for k in (3, 4, 5)), 1)
    assert counts == [row.violations for row in pc.screen(data).rows]
    yield Row(
        "`screen`, 40 simulated groups of 16, sizes 3 to 5",
        ours,
        "Fraction loop",
        theirs,
        note="269,920 subsets",
    )


def rankings(n: int, count: int, noise: float) -> pc.ChoiceVector:
    """Simulated rankings: the places 0, 1, …, each with normal noise."""
    places = np.arange(n) + np.random.default_rng(0).normal(scale=noise, size=(count, n))
    first, second = np.triu_indices(n, 1)
    return pc.ChoiceVector(
        Fraction(int(k), count) for k in (places[:, first] < places[:, second]).sum(axis=0)
    )


def many_items() -> Iterator[Row]:
    cases = {f"{count} random orders of 30 items": rankings(30, count, 1e9) for count in (3, 6, 200)}
    cases["5 similar orders of 100 items"] = rankings(100, 5, 5)
    for name in ("skaters.toc", "flatlizards.csv") if SHARED_DATA.is_dir() else ():
        cases[f"`{name}`"] = pc.read_choices(SHARED_DATA / "choices" / name).vector
    pc.check(rankings(21, 3, 1e9), "ru")
    for case, rho in cases.items():
        started = time.perf_counter()
        verdict = pc.check(rho, "ru", time_limit=None)
        checked = time.perf_counter()
        assert verdict.member and recheck(verdict).valid
        note = f"{len(verdict.certificate.types)} types, rechecked in {time.perf_counter() - checked:.1f} s"
        yield Row(f"{case} in `ru`, exact mixture", checked - started, note=note)


def run() -> Iterator[Row]:
    if SHARED_DATA.is_dir():
        yield from snacks()
    yield from many_items()
    yield from screening()

"""Bayes factors beside plain counting in NumPy at the same relative error."""

import itertools
import json
import math
import tempfile
import time
from collections.abc import Callable, Iterator

import numpy as np
from harness import SHARED_DATA, Row, best_time, run_polycr

import polycr as pc

PLACE = {pair: k for k, pair in enumerate(itertools.combinations(range(5), 2))}
TRIPLES = [(PLACE[i, j], PLACE[j, k], PLACE[i, k]) for i, j, k in itertools.combinations(range(5), 3)]
DRAWS = 1_000_000


def in_ru(rho: np.ndarray) -> np.ndarray:
    return np.all([np.abs(rho[x] + rho[y] - rho[z] - 0.5) <= 0.5 for x, y, z in TRIPLES], axis=0)


def in_wu(rho: np.ndarray) -> np.ndarray:
    above = rho > 0.5
    return np.all([(above[x] != above[y]) | (above[x] == above[z]) for x, y, z in TRIPLES], axis=0)


def counting_seconds(group: pc.ChoiceGroup, holds: Callable[[np.ndarray], np.ndarray], share: float) -> float:
    """A million draws are timed, and scaled to the (1 - share) / share / 0.01² that an error of 1% needs."""
    wins, _, losses = group.outcome_counts()[np.argsort(group.pair)].T
    random, started = np.random.default_rng(0), time.perf_counter()
    chunks = (
        np.array([random.beta(a + 1, b + 1, DRAWS // 50) for a, b in zip(wins, losses)]) for _ in range(50)
    )
    hits = sum(holds(rho).sum() for rho in chunks)
    seconds = time.perf_counter() - started
    assert abs(hits - DRAWS * share) < 5 * math.sqrt(DRAWS * share) + 0.04 * hits
    return seconds / DRAWS * (1 - share) / share / 0.01**2


def run() -> Iterator[Row]:
    if not SHARED_DATA.is_dir():
        return
    group = pc.read_choices(SHARED_DATA / "choices" / "T_1969_pairs.csv", by="subject").groups[2]
    for model, holds in (("ru", in_ru), ("wu", in_wu)):
        share = pc.compare(group, model)[0].bayes_factor * pc.volume(model, 5).volume
        ours = best_time(lambda model=model: pc.compare(group, model, jobs=1))
        yield Row(
            f"Tversky's subject 3 in `{model}`, to 1%, with G² and p-value",
            ours,
            "counting in NumPy",
            counting_seconds(group, holds, share),
            note="counting is scaled up from a million draws",
        )
    words = ("compare", SHARED_DATA / "choices" / "RDS_2011_pairs.csv", "--by", "domain,subject", "--json")
    pc.volume("cwu", 5, cache=False)  # Compiles what the facets and the volume need.
    with tempfile.TemporaryDirectory() as empty:
        usage = run_polycr(*words, env={"POLYCR_CACHE": empty})
    results = json.loads(usage.output)["results"]
    assert len(results) == 7 * 54 and all(row["relative_error"] <= 0.01 for row in results)
    yield Row("`compare`: 7 models, 54 sets, whole command", usage.seconds, note=f"{usage.megabytes:.0f} MB")
    for model, n in (("wu", 20), ("ss", 7), ("mu", 6)):
        gaps = np.subtract.outer(np.arange(n), np.arange(n)) * 3 / n
        wins = np.triu(np.random.default_rng(0).binomial(20, 1 / (1 + np.exp(gaps))), 1)
        data = pc.read_choices(wins + np.triu(20 - wins, 1).T)
        seconds = best_time(lambda data=data, model=model: pc.compare(data, model), 1)
        yield Row(
            f"`compare` for `{model}` on {n} items, without sampling",
            seconds,
            note="20 simulated trials a pair",
        )

"""Monte Carlo estimates of volumes, for sizes past the exact ones."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from polycr.choices.vectors import pairs
from polycr.foundation import progress
from polycr.foundation.errors import InputError
from polycr.foundation.tables import Table, Tabular
from polycr.membership.batches import outside
from polycr.models.catalogue import Model, checked_size, model_named
from polycr.models.regions import may_follow
from polycr.tables.facets.results import complete_limit

_CHUNK = 20_000
_GRID = 2**32


@dataclass(frozen=True)
class VolumeEstimate(Tabular):
    """An estimate of a model's share of the unit cube, with a 95% interval. All three are floats."""

    model: Model
    n: int
    estimate: float
    interval: tuple[float, float]
    samples: int
    seed: int

    def to_table(self) -> Table:
        """One row."""
        title = f"An estimate, not an exact volume: {self.samples:,} samples, seed {self.seed}"
        columns = ("model", "n", "estimate", "95% low", "95% high")
        return Table(title, columns, [(str(self.model), self.n, self.estimate, *self.interval)])

    def to_json(self) -> dict[str, Any]:
        """What `polycr volume --estimate --json` prints. `volume` is null, since it is not known."""
        return {"version": 1, **vars(self), "interval": list(self.interval), "exact": False, "volume": None}


def estimate_volume(
    model: Model | str, n: int, *, samples: int | None = None, seed: int = 0
) -> VolumeEstimate:
    """Estimate a model's volume, up to n = 10.

    A hull gets uniform points and the Clopper-Pearson interval. An individual model is too small to
    hit, so it gets Knuth's unbiased estimate of its count of rankings and a normal interval.
    """
    model = model_named(model)
    n = checked_size(n, 10, "an estimated volume")
    if samples is None:
        one_by_one = model == Model.CWU and n > complete_limit(model)
        samples = 1000 if one_by_one else 1_000_000 if model.is_hull else 100_000
    if not (isinstance(samples, int) and 100 <= samples <= 10**8):
        raise InputError(f"samples is {samples!r}. Give a whole number from 100 to 100,000,000.")
    if not (isinstance(seed, int) and seed >= 0):
        raise InputError(f"The seed is {seed!r}. Give a whole number, 0 or more.")
    random, total, squares = np.random.default_rng(seed), 0.0, 0.0
    for start in range(0, samples, _CHUNK):
        progress.report("Sampling", start, samples)
        draws = (_hits if model.is_hull else _weights)(model, n, min(_CHUNK, samples - start), random)
        total, squares = total + float(draws.sum()), squares + float(draws @ draws)
    mean = total / samples
    if model.is_hull:
        low, high = stats.binomtest(int(total), samples).proportion_ci()
    else:
        margin = stats.norm.ppf(0.975) * math.sqrt(max(0.0, squares / samples - mean**2) / (samples - 1))
        low, high = max(0.0, mean - margin), mean + margin
    return VolumeEstimate(model, n, mean, (float(low), float(high)), samples, seed)


def _hits(model: Model, n: int, count: int, random: np.random.Generator) -> np.ndarray:
    return 1.0 - outside(random.integers(-_GRID, _GRID, (count, len(pairs(n))), endpoint=True), _GRID, model)


def _weights(model: Model, n: int, count: int, random: np.random.Generator) -> np.ndarray:
    """Build rankings from the weakest pair up, weighting each by the share of choices that was open."""
    m = len(pairs(n))
    placed, weights = np.zeros(count, np.int64), np.full(count, math.factorial(n) / 2**m)
    for left in range(m, 0, -1) if model != Model.WU else ():
        allowed = np.array([may_follow(model, n, placed, pair) for pair in range(m)])
        weights *= allowed.sum(axis=0) / left
        placed |= 1 << (allowed * (1 + random.random(allowed.shape))).argmax(axis=0)
    return weights

"""Monte Carlo estimates of volumes, for sizes past the exact ones."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from polycr.choices.spaces import Space, checked_size
from polycr.foundation import progress
from polycr.foundation.tables import Table, Tabular
from polycr.geometry.numbers.rationals import whole_number
from polycr.membership.batches import at_once, outside
from polycr.models.lookup import theory_of
from polycr.models.theory import Hull

_CHUNK = 20_000
_GRID = 2**32


@dataclass(frozen=True)
class VolumeEstimate(Tabular):
    """An estimate of a model's share of its space, with a 95% interval. All three are floats."""

    model: Any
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
        return {
            "version": 1,
            **vars(self),
            "model": str(self.model),
            "interval": list(self.interval),
            "exact": False,
            "volume": None,
        }


def estimate_volume(model: Any, n: int, *, samples: int | None = None, seed: int = 0) -> VolumeEstimate:
    """Estimate a model's volume, up to n = 10.

    Uniform points give the Clopper-Pearson interval. `ss`, `mu` and `wu` are too small to hit, so they get
    Knuth's unbiased estimate of their count of rankings, and a normal interval.
    """
    theory = theory_of(model, n=n)
    n = theory.checked(checked_size(n, 10, "an estimated volume"), "check", "an estimated volume of {}")
    estimator = getattr(theory, "estimator", None)
    if samples is None:
        fast = (
            theory.least_contrary == 1 if isinstance(theory, Hull) else False
        )  # Triangles dismiss most points.
        samples = 100_000 if not theory.is_hull else 1_000_000 if fast or at_once(theory, n) else 1000
    samples, seed = whole_number(samples, "samples", 100, 10**8), whole_number(seed, "The seed", 0)
    random, total, squares = np.random.default_rng(seed), 0.0, 0.0
    for start in range(0, samples, _CHUNK):
        progress.report("Sampling", start, samples)
        count = min(_CHUNK, samples - start)
        draws = (
            estimator(n, count, random)
            if estimator
            else 1.0 - outside(_uniform(theory.space, n, count, random), _GRID, theory)
        )
        total, squares = total + float(draws.sum()), squares + float(draws @ draws)
    mean = total / samples
    if estimator is None:
        low, high = stats.binomtest(int(total), samples).proportion_ci()
    else:
        margin = stats.norm.ppf(0.975) * math.sqrt(max(0.0, squares / samples - mean**2) / (samples - 1))
        low, high = max(0.0, mean - margin), mean + margin
    return VolumeEstimate(theory.handle, n, mean, (float(low), float(high)), samples, seed)


def _uniform(space: Space, n: int, count: int, random: np.random.Generator) -> np.ndarray:
    """Uniform points z, times the grid. The gaps between sorted uniform cuts are uniform on a simplex."""
    low = -space.shift * _GRID
    cuts = random.integers(low, _GRID, (count, space.dimension(n)), endpoint=True)
    place = {outcome: k for k, outcome in enumerate(space.coordinates(n))}
    for menu in space.menus(n):
        if len(columns := [place[outcome] for outcome in space.outcomes(menu)[:-1]]) > 1:
            cuts[:, columns] = np.diff(np.sort(cuts[:, columns]), prepend=0)
    return cuts

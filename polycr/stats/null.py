"""The statistic T = √N·φ(ρ̂), where φ is the distance to the hull, and draws from its null distribution."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from polycr.foundation.cache import digest
from polycr.stats.distance import Gauge, Location
from polycr.stats.samples import Sample
from polycr.stats.settings import Settings

_TIE = 1e-9
_NO_PART = 1e-6


class Draws(NamedTuple):
    """Bounds on each null draw, equal where φ is known, and how many resamples lost a pair."""

    low: np.ndarray
    high: np.ndarray
    lost: int

    def envelope(self, other: "Draws") -> "Draws":
        """The larger of two sets of draws, rank by rank. It gives the larger p-value and critical value."""
        low, high = (np.maximum(np.sort(a), np.sort(b)) for a, b in zip(self[:2], other[:2]))
        return Draws(low, high, self.lost + other.lost)


def stream(seed: int, *key: int) -> np.random.Generator:
    """The random stream of one piece of work, which does not depend on who runs it or when."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))


def stream_key(*names: object) -> int:
    """A key for `stream` from JSON values that name a piece of work, so that other work cannot shift it."""
    return int(digest(names)[:8], 16)


@dataclass(frozen=True, eq=False)
class Statistic:
    """A sample's estimate, located against a hull."""

    sample: Sample
    gauge: Gauge
    location: Location

    @classmethod
    def of(cls, sample: Sample, gauge: Gauge) -> "Statistic":
        """Project the sample's estimate."""
        return cls(sample, gauge, gauge.locate(sample.estimate))

    @property
    def low(self) -> float:
        """T, or a lower bound on it."""
        return math.sqrt(self.sample.size) * self.location.low

    @property
    def high(self) -> float:
        """T, or an upper bound on it."""
        return math.sqrt(self.sample.size) * self.location.high

    @cached_property
    def normal(self) -> np.ndarray:
        """The gradient of φ at an estimate outside the hull, with 0 for each pair that takes no part."""
        factor, gradient = self.gauge.factor, self.sample.estimate - self.location.nearest
        if len(factor):
            gradient = factor.T @ (factor @ gradient)
        gradient[abs(gradient) < _NO_PART * abs(gradient).max()] = 0.0
        return gradient * (self.gauge.scale / self.location.high) * self.gauge.scale

    @property
    def block(self) -> int:
        """How many draws make one piece of work, of under a second. It depends on the problem alone."""
        m = len(self.sample.observed)
        return max(1, min(250, 20_000_000 // m**3, 100_000_000 // len(self.sample.kind)))

    def resample(self, rng: np.random.Generator, count: int, settings: Settings) -> tuple[np.ndarray, int]:
        """Draws ρ* of the estimate, and how many of them lost a pair."""
        sample = self.sample
        if settings.method == "gaussian":
            noise = np.einsum(
                "ij,jk", rng.standard_normal((count, len(sample.observed))), sample.covariance_root
            )
            return sample.estimate + noise / math.sqrt(sample.size), 0
        subsample = settings.subsample_size(sample.size) if settings.method == "subsampling" else None
        return sample.resample(rng, count, subsample)

    def evaluate(self, resampled: np.ndarray, settings: Settings) -> tuple[np.ndarray, np.ndarray]:
        """Bounds on (φ(ρ̂ + ε√N(ρ* - ρ̂)) - φ(ρ̂)) / ε for each ρ*; on √b·φ(ρ*) for subsamples of size b."""
        size, estimate, here = self.sample.size, self.sample.estimate, self.location
        if settings.method == "subsampling":
            root = math.sqrt(settings.subsample_size(size))
            low, high = (root * bound for bound in self.gauge.distances(resampled, here))
        else:
            epsilon = settings.step_size(size)
            low, high = self.gauge.distances(
                estimate + epsilon * math.sqrt(size) * (resampled - estimate), here
            )
            low, high = (low - here.high) / epsilon, (high - here.low) / epsilon
        # Counts are discrete, so a draw often equals T. Rounding must not turn such ties into rejections.
        tie = _TIE * self.gauge.scale * math.sqrt(size)
        low[abs(low - self.high) < tie] = self.high
        high[abs(high - self.low) < tie] = self.low
        return low, high

    def draw(self, rng: np.random.Generator, count: int, settings: Settings) -> Draws:
        """Draws from the null distribution of T."""
        resampled, lost = self.resample(rng, count, settings)
        return Draws(*self.evaluate(resampled, settings), lost)

"""A second null distribution, for samples in which resampling alone understates the error.

Resampling never shows a unit unlike those observed, so a small sample that is nearly unanimous looks
certain. Here the sample gains a dissenter, who answers against the violation on every pair that takes
part in it. Each unit then gets an exponential weight, and the weighted means ρ° are the populations
that could have given the data. On one pair with yes/no answers, the chance that ρ° obeys a bound is
exactly the binomial test's p-value.

The null draw is √N·φ(μ̃ + κ(ρ̂ - ρ°))/κ, where μ̃ is the hull's nearest point and κ > 1 brings the
facets near it into play. φ is convex, so the draw reaches T whenever ρ° obeys the inequality that
separates ρ̂ from the hull.
"""

import math
from dataclasses import dataclass

import numpy as np

from polycr.stats.null import Draws, Statistic
from polycr.stats.samples import Sample
from polycr.stats.settings import Settings

DISSENT_STREAM = 1
"""Added to the key of a random stream, to keep these draws apart from the resamples."""

# benchmarks/sizes.py measures the false rejections that these constants lead to.
_MANY_UNITS = {"subjects": 80, "responses": 500}
_MANY_SUBSAMPLED = 20
_MANY_IN_MINORITY = 10
_LEAST_MAGNIFICATION = 2

_MOST_SWAY = 0.6
"""In a large sample, a dissenter moves the estimate by at most this many standard errors."""

_MOST_SKEW = 0.15
"""Past this skewness of the estimate, a sample that is short of dissenters also understates its error."""

_LEAST_SHARE = 0.5
"""Each pair gets at least this much of a dissenting response, or it could be left with no variance."""


def is_large(statistic: Statistic, unit: str, settings: Settings) -> bool:
    """Whether the large-sample null distribution can stand alone, for an estimate outside the hull.

    That takes a violation within three pairs. Where many facets meet, the numerical derivative
    understates T even with thousands of units.
    """
    sample, normal = statistic.sample, statistic.normal
    size, involved = sample.size, normal != 0
    units, estimate = sample.effective_units[involved], sample.estimate[involved]
    if involved.sum() > 3 or units.min() < _MANY_UNITS[unit]:
        return False
    if settings.method == "subsampling":
        resolved = units.min() * settings.subsample_size(size) / size >= _MANY_SUBSAMPLED
    else:
        resolved = settings.step_size(size) * math.sqrt(size) >= _LEAST_MAGNIFICATION
    sway = normal[involved] @ ((estimate - (normal[involved] < 0)) / units)
    variance, third_moment = sample.moments_along(normal)
    return bool(
        resolved
        and (units * np.minimum(estimate, 1 - estimate)).min() >= _MANY_IN_MINORITY
        and sway**2 <= _MOST_SWAY**2 * variance
        and third_moment >= -_MOST_SKEW * variance**1.5
    )


@dataclass(frozen=True, eq=False)
class Dissent:
    """A statistic whose estimate is outside the hull, and its sample with the dissenter added."""

    statistic: Statistic
    sample: Sample

    @classmethod
    def of(cls, statistic: Statistic, unit: str) -> "Dissent":
        """Add one subject, or one response that is shared out among the pairs."""
        sample, normal = statistic.sample, statistic.normal
        column = np.flatnonzero(normal)
        weight = sample.heaviest[column]
        if unit == "subjects":
            kind, copies = np.zeros(len(column), int), np.ones(1)
        else:
            # A response concerns one pair. The pair where it would matter most gets most of it.
            influence = (normal[column] / sample.effective_units[column]) ** 2
            kind, copies = np.arange(len(column)), np.maximum(influence / influence.sum(), _LEAST_SHARE)
        added = (copies, len(sample.copies) + kind, column, normal[column] < 0, weight)
        own = (sample.copies, sample.kind, sample.column, sample.share, sample.weight)
        return cls(statistic, Sample(sample.observed, *map(np.concatenate, zip(own, added))))

    def draw(self, rng: np.random.Generator, count: int, settings: Settings) -> Draws:
        """Draws from this null distribution of T. No setting changes it."""
        sample, here = self.statistic.sample, self.statistic.location
        # κ is at least the default ε√N. It grows more slowly than √units, so far facets drop out.
        magnification = max(sample.size ** (1 / 6), (sample.typical_units / 5) ** 0.4)
        moved = here.nearest + magnification * (sample.estimate - self.sample.reweight(rng, count))
        low, high = self.statistic.gauge.distances(moved, here)
        stretch = math.sqrt(sample.size) / magnification
        return Draws(stretch * low, stretch * high, 0)

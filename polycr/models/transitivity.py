"""Simple scalability, moderate utility and weak utility: one chooser on pairs.

One order of the items has ρ ≥ ½ down it, and each triple i ≻ j ≻ k meets the model's condition.
"""

import functools
import math
from fractions import Fraction
from typing import Any

import numpy as np

from polycr.choices.relabelling import Keeps
from polycr.choices.vectors import pairs
from polycr.foundation.deadline import Deadline
from polycr.models import regions
from polycr.models.catalogue import INDIVIDUAL, Model
from polycr.models.certificates import Certificate
from polycr.models.kernels import transitivity
from polycr.models.rules.rule import Rule
from polycr.models.theory import Hull, Limits


class Transitivity(Rule):
    """A rule that only compares strengths, so that sorting and counting do the work of linear programs."""

    keeps = Keeps.REVERSAL
    strict_form = True

    def __init__(self, model: Model, condition: str, limits: Limits) -> None:
        self.model, self.condition, self.parameters, self.limits = model, condition, {}, limits
        self.name, self.full_name, self.hull_limits = str(model), model.full_name, limits
        self.estimator = functools.partial(regions.volume_estimates, model)

    def floor(self, upper: Fraction, lower: Fraction) -> Fraction:
        """The least strength of ρ(i,k), given those of ρ(i,j) and ρ(j,k)."""
        return {Model.SS: max(upper, lower), Model.MU: min(upper, lower)}.get(self.model, Fraction(0))

    def definition(self) -> None:
        """The name says all."""

    @property
    def hull(self) -> Hull:
        """`css`, `cmu` or `cwu`."""
        from polycr.models.collective import COLLECTIVE

        return COLLECTIVE[self.model.hull]

    def points(self, n: int) -> np.ndarray:
        """The {0,½,1} points."""
        return regions.region_points(self.model, n)

    def fit(self, rho: Any, strict: bool, deadline: Deadline, known: list[str]) -> Certificate:
        """See `Union`."""
        known.append("The choices fit mu.")  # Only `ss` searches, and only after `mu` has passed.
        return transitivity.decide(rho, self.model, strict, deadline)

    def share(self, n: int) -> Fraction:
        """The n! cubes of side ½ split into m! equal simplexes, one for each ranking of the strengths."""
        m = len(pairs(n))
        return Fraction(
            math.factorial(n) * regions.admissible_rankings(self.model, n), 2**m * math.factorial(m)
        )

    def triple_test(self, n: int) -> tuple[int, bool]:
        """Each has a test of its own."""
        return INDIVIDUAL.index(self.model), True


SS = Transitivity(Model.SS, "ρ(i,k) >= max(ρ(i,j), ρ(j,k))", Limits(check=200, vertices=7, volume=7))
MU = Transitivity(Model.MU, "ρ(i,k) >= min(ρ(i,j), ρ(j,k))", Limits(check=200, vertices=7, volume=7))
WU = Transitivity(Model.WU, "ρ(i,k) >= 1/2", Limits(check=200, vertices=6, volume=40))
SS.closed_form, MU.closed_form, WU.closed_form = "staircases", "partial orders", "signs"

"""The hulls of simple scalability, moderate utility and weak utility.

Their types, read as the relation "ρ = 1", are the semiorders, the partial orders and the acyclic relations.
"""

import dataclasses
from fractions import Fraction

import numpy as np

from polycr.choices.inequalities import Inequality
from polycr.choices.vectors import HALF, pair_index
from polycr.foundation.deadline import Deadline
from polycr.geometry.oracles.points import Oracle
from polycr.models.catalogue import Model
from polycr.models.kernels.oracles import MAX_LISTED, AcyclicOracle
from polycr.models.random_utility import RU, TRIANGLES
from polycr.models.theory import Limits, Mixtures, Theory
from polycr.models.transitivity import MU, SS, WU, Transitivity


class _Collective(Mixtures):
    def __init__(self, chooser: Transitivity, limits: Limits) -> None:
        super().__init__(chooser, str(chooser.model.hull))
        self.limits = limits

    def proof(self, inequality: Inequality, deadline: Deadline) -> None:
        """The checker knows the types."""


class Transitive(_Collective):
    """`css` or `cmu`, whose types are the relations that obey some `axioms`."""

    inner = RU
    least_contrary = Fraction(1)

    def __init__(self, chooser: Transitivity, complete: int, *axioms: str) -> None:
        super().__init__(chooser, dataclasses.replace(RU.limits, complete=complete))
        self.axioms = axioms

    def oracle(self, n: int, deadline: Deadline) -> Oracle:
        """The listed vertices, or else integer programming."""
        if n <= MAX_LISTED:
            return Theory.oracle(self, n, deadline)
        from polycr.models.kernels.programs import RelationOracle

        return RelationOracle(self.axioms, self.space, n, deadline)

    def triple_test(self, n: int) -> tuple[int, bool]:
        """Up to five items these hulls are `ru`."""
        return RU.triple_test(n)


class Acyclic(_Collective):
    """`cwu`, which is the average of `ru` and the cube."""

    cone, last_route = "acyclic", "vertex walk"
    least_contrary, relations = HALF, "acyclic"

    def points(self, n: int) -> np.ndarray:
        """A vertex pairs an order with the signs of a direction whose only best order it is. Those signs must
        agree with the order on its neighbouring items, and large weights there leave the other signs free."""
        points = WU.points(n)
        return points[points[:, [pair_index(i, i + 1, n) for i in range(n - 1)]].all(axis=1)]

    def oracle(self, n: int, deadline: Deadline) -> Oracle:
        """The best order, without the pairs on which it loses."""
        return AcyclicOracle(RU.oracle(n, deadline))

    def triple_test(self, n: int) -> tuple[int, bool]:
        """A violated triangle only measures the failure."""
        return TRIANGLES, False


CSS = Transitive(SS, 7, "pair", "triangle", "two", "three")
CMU = Transitive(MU, 8, "pair", "triangle")
CSS.relations, CMU.relations = "semiorder", "partial"
CMU.cone, CMU.last_route = "circulation", "orbits"
CWU = Acyclic(WU, Limits(check=100, vertices=6, volume=5, quick=6, complete=7, facets=7))
CMU.cut_by_triangles = 7
COLLECTIVE = {Model.CSS: CSS, Model.CMU: CMU, Model.CWU: CWU}

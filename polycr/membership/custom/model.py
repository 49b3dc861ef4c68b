"""A user's own model of one chooser, and its collective hull."""

import itertools
import math
from fractions import Fraction
from typing import Any

from polycr.choices.inequalities import Inequality
from polycr.choices.vectors import HALF, ChoiceVector
from polycr.foundation.errors import InputError
from polycr.geometry.numbers.rationals import exact
from polycr.geometry.oracles.nearest import nearest_point
from polycr.geometry.oracles.separation import separating_normal
from polycr.membership.custom import orders
from polycr.membership.custom.conditions import parse
from polycr.membership.custom.pieces import convex_pieces
from polycr.membership.custom.points import PointClasses
from polycr.membership.custom.regions import region_vertices, region_volume
from polycr.membership.custom.tables import CustomFacets, CustomVertices, VectorMixture
from polycr.membership.spanned import SetVerdict, fully_observed, violated
from polycr.models.catalogue import checked_size
from polycr.models.certificates import Certificate, Order, Violation
from polycr.tables.vertices import VertexClass

MAX_ITEMS = 5
MAX_CHECKED_ITEMS = 8


class TripleModel:
    """The choosers with one order of the items down which ρ ≥ ½ and every triple meets a condition.

    `condition` is text about a triple i ≻ j ≻ k. It compares linear expressions in ρ(i,j), ρ(j,k) and
    ρ(i,k) by `>=`, `<=` or `==`, may use `max` and `min`, and joins comparisons with `and` and `or`.
    Keywords give exact values to any other names in it.

    Raises InputError if the condition cannot be read, is not linear, or can never hold.

    >>> model = TripleModel("ρ(i,k) >= w*max(ρ(i,j), ρ(j,k)) + (1-w)*min(ρ(i,j), ρ(j,k))", w="1/2")
    >>> model.volume(3), model.check(["0.9", "0.8", "0.6"]).member
    (Fraction(3, 8), True)
    """

    def __init__(self, condition: str, /, **parameters: Any) -> None:
        values = {name: exact(value) for name, value in parameters.items()}
        self._pieces = convex_pieces(parse(condition, values))
        self._shown = ", ".join([repr(condition), *(f"{name}='{value}'" for name, value in values.items())])
        self._known: dict[int, PointClasses] = {}

    def __repr__(self) -> str:
        return f"TripleModel({self._shown})"

    def _points(self, n: int) -> PointClasses:
        n = checked_size(n, MAX_ITEMS, "the vertices and hull of your own model")
        if n not in self._known:
            if not (corners := region_vertices(self._pieces, n)):
                raise InputError(
                    f"No choices among {n} items meet the condition on every triple. Choose fewer."
                )
            self._known[n] = PointClasses(corners, n)
        return self._known[n]

    def vertices(self, n: int, *, collective: bool = False) -> CustomVertices:
        """The vertices of the polytopes that make up the model, or the hull's extreme points. n ≤ 5."""
        points = self._points(n)
        orbits = points.extreme if collective else points.orbits
        classes = tuple(VertexClass(points.rho(orbit[0]), len(orbit)) for orbit in orbits)
        return CustomVertices(
            points.n, collective, classes, lambda: map(points.rho, itertools.chain(*orbits))
        )

    def facets(self, n: int) -> CustomFacets:
        """The facets of the collective hull, all of them. n ≤ 5."""
        points = self._points(n)

        def simplest(facet: Inequality) -> tuple[Any, ...]:
            return sum(map(abs, facet.coefficients)), str(facet)

        listed = [Inequality(*facet) for facet in points.hull.facets]
        orbits = [tuple(sorted((listed[k] for k in orbit), key=simplest)) for orbit in points.facet_orbits()]
        orbits.sort(key=lambda orbit: simplest(orbit[0]))
        return CustomFacets(
            points.n, tuple(orbits), tuple(Inequality(*each) for each in points.hull.equations)
        )

    def volume(self, n: int, *, collective: bool = False) -> Fraction:
        """The exact share of the unit cube that the model fills, or its hull. n ≤ 5."""
        n = checked_size(n, MAX_ITEMS, "the volume of your own model")
        if collective:
            return self._points(n).hull.volume()
        return math.factorial(n) * region_volume(self._pieces, n)

    def check(self, rho: Any, *, collective: bool = False) -> SetVerdict:
        """Decide whether choices fit the model (n ≤ 8) or its hull (n ≤ 5). Needs every pair."""
        rho = fully_observed(rho)
        if collective:
            return SetVerdict(rho, "the model's hull", self._in_hull(rho))
        n = checked_size(rho.n, MAX_CHECKED_ITEMS, "checking your own model")
        allowed = orders.allowed_triples(self._pieces, rho)
        if (order := orders.fitting_order(allowed, range(n))) is not None:
            return SetVerdict(rho, "the model", Order(tuple(rho.items[item] for item in order)))
        items = tuple(rho.items[item] for item in orders.smallest_failure(allowed, n))
        shown = ((a, b, rho[a, b]) for a, b in itertools.permutations(items, 2))
        leading = tuple((a, b, p) for a, b, p in shown if p > HALF or (p == HALF and a < b))
        return SetVerdict(rho, "the model", Violation(items, leading))

    def _in_hull(self, rho: ChoiceVector) -> Certificate:
        points = self._points(rho.n)
        target = [(p - HALF) * points.scale for p in rho]  # type: ignore[operator]
        nearest = nearest_point(target, points.oracle)
        if nearest.inside:
            return VectorMixture(nearest.weights, tuple(map(points.rho, nearest.points)), rho.items)
        centre = [0] * len(target) if points.solid else None
        constant, *slopes = separating_normal(target, nearest.direction, points.oracle, centre)
        return violated(Inequality.from_centred([Fraction(2 * constant, points.scale), *slopes]), rho)

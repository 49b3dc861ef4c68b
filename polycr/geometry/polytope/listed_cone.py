"""The cone that a listing's rows generate, its dual, and the symmetries that it is proven to have.

For generators this is the cone over the polyhedron. For inequalities, with 1 ≥ 0 added, it is the
dual of that. So one piece of code serves both directions.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from polycr.foundation.errors import InputError, excerpt
from polycr.geometry.conversion.cddlib import is_small
from polycr.geometry.conversion.engines import convert
from polycr.geometry.conversion.subspaces import Pointed
from polycr.geometry.numbers.linear import Vector, sorted_tuples
from polycr.geometry.numbers.rationals import primitive
from polycr.geometry.polytope.affine import AffineMap
from polycr.geometry.polytope.listings import Listing, Row, unit
from polycr.geometry.polytope.quotients import Quotient
from polycr.geometry.polytope.redundancy import incidence, needed_by_incidence, needed_by_programs


@dataclass(frozen=True)
class Span:
    """The nonnegative combinations of `rays`, plus the subspace of `quotient`."""

    rays: list[Vector]
    quotient: Quotient

    def reduced(self) -> "Span":
        """The same cone, with each ray once and in its reduced form."""
        return Span(self.quotient.distinct(self.rays), self.quotient)


class ListedCone:
    """Computes each description once, when first asked. Raises InputError for a false symmetry.

    `positions` gives each given ray's place in the listing, and None for the added 1 ≥ 0.
    """

    def __init__(self, listing: Listing, maps: Sequence[AffineMap], engine: str, jobs: int | None) -> None:
        self.kind, self.width = listing.kind, listing.dimension + 1
        self.maps, self.engine, self.jobs = maps, engine, jobs
        added = [unit(0, self.width)] if self.kind == "inequalities" else []
        self.given = Span([*added, *map(primitive, listing.one_sided())], Quotient(listing.two_sided()))
        self.positions = [None] * len(added) + [
            k for k in range(len(listing.rows)) if k not in listing.linear
        ]
        self._input = self.given.reduced()
        self._permutations: list[list[int]] = []
        self._incidence: Callable[[list[Vector]], np.ndarray] | None = None
        self._verify_maps()

    def _verify_maps(self) -> None:
        """A map keeps the set exactly if it permutes the minimal rows. Often it permutes the given ones."""
        for symmetry in self.maps:
            if len(symmetry.rows) != self.width - 1:
                raise InputError(
                    f"The symmetry {excerpt(symmetry, 80)} has {len(symmetry.rows)} coordinates. "
                    f"Give the image of all {self.width - 1}."
                )
        found = self.induced(self._input)
        if None in found:
            if self.is_empty:
                return
            self._input = self.minimal.reduced()
            if None in (found := self.induced(self._input)):
                raise InputError(
                    f"The map {excerpt(self.maps[found.index(None)], 80)} does not send the polyhedron "
                    "onto itself. Correct it, or leave it out."
                )
        self._permutations = [permutation for permutation in found if permutation]

    def induced(self, span: Span) -> list[list[int] | None]:
        """How each map permutes the rays of a reduced span."""
        return [symmetry.permutation(self.kind, span.rays, span.quotient) for symmetry in self.maps]

    def _scaled_input(self) -> list[Row]:
        """The input rays, scaled so that each is the very image of another, as the engine needs."""
        scaled: dict[int, Row] = {}
        for start, row in enumerate(self._input.rays):
            reached = [] if start in scaled else [start]
            scaled.setdefault(start, row)
            for k in reached:
                for symmetry, permutation in zip(self.maps, self._permutations):
                    if permutation[k] not in scaled:
                        scaled[permutation[k]] = symmetry.image(self.kind, scaled[k])
                        reached.append(permutation[k])
        return [scaled[k] for k in sorted(scaled)]

    @cached_property
    def dual(self) -> Span:
        """The other description: minimal, reduced and sorted."""
        rays, lines, self._incidence = convert(
            self._scaled_input(),
            self._input.quotient.basis,
            width=self.width,
            symmetry=self._permutations or None,
            engine=self.engine,
            jobs=self.jobs,
        )
        quotient = Quotient(lines)
        self._incidence = self._incidence or partial(incidence, rows=rays)
        return Span(sorted_tuples(quotient.reduce_all(rays)), quotient)

    @property
    def is_converted(self) -> bool:
        """Whether `dual` is known already."""
        return "dual" in vars(self)

    @property
    def _is_small(self) -> bool:
        return is_small(len(self.given.rays), self.width - len(self.given.quotient.basis))

    @cached_property
    def needed(self) -> tuple[list[int], list[int]]:
        """Which of the given rays are extreme, and which are lines in disguise."""
        if not (self.is_converted or self._is_small):
            return needed_by_programs(self.given.rays, self.given.quotient.basis)
        rays, rows = self.dual.rays, self.given.quotient.reduce_each(self.given.rays)
        if self._incidence is None or self.maps:
            return needed_by_incidence(incidence(rows, rays), len(rays))
        return needed_by_incidence(self._incidence(rows), len(rays))

    @cached_property
    def minimal(self) -> Span:
        """The given description without redundancy. The rays that stay keep their form and order."""
        extreme, hidden = ([self.given.rays[k] for k in kept] for kept in self.needed)
        return Span(extreme, Quotient([*self.given.quotient.basis, *hidden]))

    @cached_property
    def redundant(self) -> tuple[int, ...]:
        """The listing's rays that add nothing: neither extreme, nor part of a line that is not listed."""
        extreme, hidden = self.needed
        kept = {*extreme, *(k for k in hidden if any(self.given.quotient.reduce(self.given.rays[k])))}
        return tuple(place for k, place in enumerate(self.positions) if place is not None and k not in kept)

    @cached_property
    def is_empty(self) -> bool:
        """Whether there is no point: none is listed, or the inequalities imply 1 = 0."""
        if self.kind == "generators":
            return not any(row[0] for row in self.given.rays)
        if self.is_converted or self._is_small:
            return not any(ray[0] for ray in self.dual.rays)
        cone, _ = Pointed.of(self.given.rays, self.given.quotient.basis, self.width).solid()
        return not cone.rows[0].any()

"""A theory as a polytope: the hull of listed vertices, or the vectors that satisfy listed inequalities."""

import dataclasses
import itertools
import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from polycr.choices.inequalities import Inequality
from polycr.choices.relabelling import Keeps
from polycr.choices.spaces import Space
from polycr.choices.vectors import Choices
from polycr.foundation import cache
from polycr.foundation.deadline import Deadline
from polycr.foundation.errors import InputError, excerpt
from polycr.geometry.numbers.linear import product
from polycr.geometry.numbers.rationals import common_denominator, exact, primitive, to_json
from polycr.geometry.polytope.listings import Listing, Row, dehomogenised, negated
from polycr.geometry.polytope.polyhedra import Polytope
from polycr.models.certificates import Certificate, Completion
from polycr.models.kernels import cases
from polycr.models.theory import Hull, Limits

_LABEL = re.compile(r"(?:rho|ρ)\(([^,{}]+),([^,{}]+)\)|([^>]+)>([^>]+)")


class Listed(Hull):
    """A polytope on `size` items, whose coordinates follow the items in the order of the data."""

    keeps = Keeps.NOTHING
    size: int

    def __init__(self, listing: Listing, space: Space, name: str | None) -> None:
        self.space, self.size = space, space.item_count(listing.dimension)
        self.limits = Limits(*[self.size] * 6)
        self._definition = self._read(listing)
        self.name = name or f"polytope-{cache.digest(self._definition)[:6]}"
        self.full_name = f"the listed {self.name}" if name is None else f"the listed polytope {name}"

    def _read(self, listing: Listing) -> dict[str, Any]:
        raise NotImplementedError

    def definition(self) -> dict[str, Any]:
        """The rows as listed."""
        return self._definition

    def points(self, n: int) -> np.ndarray:
        """The vertices."""
        return self._centred(self.polytope(n).vertices)

    def _centred(self, vectors: Any) -> np.ndarray:
        rows = np.array(vectors, object).reshape(-1, self.space.dimension(self.size))
        return rows * self.space.stretch - self.space.shift


class ListedVertices(Listed):
    """The mixtures of some choice vectors, as QTEST states a theory."""

    def _read(self, listing: Listing) -> dict[str, Any]:
        rows = list(map(dehomogenised, listing.rows))
        if not rows or listing.linear or not all(row[0] for row in rows):
            raise InputError(
                "A model's polytope needs at least one point, and no ray or line. Correct the list."
            )
        self.vertices = list(dict.fromkeys(tuple(map(Fraction, row[1:])) for row in rows))
        for vertex in self.vertices:
            if min(self.space.completed(vertex, self.size).values()) < 0:
                raise InputError(
                    f"The listed point {excerpt(', '.join(map(str, vertex)))} holds no choice probabilities"
                    f"{self.space.phrase}. Give entries in [0, 1] that sum to at most 1 within a menu."
                )
        return {"vertices": [list(map(to_json, vertex)) for vertex in self.vertices]}

    def polytope(self, n: int, engine: str = "auto", jobs: int | None = None) -> Polytope:
        """See `Hull`."""
        return Polytope.from_points(self.vertices, engine=engine, jobs=jobs)

    def listed(self, n: int) -> np.ndarray:
        """The points as listed, whether or not they are extreme."""
        return self._centred(self.vertices)


class ListedInequalities(Listed):
    """The choice vectors that satisfy some inequalities, as multinomineq states a theory."""

    def _read(self, listing: Listing) -> dict[str, Any]:
        equations = listing.two_sided()
        rows = [list(primitive(row)) for row in (*listing.one_sided(), *equations, *map(negated, equations))]
        self._condition = cases.Condition.on_all([*rows, *self.space.bounds(self.size)])
        if not isinstance(
            cases.search([self._condition], cases.box_of([None] * listing.dimension), Deadline()), cases.Found
        ):
            raise InputError(
                f"No choice probabilities{self.space.phrase} satisfy the listed inequalities. Correct them."
            )
        return {"inequalities": rows}

    def conditions(self, n: int) -> list[cases.Condition]:
        """The listed rows, and the bounds of the space."""
        return [self._condition]

    def polytope(self, n: int, engine: str = "auto", jobs: int | None = None) -> Polytope:
        """See `Hull`."""
        rows = list(dict.fromkeys(map(tuple, self._condition.clauses[0].tolist())))
        return Polytope(Listing("inequalities", self.space.dimension(n), rows), engine=engine, jobs=jobs)

    def shortcut(self, rho: Choices, deadline: Deadline) -> Inequality | Certificate:
        """A completion, or else a sum of rows, with each unobserved entry at its most favourable."""
        found = cases.search([self._condition], cases.box_of(rho.values), deadline)
        if isinstance(found, cases.Found):
            return Completion(rho.of(found.point, rho.items))
        weights, rows = zip(*found["multipliers"])
        constant, *slopes = product(
            np.array(rows, object).T, common_denominator(map(exact, weights))[0]
        ).tolist()
        constant += sum(max(slope, 0) for slope, p in zip(slopes, rho.values) if p is None)
        seen = (0 if p is None else slope for slope, p in zip(slopes, rho.values))
        return Inequality.from_form((constant, *seen), rho.items, self.space)


def aligned(listing: Listing, items: Sequence[str]) -> Listing:
    """A listing whose columns are all labelled like rho(a,b) or a>b, with them in the order of a vector.

    The labels' items are matched with `items` by name if they are the same, and else taken in sorted order.
    """
    matches = [_LABEL.fullmatch(label.replace(" ", "")) for label in listing.labels]
    if not matches or not all(matches):
        return listing
    column = {tuple(filter(None, match.groups())): k for k, match in enumerate(matches, 1) if match}
    named = {item for pair in column for item in pair}
    order = list(items) if named == set(items) else sorted(named, key=lambda item: (len(item), item))
    ties = any(pair[::-1] in column for pair in column)
    wanted = list((itertools.permutations if ties else itertools.combinations)(order, 2))
    given = [pair if pair in column or ties else pair[::-1] for pair in wanted]
    if given == list(column) == wanted:
        return listing
    if len(column) < len(matches) or set(given) != set(column):
        raise InputError(
            f"The columns' labels do not name each of the {len(wanted)} {'ordered ' * ties}pairs of their "
            f"{len(order)} items once. Give every pair one column."
        )
    turned = [column[pair] for pair in given if pair not in wanted]

    def moved(row: Row) -> Row:
        if listing.kind == "generators":
            entries = [row[0] - entry if k in turned else entry for k, entry in enumerate(row)]
        else:
            entries = [
                row[0] + sum(row[k] for k in turned),
                *(-a if k in turned else a for k, a in enumerate(row[1:], 1)),
            ]
        return (entries[0], *(entries[column[pair]] for pair in given))

    return dataclasses.replace(listing, rows=list(map(moved, listing.rows)), labels=())

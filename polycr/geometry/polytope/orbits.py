"""A polyhedron's facets, vertices and rays, by class under its affine symmetries."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal, NamedTuple

import flint
import numpy as np

from polycr.foundation.deadline import Deadline
from polycr.foundation.errors import LimitError
from polycr.foundation.tables import Table, Tabular
from polycr.geometry.numbers.linear import Rows, Vector, fractions, nullspace, pivot_columns
from polycr.geometry.numbers.rationals import primitive, to_json
from polycr.geometry.polytope.affine import AffineMap
from polycr.geometry.polytope.listed_cone import ListedCone
from polycr.geometry.polytope.listings import Kind, negated, unit
from polycr.geometry.polytope.polyhedra import Constraint, Polytope, _constraint
from polycr.geometry.polytope.quotients import Quotient
from polycr.geometry.symmetry.classes import RayClass, SymmetricCone
from polycr.geometry.symmetry.detection import MAX_ROWS, scalings, whole_rows

_KINDS = {"facet": "facets", "vertex": "vertices", "ray": "rays"}


class Orbit(NamedTuple):
    """One facet, vertex or ray, and the size of its class.

    `incidence` counts the vertices and rays on a facet, or the facets on a vertex or ray. It is None
    if those are not all known.
    """

    representative: Any
    size: int
    incidence: int | None

    def to_json(self) -> dict[str, Any]:
        """`coefficients` and `bound`, or `coordinates`; `orbit_size` and `incidence`."""
        row = self.representative
        own = row.to_json() if isinstance(row, Constraint) else {"coordinates": list(map(to_json, row))}
        return {**own, "orbit_size": self.size, "incidence": self.incidence}


@dataclass(frozen=True, repr=False)
class Classes(Tabular):
    """What `Polytope.classes` returns: an `Orbit` for each class of `facets`, `vertices` and `rays`.

    If `status` is `partial`, each class is a true one and has its true size, but others may be missing.
    """

    facets: tuple[Orbit, ...]
    vertices: tuple[Orbit, ...]
    rays: tuple[Orbit, ...]
    equations: tuple[Constraint, ...]
    lines: tuple[Vector, ...]
    dimension: int
    group_order: int
    status: Literal["complete", "partial"]
    _polytope: Polytope = field(compare=False)
    _maps: Iterator[AffineMap] = field(compare=False)

    @cached_property
    def symmetries(self) -> tuple[str, ...]:
        """Generators of the group, as the option `symmetries` takes them."""
        return tuple(map(str, self._maps))

    @property
    def counts(self) -> dict[str, int]:
        """The numbers of `facets`, `vertices` and `rays` in all the classes."""
        return {name: sum(orbit.size for orbit in getattr(self, name)) for name in _KINDS.values()}

    def to_json(self) -> dict[str, Any]:
        """The keys of `polycr hull --classes --json`."""
        return {
            "status": self.status,
            "group_order": self.group_order,
            **{f"{kind}_count": self.counts[name] for kind, name in _KINDS.items()},
            "equation_count": len(self.equations),
            "line_count": len(self.lines),
            "dimension": self.dimension,
            "ambient_dimension": self._polytope.ambient_dimension,
            **{
                f"{kind}_classes": [o.to_json() for o in getattr(self, name)] for kind, name in _KINDS.items()
            },
            "equations": [equation.to_json() for equation in self.equations],
            "lines": list(map(list, self.lines)),
            "symmetries": list(self.symmetries),
            "notes": list(self._polytope.notes),
        }

    def _summary(self) -> str:
        def counted(count: int, one: str, many: str) -> str:
            return f"{count:,} {one if count == 1 else many}"

        parts = [
            f"{counted(self.counts[name], kind, name)} in {counted(len(orbits), 'class', 'classes')}"
            for kind, name in _KINDS.items()
            if (orbits := getattr(self, name))
        ]
        status = "proven complete" if self.status == "complete" else "partial: classes may be missing"
        return f"{', '.join(parts) or 'No class'}, {status}"

    def to_table(self) -> Table:
        """One line a class."""
        rows = [
            [kind, size, incidence, str(row) if kind == "facet" else f"({', '.join(map(str, row))})"]
            for kind, name in _KINDS.items()
            for row, size, incidence in getattr(self, name)
        ]
        notes = [
            f"The set has dimension {self.dimension} in R^{self._polytope.ambient_dimension}, "
            f"and the group has order {self.group_order:,}.",
            *["Because of the lines, each vertex stands for a minimal face."] * bool(self.lines),
            *self._polytope.notes,
        ]
        return Table(self._summary(), ["kind", "size", "incidence", "representative"], rows, notes)

    def __repr__(self) -> str:
        return f"<{self._summary()}>"


def classes(polytope: Polytope, deadline: Deadline) -> Classes:
    """Find the group on one description, and the classes of the other by a conversion."""
    kind, own = polytope.given_as, polytope._cone
    cone = None if len(polytope.listing.rows) >= MAX_ROWS else _as_given(own)
    if cone is None:
        if polytope.is_empty:
            return Classes((), (), (), polytope.equations, (), -1, 1, "complete", polytope, iter(()))
        if len(polytope.listing.rows) >= MAX_ROWS:
            kind = "generators" if kind == "inequalities" else "inequalities"
        if len((listing := polytope.to_listing(kind)).rows) >= MAX_ROWS:
            raise LimitError(f"Classes need a description of fewer than {MAX_ROWS:,} rows. Both have more.")
        cone = _symmetric_cone(ListedCone(listing, own.maps, own.engine, own.jobs))
    found, complete = cone.ray_classes(deadline, own.engine, own.jobs)
    if kind == "inequalities" and complete and not own.maps:
        # No scale of the inequalities was sure to show every symmetry. The vertices give one.
        incidences = [_incidence(members, found) for members in cone.row_classes[1:]]
        alike = len(set(incidences)) < len(incidences)
        if alike and (larger := cone.levelled([c.ray for c in found])) is not cone:
            again, finished = larger.ray_classes(deadline, own.engine, own.jobs)
            cone, found = (larger, again) if finished else (cone, found)
    return _result(polytope, kind, cone, found, complete)


def _result(
    polytope: Polytope, kind: Kind, cone: SymmetricCone, found: list[RayClass], complete: bool
) -> Classes:
    """Representatives take the form that they have in the polytope's own lists."""
    own, spared = polytope._cone, int(kind == "inequalities")
    if kind == "generators":  # A facet of the cone that holds no point is 1 ≥ 0.
        points = np.array([row[0] > 0 for row in cone.rows])
        found = [c for c in found if c.tight[points].any()]
    rows = [(cone.rows[m[0]], len(m), _incidence(m, found) if complete else None) for m in cone.row_classes]
    rays = [(c.ray, c.size, int(c.tight[spared:].sum())) for c in found]

    def side(orbits: Sequence[Any], linear: Rows, given: bool) -> tuple[list[Any], list[Vector]]:
        quotient = Quotient(linear)
        forms = {quotient.reduce(row): row for row in own.given.rays[::-1]} if given else {}
        orbits = [(forms.get(row := quotient.reduce(o[0]), row), *o[1:]) for o in orbits]
        return sorted(orbits, key=lambda o: (-(o[2] or 0), o[1], o[0])), quotient.basis

    sides = (
        side(rows[spared:], cone.lines, kind == own.kind),
        side(rays, nullspace([*cone.rows, *cone.lines], own.width), kind != own.kind),
    )
    (facets, equations), (corners, lines) = sides if kind == "inequalities" else sides[::-1]
    return Classes(
        tuple(Orbit(_constraint(row), *rest) for row, *rest in facets),
        tuple(Orbit(tuple(Fraction(a, row[0]) for a in row[1:]), *rest) for row, *rest in corners if row[0]),
        tuple(Orbit(row[1:], *rest) for row, *rest in corners if not row[0]),
        tuple(_constraint(primitive(negated(row))) for row in equations),
        tuple(row[1:] for row in lines),
        own.width - 1 - len(equations),
        cone.group.order,
        "complete" if complete else "partial",
        polytope,
        iter(own.maps) if own.maps else _affine_maps(cone, kind),
    )


def _as_given(own: ListedCone) -> SymmetricCone | None:
    """The cone of the given rows, if their symmetry shows at little cost that none is redundant."""
    given, spared = own.given.reduced(), int(own.kind == "inequalities")
    if len(given.rays) < max(len(own.given.rays), 2) or own._input.rays != given.rays:
        return None
    if not any(row[0] for row in given.rays):
        return None
    cone = _symmetric_cone(own)
    return cone if cone.is_plainly_minimal(spared) else None


def _symmetric_cone(listed: ListedCone) -> SymmetricCone:
    """The rows with their given symmetries, or scaled so as to show the most. 1 ≥ 0 stays the first."""
    rows, lines = listed._scaled_input(), listed._input.quotient.basis
    if listed.maps:
        return SymmetricCone(rows, lines, (), listed._permutations)
    if listed.kind == "generators":
        (scaled,) = scalings(rows, points=True)
        return SymmetricCone(scaled, lines, [row[0] for row in scaled])
    choices = (SymmetricCone(scaled, lines, unit(0, len(rows))) for scaled in scalings(rows))
    best = max(choices, key=lambda cone: cone.group.order)
    return best.centred() if best.group.order > 1 and len(best.row_classes) > 2 else best


def _incidence(members: np.ndarray, found: Sequence[RayClass]) -> int:
    """The number of rays on each row of an orbit, by counting the incident pairs from the other side."""
    return sum(c.size * int(c.tight[members].sum()) for c in found) // len(members)


def _affine_maps(cone: SymmetricCone, kind: Kind) -> Iterator[AffineMap]:
    """Each generator of the group as a map of the whole space."""
    width = len(cone.rows[0])
    spanning = whole_rows([*cone.lines, *cone.rows, *(unit(k, width) for k in range(width - 1, -1, -1))])
    basis, offset = pivot_columns(list(zip(*spanning))), len(cone.lines)
    inverse = flint.fmpz_mat([spanning[k] for k in basis]).inv()
    for generator in cone.group.generators.tolist():
        moved = {offset + k: offset + image for k, image in enumerate(generator)}
        matrix = inverse * flint.fmpz_mat([spanning[moved.get(k, k)] for k in basis])
        entries = fractions(matrix.transpose() if kind == "generators" else matrix)
        yield AffineMap(tuple(tuple(entries[k * width : (k + 1) * width]) for k in range(1, width)))

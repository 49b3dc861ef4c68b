"""A user's own polyhedron, in exact rationals."""

import math
import operator
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property, partial, reduce
from typing import TYPE_CHECKING, Any, NamedTuple

from polycr.foundation.deadline import Deadline
from polycr.foundation.errors import InputError, excerpt
from polycr.foundation.parallel import job_count
from polycr.foundation.tables import Table, Tabular
from polycr.geometry.conversion.engines import checked_engine
from polycr.geometry.numbers.linear import Vector, dot, rank
from polycr.geometry.numbers.rationals import Rational, primitive, ratio, ratios, to_json, whole_number
from polycr.geometry.polytope.affine import affine_map
from polycr.geometry.polytope.expressions import parse_expression, sum_text, variables
from polycr.geometry.polytope.lattice import face_lattice
from polycr.geometry.polytope.listed_cone import ListedCone, Span
from polycr.geometry.polytope.listings import (
    Kind,
    Listing,
    Row,
    Sense,
    checked_dimension,
    exact_matrix,
    exact_vector,
    negated,
    unit,
)
from polycr.geometry.polytope.quotients import Quotient
from polycr.geometry.polytope.redundancy import separating, tight_sets

if TYPE_CHECKING:
    import networkx

    from polycr.geometry.polytope.optimisation import LinearOptimum
    from polycr.geometry.polytope.orbits import Classes

Matrix = Iterable[Iterable[Any]]

_COUNT_KEYS = {
    "facets": "facet_count",
    "equations": "equation_count",
    "vertices": "vertex_count",
    "rays": "ray_count",
    "lines": "line_count",
}


class Constraint(NamedTuple):
    """coefficients·x ≤ bound, or = bound among `Polytope.equations`. Coefficients are coprime integers."""

    coefficients: tuple[int, ...]
    bound: Rational

    def __str__(self) -> str:
        return f"{sum_text(self.coefficients, variables(len(self.coefficients)))} ≤ {self.bound}"

    def to_json(self) -> dict[str, Any]:
        """The keys `coefficients` and `bound`."""
        return {"coefficients": list(self.coefficients), "bound": to_json(self.bound)}


def _constraint(row: Sequence[int]) -> Constraint:
    slopes = row[1:]
    scale = math.gcd(*slopes) or abs(row[0])
    turned = map(operator.neg, slopes) if scale == 1 else [-entry // scale for entry in slopes]
    return Constraint(tuple(turned), ratio(row[0], scale))


class Polytope(Tabular):
    """A convex polyhedron, which may be unbounded, flat or empty. Each property is computed on first use.

    Make one with `from_points`, `from_inequalities` or `read_polytope`, which all take these options:

    - `symmetries`: generators of a group of affine maps that keep the set. Each is the image of x as
      text ("x2, 1 - x1"), a permutation of the coordinates ([1, 0]), or a matrix M or [M t] for Mx + t.
      They are verified, and a false one raises InputError.
    - `engine`: "auto", "cddlib" or "symmetric".
    - `jobs`: the number of cores.

    `==` and `hash` go by identity, and cost nothing. `equals` compares sets.

    >>> triangle = Polytope.from_points([(0, 0), (1, 0), (0, 1), ("1/4", "1/4")])
    >>> [str(facet) for facet in triangle.facets], triangle.volume()
    (['-x2 ≤ 0', '-x1 ≤ 0', 'x1 + x2 ≤ 1'], Fraction(1, 2))
    """

    def __init__(
        self,
        listing: Listing,
        *,
        symmetries: Iterable[Any] = (),
        engine: str = "auto",
        jobs: int | None = None,
    ) -> None:
        if not isinstance(listing, Listing):
            raise InputError("Make a Polytope with Polytope.from_points or Polytope.from_inequalities.")
        jobs = None if jobs is None else job_count(whole_number(jobs, "jobs", 1))
        self._listing = listing
        maps = [affine_map(s) for s in ([symmetries] if isinstance(symmetries, str) else symmetries)]
        self._cone = ListedCone(listing, maps, checked_engine(engine), jobs)

    @classmethod
    def from_points(
        cls,
        points: Matrix,
        *,
        rays: Matrix = (),
        lines: Matrix = (),
        dimension: int | None = None,
        **options: Any,
    ) -> "Polytope":
        """conv(points) + cone(rays) + span(lines). `dimension` is needed only if there are no rows."""
        given = exact_matrix(points, "points"), exact_matrix(rays, "rays"), exact_matrix(lines, "lines")
        if not given[0] and any(given):
            raise InputError("Rays and lines need a point to start from. For a cone, give the origin.")
        rows: list[Row] = [(int(k == 0), *row) for k, matrix in enumerate(given) for row in matrix]
        return cls(_listing("generators", rows, len(given[2]), dimension), **options)

    @classmethod
    def from_inequalities(
        cls,
        A: Matrix,
        b: Iterable[Any],
        *,
        A_eq: Matrix = (),
        b_eq: Iterable[Any] = (),
        dimension: int | None = None,
        **options: Any,
    ) -> "Polytope":
        """{x : Ax ≤ b, A_eq x = b_eq}. `dimension` is needed only if there are no rows."""
        left, equal = exact_matrix(A, "A"), exact_matrix(A_eq, "A_eq")
        bounds = exact_vector(b, "b", len(left)) + exact_vector(b_eq, "b_eq", len(equal))
        rows = [(bound, *negated(row)) for row, bound in zip(left + equal, bounds)]
        return cls(_listing("inequalities", rows, len(equal), dimension), **options)

    @property
    def listing(self) -> Listing:
        """The rows as they were given, in their order and with the redundant ones."""
        return self._listing

    @property
    def ambient_dimension(self) -> int:
        """The number of coordinates."""
        return self._listing.dimension

    @property
    def notes(self) -> tuple[str, ...]:
        """How the file was read, and which of its keywords had no effect."""
        return tuple(self._listing.notes)

    @property
    def given_as(self) -> Kind:
        """`inequalities` or `generators`."""
        return self._listing.kind

    @property
    def is_converted(self) -> bool:
        """Whether the description that was not given has been computed yet."""
        return self._cone.is_converted

    def _side(self, kind: Kind) -> Span:
        span = self._cone.minimal if kind == self.given_as else self._cone.dual
        return Span([], Quotient([])) if self.is_empty else span

    @property
    def is_empty(self) -> bool:
        """Whether the set has no point."""
        return self._cone.is_empty

    @property
    def is_bounded(self) -> bool:
        """Whether the set has no ray and no line."""
        return not (self.rays or self.lines)

    @cached_property
    def dimension(self) -> int:
        """The dimension of the affine hull, which is -1 for the empty set."""
        if self.is_empty:
            return -1
        if self.given_as == "generators":
            return rank(list(self._listing.rows)) - 1
        return self.ambient_dimension - len(self.equations)

    @cached_property
    def vertices(self) -> tuple[tuple[Fraction, ...], ...]:
        """The vertices. A set with lines has none, and gives one point of each minimal face instead."""
        return tuple(ratios([row for row in self._side("generators").rays if row[0]]))

    @cached_property
    def rays(self) -> tuple[Vector, ...]:
        """The extreme rays, modulo the lines."""
        return tuple(row[1:] for row in self._side("generators").rays if not row[0])

    @cached_property
    def lines(self) -> tuple[Vector, ...]:
        """A basis of the directions along which the set is unbounded both ways."""
        return tuple(row[1:] for row in self._side("generators").quotient.basis)

    @cached_property
    def _facet_rows(self) -> list[Vector]:
        span = self._side("inequalities")
        # The cone over an unbounded set, or over one point, may have the facet 1 ≥ 0, which bounds nothing.
        reduced = span.quotient.reduce_each(span.rays) if self.given_as == "inequalities" else span.rays
        return [row for row, own in zip(span.rays, reduced) if any(own[1:])]

    @cached_property
    def facets(self) -> tuple[Constraint, ...]:
        """One inequality for each facet."""
        return tuple(map(_constraint, self._facet_rows))

    @cached_property
    def equations(self) -> tuple[Constraint, ...]:
        """A basis of the equations of the affine hull. The empty set has the equation 0 = -1."""
        basis = [unit(0, self._cone.width)] if self.is_empty else self._side("inequalities").quotient.basis
        return tuple(_constraint([-entry for entry in row]) for row in basis)

    @property
    def redundant_rows(self) -> tuple[int, ...]:
        """The positions of the given points, rays or inequalities that can all be left out together.

        Those that turn out to be equations or lines are not among them.
        """
        return self._cone.redundant

    def separate(self, point: Iterable[Any]) -> Constraint | None:
        """An inequality that holds on the set and fails at the point, or None if the point is in the set."""
        target: Row = (1, *exact_vector(point, "The point", self.ambient_dimension))
        rows, lines = self._cone.given.rays, self._cone.given.quotient.basis
        if self.given_as == "generators" and not self._cone.is_converted:
            normal = separating(target, rows, lines)
            return None if normal is None else _constraint(normal)
        span = self._cone.given if self.given_as == "inequalities" else self._cone.dual
        valid = (*span.rays, *span.quotient.basis, *(tuple(-a for a in row) for row in span.quotient.basis))
        return next((_constraint(row) for row in valid if dot(row, target) < 0), None)

    def __contains__(self, point: Iterable[Any]) -> bool:
        return self.separate(point) is None

    def volume(self) -> Fraction:
        """The Lebesgue measure in the ambient space, so 0 for a flat set. Raises InputError if unbounded."""
        if not self.is_bounded:
            direction = ", ".join(map(str, (self.rays or self.lines)[0]))
            raise InputError(
                f"The polyhedron is unbounded in the direction {excerpt(f'({direction})', 80)}, so it has "
                "no finite volume. Add inequalities that bound it."
            )
        if self.dimension < self.ambient_dimension:
            return Fraction(0)
        from polycr.geometry.volume.measure import polytope_volume

        corners = self._side("generators")
        induced = [m.permutation("generators", corners.rays, corners.quotient) for m in self._cone.maps]
        symmetry = [permutation for permutation in induced if permutation]
        return polytope_volume(self.vertices, symmetry=symmetry or None, jobs=self._cone.jobs)

    def face_lattice(self) -> "networkx.DiGraph":
        """The faces, from the empty one to the whole set, with an edge from each to those that cover it.

        A node is the frozenset of the face's positions in `vertices + rays`, and has the attribute
        `dimension`. Raises LimitError past 100,000 faces.
        """
        _ = self._cone.dual
        rows = [*(primitive((1, *point)) for point in self.vertices), *((0, *ray) for ray in self.rays)]
        incidence = tight_sets(self._facet_rows, rows)
        return face_lattice(incidence, len(self.vertices), len(self.rays), self.dimension)

    def classes(self, *, time_limit: float | None = None) -> "Classes":
        """The `facets`, `vertices` and `rays` by class, each as (representative, size, incidence).

        The group is that of the given `symmetries`, or else the affine symmetries are found. No class is
        expanded, so this serves where the rows are too many to list. A search that outlasts `time_limit`
        seconds has the `status` partial.

        >>> Polytope.from_points([(0, 0), (2, 0), (0, 1), (2, 1)]).classes()
        <4 facets in 1 class, 4 vertices in 1 class, proven complete>
        """
        from polycr.geometry.polytope.orbits import classes

        return classes(self, Deadline.from_limit(time_limit))

    def incidence_graph(self) -> "networkx.Graph":
        """The bipartite graph that joins each ("vertex", i) and ("ray", i) to each ("facet", j) that has it.

        The numbers are positions in `vertices`, `rays` and `facets`. Nodes have `coordinates` or a
        `constraint`.
        """
        from polycr.geometry.polytope.graphs import incidence_graph

        return incidence_graph(self)

    def vertex_graph(self) -> "networkx.Graph":
        """The edges of the set, on the positions in `vertices + rays`. An unbounded edge ends in its ray.

        Nodes have `coordinates` and a `kind`, vertex or ray.
        """
        from polycr.geometry.polytope.graphs import vertex_graph

        return vertex_graph(self)

    def facet_graph(self) -> "networkx.Graph":
        """The positions in `facets`, joined where two meet in a ridge. Nodes have their `constraint`."""
        from polycr.geometry.polytope.graphs import facet_graph

        return facet_graph(self)

    def maximize(self, objective: Iterable[Any] | str, constant: Any = 0) -> "LinearOptimum":
        """The largest objective·x + constant, with a certificate. It may be a text like "x1 - 2x3".

        The result's `status` is optimal, unbounded or infeasible. Its value needs no conversion.

        >>> best = Polytope.from_inequalities([(1, 2), (1, 0), (0, -1)], [2, 1, 0]).maximize([1, 1])
        >>> best, [str(y) for y in best.multipliers]
        (<The maximum of x1 + x2 is 3/2, at (1, 1/2)>, ['1/2', '1/2', '0'])
        """
        return self._optimise("maximize", objective, constant)

    def minimize(self, objective: Iterable[Any] | str, constant: Any = 0) -> "LinearOptimum":
        """The least objective·x + constant. See `maximize`."""
        return self._optimise("minimize", objective, constant)

    def _optimise(self, sense: Sense, objective: Iterable[Any] | str, constant: Any) -> "LinearOptimum":
        from polycr.geometry.polytope.optimisation import optimum

        size, (offset,) = self.ambient_dimension, exact_vector([constant], "The constant")
        if isinstance(objective, str):
            goal = parse_expression(objective, size)
        else:
            goal = (0, *exact_vector(objective, "The objective", size))
        return optimum(
            self._listing, sense, (goal[0] + offset, *goal[1:]), partial(self.to_listing, "inequalities")
        )

    @cached_property
    def optimum(self) -> "LinearOptimum | None":
        """The answer to a file's `maximize` or `minimize` line, or None. It precedes any `project` line."""
        if (asked := self._listing.objective) is None:
            return None
        whole = self if asked.over.rows is self._listing.rows else self._derived(asked.over)
        return whole._optimise(asked.sense, asked.row[1:], asked.row[0])

    def project(self, coordinates: Iterable[int]) -> "Polytope":
        """The set's shadow on some coordinates, which count from 0 and keep the order given."""
        size = self.ambient_dimension
        if isinstance(coordinates, str) or not isinstance(coordinates, Iterable):
            raise InputError(f"{excerpt(coordinates)} is no list of coordinates. Give one like [0, 2].")
        kept = [whole_number(k, "A coordinate", 0, size - 1) for k in coordinates]
        if len(set(kept)) < len(kept):
            raise InputError("A coordinate is named twice. Name each once, or use affine_image.")
        return self.affine_image([unit(k, size) for k in kept])

    def affine_image(self, matrix: Matrix, offset: Iterable[Any] | None = None) -> "Polytope":
        """The set of the points Mx + offset. The matrix may have any number of rows, and any rank."""
        from polycr.geometry.polytope.images import image

        rows = exact_matrix(matrix, "The matrix")
        size = checked_dimension(len(rows))
        if len(rows[0]) != self.ambient_dimension:
            raise InputError(f"The matrix has {len(rows[0])} columns. Give {self.ambient_dimension}.")
        shifts = exact_vector([0] * size if offset is None else offset, "The offset", size)
        return self._derived(image(self, [(shift, *row) for shift, row in zip(shifts, rows)]))

    def intersection(self, *others: "Polytope") -> "Polytope":
        """The points that lie in this set and in all the others; also written P & Q."""
        parts = [part._described_by("inequalities") for part in map(self._alongside, (self, *others))]
        rows = (row for part in parts for row in part.one_sided())
        equations = (row for part in parts for row in part.two_sided())
        return self._derived(Listing.of("inequalities", self.ambient_dimension, rows, equations))

    def minkowski_sum(self, *others: "Polytope") -> "Polytope":
        """The sums of one point of each set; also written P + Q. Raises LimitError past 5 million pairs."""
        from polycr.geometry.polytope.images import minkowski_sum

        parts = list(map(self._alongside, (self, *others)))
        return self._derived(reduce(minkowski_sum, (part._described_by("generators") for part in parts)))

    def __and__(self, other: "Polytope") -> "Polytope":
        return self.intersection(other)

    def __add__(self, other: "Polytope") -> "Polytope":
        return self.minkowski_sum(other)

    def point_outside(self, other: "Polytope") -> tuple[Fraction, ...] | None:
        """A point of this set that is not in the other, or None if there is none."""
        from polycr.geometry.polytope.inclusion import point_outside

        return point_outside(self, self._alongside(other))

    def issubset(self, other: "Polytope") -> bool:
        """Whether every point of this set is in the other."""
        return self.point_outside(other) is None

    def equals(self, other: "Polytope") -> bool:
        """Whether the two have the same points, however they were given."""
        return self.issubset(other) and other.issubset(self)

    def _alongside(self, other: "Polytope") -> "Polytope":
        if not isinstance(other, Polytope):
            raise InputError(f"{excerpt(other)} is no Polytope. Make one with Polytope.from_points.")
        if other.ambient_dimension != self.ambient_dimension:
            raise InputError(
                f"The sets lie in R^{self.ambient_dimension} and R^{other.ambient_dimension}. "
                "Bring them into one space, with project or affine_image."
            )
        return other

    def _derived(self, listing: Listing) -> "Polytope":
        """Another set, with the same `engine` and `jobs`."""
        return Polytope(listing, engine=self._cone.engine, jobs=self._cone.jobs)

    def _described_by(self, kind: Kind) -> Listing:
        """Rows of one kind, with as little work as possible."""
        return self._listing if kind == self.given_as else self.to_listing(kind)

    def to_listing(self, kind: Kind) -> Listing:
        """One description without redundancy, for the writers of files."""
        rows: list[Row]
        linear: list[Row]
        if kind == "generators":
            rows = [row for row in self._side(kind).rays if row[0]]
            if any(row[0] > 1 for row in rows):  # Integers print far faster than fractions.
                rows = [(1, *point) for point in self.vertices]
            rows += [(0, *ray) for ray in self.rays]
            linear = [(0, *line) for line in self.lines]
        else:
            rows, linear = list(self._facet_rows), [primitive((b, *negated(a))) for a, b in self.equations]
        return Listing.of(kind, self.ambient_dimension, rows, linear)

    def to_json(self) -> dict[str, Any]:
        """Both descriptions and their sizes."""
        return {
            **{_COUNT_KEYS[name]: count for name, count in self._counts().items()},
            "dimension": self.dimension,
            "ambient_dimension": self.ambient_dimension,
            "facets": [facet.to_json() for facet in self.facets],
            "equations": [equation.to_json() for equation in self.equations],
            "vertices": [list(map(to_json, vertex)) for vertex in self.vertices],
            "rays": list(map(list, self.rays)),
            "lines": list(map(list, self.lines)),
            "redundant_rows": list(self.redundant_rows),
            "notes": list(self.notes),
        }

    def _counts(self) -> dict[str, int]:
        _ = self._cone.dual  # Once this is known, the redundant rows follow without linear programs.
        points = [row for row in self._side("generators").rays if row[0]]
        rows = {"facets": self._facet_rows, "vertices": points}  # Counting needs no fractions.
        return {name: len(rows[name] if name in rows else getattr(self, name)) for name in _COUNT_KEYS}

    def to_table(self) -> Table:
        """The sizes of both descriptions."""
        counts = {**self._counts(), "redundant rows": len(self.redundant_rows)}
        shape = "A polytope" if self.is_bounded else "An unbounded polyhedron"
        name = "The empty set" if self.is_empty else f"{shape} of dimension {self.dimension}"
        notes = ["Because of the lines, each vertex stands for a minimal face."] if self.lines else []
        title = f"{name} in R^{self.ambient_dimension}"
        return Table(title, list(counts), [list(counts.values())], [*notes, *self.notes])

    def __repr__(self) -> str:
        return f"<Polytope in R^{self.ambient_dimension} from {len(self._listing.rows)} {self.given_as}>"


def _listing(kind: Kind, rows: Sequence[Row], linear: int, dimension: int | None) -> Listing:
    """The listing whose last `linear` rows are equations or lines."""
    sizes = {len(row) - 1 for row in rows} | (
        set() if dimension is None else {whole_number(dimension, "dimension", 1)}
    )
    if not sizes:
        raise InputError("There are no rows to tell the number of coordinates. Give it as `dimension`.")
    if len(sizes) > 1:
        raise InputError(f"The numbers of coordinates differ: {sorted(sizes)}. Give every row the same.")
    return Listing(
        kind, checked_dimension(sizes.pop()), rows, frozenset(range(len(rows) - linear, len(rows)))
    )

"""A polyhedron as a file lists it: homogeneous rows of one kind, redundant ones included."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal, NamedTuple, Protocol

from polycr.foundation.errors import InputError, LimitError
from polycr.geometry.numbers.rationals import Rational, exact, scalars

Kind = Literal["inequalities", "generators"]
Sense = Literal["maximize", "minimize"]
Row = tuple[Rational, ...]

MAX_DIMENSION = 1000
"""The most coordinates of a user's polyhedron."""


class RowSource(Protocol):
    """Rows that can be counted and passed over many times: a list, or a table that makes them lazily."""

    def __len__(self) -> int: ...

    def __iter__(self) -> Iterator[Row]: ...


@dataclass(frozen=True)
class Listing:
    """Rows of `dimension` + 1 numbers.

    An inequality (b, a) says b + a·x ≥ 0. A generator is a point (1, x) or a ray (0, x).

    Attributes:
        linear: The positions of the rows that are equations, or lines.
        notes: Comments to write, or remarks on what was read.
        labels: The coordinates' names, if they have any.
        feasible: A point that satisfies the inequalities, if one is known.
        kept: The coordinates, from 0, that a file asks to project on.
        objective: What a file asks to optimise.
    """

    kind: Kind
    dimension: int
    rows: RowSource
    linear: frozenset[int] = frozenset()
    notes: Sequence[str] = ()
    labels: Sequence[str] = ()
    feasible: Row | None = None
    kept: Sequence[int] | None = None
    objective: "Objective | None" = None

    @classmethod
    def of(
        cls, kind: Kind, dimension: int, rows: Iterable[Row], linear: Iterable[Row], notes: Sequence[str] = ()
    ) -> "Listing":
        """The listing of some equations or lines, followed by the other rows."""
        first = list(linear)
        return cls(kind, dimension, [*first, *rows], frozenset(range(len(first))), notes)

    def one_sided(self) -> Iterator[Row]:
        """The inequalities proper, or the points and rays."""
        return (row for k, row in enumerate(self.rows) if k not in self.linear)

    def two_sided(self) -> list[Row]:
        """The equations, or the lines."""
        return [row for k, row in enumerate(self.rows) if k in self.linear] if self.linear else []

    def signed(self) -> list[Row]:
        """The rows, with each equation or line in both directions."""
        return [*self.rows, *map(negated, self.two_sided())]


class Objective(NamedTuple):
    """row[0] + row[1:]·x on a file's set `over`, before any projection. `alone` asks for no conversion."""

    sense: Sense
    row: Row
    over: Listing
    alone: bool


def unit(position: int, width: int) -> tuple[int, ...]:
    """A unit vector. As a row, the one at position 0 is the origin, or the inequality 1 ≥ 0."""
    return ((0,) * position + (1,) + (0,) * width)[:width]


def negated(row: Iterable[Rational]) -> Row:
    """The opposite vector."""
    return tuple(-entry for entry in row)


def dehomogenised(row: Sequence[Rational]) -> Row:
    """A generator with its first entry scaled to 1, unless that is 0."""
    return tuple(row) if row[0] in (0, 1) else tuple(Fraction(entry, row[0]) for entry in row)


def checked_dimension(dimension: int) -> int:
    """Return a number of coordinates if it is within the limits; raise otherwise."""
    if not isinstance(dimension, int) or dimension < 1:
        raise InputError(f"The dimension is {dimension!r}. A polyhedron needs at least one coordinate.")
    if dimension > MAX_DIMENSION:
        raise LimitError(f"The dimension is {dimension}, and the limit is {MAX_DIMENSION}. Use fewer.")
    return dimension


def exact_vector(values: Iterable[object], name: str, length: int | None = None) -> tuple[Fraction, ...]:
    """Read a user's vector exactly. `name` names it in errors."""
    if isinstance(values, str | bytes) or not isinstance(values, Iterable):
        raise InputError(f"{name} is not a vector. Give a list of numbers.")
    try:
        vector = tuple(map(exact, scalars(values)))
    except InputError as error:
        raise type(error)(f"{name}: {error}") from None
    if length not in (None, len(vector)):
        raise InputError(f"{name} has {len(vector)} entries. Give {length}.")
    return vector


def exact_matrix(rows: Iterable[Iterable[object]], name: str) -> list[tuple[Fraction, ...]]:
    """Read a user's rows exactly, from nested lists, an array, a DataFrame or a sympy matrix."""
    if hasattr(rows, "columns"):
        # Column by column, since one array for all would turn large integers into floats.
        frame: Any = rows
        columns = (column for _, column in frame.items()) if hasattr(frame, "items") else frame
        rows = zip(*map(scalars, columns))
    elif hasattr(rows, "is_Matrix"):
        rows = rows.tolist()  # type: ignore[attr-defined]
    elif hasattr(rows, "getA"):
        rows = rows.getA()  # The rows of a numpy.matrix are matrices again.
    if isinstance(rows, str | bytes) or not isinstance(rows, Iterable):
        raise InputError(f"{name} is not a matrix. Give a list of rows; read a file with read_polytope.")
    matrix: list[tuple[Fraction, ...]] = []
    for k, row in enumerate(rows):
        matrix.append(exact_vector(row, f"{name}[{k}]", len(matrix[0]) if matrix else None))
    return matrix

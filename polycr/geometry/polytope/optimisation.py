"""Linear optimisation over a polyhedron, with a certificate for each outcome."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal

import numpy as np

from polycr.foundation.tables import Table, Tabular
from polycr.geometry.numbers.linear import Vector, dot, integers, nullspace, product
from polycr.geometry.numbers.rationals import Rational, common_denominator, primitive, to_json
from polycr.geometry.oracles.simplex import maximum
from polycr.geometry.polytope.expressions import sum_text, variables
from polycr.geometry.polytope.listings import Listing, Row, Sense, negated, unit
from polycr.geometry.polytope.quotients import Quotient

_Outcome = tuple[Vector | None, Vector | None, tuple[Fraction, ...] | None]
"""A point (q, q·x), an improving ray, and the multipliers, as far as there are any."""


@dataclass(frozen=True, repr=False)
class LinearOptimum(Tabular):
    """The largest or least value of `objective`·x + `constant`, and the proof.

    `constraints` holds pairs (a, b) for a·x ≤ b, or = b at the positions in `equations`. They are the rows as
    given, or for a set given by generators its equations and facets, which are computed on first use.
    `multipliers` has one y for each, with y ≥ 0 on the inequalities.
    Let s be 1 to maximize, and -1 to minimize.

    - `optimal`: `point` attains `value`, Σ y·a = s·objective, and Σ y·b = s·(value - constant).
    - `unbounded`: `point` + t·`ray` is in the set for all t ≥ 0, and s·objective·ray > 0.
    - `infeasible`: Σ y·a = 0 and Σ y·b < 0.

    What an outcome does not name is None. In a polytope the point is a vertex.
    """

    sense: Sense
    objective: Row
    constant: Rational
    status: Literal["optimal", "unbounded", "infeasible"]
    value: Fraction | None
    point: tuple[Fraction, ...] | None
    ray: Vector | None
    _proof: Callable[[], tuple[Listing, tuple[Fraction, ...] | None]] = field(compare=False)

    @cached_property
    def _proven(self) -> tuple[Listing, tuple[Fraction, ...] | None]:
        return self._proof()

    @property
    def constraints(self) -> tuple[tuple[Row, Rational], ...]:
        """The rows that the multipliers belong to."""
        return tuple((negated(row[1:]), row[0]) for row in self._proven[0].rows)

    @property
    def equations(self) -> tuple[int, ...]:
        """The positions of the equations among the `constraints`."""
        return tuple(sorted(self._proven[0].linear))

    @property
    def multipliers(self) -> tuple[Fraction, ...] | None:
        """The dual solution, or Farkas's proof that the set is empty."""
        return None if self.ray else self._proven[1]

    def _used(self) -> list[tuple[int, Fraction, Row, Rational, bool]]:
        weights = self.multipliers or ()
        rows, linear = (self.constraints, self.equations) if weights else ((), ())
        return [(k, y, *rows[k], k in linear) for k, y in enumerate(weights) if y]

    def to_json(self) -> dict[str, Any]:
        """The fields, the `multipliers`, and as `certificate` each constraint that has one."""

        def numbers(vector: Sequence[Rational] | None) -> list[Any] | None:
            return None if vector is None else list(map(to_json, vector))

        keys = ("row", "multiplier", "coefficients", "bound", "equation")
        used = [(k, to_json(y), numbers(a), to_json(b), equal) for k, y, a, b, equal in self._used()]
        return {
            "sense": self.sense,
            "status": self.status,
            **{key: to_json(getattr(self, key)) for key in ("value", "constant")},
            **{key: numbers(getattr(self, key)) for key in ("objective", "point", "ray", "multipliers")},
            "certificate": [dict(zip(keys, entry)) for entry in used],
        }

    @property
    def summary(self) -> str:
        """The outcome in one sentence."""
        names, extreme = variables(len(self.objective)), f"{self.sense[:5]}um"
        goal = sum_text((self.constant, *self.objective), ["", *names])
        point, ray = (f"({', '.join(str(to_json(x)) for x in v or ())})" for v in (self.point, self.ray))
        return {
            "optimal": f"The {extreme} of {goal} is {to_json(self.value)}, at {point}",
            "unbounded": f"There is no {extreme} of {goal}: it is unbounded from {point} along {ray}",
            "infeasible": f"There is no {extreme} of {goal}: the set is empty",
        }[self.status]

    def to_table(self) -> Table:
        """The constraints to add up."""
        names = variables(len(self.objective))
        rows = [
            (y, f"{sum_text(a, names)} {'=' if equal else '≤'} {b}") for _, y, a, b, equal in self._used()
        ]
        return Table(self.summary + ". To see it, add up:" * bool(rows), ("multiplier", "constraint"), rows)

    def __repr__(self) -> str:
        return f"<{self.summary}>"


def optimum(listing: Listing, sense: Sense, goal: Row, inequalities: Callable[[], Listing]) -> LinearOptimum:
    """Optimise goal[0] + goal[1:]·x. Only the multipliers of a set of generators need its `inequalities`."""
    slopes = goal[1:] if sense == "maximize" else negated(goal[1:])
    corner, ray, weights = (_scan if listing.kind == "generators" else _solve)(listing, slopes)

    def proof() -> tuple[Listing, tuple[Fraction, ...] | None]:
        if listing.kind == "inequalities":
            return listing, weights
        return (rows := inequalities()), _solve(rows, slopes)[2]

    point = tuple(Fraction(entry, corner[0]) for entry in corner[1:]) if corner else None
    if point is None or ray is not None:
        status: Any = "unbounded" if ray else "infeasible"
        return LinearOptimum(sense, goal[1:], goal[0], status, None, point, ray, proof)
    return LinearOptimum(
        sense, goal[1:], goal[0], "optimal", Fraction(dot(goal, (1, *point))), point, None, proof
    )


def _scan(listing: Listing, slopes: Row) -> _Outcome:
    """Of equally good points take the lexicographically last, which in a polytope is a vertex."""
    rows, form = [primitive(row) for row in listing.signed()], (0, *primitive(slopes))
    if not (points := [(Fraction(dot(form, row), row[0]), row) for row in rows if row[0]]):
        return None, None, None
    top = max(value for value, _ in points)
    best = max((row for value, row in points if value == top), key=lambda p: [Fraction(x, p[0]) for x in p])
    return best, next((row[1:] for row in rows if not row[0] and dot(form, row) > 0), None), None


def _solve(listing: Listing, slopes: Row) -> _Outcome:
    """Solve in a box, which grows until the multipliers need none of its walls, or a ray is found."""
    given, width = list(listing.rows), listing.dimension + 1
    sides = [(k, sign) for k in range(len(given)) for sign in (1, -1)[: 1 + (k in listing.linear)]]
    scaled = [common_denominator(row) for row in given]
    rows = integers([[sign * a for a in scaled[k][0]] for k, sign in sides]).reshape(-1, width)
    reach, ray = 2**20 * max((abs(row[0]) for row, _ in scaled), default=0) + 1, None
    while True:
        found = maximum(slopes, rows, [(-reach, reach)] * listing.dimension)
        weights = [Fraction(0)] * len(given)
        for index, y in found.multipliers.items():
            k, sign = sides[index]
            weights[k] += sign * y * scaled[k][1]
        left = [0] * len(slopes) if found.point is None else slopes
        used = [(y, row) for y, row in zip(weights, given) if y]
        if not any(c + sum(y * row[j] for y, row in used) for j, c in enumerate(left, 1)):
            return _corner(rows, found.point) if found.point else None, None, tuple(weights)
        if found.point is not None and ray is None:
            cone = rows * np.array([0] + [1] * listing.dimension)
            ray = primitive(maximum(slopes, cone, [(-1, 1)] * listing.dimension).point or ())
            if dot(slopes, ray) > 0:
                return _corner(rows, found.point), ray, None
        reach = 2**20 * reach**2


def _corner(rows: np.ndarray, point: Row) -> Vector:
    """Slide within the point's face to a minimal face, and drop its part along the lines."""
    width = rows.shape[1]
    height, corner = unit(0, width), primitive((1, *point))
    if not (free := nullspace([height, *rows[product(rows, corner) == 0].tolist()], width)):
        return corner
    lines = Quotient(nullspace([height, *rows.tolist()], width))
    while steps := [step for step in free if any(lines.reduce(step))]:
        slacks, rates = product(rows, corner).tolist(), product(rows, steps[0]).tolist()
        length = min((Fraction(-slack, rate) for slack, rate in zip(slacks, rates) if rate), key=abs)
        corner = primitive([a + length * b for a, b in zip(corner, steps[0])])
        free = nullspace([height, *rows[product(rows, corner) == 0].tolist()], width)
    return lines.reduce(corner)

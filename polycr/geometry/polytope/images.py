"""Projections, affine images and Minkowski sums."""

import contextlib
import itertools
import operator
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from polycr.foundation import progress
from polycr.foundation.deadline import Deadline, OutOfTime
from polycr.foundation.errors import LimitError
from polycr.geometry.conversion.engines import dual_cone
from polycr.geometry.numbers.linear import Vector, dot
from polycr.geometry.numbers.rationals import common_denominator, primitive
from polycr.geometry.polytope.listings import Listing, Row, dehomogenised, negated, unit
from polycr.geometry.polytope.polyhedra import Polytope

MAX_SUMS = 5_000_000
"""The most pairs of points in a Minkowski sum."""

_TRIAL_SECONDS = 1.0
"""How long a projection tries to list the vertices. The time grows with the cost of the other ways."""


def image(polytope: Polytope, rows: Sequence[Row]) -> Listing:
    """The set of the points whose k-th coordinate is rows[k]·(1, x), for x in the polytope."""
    size = len(rows)
    if polytope.given_as == "generators" or polytope.is_converted:
        listing = polytope._described_by("generators")
        mapped = [(row[0], *(dot(form, row) for form in rows)) for row in listing.rows]
        return Listing("generators", size, mapped, listing.linear)
    # Project the map's graph, whose points are (y, x).
    given = polytope.listing
    inequalities, equations = (
        [primitive((row[0], *[0] * size, *row[1:])) for row in part]
        for part in (given.one_sided(), given.two_sided())
    )
    equations += [primitive((form[0], *negated(unit(k, size)), *form[1:])) for k, form in enumerate(rows)]
    return _shadow(polytope, inequalities, equations, size, size + given.dimension)


def _shadow(like: Polytope, rows: list[Vector], equations: list[Vector], size: int, total: int) -> Listing:
    """Eliminate all but the first `size` of `total` coordinates, by equations or by Fourier and Motzkin.

    Where that would add rows, the rest goes through the vertices if they are soon listed, or through linear
    programs if the image has few coordinates.
    """
    while total > size:
        progress.report(f"Projecting {len(rows):,} inequalities, with {total - size} coordinates to go")
        spare, before = range(size + 1, total + 1), len(rows)
        if pivot := next(((k, line) for k in spare for line in equations if line[k]), None):
            k, line = pivot
            line = line if line[k] > 0 else tuple(-a for a in line)
            rows, equations = ([_cancel(row, line, k) for row in part] for part in (rows, equations))
        else:
            signs = {k: Counter((row[k] > 0) - (row[k] < 0) for row in rows) for k in spare}
            growth, k = min((c[1] * c[-1] - c[1] - c[-1], k) for k, c in signs.items())
            if growth > 0:
                effort = 1 if size <= 3 else min(30, 1 + (len(rows) + growth) ** 2 / 1e6)
                with contextlib.suppress(OutOfTime, LimitError):
                    return _by_vertices(rows, equations, size, total, Deadline(effort * _TRIAL_SECONDS))
                if size <= max(3, total - size):
                    return _probed(like._derived(Listing.of("inequalities", total, rows, equations)), size)
            pairs = itertools.product([r for r in rows if r[k] < 0], [r for r in rows if r[k] > 0])
            rows = [row[:k] + row[k + 1 :] for row in rows if not row[k]] + [
                _cancel(*pair, k) for pair in pairs
            ]
            equations = [line[:k] + line[k + 1 :] for line in equations]
        rows = [row for row in dict.fromkeys(rows) if any(row[1:]) or row[0] < 0]
        equations, total = list(filter(any, equations)), total - 1
        if len(rows) > before and total > size:
            pruned = like._derived(Listing.of("inequalities", total, rows, equations)).to_listing(
                "inequalities"
            )
            rows, equations = (
                list(map(primitive, part)) for part in (pruned.one_sided(), pruned.two_sided())
            )
    return Listing.of("inequalities", size, rows, equations)


def _cancel(row: Vector, other: Vector, k: int) -> Vector:
    """The combination of two rows that lacks coordinate k. It needs other[k] > 0."""
    return primitive([other[k] * a - row[k] * b for j, (a, b) in enumerate(zip(row, other)) if j != k])


def _by_vertices(
    rows: list[Vector], equations: list[Vector], size: int, total: int, deadline: Deadline
) -> Listing:
    deadline.check()
    both = dual_cone([unit(0, total + 1), *rows], equations, width=total + 1, deadline=deadline)
    rays, lines = (list(dict.fromkeys(primitive(row[: size + 1]) for row in part)) for part in both)
    return Listing.of("generators", size, *((rays, lines) if any(row[0] for row in rays) else ((), ())))


def _probed(whole: Polytope, size: int) -> Listing:
    """Grow the projection from within: maximise each of its facets, and add what lies beyond."""
    found: dict[Row, None] = {}
    valid: set[Row] = set()
    while True:
        inner = Listing("generators", size, list(found))
        doubtful = [
            row for row in whole._derived(inner).to_listing("inequalities").signed() if row not in valid
        ]
        for row in doubtful:
            progress.report(f"Projecting by linear programs: {len(valid):,} inequalities hold")
            least = whole.minimize([*row[1:], *[0] * (whole.ambient_dimension - size)], row[0])
            if least.point is None or (least.value is not None and least.value >= 0):
                valid.add(row)
            else:
                found[(1, *least.point[:size])] = None
                found |= {(0, *least.ray[:size]): None} if least.ray else {}
        if valid.issuperset(doubtful):
            return inner


def minkowski_sum(first: Listing, second: Listing) -> Listing:
    """The sum of two sets of generators.

    A point that is v + w and also v' + w' lies midway between v + w' and v' + w, and is left out.
    """
    size, both = first.dimension, (first, second)
    points = [list(dict.fromkeys(dehomogenised(row)[1:] for row in part.rows if row[0])) for part in both]
    if (count := len(points[0]) * len(points[1])) > MAX_SUMS:
        raise LimitError(f"The sum has {count:,} pairs of points, and the limit is {MAX_SUMS:,}. Use fewer.")
    if not count:
        return Listing("generators", size, [])
    entries, scale = common_denominator(x for part in points for point in part for x in point)
    whole, split = [entries[k : k + size] for k in range(0, len(entries), size)], len(points[0])
    sums = Counter(tuple(map(operator.add, v, w)) for v in whole[:split] for w in whole[split:])
    rows: list[Row] = [(1, *(Fraction(x, scale) for x in point)) for point, ways in sums.items() if ways == 1]
    rows += [row for part in both for row in part.one_sided() if not row[0]]
    return Listing.of("generators", size, rows, [*first.two_sided(), *second.two_sided()])

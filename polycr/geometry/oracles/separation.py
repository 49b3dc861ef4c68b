"""Turning a valid inequality into a facet."""

from collections.abc import Callable, Sequence

from polycr.foundation.deadline import Deadline
from polycr.geometry.numbers.linear import Vector, dot, nullspace
from polycr.geometry.numbers.rationals import Rational, primitive
from polycr.geometry.oracles.points import Oracle


def tighten(
    valid: Sequence[int],
    violator: Callable[[Vector], Sequence[Rational] | None],
    interior: Sequence[Rational],
    outside: Sequence[Rational] | None = None,
) -> Vector:
    """A facet normal of a full-dimensional cone, reached by turning a nonzero valid normal.

    `violator(normal)` gives a generator on which the normal is negative, or None. If `valid` is
    negative on `outside`, so is the facet.

    Each round takes a `pull` that vanishes on the tight generators and on `interior`, which makes
    it invalid, and adds the least multiple of the current normal that repairs it. The generator that
    fixes that multiple is tight and independent of the others.
    """
    normal = tuple(valid)
    spanning: list[Sequence[Rational]] = [interior]
    while free := nullspace(spanning, len(normal)):
        pull = free[0]
        if outside is not None and dot(pull, outside) > 0:
            pull = tuple(-entry for entry in pull)
        turned, blocking = pull, None
        while (generator := violator(turned)) is not None:
            blocking = generator
            slack, excess = dot(normal, generator), dot(pull, generator)
            if slack == 0:
                turned = normal
                break
            turned = primitive(slack * p - excess * n for p, n in zip(pull, normal))
        assert blocking is not None, "the cone is not full-dimensional"
        normal = turned
        spanning.append(blocking)
    return primitive(normal)


def separating_normal(
    target: Sequence[Rational],
    direction: Sequence[int],
    oracle: Oracle,
    interior: Sequence[Rational] | None,
    deadline: Deadline | None = None,
) -> Vector:
    """A row with row[0] + row[1:]·x ≥ 0 on a polytope and not at the target, which `direction` separates.

    Given a point `interior` to the polytope, the row is a facet, which tends to have small entries.
    """
    valid = primitive([dot(direction, oracle.best(direction)), *(-entry for entry in direction)])
    if interior is None:
        return valid

    def violator(normal: Vector) -> Sequence[Rational] | None:
        if deadline is not None:
            deadline.check()
        worst = (1, *oracle.best([-entry for entry in normal[1:]]))
        return worst if dot(normal, worst) < 0 else None

    return tighten(valid, violator, (1, *interior), (1, *target))

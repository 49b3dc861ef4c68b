"""Turning a valid inequality into a facet."""

from collections.abc import Callable, Sequence

from polycr.geometry.linear import Vector, dot, nullspace
from polycr.geometry.rationals import Rational, primitive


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

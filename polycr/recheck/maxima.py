"""The output of `maximize`: a value, a point, the dimension of the face, and whether that is a facet."""

import math
import operator
from collections.abc import Iterable, Sequence
from typing import Any

from .formulas import Reading
from .models import Model, space_of
from .reading import coprime, number, require
from .statements import verify_checksum


def verify(result: dict[str, Any], trusted: set[str]) -> None:
    """Raise Flaw unless the certificate proves all four."""
    verify_checksum(result, ("expression", "model", "definition", "n", "space", "point"))
    space, certificate = space_of(result), result["certificate"]
    model = Model.named(result["model"], result.get("definition"), space)
    constant, *slopes = Reading(space, {}).linear(result["expression"])
    slack = (number(result["value"]) - constant, *(-slope for slope in slopes))
    require(not _level(slack, _type(result["point"], model)), "the point does not reach the value")
    face = _dimension(certificate["face"], slack, model)
    require(
        type(result["face_dimension"]) is int and result["face_dimension"] == face,
        "the face has another dimension",
    )
    hull = _dimension(certificate["hull"], [0] * len(slack), model)
    require(result.get("dimension", hull) == hull, "the hull has another dimension")
    require(result["facet"] is (face == hull - 1), "`facet` is not what the dimensions say")


def _dimension(face: dict[str, Any], slack: Sequence[Any], model: Model) -> int:
    """Valid `walls` that sum to a multiple of the slack show that this is valid too, and are all tight where
    it is. So they bound the face's dimension from above, and `points` on it bound that from below."""
    points = [_type(vector, model) for vector in face["points"]]
    require(points and not any(_level(slack, point) for point in points), "a point is not on its face")
    walls = list(map(model.bound, face["walls"]))
    total = [sum(column) for column in zip([0] * len(slack), *walls)]
    require(coprime(total) == coprime(slack), "the walls do not sum to the inequality")
    require(_rank(points) + _rank(walls) == len(slack), "the points and the walls leave the dimension open")
    return _rank(points) - 1


def _type(vector: Sequence[Any], model: Model) -> tuple[int, ...]:
    model.verify_type(vector)
    return coprime([1, *map(number, vector)])


def _level(row: Sequence[Any], point: Sequence[int]) -> Any:
    return sum(map(operator.mul, row, point))


def _rank(rows: Iterable[Sequence[Any]]) -> int:
    left, rank = list(map(coprime, rows)), 0
    while left := [row for row in left if any(row)]:
        pivot, rank = left.pop(), rank + 1
        k = next(k for k, entry in enumerate(pivot) if entry)
        reduced = ([pivot[k] * x - row[k] * y for x, y in zip(row, pivot)] if row[k] else row for row in left)
        left = [tuple(x // divisor for x in row) for row in reduced for divisor in [math.gcd(*row) or 1]]
    return rank

"""A user's model, from the definition that a verdict holds."""

import functools
from dataclasses import dataclass
from typing import Any

from . import rules
from .cases import Conditioned, Conditions, bounds
from .reading import Space, coprime, number, require

_SHAPES = ({"rule", "parameters"}, {"vertices"}, {"vertices", "error_rate"}, {"inequalities"})


@dataclass(frozen=True)
class Defined:
    """A set given by `conditions` or else by `vertices`, or if `mixed` the hull of that set."""

    conditions: Conditioned | None
    vertices: frozenset[tuple[Any, ...]]
    mixed: bool
    convex: bool


def read(definition: dict[str, Any], space: Space) -> Defined:
    """The model that a definition states in a space."""
    require(definition.keys() - {"collective"} in _SHAPES, "the definition is of no known kind")
    collective = definition.get("collective", False)
    require(type(collective) is bool, "the definition is of no known kind")
    if "rule" in definition:
        require(space.name == "pairs", "a rule speaks of pairs")
        return Defined(Conditioned(rules.conditions(definition), True), frozenset(), collective, collective)
    listed: Conditions = [[bounds(space)]]
    if "inequalities" in definition:
        rows = frozenset(coprime(list(map(number, row))) for row in definition["inequalities"])
        require(all(len(row) == len(space.coordinates) + 1 for row in rows), "a row does not match the items")
        return Defined(Conditioned(lambda _: [*listed, [rows]], False), frozenset(), False, True)
    vertices = list(map(space.shares, definition["vertices"]))
    require(vertices and not any(None in vertex.values() for vertex in vertices), "a vertex is incomplete")
    if "error_rate" not in definition:
        return Defined(None, frozenset(tuple(space.vector(vertex)) for vertex in vertices), True, True)
    require(all(set(vertex.values()) <= {0, 1} for vertex in vertices), "a vertex makes an uncertain choice")
    likely = functools.cache(
        lambda outcome: coprime(space.row({outcome: 1}, number(definition["error_rate"]) - 1))
    )
    near = [frozenset(likely(outcome) for outcome in vertex if vertex[outcome]) for vertex in vertices]
    return Defined(Conditioned(lambda _: [*listed, near], False), frozenset(), collective, collective)

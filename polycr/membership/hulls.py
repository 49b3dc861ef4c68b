"""Membership in a hull without listing its vertices: an exact mixture, or a short inequality."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from polycr.choices.inequalities import Inequality
from polycr.choices.vectors import Choices
from polycr.foundation.deadline import Deadline, OutOfTime
from polycr.foundation.errors import LimitError
from polycr.geometry.numbers.linear import Vector, dot
from polycr.geometry.numbers.rationals import primitive
from polycr.geometry.oracles.nearest import Nearest, nearest_point
from polycr.geometry.oracles.points import Oracle, Shadow
from polycr.geometry.oracles.separation import separating_normal
from polycr.models.certificates import Certificate, Mixture, Separation
from polycr.models.theory import Hull

_FEW_COORDINATES = 21
"""Up to this many, the oracles are lists, and the exact nearest point is cheap."""

_MOST_FOR_A_FACET = 200

_Cut = tuple[Inequality, Any]
"""A violated inequality on some of the items, and the oracle's proof of it, if that needs one."""


@dataclass(frozen=True)
class _Projection:
    """Where ρ's observed entries fall in the hull's shadow on them."""

    rho: Choices
    target: list[Fraction]
    shadow: Shadow
    nearest: Nearest

    @property
    def loads(self) -> dict[str, int]:
        """The items that the separating direction uses, with their total weights."""
        loads = [0] * self.rho.n
        for (_, menu), weight in zip(
            self.rho.space.coordinates(self.rho.n), self.shadow.spread(self.nearest.direction)
        ):
            for item in menu:
                loads[item] += abs(weight)
        return {item: load for item, load in zip(self.rho.items, loads) if load}


def decide(
    rho: Choices, hull: Hull, deadline: Deadline, known: list[str], *, proven: bool = True
) -> Certificate:
    """A certificate either way. Raises OutOfTime, having appended to `known` what was established.

    Without `proven`, a separation may lack what only `recheck` needs.
    """
    if hull.size is not None:
        hull.checked(rho.n, "check", "checking {}")
    found = hull.shortcut(rho, deadline)
    if isinstance(found, Certificate):
        return found
    outcome = (found, None) if found is not None else _by_oracles(rho, hull, deadline, known)
    if isinstance(outcome, Mixture):
        return outcome
    local, proof = outcome
    inequality = local.embed(rho.items)
    excess = inequality.value(rho) - inequality.bound
    return Separation(inequality, excess, proof or (hull.proof(local, deadline) if proven else None))


def _by_oracles(rho: Choices, hull: Hull, deadline: Deadline, known: list[str]) -> Mixture | _Cut:
    known += ["No violated triangle or cycle was found."] * (hull.least_contrary is not None)
    if rho.n > hull.limits.check:
        raise LimitError(
            f"There are {rho.n} items, and the limit for {hull.title} is {hull.limits.check}. "
            + " ".join([*known, "Choose at most that many with --items, or screen the subsets."])
        )
    if hull.inner is not None:
        if (found := _project(rho, hull.inner.oracle(rho.n, deadline), deadline)).nearest.inside:
            return _mixture(found)
        known.append(f"The choices lie outside {hull.inner}.")
        if (
            len(rho) > _FEW_COORDINATES
        ):  # The few items that break the inner hull are the likeliest to break this.
            core = _shrink(found, hull.inner, deadline).rho
            if core.n < rho.n and not isinstance(local := _search(core, hull, deadline), Mixture):
                return local
    return _search(rho, hull, deadline)


def _search(rho: Choices, hull: Hull, deadline: Deadline) -> Mixture | _Cut:
    """Where the oracle can miss its optimum, a failed proof teaches it a type that it had missed."""
    oracle = hull.oracle(rho.n, deadline)
    while not (found := _project(rho, oracle, deadline)).nearest.inside:
        learned = len(getattr(oracle, "found", ()))
        small = _shrink(found, hull, deadline)
        if cut := _separate(small, hull, deadline) or (
            small is not found and _separate(found, hull, deadline)
        ):
            return cut
        if len(getattr(oracle, "found", ())) == learned:
            raise OutOfTime  # The point is too close to the boundary for a proof from floats.
    return _mixture(found)


def _project(rho: Choices, oracle: Oracle, deadline: Deadline) -> _Projection:
    stretch, shift = rho.space.stretch, rho.space.shift
    observed = {k: stretch * value - shift for k, value in enumerate(rho.values) if value is not None}
    shadow, target = Shadow(oracle, len(rho), list(observed)), list(observed.values())
    return _Projection(
        rho, target, shadow, nearest_point(target, shadow, deadline, rough=len(rho) > _FEW_COORDINATES)
    )


def _shrink(found: _Projection, hull: Hull, deadline: Deadline) -> _Projection:
    """Drop items, the least used first, while the rest stay outside. Spends at most half the time left."""
    share = Deadline(deadline.remaining / 2, deadline)
    tried: set[str | None] = set()
    with contextlib.suppress(OutOfTime):
        while untried := [
            item for item in (None, *sorted(found.loads, key=found.loads.__getitem__)) if item not in tried
        ]:
            tried.add(untried[0])
            rest = [item for item in found.loads if item != untried[0]]
            if 3 <= len(rest) < found.rho.n and hull.size is None:
                share.check()
                smaller = _project(found.rho.restrict(rest), hull.oracle(len(rest), deadline), deadline)
                found = found if smaller.nearest.inside else smaller
    return found


def _roundings(direction: Vector, bits: int) -> Iterator[Vector]:
    largest = max(map(abs, direction))
    for scale in (*range(1, 8), *(2**k for k in range(3, bits + 1))):
        yield primitive((2 * scale * entry + largest) // (2 * largest) for entry in direction)


def _separate(found: _Projection, hull: Hull, deadline: Deadline) -> _Cut | None:
    """A facet where the oracle is exact. Otherwise the coarsest direction that provably separates."""
    shadow, target, direction = found.shadow, found.target, found.nearest.direction
    prove = getattr(shadow.oracle, "prove", None)

    def inequality(top: Any, slopes: Vector) -> Inequality:
        row = (top, *(-slope for slope in shadow.spread(slopes)))
        return Inequality.from_centred(row, found.rho.items, hull.space)

    for coarse in _roundings(direction, 20):
        if dot(coarse, target) > dot(coarse, shadow.best(coarse)):
            if prove is None:
                direction = coarse
                break
            top, tree = prove(shadow.spread(coarse))
            if dot(coarse, target) > top:
                return inequality(top, coarse), {"items": list(found.rho.items), "tree": tree}
    if prove is not None:
        return None
    normal = separating_normal(target, direction, shadow, None)
    if len(target) <= _MOST_FOR_A_FACET and (centre := hull.interior(found.rho.n)) is not None:
        with contextlib.suppress(OutOfTime):
            facet = separating_normal(
                target, direction, shadow, [centre[k] for k in shadow.observed], deadline
            )
            shorter = min(facet, normal, key=lambda row: sum(map(abs, row[1:])))
            normal = shorter if hull.space.binary else facet
    return inequality(normal[0], tuple(-entry for entry in normal[1:])), None


def _mixture(found: _Projection) -> Mixture:
    types = [found.rho.space.rho(found.shadow.whole[point]) for point in found.nearest.points]
    return Mixture.of(found.nearest.weights, types, found.rho)

"""Membership in a hull without listing its vertices: an exact mixture, or a short inequality."""

import contextlib
import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from polycr.choices.inequalities import Inequality
from polycr.choices.vectors import RHO_AT, ChoiceVector
from polycr.foundation.deadline import Deadline, OutOfTime
from polycr.foundation.errors import LimitError
from polycr.geometry.numbers.linear import Vector, dot
from polycr.geometry.numbers.rationals import primitive
from polycr.geometry.oracles.nearest import Nearest, nearest_point
from polycr.geometry.oracles.points import Oracle
from polycr.geometry.oracles.separation import separating_normal
from polycr.models.catalogue import Model
from polycr.models.certificates import Mixture, Separation
from polycr.models.kernels.short_cycles import violated_cycle
from polycr.tables.oracles import MAX_LISTED, AcyclicOracle, Shadow, listed_oracle, order_oracle

MAX_ITEMS = 20


@dataclass(frozen=True)
class _Projection:
    """Where ρ's observed entries fall in the hull's shadow on those pairs."""

    rho: ChoiceVector
    target: list[Fraction]
    shadow: Shadow
    nearest: Nearest

    @property
    def loads(self) -> dict[str, int]:
        """The items that the separating direction uses, with their total weights."""
        loads = dict.fromkeys(self.rho.items, 0)
        for pair, weight in zip(itertools.combinations(loads, 2), self.shadow.spread(self.nearest.direction)):
            for item in pair:
                loads[item] += abs(weight)
        return {item: load for item, load in loads.items() if load}


def decide(rho: ChoiceVector, model: Model, deadline: Deadline, known: list[str]) -> Mixture | Separation:
    """A certificate either way. Raises OutOfTime, having appended to `known` what was established."""
    if (cycle := violated_cycle(rho, model)) is not None:
        return _separation(rho, cycle)
    if rho.n > MAX_ITEMS:
        raise LimitError(
            f"There are {rho.n} items, and the limit for {model} is {MAX_ITEMS}. No violated triangle or "
            "cycle was found. Choose at most that many with --items, or screen the subsets."
        )
    known.append("No violated triangle or cycle was found.")
    first = Model.CWU if model == Model.CWU else Model.RU
    found = _project(rho, first, deadline)
    if found.nearest.inside:
        return _mixture(found)
    if model == first:
        return _separation(rho, *_separate(_shrink(found, model, deadline), deadline) or ())
    known.append("The choices lie outside ru.")
    if rho.n > MAX_LISTED:  # The few items that break `ru` are the likeliest to break this hull too.
        core = _shrink(found, first, deadline).rho
        if core.n < rho.n and isinstance(local := _search(core, model, deadline), Separation):
            return _separation(rho, local.inequality, local.proof)
    return _search(rho, model, deadline)


def _search(rho: ChoiceVector, model: Model, deadline: Deadline) -> Mixture | Separation:
    """For `css` and `cmu`. A failed proof teaches the oracle a type that it had missed."""
    oracle = _oracle(model, rho.n, deadline)
    while not (found := _project(rho, model, deadline, oracle)).nearest.inside:
        learned = len(getattr(oracle, "found", ()))
        small = _shrink(found, model, deadline)
        separated = _separate(small, deadline) or (small is not found and _separate(found, deadline))
        if separated:
            return _separation(rho, *separated)
        if len(getattr(oracle, "found", ())) == learned:
            raise OutOfTime  # The point is too close to the boundary for a proof from floats.
    return _mixture(found)


def _oracle(model: Model, n: int, deadline: Deadline) -> Oracle:
    if model in (Model.RU, Model.CWU):
        return order_oracle(n, deadline) if model == Model.RU else AcyclicOracle(order_oracle(n, deadline))
    if n <= MAX_LISTED:
        return listed_oracle(model, n)
    from polycr.tables.relations import RelationOracle

    return RelationOracle(model, n, deadline)


def _project(
    rho: ChoiceVector, model: Model, deadline: Deadline, oracle: Oracle | None = None
) -> _Projection:
    observed = {pair: 2 * value - 1 for pair, value in enumerate(rho.values) if value is not None}
    shadow = Shadow(oracle or _oracle(model, rho.n, deadline), rho.n, list(observed))
    target = list(observed.values())
    return _Projection(rho, target, shadow, nearest_point(target, shadow, deadline, rough=rho.n > MAX_LISTED))


def _shrink(found: _Projection, model: Model, deadline: Deadline) -> _Projection:
    """Drop items, the least used first, while the rest stay outside. Spends at most half the time left."""
    share = Deadline(deadline.remaining / 2, deadline)
    tried: set[str | None] = set()
    with contextlib.suppress(OutOfTime):
        while untried := [
            item for item in (None, *sorted(found.loads, key=found.loads.__getitem__)) if item not in tried
        ]:
            tried.add(untried[0])
            rest = [item for item in found.loads if item != untried[0]]
            if 3 <= len(rest) < found.rho.n:
                share.check()
                smaller = _project(found.rho.restrict(rest), model, deadline)
                found = found if smaller.nearest.inside else smaller
    return found


def _roundings(direction: Vector, bits: int) -> Iterator[Vector]:
    largest = max(map(abs, direction))
    for scale in (*range(1, 8), *(2**k for k in range(3, bits + 1))):
        yield primitive((2 * scale * entry + largest) // (2 * largest) for entry in direction)


def _separate(found: _Projection, deadline: Deadline) -> tuple[Inequality, dict[str, Any] | None] | None:
    """A facet where the oracle is exact. Otherwise the coarsest direction that provably separates."""
    shadow, target, direction = found.shadow, found.target, found.nearest.direction
    prove = getattr(shadow.oracle, "prove", None)

    def inequality(top: Any, slopes: Vector) -> Inequality:
        return Inequality.from_centred((top, *(-slope for slope in shadow.spread(slopes))), found.rho.items)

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
    with contextlib.suppress(OutOfTime):
        facet = separating_normal(target, direction, shadow, [0] * len(target), deadline)
        normal = min(facet, normal, key=lambda row: sum(map(abs, row[1:])))
    return inequality(normal[0], tuple(-entry for entry in normal[1:])), None


def _separation(rho: ChoiceVector, local: Inequality, proof: dict[str, Any] | None = None) -> Separation:
    inequality = local.embed(rho.items)
    return Separation(inequality, inequality.value(rho) - inequality.bound, proof)


def _mixture(found: _Projection) -> Mixture:
    shares = sorted(zip(found.nearest.weights, found.nearest.points), reverse=True)
    types = (tuple(RHO_AT[int(y)] for y in found.shadow.whole[point]) for _, point in shares)
    return Mixture(tuple(weight for weight, _ in shares), tuple(types), found.rho.items)

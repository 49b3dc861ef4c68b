"""Membership in a hull without listing its vertices: an exact mixture, or a short inequality."""

import contextlib
import itertools
import math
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
from polycr.membership import blocks
from polycr.models.certificates import Certificate, Mixture, Separation
from polycr.models.kernels.oracles import MAX_EXACT
from polycr.models.random_utility import RU
from polycr.models.theory import Hull

_FEW_COORDINATES = 21
"""Up to this many, the oracles are lists, and the exact nearest point is cheap."""

_MOST_FOR_A_FACET = 200

_Cut = tuple[Inequality, Any]
"""A violated inequality on some of the items, and the oracle's proof of it, if that needs one."""

_PATIENCE = (16, 128, 1024)
_SUBSET_SIZES = (8, 12, MAX_EXACT)


@dataclass(frozen=True)
class _Lead:
    """What a failed search for a mixture leaves: the items, the likeliest to hold a violation first."""

    suspects: list[str]
    stalled: bool
    report: str


Searched = dict[Any, Mixture | _Lead]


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
    rho: Choices,
    hull: Hull,
    deadline: Deadline,
    known: list[str],
    *,
    proven: bool = True,
    searched: Searched | None = None,
) -> Certificate:
    """A certificate either way. Raises OutOfTime, having appended to `known` what was established.

    Without `proven`, a separation may lack what only `recheck` needs. Calls on the same choices can
    share their long searches through `searched`.
    """
    if hull.size is not None:
        hull.checked(rho.n, "check", "checking {}")
    found = hull.shortcut(rho, deadline)
    if isinstance(found, Certificate):
        return found
    outcome = (found, None) if found is not None else _by_size(rho, hull, deadline, known, searched)
    if isinstance(outcome, Mixture):
        return outcome
    local, proof = outcome
    inequality = local.embed(rho.items)
    excess = inequality.value(rho) - inequality.bound
    return Separation(inequality, excess, proof or (hull.proof(local, deadline) if proven else None))


def _by_size(
    rho: Choices, hull: Hull, deadline: Deadline, known: list[str], searched: Searched | None
) -> Mixture | _Cut:
    known += ["No violated triangle or cycle was found."] * (hull.least_contrary is not None)
    if rho.n > hull.limits.check:
        raise LimitError(
            f"There are {rho.n} items, and the limit for {hull.title} is {hull.limits.check}. "
            + " ".join([*known, "Choose at most that many with --items, or screen the subsets."])
        )
    if rho.n <= MAX_EXACT or hull.relations is None:
        return _by_oracles(rho, hull, deadline, known)
    return _by_blocks(rho, hull, deadline, known, {} if searched is None else searched)


def _by_blocks(
    rho: Choices, hull: Hull, deadline: Deadline, known: list[str], searched: Searched
) -> Mixture | _Cut:
    """A block that stays open leaves time for the others, one of which may still be outside."""
    from polycr.models.kernels.proposals import MAX_TYPES

    if mixture := blocks.of_one_chooser(rho, hull, MAX_TYPES, _part(deadline, 0.1)):
        return mixture
    todo, parts = blocks.blocks_of(rho), []
    for done, items in enumerate(todo):
        block, learned = rho.restrict(items), list[str]()
        share = _part(deadline, len(items) ** 4 / sum(len(rest) ** 4 for rest in todo[done:]), least=0.25)
        try:
            if block.n <= MAX_EXACT:
                outcome = _by_oracles(block, hull, share, learned)
            else:
                outcome = _by_local_search(block, hull, share, learned, searched)
        except OutOfTime:
            opening = f"The block of {block.n} items that holds {items[0]} and {items[1]} is open."
            known += [*[opening] * (block.n < rho.n), *dict.fromkeys(learned)]
            continue
        if not isinstance(outcome, Mixture):
            return outcome
        parts.append(outcome)
    if len(parts) < len(todo):
        known += [f"The rest fits: {len(parts)} of {len(todo)} blocks."] * bool(parts)
        raise OutOfTime
    return blocks.coupled(parts, rho, str(hull.relations))


def _part(deadline: Deadline, share: float, least: float = 0) -> Deadline:
    return Deadline(deadline.remaining * max(share, least), deadline)


def _by_local_search(
    rho: Choices, hull: Hull, deadline: Deadline, known: list[str], searched: Searched
) -> Mixture | _Cut:
    """Seek a mixture, of linear orders first. Where that fails, its residual points at items to refute."""
    kinds = [RU, hull] if hull != RU and RU.shortcut(rho, deadline) is None else [hull]
    outlook: dict[Hull, _Lead] = {}
    for patience, kind in itertools.product(_PATIENCE, kinds):
        if kind in outlook and not outlook[kind].stalled:
            continue
        if (lead := searched.get(key := (kind, rho.items, patience))) is None:
            share = _part(deadline, 0.85 if kind == hull else 0.7)
            lead = _propose(rho, kind, patience, share)
            searched.update({} if share.passed else {key: lead})
        if isinstance(lead, Mixture):
            return lead
        outlook[kind] = lead
        with contextlib.suppress(OutOfTime):
            if cut := _on_subsets(rho, lead, hull, patience * (kind == hull), _part(deadline, 0.5)):
                return cut
    known += [outlook[hull].report, f"No violation was found on {MAX_EXACT} items or fewer."]
    raise OutOfTime


def _propose(rho: Any, hull: Hull, patience: int, deadline: Deadline) -> Mixture | _Lead:
    from polycr.models.kernels.proposals import MAX_TYPES, TooManyTypes, TypeSearch

    assert hull.relations and hull.least_contrary

    def refuted(suspects: list[int]) -> bool:
        if hull.inner is not None:  # Its oracle is too slow for a mere probe.
            return False
        few = rho.restrict(rho.items[i] for i in suspects[: _SUBSET_SIZES[1]])
        return not _project(few, hull.oracle(few.n, deadline), deadline).nearest.inside

    pinned = patience == _PATIENCE[0]
    search = TypeSearch(
        rho, hull.relations, int(3 - 2 * hull.least_contrary), patience, pinned, refuted, deadline
    )
    try:
        found: Any = nearest_point(search.target, search, deadline)
        if found.inside:
            return blocks.mixture_of(found.weights, [point.relation for point in found.points], rho)
    except OutOfTime as stop:
        crowded = isinstance(stop, TooManyTypes)
    else:
        crowded = False
    stalled = not (crowded or deadline.passed)
    reason = "found no better type" if stalled else "ran out of time; raise the limit to go on"
    reason = f"an exact one seems to need over {MAX_TYPES:,} types" if crowded else reason
    report = (
        f"Local search came within {search.distance / 2:.1e} of the choices with a mixture, and {reason}."
    )
    report = report if search.distance < math.inf else "There was no time to seek a mixture."
    return _Lead([rho.items[i] for i in search.suspects()], stalled, report)


def _on_subsets(rho: Choices, lead: _Lead, hull: Hull, patience: int, deadline: Deadline) -> _Cut | None:
    """Try the likeliest items exactly. With `patience`, drop the others by stages, and ask again."""
    while True:
        for size in _SUBSET_SIZES[: None if patience else 2]:
            with contextlib.suppress(OutOfTime):
                subset = rho.restrict(sorted(lead.suspects[:size], key=rho.items.index))
                if not isinstance(cut := _by_oracles(subset, hull, _part(deadline, 0.5), []), Mixture):
                    return cut
        if not patience or (size := 3 * len(lead.suspects) // 4) <= MAX_EXACT:
            return None
        narrower = _propose(rho.restrict(lead.suspects[:size]), hull, patience, deadline)
        if isinstance(narrower, Mixture) or not narrower.stalled:
            return None
        lead = narrower


def _by_oracles(rho: Choices, hull: Hull, deadline: Deadline, known: list[str]) -> Mixture | _Cut:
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
    share = _part(deadline, 0.5)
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

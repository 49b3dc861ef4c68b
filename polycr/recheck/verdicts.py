"""One verdict of `check`: which kind of certificate its model needs, and whether that holds."""

import functools
import itertools
import math
import operator
from collections import defaultdict
from collections.abc import Callable
from typing import Any

from . import definitions, hulls, menus, transitivity
from .cases import Conditioned
from .definitions import Defined
from .reading import Outcome, Space, number, ratio, require

Shares = dict[Outcome, Any]

_NAMED = {"pairs": ("ss", "mu", "wu", *hulls.ON_PAIRS), "ties": tuple(hulls.WITH_TIES), "menus": menus.MODELS}


class Models:
    """The definitions that a file's verdicts share, each read once."""

    def __init__(self, shared: dict[str, Any]) -> None:
        self.shared = shared
        self.known: dict[tuple[int, Space], Defined] = {}

    def of(self, result: dict[str, Any], space: Space) -> Defined | None:
        """A user's model, or None for a named one."""
        name = result["model"]
        definition = result.get("definition", self.shared.get(name))
        if definition is None:
            require(
                name in _NAMED[space.name], "the model is unknown here, and the verdict has no definition"
            )
            return None
        require(
            not any(name in names for names in _NAMED.values()), "a definition stands under a built-in name"
        )
        if (key := (id(definition), space)) not in self.known:
            self.known[key] = definitions.read(definition, space)
        return self.known[key]


def space_of(result: dict[str, Any]) -> Space:
    """A verdict that names no space is on pairs, unless its vector is longer than that."""
    items = tuple(result["items"])
    require(len(set(items)) == len(items) >= 2 and None not in items, "the items are not distinct")
    name = result.get("space", "menus" if len(result["vector"]) > math.comb(len(items), 2) else "pairs")
    require(name in _NAMED and (name != "menus" or len(items) <= 10), "the vector is in no known space")
    return Space(name, items)


def verify(result: dict[str, Any], models: Models) -> None:
    """Raise Flaw unless the certificate proves the verdict."""
    member, certificate, model = result["member"], result.get("certificate"), result.get("model")
    require(result.get("representable", member) is member, "`representable` is not the verdict")
    require(result.get("witness", certificate) == certificate, "`witness` is not the certificate")
    if member is None:
        require(certificate is None, "an undecided verdict has a certificate")
        return
    space, strict = space_of(result), result.get("strict", False)
    rho, own = space.shares(result["vector"]), models.of(result, space)
    require(type(member) is bool and type(strict) is bool, "the verdict is unknown")
    convex = own.convex if own else model not in ("ss", "mu", "wu")
    transitive = not (own or convex or space.name == "menus")
    require(not strict or (transitive and None not in rho.values()), "this verdict has no strict form")
    listed = own and own.conditions and not (own.conditions.ordered or own.mixed)
    kind = (
        ("completion" if listed else "mixture" if convex else "order")
        if member
        else "separation"
        if convex
        else "violation"
    )
    require(
        isinstance(certificate, dict) and certificate["kind"] == kind,
        f"this verdict needs a certificate of kind {kind}",
    )
    assert isinstance(certificate, dict) and isinstance(model, str)
    if transitive:
        transitivity.verify(certificate, space.vector(rho), space.items, model, strict)
    elif kind == "mixture":
        _mixture(certificate, space, rho, functools.partial(_type, space, model, own))
    elif kind == "separation":
        _separation(certificate, space, rho, model, own)
    elif member:
        _completion(certificate, space, rho, own)
    else:
        _violation(certificate, space, rho, own)


def _completion(certificate: dict[str, Any], space: Space, rho: Shares, own: Defined | None) -> None:
    full = space.shares(certificate["completion"]) if "completion" in certificate else rho
    require(None not in full.values(), "an entry is left open")
    require(
        all(p is None or p == full[outcome] for outcome, p in rho.items()), "the completion is not the vector"
    )
    turned = space.on(certificate["order"]) if certificate["kind"] == "order" else space
    require(len(turned.items) == len(space.items), "the order leaves out an item")
    fitting = (
        own.conditions.meets(turned, full)
        if own and own.conditions
        else menus.fits(space, full, turned.items)
    )
    require(fitting, "the vector does not meet the definition")


def _violation(certificate: dict[str, Any], space: Space, rho: Shares, own: Defined | None) -> None:
    part = space.on(cycle := certificate["items"])
    if own is None and "proof" not in certificate:
        # Every order puts some item of a cycle below its successor, and none may stand there.
        steps = zip(cycle, [*cycle[1:], cycle[0]])
        broken = len(cycle) > 1 and not any(menus.may_precede(space, rho, y, x) for x, y in steps)
    else:
        model = own.conditions if own and own.conditions else Conditioned(menus.conditions, True)
        require(model.ordered or part == space, "a listed model speaks of all the items")
        broken = model.excludes(part, rho, certificate.get("proof", ()))
    require(broken, "the items do not violate the model")


def _type(space: Space, model: str, own: Defined | None, saved: list[Any]) -> list[Any]:
    """The coordinates of a type. Raises Flaw if it is not one chooser's."""
    if own or space.name != "pairs":
        shares = space.shares(saved)
        require(None not in shares.values(), "a type has an open entry")
        vector = space.vector(shares)
    else:  # These can be many and long, with few distinct entries.
        require(len(saved) == len(space.coordinates), "a vector's length does not match the items")
        values = {entry: number(entry) for entry in set(saved)}
        proper = set(map(type, saved)) <= {int, str} and all(0 <= p <= 1 for p in values.values())
        require(proper, "a vector holds no probabilities")
        vector = list(map(values.__getitem__, saved))
    if own and own.conditions:
        fitting = not own.conditions.excludes(space, shares, ())
    elif own:
        fitting = tuple(vector) in own.vertices
    elif space.name == "menus":
        fitting = menus.is_type(space, shares, model)
    else:
        fitting = hulls.is_type(vector, len(space.items), model)
    require(fitting, "a type is not in the individual model")
    return vector


def _mixture(
    certificate: dict[str, Any], space: Space, rho: Shares, read: Callable[[Any], list[Any]]
) -> None:
    ratios, vectors = list(map(ratio, certificate["weights"])), certificate["types"]
    most = len(space.coordinates) + 1
    require(len(ratios) == len(vectors) <= most, "there must be one weight a type, and at most m + 1")
    scale = math.lcm(*{q for _, q in ratios})
    weights = [p * (scale // q) for p, q in ratios]
    require(
        all(weight >= 0 for weight in weights) and sum(weights) == scale, "the weights are no distribution"
    )
    for p, column in zip(space.vector(rho), zip(*map(read, vectors))):
        if p is not None:
            # Integers alone: each distinct entry times the weight of the types that have it.
            masses: dict[tuple[int, int], int] = defaultdict(int)
            for entry, weight in itertools.compress(zip(column, weights), column):
                masses[entry.as_integer_ratio()] += weight
            unit = math.lcm(*(b for _, b in masses))
            total = sum(a * (unit // b) * mass for (a, b), mass in masses.items())
            require(total * p.denominator == p.numerator * unit * scale, "the mixture is not the vector")


def _separation(
    certificate: dict[str, Any], space: Space, rho: Shares, model: str, own: Defined | None
) -> None:
    coefficients, bound, proof = (
        list(map(number, certificate["coefficients"])),
        number(certificate["bound"]),
        certificate.get("proof"),
    )
    require(all(c.denominator == 1 for c in coefficients), "a coefficient is no integer")
    coefficients = list(map(int, coefficients))
    slopes = {outcome: c for outcome, c in zip(space.coordinates, coefficients, strict=True) if c}
    require(all(rho[outcome] is not None for outcome in slopes), "an unobserved entry is used")
    excess = sum(c * rho[outcome] for outcome, c in slopes.items()) - bound
    require(excess > 0, "the vector satisfies the inequality")
    for key, total in (("excess", excess), ("coefficient_sum", sum(coefficients))):
        require(key not in certificate or number(certificate[key]) == total, f"{key} does not match")
    require(
        is_valid(coefficients, bound, proof, space, model, own), "the inequality is not valid for the model"
    )


def is_valid(
    coefficients: list[int], bound: Any, proof: Any, space: Space, model: str, own: Defined | None
) -> bool:
    """Whether coefficients·ρ ≤ bound holds on a hull."""
    slopes = {outcome: c for outcome, c in zip(space.coordinates, coefficients, strict=True) if c}
    if own and own.conditions:
        return own.conditions.bounded(space, slopes, bound, proof)
    if own:
        return all(sum(map(operator.mul, coefficients, vertex)) <= bound for vertex in own.vertices)
    if space.name == "menus":
        return menus.is_valid(space, slopes, bound, proof, model)
    return hulls.is_valid(coefficients, bound, proof, space.items, model)

"""What proofs and maxima need to know of a model, named or defined."""

import dataclasses
import functools
import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from . import definitions, facts, hulls, menus, rules, verdicts
from .cases import Conditioned
from .reading import Outcome, Space, coprime, number, require

LEMMA_1 = (
    "Lemma 1. Conditions that only compare probabilities with each other, ½ and 1 have {0,½,1} vertices."
)
_RULES = {"ss": "ρ(i,k) >= max(ρ(i,j), ρ(j,k))", "mu": "ρ(i,k) >= min(ρ(i,j), ρ(j,k))", "wu": "ρ(i,k) >= 1/2"}
_NAMES = {
    **{name: name for name in (*_RULES, *hulls.ON_PAIRS)},
    **{f"{name[0]}st": name for name in _RULES},
    **{name.replace("-", "")[:end]: name for name in hulls.WITH_TIES for end in (-1, None)},
    "rum": "ru",
}


def space_of(result: dict[str, Any]) -> Space:
    """The items are a, b, c, …, or 1, 2, 3, … if they are more than eight."""
    n, name = result["n"], result.get("space", "pairs")
    require(type(n) is int and 3 <= n <= 20 - 10 * (name == "menus"), "n is out of range")
    items = list("abcdefgh"[:n]) if n <= 8 else [str(k + 1) for k in range(n)]
    require(result.get("items", items) == items, "the items do not match n")
    require(name in ("pairs", "ties", "menus"), "the space is unknown")
    return Space(name, tuple(items))


def embedded(row: Sequence[Any], part: Space, space: Space) -> tuple[Any, ...]:
    """A row on some of the items, in the coordinates of all."""
    return space.row({o: a for o, a in zip(part.coordinates, row[1:], strict=True) if a}, row[0])


@dataclass(frozen=True, eq=False)
class Model:
    """A set of vectors on the items of `space`. A user's has a `definition`."""

    name: str
    definition: dict[str, Any] | None
    space: Space

    @classmethod
    def named(cls, name: str, definition: Any, space: Space) -> "Model":
        """The model that a text names."""
        known = _NAMES.get(re.sub(r"[\s_-]", "", name.lower()))
        require((known is None) != (definition is None), "a model is unknown, or a built-in one is defined")
        require(not name.startswith("hull("), "a model's name is amiss")
        model = cls(known or name, definition, space)
        verdicts.Models({}).of(model._head, space)
        return model

    @property
    def _head(self) -> dict[str, Any]:
        own = {"definition": self.definition} if self.definition else {}
        return {"model": self.name, "space": self.space.name, "items": self.space.items, **own}

    @functools.cached_property
    def _defined(self) -> definitions.Defined | None:
        return definitions.read(self.definition, self.space) if self.definition else None

    @functools.cached_property
    def _shared(self) -> verdicts.Models:
        return verdicts.Models({})

    @functools.cached_property
    def hull(self) -> "Model":
        """The mixtures of its members."""
        if self.definition:
            return Model(f"hull({self.name})", {**self.definition, "collective": True}, self.space)
        return dataclasses.replace(self, name="c" * (self.name in _RULES) + self.name)

    @functools.cached_property
    def chooser(self) -> "Model":
        """A model with the same hull, and not itself a hull if there is such a one."""
        if self.definition:
            return dataclasses.replace(self, definition={**self.definition, "collective": False})
        return dataclasses.replace(self, name=self.name.removeprefix("c"))

    @property
    def convex(self) -> bool:
        """Whether it is its own hull."""
        return self._defined.convex if self._defined else self.name not in _RULES

    @property
    def symmetric(self) -> bool:
        """Whether relabelling keeps it. A member then also stays one when items are left out."""
        return not self.definition or "rule" in self.definition

    @functools.cached_property
    def conditions(self) -> Conditioned | None:
        """What defines the chooser, if that is not a list of points."""
        if self._defined:
            return self._defined.conditions
        if (text := _RULES.get(self.chooser.name)) is None:
            return None
        on_pairs = rules.conditions({"rule": text, "parameters": {}})
        return Conditioned(menus.conditions if self.space.name == "menus" else on_pairs, True)

    @property
    def is_union(self) -> bool:
        """Whether its members are just those who meet the conditions."""
        return bool(self.conditions and not (self._defined.mixed if self._defined else self.convex))

    def region(self, order: Sequence[Any]) -> facts.Formula:
        """That the conditions hold down an order of some items."""
        part = self.space.on(order)
        require(self.conditions and (self.symmetric or part == self.space), "a model has no such region")
        assert self.conditions
        return facts.every(
            facts.some(
                facts.every(facts.positive(embedded(row, part, self.space)) for row in clause)
                for clause in either
            )
            for either in self.conditions.conditions(part)
        )

    def verify(self, vector: Sequence[Any], member: bool, certificate: Any) -> None:
        """Raise Flaw unless the certificate proves the verdict."""
        require(type(member) is bool and None not in vector, "a verdict or a vector is incomplete")
        saved = {**self._head, "vector": vector, "member": member, "certificate": certificate}
        verdicts.verify(saved, self._shared)

    def verify_type(self, vector: Sequence[Any]) -> None:
        """Raise Flaw unless a vector is one chooser's."""
        if self.definition and "inequalities" in self.definition:
            self.verify(vector, True, {"kind": "completion", "completion": vector})
        else:
            self.hull.verify(vector, True, {"kind": "mixture", "weights": [1], "types": [vector]})

    def bound(self, saved: dict[str, Any]) -> tuple[Any, ...]:
        """The row of a saved inequality, coefficients·ρ ≤ bound on some items, if it is valid."""
        part, coefficients = self.space.on(saved["items"]), saved["coefficients"]
        bound, proof, own = number(saved["bound"]), saved.get("proof"), self._defined
        require(all(type(c) is int for c in coefficients), "a coefficient is no integer")
        require(self.symmetric or part == self.space, "a listed model speaks of all the items")
        require(len(coefficients) == len(part.coordinates), "an inequality has the wrong length")
        if any(coefficients):
            valid = verdicts.is_valid(coefficients, bound, proof, part, self.hull.name, own)
        else:
            valid = bound >= 0
        require(valid, "an inequality is not valid for its model")
        return embedded((bound, *(-c for c in coefficients)), part, self.space)

    def spanning(self, trusted: set[str]) -> list[dict[Outcome, Any]]:
        """Points whose hull holds the model; if it is symmetric, once they are relabelled in every way.

        Those of one order grow an item at a time, each new item being chosen over no earlier one.
        """
        space, conditions = self.space, self.conditions
        if self._defined and not conditions:
            return [space.shares(list(map(str, vertex))) for vertex in self._defined.vertices]
        if self.name == "ru":
            return [{outcome: int(outcome == menu[0]) for menu in space.menus for outcome in menu}]
        if conditions:
            require(space.name == "pairs" and conditions.ordered, "a model has no list of points")
            rows = (row for either in conditions.conditions(space) for clause in either for row in clause)
            centred = (sorted(filter(None, coprime([2 * b + sum(a), *a]))) for b, *a in rows)
            require(all(row in ([], [1], [-1], [-1, 1]) for row in centred), "a rule is not ordinal")
            trusted.add(LEMMA_1)

        def fits(part: Space, point: dict[Outcome, Any]) -> bool:
            if conditions:
                return conditions.meets(part, point)
            return hulls.is_type(part.vector(point), len(part.items), self.name)

        weak = (Fraction(1, 2), Fraction(1, 2), 0) if conditions else (0, 0, 1)
        points: list[dict[Outcome, Any]] = [{}]
        for k, new in enumerate(space.items[1:], 1):
            part = space.on(space.items[: k + 1])
            added = [(x, frozenset((old, new))) for old in space.items[:k] for x in (old, new, None)]
            ways = [dict(zip(added, sum(way, ()))) for way in itertools.product([(1, 0, 0), weak], repeat=k)]
            points = [grown for point in points for way in ways if fits(part, grown := point | way)]
        return points

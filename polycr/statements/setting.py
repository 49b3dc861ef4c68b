"""The vectors and the models that a statement speaks of, for one number of items."""

import contextlib
import dataclasses
import functools
import hashlib
import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from polycr.choices.inequalities import Inequality
from polycr.choices.observed import VECTORS
from polycr.choices.relabelling import Keeps
from polycr.choices.spaces import Space, moved
from polycr.choices.vectors import Choices, default_items
from polycr.foundation.deadline import Deadline
from polycr.geometry.numbers.rationals import Rational, primitive
from polycr.membership import hulls
from polycr.models.certificates import Certificate, Mixture, Separation, Violation
from polycr.models.theory import Hull, Theory, Union
from polycr.syntax.facts import Formula, Member, all_of, any_of, comparison, holds


def items_of(n: int) -> tuple[str, ...]:
    """Names that a statement can use: i, j, k and l are its variables, so more than eight are numbered."""
    return default_items(n) if n <= 8 else tuple(map(str, range(1, n + 1)))


def chooser_of(theory: Theory) -> Theory:
    """The model of one chooser that has the same hull."""
    return theory.hull.chooser


def checksum(saved: dict[str, Any], *keys: str) -> str:
    """A digest of what is claimed, which exposes an edit that the certificate would survive."""
    return hashlib.sha256(json.dumps([saved.get(key) for key in keys], sort_keys=True).encode()).hexdigest()[
        :16
    ]


@dataclass
class Setting:
    """`models` are by the names that `Member` facts use."""

    space: Space
    n: int
    models: dict[str, Theory]
    deadline: Deadline
    cache: bool = True
    verdicts: dict[Any, tuple[Certificate, bool]] = field(default_factory=dict)
    """The certificates so far, each with whether it has all that `recheck` needs."""

    @functools.cached_property
    def items(self) -> tuple[str, ...]:
        """The items' names."""
        return items_of(self.n)

    @property
    def symmetric(self) -> bool:
        """Whether relabelling keeps every model."""
        return all(theory.keeps is not Keeps.NOTHING for theory in self.models.values())

    @contextlib.contextmanager
    def within(self, seconds: float) -> Iterator[None]:
        """Bring the deadline forward for a while."""
        outer, self.deadline = self.deadline, Deadline(seconds, self.deadline)
        try:
            yield
        finally:
            self.deadline = outer

    def vector(self, values: Iterable[Rational], size: int | None = None) -> Choices:
        """The vector on all the items, or on the first `size`."""
        return VECTORS[self.space].of(map(Fraction, values), self.items[:size])

    def extended(self, rho: Choices) -> Choices:
        """Choices on some of the items, with the others ranked below them all."""

        def share(x: Any, menu: Sequence[int]) -> Rational:
            offered = [rho.position(self.items[k]) for k in menu if self.items[k] in rho.items]
            if offered and self.items[x] not in rho.items:
                return 0
            if len(offered) < 2:
                return int(bool(offered) or x == menu[0])
            return rho.shares[rho.position(self.items[x]), tuple(sorted(offered))]  # type: ignore[no-any-return]

        return self.vector(share(*outcome) for outcome in self.space.coordinates(self.n))

    def used(self, slopes: Sequence[Rational]) -> list[int]:
        """The items on whose choices a linear function depends."""
        return sorted(
            {k for (_, menu), slope in zip(self.space.coordinates(self.n), slopes) if slope for k in menu}
        )

    def satisfying(self, inequality: Inequality) -> Formula:
        """That an inequality on some of the items holds."""
        whole = inequality if inequality.items == self.items else inequality.embed(self.items)
        return comparison((whole.bound, *(-c for c in whole.coefficients)))

    def region(self, theory: Theory, order: Sequence[int]) -> Formula:
        """That a model's conditions hold down an order of some items."""
        self.deadline.check()
        outcomes = [moved(outcome, order) for outcome in self.space.coordinates(len(order))]

        def placed(row: list[int], place: list[int]) -> Formula:
            return comparison(
                self.space.form({outcomes[k]: a for k, a in zip(place, row[1:]) if a}, row[0], self.n)
            )

        return all_of(
            any_of(all_of(placed(row, place) for row in clause.tolist()) for clause in condition.clauses)
            for condition in theory.conditions(len(order)) or ()
            for place in condition.places.tolist()
        )

    def certificate(self, theory: Theory, rho: Choices, *, proven: bool = False) -> Certificate:
        """Why ρ is in a model or outside it. Without `proven` it may lack what only `recheck` needs."""
        known, whole = self.verdicts.get(key := (theory, rho.values), (None, False))
        if known is None or proven > whole:
            self.deadline.check()
            proven |= theory.space.binary and not theory.definition()  # Those proofs cost nothing.
            known = self._decide(theory, rho, proven)
            self.verdicts[key] = known, proven or not isinstance(known, Separation)
        return known

    def _decide(self, theory: Theory, rho: Choices, proven: bool) -> Certificate:
        if isinstance(theory, Union):
            return theory.fit(rho, False, self.deadline, [])
        assert isinstance(theory, Hull)
        if theory.chooser is not theory and self.contains(theory.chooser, rho):
            return Mixture.of([Fraction(1)], [rho.values], rho)  # type: ignore[list-item]
        return hulls.decide(rho, theory, self.deadline, [], proven=proven)

    def still_outside(self, hull: Hull, rho: Choices) -> Choices:
        """The `extended` form of choices outside a hull, which the same inequality separates."""
        larger = self.extended(rho)
        reason, whole = self.verdicts[hull, rho.values]
        assert isinstance(reason, Separation)
        embedded = dataclasses.replace(reason, inequality=reason.inequality.embed(self.items))
        self.verdicts[hull, larger.values] = embedded, whole
        return larger

    def contains(self, theory: Theory, rho: Choices) -> bool:
        """Whether ρ is in a model."""
        return not isinstance(self.certificate(theory, rho), Separation | Violation)

    def holds(self, formula: Formula, rho: Choices) -> bool:
        """Whether a formula holds at ρ."""

        def member(fact: Member) -> bool:
            return self.contains(self.models[fact.name], rho) == fact.inside

        return holds(formula, primitive([1, *rho.values]), member)  # type: ignore[list-item]

    def memberships(self, rho: Choices, names: Iterable[str]) -> dict[str, Any]:
        """The verdict on some of the models, as JSON."""
        return {
            name: {
                "member": self.contains(self.models[name], rho),
                "certificate": self.certificate(self.models[name], rho, proven=True).to_json(),
            }
            for name in names
        }

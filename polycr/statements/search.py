"""The search for a vector that satisfies a formula.

z3 proposes one while knowing nothing of the models. Where it has placed the vector wrongly, a lemma says why,
until a proposal is right or none is left. The lemmas then go into the proof.
"""

import contextlib
import dataclasses
import itertools
import random
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from polycr.choices.observed import VECTORS
from polycr.choices.spaces import PAIRS
from polycr.choices.vectors import Choices
from polycr.foundation import progress
from polycr.foundation.deadline import OutOfTime
from polycr.foundation.errors import InputError, LimitError
from polycr.geometry.numbers.rationals import Rational, common_denominator
from polycr.models.certificates import Order, Separation, Violation
from polycr.models.theory import Hull, Theory
from polycr.statements import lemmas
from polycr.statements.bounds import Optimiser, local_bound
from polycr.statements.setting import Setting, chooser_of
from polycr.statements.solver import Proposal, Solver
from polycr.statements.trees import Builder
from polycr.syntax.facts import (
    TRUE,
    Formula,
    Member,
    Row,
    all_of,
    any_of,
    comparison,
    literals,
    negation,
    opposite,
)

_FEW_ITEMS = 4
_MOST_GOAL_ROWS = 40
_DENOMINATORS = (2, 3, 4, 5, 6, 8, 10, 12)
_RELABELLINGS = 60
_EFFORT = 300_000


class Search:
    """Seeks a vector at which `given` and `goal` hold. Relabelling the first `free` items keeps both."""

    def __init__(self, setting: Setting, given: Formula, goal: Formula, free: int) -> None:
        self.setting, self.goal, self.formula = setting, goal, all_of([given, goal])
        self.free, self.solver = free * setting.symmetric, Solver(setting)
        named = dict.fromkeys(fact for fact in literals(self.formula) if isinstance(fact, Member))
        self.members = sorted(named, key=lambda fact: not fact.inside)
        self.rows = list(dict.fromkeys(fact for fact in literals(goal) if isinstance(fact, Row)))
        self.symmetry, self.arranged = self._arrangement()
        self.lemmas: dict[lemmas.Lemma, Formula] = {}
        self.alike = self.free
        self.unconfirmed: lemmas.Lemma | None = None  # A facet table that the checker cannot confirm.
        self.tried: set[Any] = set()

    def _arrangement(self) -> tuple[dict[str, Any] | None, Formula]:
        """What may be assumed after relabelling: a chooser's order, or else the best-ranked one."""
        setting = self.setting
        for fact in self.members if self.free else ():
            theory = setting.models[fact.name]
            if fact.inside and fact in self.formula and not theory.is_hull:
                return {"kind": "order", "model": fact.name}, setting.region(theory, range(self.free))
            ranks = self.free == setting.n and setting.space == PAIRS and not chooser_of(theory).is_hull
            if ranks and not fact.inside:
                return {"kind": "ranking"}, lemmas.ranked(setting)
        return None, TRUE

    def run(self, also: Formula = TRUE, effort: int = 0) -> Choices | None:
        """A vector that satisfies the formula and `also`, or None. Raises OutOfTime or LimitError."""
        wanted = self.formula | also
        while True:
            progress.report("Searching")
            if self._first("openings"):
                candidates = self._openings()
            elif self.solver.core(self._facts | also, effort) is None:
                candidates = self._refine(self.solver.proposal())
            else:
                return None
            for rho in candidates:
                if self.setting.holds(wanted, rho):
                    return rho

    def _openings(self) -> Iterator[Choices]:
        """An inclusion in a hull, or a linear claim on one, is often settled before z3 is asked."""
        setting, certain = self.setting, [fact for fact in self.members if fact in self.formula]
        for name in (fact.name for fact in certain if fact.inside):
            yield from self._extremes(name, [row for row in self.rows if row in self.formula])
            for outer in (fact.name for fact in certain if not fact.inside and fact.name != name):
                if setting.models[outer].conditions(setting.n) is None and self._first(name, outer):
                    yield from self._include(name, outer)

    @property
    def _facts(self) -> Formula:
        return self.formula.union(self.arranged, *self.lemmas.values())

    def _add(self, lemma: lemmas.Lemma) -> None:
        either = [frozenset([opposite(lemma.premise)]), lemma.consequence]
        self.lemmas[lemma] = lemma.consequence if lemma.premise in self.formula else any_of(either)

    def _first(self, *attempt: Any) -> bool:
        fresh = attempt not in self.tried
        self.tried.add(attempt)
        return fresh

    def _refine(self, proposal: Proposal) -> Iterator[Choices]:
        """Yield a proposal. If it will not do, add lemmas against it, and yield other vectors to try."""
        setting, rho = self.setting, proposal.rho
        yield rho
        claimed = [fact for fact in self.members if fact in proposal.members]
        wrong = next(fact for fact in claimed if not setting.holds(frozenset([fact]), rho))
        if wrong.inside:
            yield from self._pull_in(wrong.name, rho)
        else:
            yield from self._push_out(wrong.name, rho, [fact.name for fact in claimed if fact.inside])

    def _pull_in(self, name: str, rho: Choices) -> Iterator[Choices]:
        setting, theory = self.setting, self.setting.models[name]
        named = [
            setting.items[k] for k in sorted({k for row in self.rows for k in setting.used(row.form[1:])})
        ]
        if 2 <= len(named) < setting.n:
            yield setting.extended(rho.restrict(named))
        before = len(self.lemmas)
        yield from self._extremes(name, self.rows)
        if len(self.lemmas) > before:
            return
        reason = setting.certificate(theory, rho)
        if theory.conditions(setting.n) is None:
            assert isinstance(reason, Separation)
            bound = local_bound(setting, theory.hull, reason.coefficients)
            if bound.inequality.holds(rho):
                bound = Optimiser(setting, theory.hull).bound(reason.coefficients)
            self._add(lemmas.bounded(setting, name, bound))
            return
        places = sorted(map(rho.position, reason.items if isinstance(reason, Violation) else rho.items))
        for subset in itertools.combinations(range(setting.n), 3) if len(places) == 3 else [places]:
            self._add(lemmas.some_order(setting, name, subset))

    def _extremes(self, name: str, rows: list[Row]) -> Iterator[Choices]:
        """Bound each of a few rows over a model, and yield the chooser who does best on it."""
        setting, theory = self.setting, self.setting.models[name]
        for row in rows if len(rows) <= _MOST_GOAL_ROWS else ():
            # One chooser's proof on a few items reads better by cases.
            size = len(setting.used(row.form[1:]))
            worth = theory.conditions(setting.n) is None or (theory.size is None and size > _FEW_ITEMS)
            if worth and size <= theory.hull.limits.check and self._first(name, row):
                with contextlib.suppress(InputError):
                    bound = local_bound(setting, theory.hull, row.form[1:])
                    self._add(lemmas.bounded(setting, name, bound))
                    yield setting.extended(VECTORS[setting.space].of(bound.point, bound.inequality.items))

    def _push_out(self, name: str, rho: Choices, inside: list[str]) -> Iterator[Choices]:
        setting, theory = self.setting, self.setting.models[name]
        chooser = chooser_of(theory)
        convex = theory.conditions(setting.n) is None
        for inner in inside:
            # Between two choosers' models, a search of its own can use the symmetry that this one lacks.
            apart = setting.symmetric and self.free < setting.n and not setting.models[inner].is_hull
            if (convex or apart) and self._first(inner, name):
                yield from self._include(inner, name) if convex else self._by_choosers(inner, name, theory)
                return
        if chooser.conditions(setting.n) is not None and setting.contains(chooser, rho):
            order = getattr(setting.certificate(chooser, rho), "order", setting.items)
            self._add(lemmas.not_in_order(setting, name, order))
            return
        table = lemmas.facet_table(setting, theory.hull)
        unconfirmed = Member(name, False) in self.formula and not lemmas.can_recheck(table)
        self._add(
            lemma := lemmas.beyond_a_facet(setting, name, table, unconfirmed and self.free == setting.n)
        )
        self.unconfirmed = lemma if unconfirmed else self.unconfirmed
        if unconfirmed and self.free == setting.n:  # Relabelling is better spent on the facet that fails.
            self.free, self.symmetry, self.arranged = 0, None, TRUE

    def _include(self, inner: str, outer: str) -> Iterator[Choices]:
        """Add the lemma that a model lies in a hull, or yield a point that shows otherwise."""
        setting, small, large = self.setting, self.setting.models[inner], self.setting.models[outer]
        assert isinstance(large, Hull)

        ruled = all(chooser_of(each).conditions(setting.n) is not None for each in (small, large))
        if ruled and not self._by_choosers(inner, outer, large.chooser):
            return
        for size in range(setting.n if small.size or large.size else 3, setting.n + 1):
            if not lemmas.has_points(small, size):
                break
            points = lemmas.mixtures(setting, small, large, size)
            if isinstance(points, Choices):
                yield (rho := setting.still_outside(large, points))
                if setting.contains(small, rho):
                    yield from self._relabelled(rho, small, large)
                    return
            elif size == setting.n:
                self._add(lemmas.included(inner, outer, points))
                return
        if chooser_of(small) is not small:
            yield from self._by_choosers(inner, outer, large)

    def _relabelled(self, rho: Choices, small: Theory, large: Hull) -> Iterator[Choices]:
        """Where a point of one model outside a hull will not do, try others that fail in the same way."""
        setting, order = self.setting, list(range(self.setting.n))
        broken, shuffle = setting.certificate(large, rho), random.Random(0).shuffle
        assert isinstance(broken, Separation)
        for _ in range(_RELABELLINGS if small.size is large.size is None else 0):
            moved = dataclasses.replace(broken.inequality, items=tuple(setting.items[k] for k in order))
            wishes = negation(setting.satisfying(moved)) | setting.region(chooser_of(small), order)
            if self.solver.core(self.formula.union(wishes, *self.lemmas.values())) is None:
                yield self.solver.proposal().rho
            shuffle(order)

    def _by_choosers(self, inner: str, outer: str, target: Theory) -> list[Choices]:
        """Add the inclusion if all choosers of `inner` lie in `target`, a part of `outer`; or return one."""
        setting = self.setting
        own = dataclasses.replace(setting, models={inner: chooser_of(setting.models[inner]), outer: target})
        search = Search(own, frozenset([Member(inner)]), frozenset([Member(outer, False)]), own.n)

        def evidence() -> dict[str, Any]:
            own.deadline = setting.deadline
            return {"proof": search.proof()}

        if (found := search.run()) is not None:
            return [found]
        self._add(lemmas.included(inner, outer, evidence))
        return []

    def proof(self) -> dict[str, Any]:
        """After a `run` that found nothing, the evidence. Raises OutOfTime or LimitError if out of reach."""
        if self.unconfirmed is not None:
            self._replace_table(self.unconfirmed)
        goals = self.goal.union(*(facts for lemma, facts in self.lemmas.items() if not lemma.premise.inside))
        refutation = Builder(self.solver, goals).refutation(self._facts)
        needed, used = refutation.used - self.formula, []
        symmetry = self.symmetry if needed & self.arranged else None
        needed -= self.arranged
        for lemma, facts in self.lemmas.items():
            if needed & facts:
                used.append(lemma.to_json())
                needed -= facts
        return {"symmetry": symmetry, "lemmas": used, "tree": refutation.tree}

    def _replace_table(self, table: lemmas.Lemma) -> None:
        """Where the assumption is convex, a mixture for each vertex can do in place of a large table."""
        fresh = Search(self.setting, self.formula, TRUE, self.alike)
        if fresh.symmetry == {"kind": "ranking"}:  # Its rows would only add vertices.
            fresh.symmetry, fresh.arranged = None, TRUE
        rows = [fact.form for fact in fresh._facts if isinstance(fact, Row)]
        if lemma := lemmas.beyond_a_polytope(self.setting, table.premise.name, rows):
            self.symmetry, self.arranged, self.unconfirmed = fresh.symmetry, fresh.arranged, None
            del self.lemmas[table]
            self._add(lemma)

    def simplified(self, rho: Choices) -> Choices:
        """A solution with a smaller common denominator, if one is found soon."""
        setting, values = self.setting, list(map(Fraction, rho.values))  # type: ignore[arg-type]
        finest = common_denominator(values)[1]
        with (
            contextlib.suppress(OutOfTime, LimitError),
            setting.within(min(5, setting.deadline.remaining / 2)),
        ):
            for q in (q for q in (*_DENOMINATORS, 20, 50, *(10**k for k in range(2, 13))) if q < finest):
                near = setting.vector(Fraction(round(p * q), q) for p in values)
                if min(near.shares.values()) >= 0 and setting.holds(self.formula, near):
                    return near
                if q in _DENOMINATORS:
                    grid = (
                        any_of(self._fixing(k, Fraction(p, q)) for p in range(q + 1)) for k in range(len(rho))
                    )
                    with contextlib.suppress(OutOfTime):
                        if (found := self.run(all_of(grid), _EFFORT)) is not None:
                            return found
        return rho

    def near(self, target: Choices) -> Choices | None:
        """A solution that keeps many of the target's entries and, if it can, its order as a chooser."""
        setting = self.setting
        if setting.holds(self.formula, target):
            return target
        assumed = [setting.models[fact.name] for fact in self.members if fact.inside and fact in self.formula]
        reasons = ((theory, setting.certificate(theory, target)) for theory in assumed if not theory.is_hull)
        wishes = [
            setting.region(theory, list(map(target.position, reason.order)))
            for theory, reason in reasons
            if isinstance(reason, Order)
        ]
        wishes += [self._fixing(k, value) for k, value in enumerate(target.values)]  # type: ignore[arg-type]
        while (found := self.run(all_of(wishes))) is None:
            core = self.solver.core(self._facts.union(*wishes)) or TRUE
            if not (blamed := [wish for wish in wishes if wish & core - self._facts]):
                return None
            wishes = [wish for wish in wishes if wish not in blamed[len(blamed) // 2 :]]
        return found

    def _fixing(self, place: int, value: Rational) -> Formula:
        """That one coordinate has a value."""
        unit = [int(k == place) for k in range(self.setting.space.dimension(self.setting.n))]
        return comparison([-value, *unit]) | comparison([value, *(-a for a in unit)])

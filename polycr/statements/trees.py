"""From facts that z3 finds contradictory to a tree of cases, whose leaves add up inequalities."""

import contextlib
from collections import defaultdict
from typing import Any

from polycr.foundation import progress
from polycr.foundation.deadline import OutOfTime
from polycr.foundation.errors import LimitError
from polycr.geometry.numbers.linear import dot, integers
from polycr.geometry.numbers.rationals import Rational, primitive
from polycr.geometry.oracles.simplex import maximum
from polycr.models.kernels.cases import Refutation, Split, explore
from polycr.statements.solver import Solver
from polycr.syntax.facts import Formula, Member, Row, literals, opposite

MAX_STEPS = 30_000
_FEW, _MOST_TO_THIN = 3, 80
_EFFORT = 200_000


class Builder:
    """`goals` are the facts that say how the claim fails, which are split before the others."""

    def __init__(self, solver: Solver, goals: Formula) -> None:
        self.solver, self.setting, self.goals, self.steps = solver, solver.setting, goals, 0
        space, n = self.setting.space, self.setting.n
        self.bounds = {
            o: Row(space.form({o: 1}, 0, n)) for menu in space.menus(n) for o in space.outcomes(menu)
        }

    def refutation(self, facts: Formula) -> Refutation:
        """The facts must be contradictory. Raises OutOfTime, or LimitError if the tree grows too large."""
        found = explore(facts, self._step)
        assert isinstance(found, Refutation)
        return found

    def _step(self, known: Formula) -> Refutation | Split:
        progress.report("Writing the proof", self.steps)
        self.steps += 1
        if self.steps > MAX_STEPS:
            raise LimitError(f"The proof has more than {MAX_STEPS:,} steps.")
        plain = _plain(known)
        if (clash := self.solver.core(plain)) is not None:
            return self._leaf(clash)
        choices: Any = (self.solver.core(known) or known) - plain
        if len(goals := choices & self.goals) == 1 and len(choices) > _FEW:
            # Each way to fail has its own short reason, which need not lie in the core of them all.
            return self._split(next(iter(goals)), known, set())
        for choice in sorted(choices, key=len, reverse=True) if len(choices) <= _MOST_TO_THIN else ():
            with contextlib.suppress(OutOfTime):
                if choice in choices and (core := self.solver.core(plain | choices - {choice}, _EFFORT)):
                    choices = core - plain
        best: Any = None
        for choice in sorted(choices, key=len):
            dead = {option for option in choice if self.solver.core(plain | _plain(option)) is not None}
            if best is None or len(choice) - len(dead) < len(best[0]) - len(best[1]):
                best = choice, dead
            if len(choice) - len(dead) <= 1:
                break
        return self._split(best[0], plain | choices, best[1])

    def _split(self, choice: frozenset[Formula], kept: Formula, dead: set[Formula]) -> Split:
        """Cases that end at once come first, then those on items that stand close, for others to build on."""

        def span(option: Formula) -> tuple[int, list[int]]:
            rows = (fact for fact in literals(option) if isinstance(fact, Row))
            items = sorted({k for row in rows for k in self.setting.used(row.form[1:])}) or [0]
            return items[-1] - items[0], items

        options = sorted(choice, key=lambda option: (option not in dead, span(option)))
        return Split(options, kept - {choice}, frozenset([choice]))

    def _leaf(self, clash: Formula) -> Refutation:
        """Give the strict rows as much room as can be. The multipliers show that there is none."""
        for fact in clash:
            if (other := opposite(fact)) in clash:  # type: ignore[arg-type]
                if isinstance(fact, Member):
                    return Refutation({"both": fact.name}, frozenset([fact, other]))
                return Refutation.adding({fact: 1, other: 1})  # type: ignore[dict-item]
        space, rows = self.setting.space, [fact for fact in clash if isinstance(fact, Row)]
        outcomes = space.coordinates(self.setting.n)
        menus = {menu for row in rows for (_, menu), a in zip(outcomes, row.form[1:]) if a}
        columns = [k for k, (_, menu) in enumerate(outcomes, 1) if menu in menus]
        rows += [self.bounds[space.outcomes(menu)[-1]] for menu in sorted(menus)]
        matrix = integers([[*(row.form[k] for k in (0, *columns)), -row.strict] for row in rows])
        best = maximum([0] * len(columns) + [1], matrix, [(0, 1)] * (len(columns) + 1), self.setting.deadline)
        assert best.point is None or best.point[-1] == 0, "z3 called consistent rows contradictory"
        weights: dict[Row, Rational] = defaultdict(int)
        for k, weight in best.multipliers.items():
            weights[rows[k]] += weight
        slopes = [dot(list(weights.values()), column) for column in zip(*(row.form[1:] for row in weights))]
        for outcome, slope in zip(outcomes, slopes):  # The bounds cancel what is left.
            others = [other for other in space.outcomes(outcome[1]) if other != outcome]
            for bound in others if slope > 0 else [outcome] if slope else []:
                weights[self.bounds[bound]] += abs(slope)
        return Refutation.adding(dict(zip(weights, primitive(weights.values()))))


def _plain(formula: Formula) -> Formula:
    """The rows and members."""
    return frozenset(fact for fact in formula if not isinstance(fact, frozenset))

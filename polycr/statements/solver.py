"""z3, which takes a model's name for a plain truth value. What it says is a guide, and no evidence."""

import functools
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

from polycr.choices.vectors import Choices
from polycr.foundation.deadline import OutOfTime
from polycr.statements.setting import Setting
from polycr.statements.smtlib import term
from polycr.syntax.facts import Fact, Formula, Member, Row, opposite

_BRIEF = 100_000
_FOREVER = 2**32 - 1


@dataclass(frozen=True)
class Proposal:
    """A vector that satisfies the facts, if it lies in the models as `members` says."""

    rho: Choices
    members: frozenset[Member]


class Solver:
    """Starts z3 only once the facts are not plainly contradictory."""

    def __init__(self, setting: Setting) -> None:
        self.setting, self.opposite = setting, functools.cache(opposite)

    @functools.cached_property
    def _session(self) -> "_Session":
        return _Session(self.setting)

    def core(self, facts: Formula, effort: int = 0) -> Formula | None:
        """Some of the facts that already contradict each other, or None if all can hold.

        Raises OutOfTime at the deadline, or after `effort` steps if that is not 0.
        """
        self.setting.deadline.check()
        for fact in facts:
            if not isinstance(fact, frozenset) and self.opposite(fact) in facts:
                return frozenset([fact, self.opposite(fact)])
        return self._session.core(list(facts), effort)

    def proposal(self) -> Proposal:
        """The solution that `core` has just found."""
        return self._session.proposal()


class _Session:
    """Each fact is asserted once under a switch, so that any set of them can be tried."""

    def __init__(self, setting: Setting) -> None:
        import z3

        self.z3, self.setting, self.context = z3, setting, z3.Context()
        self.solver = z3.SimpleSolver(ctx=self.context)
        self.solver.set(ctrl_c=False)
        self.names = [f"x{k}" for k in range(setting.space.dimension(setting.n))]
        self.symbols = {name: f"m{k}" for k, name in enumerate(setting.models)}
        self.unknowns = [z3.Real(name, self.context) for name in self.names]
        self.switches: dict[Fact, Any] = {}
        self.facts: dict[int, Fact] = {}
        self._assert([term(map(Row, setting.space.bounds(setting.n)), self.names, str)], [])

    def _assert(self, terms: list[str], switches: list[str]) -> None:
        lines = [f"(declare-const {name} Real)" for name in self.names]
        lines += [f"(declare-const {name} Bool)" for name in (*self.symbols.values(), *switches)]
        lines += [f"(assert {each})" for each in terms]
        self.solver.add(self.z3.parse_smt2_string("".join(lines), ctx=self.context))

    def core(self, facts: list[Fact], effort: int) -> Formula | None:
        z3, deadline = self.z3, self.setting.deadline
        terms, names = [], []
        for fact in (fact for fact in facts if fact not in self.switches):
            deadline.check()
            names.append(name := f"s{len(self.switches)}")
            terms.append(f"(=> {name} {term([fact], self.names, self.symbols.__getitem__)})")
            self.switches[fact] = z3.Bool(name, self.context)
            self.facts[self.switches[fact].as_ast().value] = fact
            if len(terms) == 1000:
                self._assert(terms, names)
                terms, names = [], []
        if terms:
            self._assert(terms, names)
        context = self.context.ref()
        assumed = (z3.Ast * len(facts))(*(self.switches[fact].as_ast() for fact in facts))

        def check(steps: int) -> int:
            """By the C interface, as the Python one takes longer over its arguments than z3 over most."""
            deadline.check()
            self.solver.set(timeout=int(min(_FOREVER, max(1, 1000 * deadline.remaining + 1))), rlimit=steps)
            return int(z3.Z3_solver_check_assumptions(context, self.solver.solver, len(facts), assumed))

        if (answer := check(effort or _BRIEF)) == z3.Z3_L_UNDEF and not effort:
            with ThreadPoolExecutor(1) as pool:  # On another thread, so that this one hears Ctrl-C.
                running = pool.submit(check, 0)
                try:
                    answer = running.result()
                finally:
                    while not running.done():
                        self.context.interrupt()
                        wait([running], 0.01)
        if answer == z3.Z3_L_UNDEF:
            raise OutOfTime
        if answer == z3.Z3_L_TRUE:
            return None
        core = self.solver.unsat_core()
        return frozenset(
            self.facts[z3.Z3_ast_vector_get(context, core.vector, k).value] for k in range(len(core))
        )

    def proposal(self) -> Proposal:
        z3, model = self.z3, self.solver.model()
        values = (model.eval(x, model_completion=True).as_string() for x in self.unknowns)
        members = (
            Member(name, z3.is_true(model.eval(z3.Bool(symbol, self.context), model_completion=True)))
            for name, symbol in self.symbols.items()
        )
        return Proposal(
            self.setting.vector(Fraction(*map(_whole, v.split("/"))) for v in values), frozenset(members)
        )


def _whole(digits: str) -> int:
    """Decimal reads integers of any length, where int() stops at 4,300 digits."""
    return int(Decimal(digits))

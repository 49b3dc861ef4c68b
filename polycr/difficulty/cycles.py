"""A ranking of difficulty on all pairs, checked on every cycle of items."""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from polycr.choices.observed import vector_of
from polycr.choices.spaces import checked_size
from polycr.choices.vectors import pair_index
from polycr.difficulty.balance import LoopVerdict, check_loop
from polycr.difficulty.dominance import one_sided
from polycr.difficulty.loops import Loop
from polycr.difficulty.rankings import checked_ranking, ranks
from polycr.foundation import progress
from polycr.foundation.errors import InputError
from polycr.foundation.tables import Table
from polycr.models.answers import Answer

MAX_ITEMS = 9


@dataclass(frozen=True)
class CycleVerdict(Answer):
    """The outcome on the `checked` cycles: a shortest one that fails, with its `verdict`, or none.

    Passing is necessary for a representation. It is known to suffice only if there is one cycle.
    """

    checked: int
    cycle: tuple[str, ...] | None
    verdict: LoopVerdict | None

    @property
    def passes(self) -> bool:
        """Whether every cycle is representable on its own."""
        return self.cycle is None

    @property
    def representable(self) -> bool | None:
        """False if a cycle fails, True if the only cycle passes, and otherwise None: undecided."""
        return None if self.passes and self.checked > 1 else self.passes

    def to_table(self) -> Table:
        """The cycle that fails or the only cycle, or else the count of those that pass."""
        if self.verdict is None:
            note = "This is a necessary condition only: the cycles may need different difficulties or scales."
            return Table(f"Undecided: all {self.checked} cycles are representable", (), (), [note])
        table = self.verdict.to_table()
        where = f": the cycle {' → '.join((*self.cycle, self.cycle[0]))} fails" if self.cycle else ""
        return Table(table.title + where, table.columns, table.rows, table.notes)

    def to_json(self) -> dict[str, Any]:
        """`representable` is null when several cycles all pass."""
        return {
            "representable": self.representable,
            "witness": None if self.verdict is None else self.verdict.witness.to_json(),
            "passes": self.passes,
            "condition": "necessary",
            "cycle": self.cycle and list(self.cycle),
            "checked": self.checked,
        }


def check_cycles(rho: Any, ranking: Iterable[Any]) -> CycleVerdict:
    """Apply `check_loop` to every cycle of observed pairs: a necessary condition for weak utility.

    `ranking` has one rank for each entry of ρ, in the same order. At most 9 items.

    >>> check_cycles(["0.9", "0.8", "0.6"], [1, 2, 3]).cycle
    ('a', 'b', 'c')
    """
    rho = vector_of(rho)
    n = checked_size(rho.n, MAX_ITEMS, "checking every cycle")
    pi = checked_ranking(ranking, len(rho))
    checked, last = 0, None
    for cycle in _cycles(n):
        steps = list(zip(cycle, (*cycle[1:], cycle[0])))
        rates = [rho.matrix[i][j] for i, j in steps]
        if any(rate is None for rate in rates):
            continue
        checked += 1
        progress.report("Checking cycles", checked)
        last = Loop(rates), ranks([-pi[pair_index(min(step), max(step), n)] for step in steps])
        if one_sided(last[0].surplus(last[1])):
            return CycleVerdict(checked, tuple(rho.items[i] for i in cycle), check_loop(*last))
    if last is None:
        raise InputError("The observed pairs form no cycle, so any ranking fits. Give more pairs.")
    return CycleVerdict(checked, None, check_loop(*last) if checked == 1 else None)


def _cycles(n: int) -> Iterator[tuple[int, ...]]:
    """Each undirected cycle once, shortest first."""
    for size in range(3, n + 1):
        for first, *others in itertools.combinations(range(n), size):
            yield from ((first, *rest) for rest in itertools.permutations(others) if rest[0] < rest[-1])

"""The maximum of a linear function over a model, with the proof that `recheck` needs."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from polycr.choices.inequalities import Inequality
from polycr.choices.spaces import moved
from polycr.foundation.deadline import Deadline
from polycr.geometry.numbers.linear import dot
from polycr.models.theory import Hull
from polycr.statements.setting import Setting


@dataclass(frozen=True)
class Bound:
    """An inequality on some items that holds on a hull, and a chooser's `point` on them where it is tight."""

    hull: Hull
    inequality: Inequality
    point: tuple[Fraction, ...]
    tree: Any = None

    def to_json(self, deadline: Deadline) -> dict[str, Any]:
        """The keys `items`, `coefficients` and `bound`, and `proof` where the checker needs one."""
        items = list(self.inequality.items)
        proof = self.tree and {"items": items, "tree": self.tree}
        if proof is None and any(self.inequality.coefficients):
            proof = self.hull.proof(self.inequality, deadline)
        return {"items": items, **self.inequality.to_json(), **({} if proof is None else {"proof": proof})}


class Optimiser:
    """Linear optimisation over a hull on some of a setting's items, in ρ."""

    def __init__(self, setting: Setting, hull: Hull, places: Sequence[int] | None = None) -> None:
        self.setting, self.hull = setting, hull
        self.places = list(range(setting.n) if places is None else places)
        self.oracle = hull.oracle(len(self.places), setting.deadline)

    def good(self, slopes: Sequence[int]) -> tuple[Fraction, ...]:
        """A chooser who scores well, and best unless the oracle needs a proof for that."""
        self.setting.deadline.check()
        return self.hull.space.rho(self.oracle.best(slopes))

    def bound(self, slopes: Sequence[int]) -> Bound:
        """The maximum, for slopes in the coordinates of all the items."""
        space, setting, tree = self.hull.space, self.setting, None
        given = dict(zip(space.coordinates(setting.n), slopes))
        own = tuple(given[moved(outcome, self.places)] for outcome in space.coordinates(len(self.places)))
        if hasattr(self.oracle, "prove") and any(own):
            tree = self.oracle.prove(own)[1]
            point = space.rho(self.oracle.optimum)  # type: ignore[attr-defined]
        else:
            point = self.good(own)
        items = tuple(setting.items[k] for k in self.places)
        return Bound(self.hull, Inequality(own, dot(own, point), items, space), point, tree)


def local_bound(setting: Setting, hull: Hull, slopes: Sequence[int]) -> Bound:
    """The maximum on just the items that the slopes use, which holds on more items too."""
    used = setting.used(slopes)
    places = sorted([*used, *(k for k in range(setting.n) if k not in used)][: max(3, len(used))])
    return Optimiser(setting, hull, None if hull.size else places).bound(slopes)

"""Search for an order of the items down which every triple satisfies a user's condition."""

import itertools
from collections.abc import Sequence
from typing import Any

from polycr.choices.vectors import ChoiceVector
from polycr.membership.custom.pieces import Piece

Triples = set[tuple[int, ...]]


def allowed_triples(pieces: Sequence[Piece], rho: ChoiceVector) -> Triples:
    """The triples that may stand in the order given. Each piece already demands ρ ≥ ½."""
    p: Any = rho.matrix
    return {
        (i, j, k)
        for i, j, k in itertools.permutations(range(rho.n), 3)
        if any(piece.holds((1, p[i][j], p[i][k], p[j][k])) for piece in pieces)
    }


def fitting_order(
    allowed: Triples, items: Sequence[int], top: tuple[int, ...] = ()
) -> tuple[int, ...] | None:
    """An order of `items` that can follow `top`, joined to it, or None."""
    if not items:
        return top
    for j in items:
        rest = [k for k in items if k != j]
        if all((i, j, k) in allowed for i in top for k in rest):
            order = fitting_order(allowed, rest, (*top, j))
            if order is not None:
                return order
    return None


def smallest_failure(allowed: Triples, n: int) -> tuple[int, ...]:
    """A smallest set of items that no order fits, given that none fits all n."""
    subsets = (subset for size in range(3, n + 1) for subset in itertools.combinations(range(n), size))
    return next(subset for subset in subsets if fitting_order(allowed, subset) is None)

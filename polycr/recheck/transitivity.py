"""`ss`, `mu` and `wu` on pairs, which depend only on how the choices' strengths rank."""

import itertools
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from .reading import Matrix, among, require

HALF = Fraction(1, 2)


def verify(
    certificate: dict[str, Any], rho: Sequence[Any], items: Sequence[str], model: str, strict: bool
) -> None:
    """Raise Flaw unless an order fits, or the named items violate the model."""
    chosen = [
        items.index(item) for item in certificate["order" if certificate["kind"] == "order" else "items"]
    ]
    require(len(set(chosen)) == len(chosen), "an item is repeated")
    part = among(ranks(rho, len(items)), chosen)
    if certificate["kind"] == "order":
        require(len(chosen) == len(items), "the order leaves out an item")
        require(fits(part, model) and not (strict and _breaks_strict(part, model)), "the order does not fit")
    else:
        broken = _breaks_strict(part, model) if strict else not has_order(part, model)
        require(broken, "the items do not violate the model")


def matrix(entries: Sequence[Any], n: int) -> Matrix:
    """An antisymmetric matrix from its entries above the diagonal. None stays None."""
    rows: Matrix = [[0] * n for _ in range(n)]
    for (i, j), entry in zip(itertools.combinations(range(n), 2), entries):
        rows[i][j], rows[j][i] = entry, None if entry is None else -entry
    return rows


def ranks(rho: Sequence[Fraction | None], n: int) -> Matrix:
    """Signed ranks of ρ - ½, which compare as the probabilities do."""
    ratios = [None if p is None else p.as_integer_ratio() for p in rho]  # These hash faster than Fractions.
    leads = {ratio: Fraction(*ratio) - HALF for ratio in set(ratios) if ratio}
    rank = {size: k for k, size in enumerate(sorted({abs(lead) for lead in (Fraction(0), *leads.values())}))}
    signed: dict[Any, int] = {
        ratio: rank[abs(lead)] * (1 if lead > 0 else -1) for ratio, lead in leads.items()
    }
    return matrix(list(map(signed.get, ratios)), n)


def fits(strength: Matrix, model: str) -> bool:
    """Whether the order 0 ≻ 1 ≻ … fits, once each unobserved pair is as weak as the model allows."""
    n, rows = len(strength), [row[:] for row in strength]
    for k in range(n):
        for i in reversed(range(k)):
            inner = zip(rows[i][i + 1 : k], (rows[j][k] for j in range(i + 1, k)))
            least = 0 if model == "wu" else max(map(max if model == "ss" else min, inner), default=0)
            if rows[i][k] is None:
                rows[i][k] = least
            elif rows[i][k] < least:
                return False
    return True


def _breaks_strict(strength: Matrix, model: str) -> bool:
    for x, y in itertools.permutations(range(len(strength)), 2):
        if (xy := strength[x][y]) >= 0:
            for z, (yz, xz) in enumerate(zip(strength[y], strength[x])):
                if yz < 0 or z in (x, y):
                    continue
                if model == "ss" and (xz < max(xy, yz) or (min(xy, yz) > 0 and xz == max(xy, yz))):
                    return True
                if xz < 0 or (model == "mu" and not (xz > min(xy, yz) or xz == xy == yz)):
                    return True
    return False


def has_order(strength: Matrix, model: str) -> bool:
    """Whether some order fits.

    For `wu` and `mu`, one order with ρ ≥ ½ down it fits if any does. For `ss`, a choice that is
    stronger than another cannot lie inside it, which leaves a search over two-way alternatives.
    """
    beaten = [sum((s or 0) < 0 for s in row) for row in strength]
    order = [i for i, count in enumerate(beaten) if not count]
    for i in order:
        for j in (j for j, s in enumerate(strength[i]) if s and s > 0):
            beaten[j] -= 1
            order += [j] * (not beaten[j])
    if len(order) < len(strength) or model == "wu":
        return len(order) == len(strength)
    if fits(among(strength, order), model):
        return True
    if model != "ss" or not fits(among(strength, order), "mu"):
        return False
    observed = [(i, j, s) for i, row in enumerate(strength) for j, s in enumerate(row) if s is not None]
    either = [((a, c), (d, b)) for a, b, high in observed for c, d, low in observed if high > low]
    return _satisfiable(either, {(i, i) for i in order}, len(order))


def _satisfiable(either: list[Any], above: set[tuple[int, int]], n: int) -> bool:
    """Whether a partial order (with its diagonal) extends to put one of each two arcs strictly downwards."""

    def adding(arc: tuple[int, int]) -> set[tuple[int, int]]:
        tops, bottoms = (
            (i for i in range(n) if (i, arc[0]) in above),
            [j for j in range(n) if (arc[1], j) in above],
        )
        return above | set(itertools.product(tops, bottoms))

    while True:
        before, still = len(above), []
        for arcs in either:
            possible = [arc for arc in arcs if arc[::-1] not in above]
            if not possible:
                return False
            if not any(arc in above for arc in possible):
                if len(possible) == 1:
                    above = adding(possible[0])
                else:
                    still.append(arcs)
        either = still
        if len(above) == before:
            return not either or any(_satisfiable(either, adding(arc), n) for arc in either[0])

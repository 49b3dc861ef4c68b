"""The appendix on menus of any size."""

import itertools
from collections.abc import Sequence
from fractions import Fraction

from polycr.choices.menus import MenuVector
from polycr.claims.claim import Evidence, claim, shown
from polycr.claims.evidence import mixed
from polycr.shorthands import check_menus, recheck_menus

_REVERSAL = (("0.2", "0.6", "0.9", "0.3", "0.6"), ("0.7", "0.6", "0.4", "0.8", "0.05"))


@claim(
    "On menus, two order-independent choosers can average to a choice reversal: y beats x in "
    "their pair, yet x "
    "takes over half of {x,y,z}. This violates regularity, so no random utility model gives it.",
    scope="exact, for the numbers given",
)
def choice_reversal(subjects: Sequence[Sequence[str]] = _REVERSAL) -> Evidence:
    for subject in subjects:
        saved = check_menus(MenuVector(subject, "xyz"), "ss").to_json()
        order = " ≻ ".join(saved["certificate"].get("order", ())) or "no order"
        yield saved["member"] and recheck_menus(saved), f"{shown(subject)} is order independent with {order}"
    rho = MenuVector(mixed(["1/2", "1/2"], subjects), "xyz")
    pair, triple = rho["x", "xy"], rho["x", "xyz"]
    yield pair < Fraction(1, 2) < triple, f"on average ρ(x,{{x,y}}) = {pair} and ρ(x,{{x,y,z}}) = {triple}"
    for model in ("css", "ru"):
        verdict = check_menus(rho, model)
        yield (
            verdict.member == (model == "css") and recheck_menus(verdict.to_json()),
            f"the average is {'in' if verdict.member else 'outside'} {model} on menus",
        )


def _menus(items: Sequence[str]) -> list[tuple[str, ...]]:
    return [menu for size in range(2, len(items) + 1) for menu in itertools.combinations(items, size)]


def _rise(rho: MenuVector) -> str | None:
    """How some item's probability rises with its menu, or None if ρ is regular."""
    for small, large in itertools.combinations(_menus(rho.items), 2):
        for item in small if set(small) < set(large) else ():
            if rho[item, large] > rho[item, small]:
                before, after = (f"{rho[item, menu]} in {shown(menu)}" for menu in (small, large))
                return f"{item} rises from {before} to {after}"
    return None


def _proven_in(rho: MenuVector, model: str) -> bool:
    verdict = check_menus(rho, model)
    return verdict.member is True and recheck_menus(verdict.to_json())


@claim(
    "Random utility on menus is regular: adding an item never raises another's probability. "
    "Mixtures of order-independent choosers need not be.",
    scope="exhaustive for random utility at n = 3 and 4, over the linear orders, since "
    "regularity survives mixing",
)
def regularity(irregular: str = "css") -> Evidence:
    for items in ("abc", "abcd"):
        points = [
            MenuVector(
                [int(x == min(menu, key=order.index)) for menu in _menus(items) for x in menu[:-1]], items
            )
            for order in itertools.permutations(items)
        ]
        yield (
            all(_proven_in(rho, "ru") and _rise(rho) is None for rho in points),
            f"ru, n = {len(items)}: all {len(points)} spanning points are regular",
        )
    rho = MenuVector(mixed(["1/2", "1/2"], _REVERSAL), "xyz")
    rise = _rise(rho)
    yield rise is not None and _proven_in(rho, irregular), f"{irregular}, n = 3: at {shown(rho)}, {rise}"

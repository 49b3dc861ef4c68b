"""The appendix on menus of any size."""

from collections.abc import Sequence
from fractions import Fraction

from polycr.claims.claim import Evidence, claim, shown
from polycr.claims.evidence import mixed
from polycr.membership.menus.hulls import spanning_points
from polycr.membership.menus.membership import check_menus
from polycr.membership.menus.recheck import recheck_menus
from polycr.membership.menus.vectors import MenuVector
from polycr.models.catalogue import Model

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


@claim(
    "Random utility on menus is regular: adding an item never raises another's probability. "
    "Mixtures of order-independent choosers need not be.",
    scope="exhaustive for random utility at n = 3 and 4, over the linear orders, since "
    "regularity survives mixing",
)
def regularity(regular: Model = Model.RU) -> Evidence:
    for model, n in ((regular, 3), (regular, 4), (Model.CSS, 3)):
        points = [MenuVector(point) for point in spanning_points(model, n)]
        irregular = next((rho for rho in points if rho.irregularities()), None)
        if irregular is None:
            yield model == regular, f"{model}, n = {n}: all {len(points)} spanning points are regular"
            continue
        item, smaller, larger = irregular.irregularities()[0]
        change = (
            f"{irregular[item, smaller]} in {shown(smaller)} to {irregular[item, larger]} in {shown(larger)}"
        )
        yield model != regular, f"{model}, n = {n}: at {shown(irregular)}, {item} rises from {change}"
        return

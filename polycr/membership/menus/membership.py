"""Certified membership for choices from all menus."""

import dataclasses
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from polycr.foundation.tables import Table
from polycr.geometry.numbers.rationals import to_json
from polycr.geometry.oracles.nearest import nearest_point
from polycr.geometry.oracles.separation import separating_normal
from polycr.membership.menus.certificates import MenuMixture, MenuSeparation, validity_proof
from polycr.membership.menus.hulls import menu_model, menu_oracle
from polycr.membership.menus.independence import find_order
from polycr.membership.menus.inequalities import MenuInequality
from polycr.membership.menus.vectors import MenuVector, coordinates
from polycr.models.answers import Answer
from polycr.models.catalogue import Model, checked_size
from polycr.models.certificates import Order, Violation

MAX_HULL_ITEMS = 4


@dataclass(frozen=True)
class MenuVerdict(Answer):
    """Whether choices from menus fit a model, with a certificate that `recheck_menus` verifies."""

    rho: MenuVector
    model: Model
    certificate: MenuMixture | MenuSeparation | Order | Violation

    @property
    def member(self) -> bool:
        """Whether ρ is in the model's closure."""
        return isinstance(self.certificate, MenuMixture | Order)

    def to_table(self) -> Table:
        """The certificate, under the verdict."""
        title = f"{'In' if self.member else 'Outside'} {self.model} on menus"
        if isinstance(self.certificate, Violation):
            note = f"No order of {', '.join(self.certificate.items)} satisfies order independence."
            return Table(title, (), (), [note])
        if isinstance(self.certificate, Order):
            return Table(
                title, (), (), [f"Order independence holds with {' ≻ '.join(self.certificate.order)}."]
            )
        return dataclasses.replace(self.certificate.to_table(), title=title)

    def to_json(self) -> dict[str, Any]:
        """Everything that `recheck_menus` needs."""
        return {
            "version": 1,
            "items": list(self.rho.items),
            "vector": list(map(to_json, self.rho)),
            "model": str(self.model),
            "member": self.member,
            "certificate": self.certificate.to_json(),
        }


def check_menus(rho: Any, model: Model | str) -> MenuVerdict:
    """Decide whether choices from all menus fit a model's closure.

    `rho` is a MenuVector, or anything that makes one. `ss` is order independence (up to 10 items).
    `css` is its convex hull and `ru` is random utility (3 or 4 items).

    Raises InputError for any other model, and LimitError past those sizes.

    >>> check_menus(["0.2", "0.6", "0.9", "0.3", "0.6"], "ss").certificate.order
    ('b', 'a', 'c')
    """
    model = menu_model(model, Model.SS, Model.CSS, Model.RU)
    rho = MenuVector(rho)
    if model == Model.SS:
        fits, found = find_order(rho)
        named = tuple(rho.items[item] for item in found)
        return MenuVerdict(rho, model, Order(named) if fits else Violation(named))
    n = checked_size(rho.n, MAX_HULL_ITEMS, f"{model} on menus")
    oracle = menu_oracle(model, n)
    nearest = nearest_point(rho.values, oracle)
    if nearest.inside:
        types = tuple(MenuVector(point, rho.items) for point in nearest.points)
        return MenuVerdict(rho, model, MenuMixture(nearest.weights, types))
    uniform = [Fraction(1, len(menu)) for _, menu in coordinates(n)]
    facet = MenuInequality.from_normal(separating_normal(rho.values, nearest.direction, oracle, uniform), n)
    facet = dataclasses.replace(facet, items=rho.items)
    return MenuVerdict(rho, model, MenuSeparation(facet, validity_proof(facet) if model == Model.CSS else ()))

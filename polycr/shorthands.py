"""Public names that are thin calls into the verbs."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from polycr.choices.menus import MenuVector
from polycr.membership.verdicts import Verdict, check
from polycr.models.lookup import model as variant
from polycr.models.rules.rule import Rule
from polycr.recheck import recheck
from polycr.tables.facets.request import facets
from polycr.tables.facets.results import FacetTable
from polycr.tables.vertices import VertexTable, vertices
from polycr.tables.volumes import volume


class TripleModel(Rule):
    """The choosers with one order of the items down which ρ ≥ ½ and every triple meets a condition.

    `condition` is text about i ≻ j ≻ k, or about four items if it names l too. It compares linear expressions
    in ρ(i,j), ρ(j,k), … by `>=`, `<=` or `==`, may use `max` and `min`, and joins comparisons with `and` and
    `or`. Keywords give exact values to any other names in it. Every verb takes the model, or its `hull`.

    Raises InputError if the condition cannot be read, is not linear, or can never hold.

    >>> model = TripleModel("ρ(i,k) >= w*max(ρ(i,j), ρ(j,k)) + (1-w)*min(ρ(i,j), ρ(j,k))", w="1/2")
    >>> volume(model, 3).volume, check(["0.9", "0.8", "0.6"], model).member
    (Fraction(3, 8), True)
    """

    def __init__(self, condition: str, /, **parameters: Any) -> None:
        super().__init__(condition, parameters)

    def __repr__(self) -> str:
        given = [repr(self.condition), *(f"{name}='{value}'" for name, value in self.parameters.items())]
        return f"TripleModel({', '.join(given)})"

    def vertices(self, n: int, *, collective: bool = False) -> VertexTable:
        """`vertices` of the model or its hull."""
        return vertices(variant(self, collective=collective), n)

    def facets(self, n: int) -> FacetTable:
        """`facets` of the hull."""
        return facets(self.hull, n)

    def volume(self, n: int, *, collective: bool = False) -> Fraction:
        """`volume` of the model or its hull, as a number."""
        return volume(variant(self, collective=collective), n).volume

    def check(self, rho: Any, *, collective: bool = False) -> Verdict:
        """`check` of the model or its hull, with no time limit."""
        return check(rho, variant(self, collective=collective), time_limit=None)


def check_menus(rho: Any, model: Any) -> Verdict:
    """`check` on menus, with no time limit, for a MenuVector or anything that makes one.

    >>> check_menus(["0.2", "0.6", "0.9", "0.3", "0.6"], "ss").certificate.order
    ('b', 'a', 'c')
    """
    return check(MenuVector(rho), variant(model, menus=True), time_limit=None)


def menu_facets(model: Any, n: int) -> FacetTable:
    """`facets` on menus."""
    return facets(variant(model, menus=True), n)


def recheck_menus(saved: Mapping[str, Any]) -> bool:
    """Whether `recheck` finds a saved verdict valid. A malformed one is not."""
    try:
        return recheck(saved).valid
    except ValueError:
        return False

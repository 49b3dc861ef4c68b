"""Membership in a set other than the built-in models: the verdict and its evidence."""

import dataclasses
from typing import Any

from polycr.choices.inequalities import Inequality
from polycr.choices.vectors import ChoiceVector
from polycr.foundation.errors import InputError
from polycr.foundation.tables import Table
from polycr.geometry.numbers.rationals import to_json
from polycr.membership.verdicts import only_vector
from polycr.models.answers import Answer
from polycr.models.certificates import Certificate, Mixture, Order, Separation


@dataclasses.dataclass(frozen=True)
class SetVerdict(Answer):
    """Whether `rho` is in the closed set that `model` describes, and the proof."""

    rho: ChoiceVector
    model: str
    certificate: Certificate

    @property
    def member(self) -> bool:
        """Whether ρ is in the set."""
        return isinstance(self.certificate, Mixture | Order)

    def to_table(self) -> Table:
        """The certificate, under the verdict."""
        body = self.certificate.to_table()
        headline = f"{'In' if self.member else 'Outside'} {self.model}"
        return dataclasses.replace(body, title=". ".join(filter(None, (headline, body.title))))

    def to_json(self) -> dict[str, Any]:
        """The keys `items`, `vector`, `model`, `member` and `certificate`."""
        return {
            "version": 1,
            "items": list(self.rho.items),
            "vector": list(map(to_json, self.rho)),
            "model": self.model,
            "member": self.member,
            "certificate": self.certificate.to_json(),
        }


def fully_observed(choices: Any) -> ChoiceVector:
    """The one vector in a user's choices, which must give every pair."""
    _, rho = only_vector(choices)
    if rho.missing:
        raise InputError(
            f"ρ({','.join(rho.missing[0])}) is unobserved. Choose items whose pairs are all observed."
        )
    return rho


def violated(inequality: Inequality, rho: ChoiceVector) -> Separation:
    """The certificate that ρ exceeds an inequality on its coordinates, under ρ's own item names."""
    named = dataclasses.replace(inequality, items=rho.items)
    return Separation(named, named.value(rho) - named.bound)

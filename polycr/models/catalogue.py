"""The seven models, their names, and how they relate."""

import re
from enum import StrEnum

from polycr.foundation.errors import InputError, excerpt


class Model(StrEnum):
    """A model of binary stochastic choice. Members compare equal to their short names."""

    SS = "ss"
    MU = "mu"
    WU = "wu"
    CSS = "css"
    CMU = "cmu"
    CWU = "cwu"
    RU = "ru"

    @property
    def full_name(self) -> str:
        """The name spelled out."""
        if self in (Model.CSS, Model.CMU, Model.CWU):
            return f"collective {self.individual.full_name}"
        names = {"ss": "simple scalability", "mu": "moderate utility", "wu": "weak utility"}
        return names.get(self, "random utility")

    @property
    def is_hull(self) -> bool:
        """Whether the model is a convex polytope, which describes a mixed population."""
        return self not in INDIVIDUAL

    @property
    def individual(self) -> "Model":
        """The model of one chooser: `ss` for `css`. Random utility has no other, and gives itself."""
        return Model(self.removeprefix("c"))

    @property
    def hull(self) -> "Model":
        """The convex hull: `css` for `ss`, and a hull for itself."""
        return self if self.is_hull else Model(f"c{self}")


INDIVIDUAL = (Model.SS, Model.MU, Model.WU)
HULLS = (Model.RU, Model.CSS, Model.CMU, Model.CWU)
"""The hulls, each contained in the next."""
RELATION_NAMES = ("weak-orders", "semiorders", "interval-orders", "partial-orders")
"""The hulls for choices with ties, each contained in the next."""


def squeezed(name: str) -> str:
    """A name without its letter case, spaces and hyphens."""
    return re.sub(r"[\s_-]", "", name.lower())


NAMES = {
    **{squeezed(name): model for model in Model for name in (model.value, model.full_name)},
    **{f"collective{model}": model.hull for model in INDIVIDUAL},
    **{f"{word[0]}st": model for word, model in zip(("strong", "moderate", "weak"), INDIVIDUAL)},
    **{f"{w}stochastictransitivity": model for w, model in zip(("strong", "moderate", "weak"), INDIVIDUAL)},
    "rum": Model.RU,
}


def model_named(name: object) -> Model:
    """The model with this short, spelled-out or transitivity name, in any letter case.

    >>> model_named("Collective weak utility"), model_named("SST")
    (<Model.CWU: 'cwu'>, <Model.SS: 'ss'>)
    """
    if isinstance(name, str) and squeezed(name) in NAMES:
        return NAMES[squeezed(name)]
    raise InputError(f"Unknown model {excerpt(name)}. Choose from: {', '.join(Model)}.")

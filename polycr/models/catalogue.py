"""The seven models, their names, and how they relate."""

import numbers
import re
from enum import StrEnum

from polycr.foundation.errors import InputError, LimitError, excerpt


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


def _squeeze(name: str) -> str:
    return re.sub(r"[\s_-]", "", name.lower())


_NAMES = {
    **{_squeeze(name): model for model in Model for name in (model.value, model.full_name)},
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
    if isinstance(name, str) and _squeeze(name) in _NAMES:
        return _NAMES[_squeeze(name)]
    raise InputError(f"Unknown model {excerpt(name)}. Choose from: {', '.join(Model)}.")


def checked_size(n: object, most: int, what: str, least: int = 3) -> int:
    """Return n if it is a number of items that `what` supports; raise otherwise."""
    if isinstance(n, bool) or not isinstance(n, numbers.Integral):
        raise InputError(f"n is {excerpt(n)}. Give the number of items as a whole number.")
    size = int(n)
    if not least <= size <= most:
        error = LimitError if size > most else InputError
        raise error(f"n = {size} is outside the limit for {what}. Choose n from {least} to {most}.")
    return size

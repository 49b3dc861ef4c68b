"""A model's share of the unit cube: exact where that is in reach, and an estimate on request."""

import functools
import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from polycr.choices.vectors import pairs
from polycr.foundation import cache as store
from polycr.foundation.errors import LimitError
from polycr.foundation.parallel import job_count, workers
from polycr.foundation.tables import Table, Tabular
from polycr.geometry.numbers.rationals import exact, to_json
from polycr.models.catalogue import Model, checked_size, model_named
from polycr.models.regions import admissible_rankings
from polycr.tables.facets.request import facets


@dataclass(frozen=True)
class Volume(Tabular):
    """The exact Lebesgue measure of a model in the unit cube of choice vectors."""

    model: Model
    n: int
    volume: Fraction

    def to_table(self) -> Table:
        """One row."""
        row = (str(self.model), self.n, self.volume, float(self.volume))
        return Table("Exact share of the unit cube", ("model", "n", "volume", "about"), [row])

    def to_json(self) -> dict[str, Any]:
        """What `polycr volume --json` prints."""
        return {
            "version": 1,
            "model": str(self.model),
            "n": self.n,
            "exact": True,
            "volume": to_json(self.volume),
        }


def exact_limit(model: Model) -> int:
    """The largest n with an exact volume."""
    return {Model.WU: 40, Model.CWU: 5}.get(model, 6 if model.is_hull else 7)


def volume(model: Model | str, n: int, *, jobs: int | None = None, cache: bool = True) -> Volume:
    """The exact probability that a uniformly random choice vector lies in the model.

    Raises LimitError past n = 7 for `ss` and `mu`, 40 for `wu`, 6 for `ru`, `css` and `cmu`, and 5 for `cwu`.

    >>> print(volume("mu", 4).volume, volume("css", 3).volume)
    11/120 2/3
    """
    model = model_named(model)
    job_count(jobs)
    try:
        n = checked_size(n, exact_limit(model), f"the exact volume of {model}")
    except LimitError as error:
        raise LimitError(f"{error} Or ask for an estimate (--estimate).") from None
    if not model.is_hull:
        return Volume(model, n, _individual(model, n))
    if cache and (saved := store.load(f"volume-{model}-{n}", version=1, model=str(model), n=n, exact=True)):
        return Volume(model, n, exact(saved["volume"]))
    found = Volume(model, n, _hull(model, n, jobs))
    if cache:
        store.store(f"volume-{model}-{n}", found.to_json())
    return found


@functools.cache
def _individual(model: Model, n: int) -> Fraction:
    """The n! cubes of side ½ split into m! equal simplexes, one for each ranking of the strengths."""
    m = len(pairs(n))
    share = 1 if model == Model.WU else Fraction(admissible_rankings(model, n), math.factorial(m))
    return Fraction(math.factorial(n), 2**m) * share


def _hull(model: Model, n: int, jobs: int | None) -> Fraction:
    from polycr.choices.relabelling import relabelling
    from polycr.geometry.volume.measure import simplex_total
    from polycr.tables.facets.hull_cones import hull_cone
    from polycr.tables.vertices import centred_vertices

    points = centred_vertices(model, n)
    if model != Model.RU and len(points) == math.factorial(n):  # Its only vertices are the linear orders.
        model = Model.RU
    rows = np.hstack([np.ones((len(points), 1), np.int64), points])
    if model == Model.CWU:
        group, features = relabelling(n).with_constant(), rows
    else:
        cone = hull_cone(model, n)
        group, features = cone.symmetry, rows @ cone.point_lift
    normals = [facet.to_centred() for facet in facets(model, n, jobs=jobs, cache=False)]
    with workers(jobs) as pool:
        total = simplex_total(list(map(tuple, rows.tolist())), normals, pool, group, features)
    m = len(pairs(n))
    return Fraction(total, math.factorial(m) * 2**m)

"""`volume`: a model's exact share of its space."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from polycr.choices.spaces import PAIRS
from polycr.foundation import cache as store
from polycr.foundation.errors import LimitError
from polycr.foundation.parallel import job_count, workers
from polycr.foundation.tables import Table
from polycr.geometry.numbers.rationals import exact, to_json
from polycr.models.lookup import theory_of
from polycr.models.theory import Hull, Union
from polycr.tables.facets.request import facets, identity, searchable
from polycr.tables.results import Description


@dataclass(frozen=True)
class Volume(Description):
    """The exact share of all choice vectors that a model fills. On pairs, those are the unit cube."""

    volume: Fraction

    def to_table(self) -> Table:
        """One row."""
        whole = "the unit cube" if self.space == PAIRS else f"all choices{self.space.phrase}"
        row = (str(self.model), self.n, self.volume, float(self.volume))
        return Table(f"Exact share of {whole}", ("model", "n", "volume", "about"), [row])

    def to_json(self) -> dict[str, Any]:
        """What `polycr volume --json` prints."""
        return {
            "version": 1,
            **self.theory.to_json(),
            "n": self.n,
            "exact": True,
            "volume": to_json(self.volume),
        }


def volume(model: Any, n: int, *, jobs: int | None = None, cache: bool = True) -> Volume:
    """The exact probability that a uniformly random choice vector lies in the model.

    Raises LimitError past the model's limit.

    >>> print(volume("mu", 4).volume, volume("css", 3).volume)
    11/120 2/3
    """
    theory = theory_of(model, n=n)
    job_count(jobs)
    try:
        n = theory.checked(n, "volume", "the exact volume of {}")
    except LimitError as error:
        raise LimitError(f"{error} Or ask for an estimate (--estimate).") from None
    if isinstance(theory, Union):
        return Volume(theory.handle, n, theory.share(n), space=theory.space)
    name = f"volume-{theory.key}-{n}"
    saved = store.load(name, **identity(theory, n), exact=True) if cache else None
    share = exact(saved["volume"]) if saved else _lebesgue(theory.hull, n, jobs) / theory.space.measure(n)
    found = Volume(theory.handle, n, share, space=theory.space)
    if cache and not saved:
        store.store(name, found.to_json())
    return found


def _lebesgue(hull: Hull, n: int, jobs: int | None) -> Fraction:
    from polycr.geometry.volume.measure import simplex_total
    from polycr.tables.facets.hull_cones import point_cone

    if hull.inner is not None and hull.classes(n)[1].sum() == hull.inner.classes(n)[1].sum():
        hull = hull.inner  # The same polytope, perhaps with a larger group.
    try:
        if searchable(hull, n):
            cone = point_cone(hull, n)
            rows = cone.columns.T.astype(int)
            normals = [
                tuple(row)
                for orbit in facets(hull, n, jobs=jobs, cache=False).rows()
                for row in orbit.tolist()
            ]
            with workers(jobs) as pool:
                total = simplex_total(
                    list(map(tuple, rows.tolist())), normals, pool, cone.symmetry, rows @ cone.point_lift
                )
            m = hull.space.dimension(n)
            return Fraction(total, math.factorial(m) * hull.space.stretch**m * int(rows[0, 0]) ** (m + 1))
    except OverflowError:
        pass
    return hull.polytope(n, jobs=jobs).volume()

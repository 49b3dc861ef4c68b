"""What the verbs ask of a model.

A model is a `Union` of convex pieces, which describes one chooser, or a convex `Hull`. Each method here is
the general route, and a model overrides it where it has a faster one. Points are in the space's z.
"""

import functools
import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from polycr.choices.inequalities import Inequality
from polycr.choices.relabelling import Classes, Keeps
from polycr.choices.spaces import PAIRS, Space, checked_size
from polycr.choices.vectors import Choices
from polycr.foundation import cache
from polycr.foundation.deadline import Deadline
from polycr.foundation.errors import InputError, LimitError
from polycr.geometry.numbers.linear import product, rank
from polycr.geometry.numbers.rationals import Rational
from polycr.geometry.oracles.points import ListedPoints, Oracle
from polycr.models.catalogue import Model
from polycr.models.certificates import Certificate
from polycr.models.kernels import cases, extreme

if TYPE_CHECKING:
    from polycr.geometry.polytope.polyhedra import Polytope

MAX_POINTS = 1_000_000
"""The most points that a general route lists."""


@dataclass(frozen=True)
class Limits:
    """The most items for each verb.

    A facet table takes seconds up to `quick` and finishes up to `complete`. Past that it needs a time limit.
    """

    check: int
    vertices: int
    volume: int
    quick: int = 0
    complete: int = 0
    facets: int = 0


class Theory:
    """A closed set of choice vectors for each number of items, or for `size` items alone.

    Without a `size`, a member stays one when some items are left out.
    """

    name: str
    full_name: str
    limits: Limits
    is_hull: bool
    space: Space = PAIRS
    keeps: Keeps = Keeps.REVERSAL
    size: int | None = None
    one_class = False
    """Whether all vertices are relabellings of one, so that `points` is cheap at any n."""
    closed_form: Literal["signs", "staircases", "partial orders", "errors"] | None = None
    """What the model's chance under Beta laws is a sum over; `evidence.closed_forms` does each sum."""

    def definition(self) -> dict[str, Any] | None:
        """What `recheck` needs beyond the name: nothing, for a model that it knows."""
        return None

    @property
    def hull(self) -> "Hull":
        """The mixtures of the model's members."""
        raise NotImplementedError

    def points(self, n: int) -> np.ndarray:
        """Points that meet every class of `vertices`, one a row."""
        raise NotImplementedError

    def classes(self, n: int) -> tuple[np.ndarray, np.ndarray]:
        """One point of each class, the longest first, and the sizes of the classes."""
        return _classes(self, n)

    def listed(self, n: int) -> np.ndarray:
        """Every point of every class."""
        points, sizes = self.classes(n)
        if (total := int(sizes.sum())) > MAX_POINTS and self.definition():
            raise LimitError(
                f"{self.full_name} has {total:,} points at n = {n}, and the limit is {MAX_POINTS:,}. "
                "Choose a smaller n."
            )
        return np.vstack(list(map(Classes(self.space, n, self.keeps).orbit, points)))

    def oracle(self, n: int, deadline: Deadline) -> Oracle:
        """Linear optimisation over the model."""
        return _listed_oracle(self, n)

    def conditions(self, n: int) -> Sequence[cases.Condition] | None:
        """Linear conditions that define the model; if relabelling keeps it, for the order 0 ≻ 1 ≻ … alone."""
        return None

    def proof(self, inequality: Inequality, deadline: Deadline) -> Any:
        """What `recheck` needs to see that a valid inequality is valid, if it cannot find that alone."""
        return (
            None
            if self.conditions(len(inequality.items)) is None
            else cases.bounding(self, inequality, deadline)
        )

    def interior(self, n: int) -> list[Rational] | None:
        """A point inside the hull, or None if that is flat. A named hull holds the centre of its space."""
        if not self.definition():
            return [self.space.stretch * p - self.space.shift for p in self.space.centre(n)]
        return _interior(self, n)

    def remarks(self, rho: Any) -> list[str]:
        """Sentences to stand beside a verdict."""
        return []

    def triple_test(self, n: int) -> tuple[int, bool] | None:
        """Which of the screening kernel's tests measures a failure, and whether it decides one on n items."""
        return None

    def checked(self, n: Any, verb: str, what: str, least: int = 3) -> int:
        """Return n if it is within the limit for a verb; raise otherwise."""
        if self.size is not None and checked_size(n, 10**9, what, 0) != self.size:
            raise InputError(
                f"{self.name} has dimension {self.space.dimension(self.size)}, so it needs {self.size} items"
                f"{self.space.phrase}, and there are {n}. Give it {self.size} items, or list a model for {n}."
            )
        return checked_size(
            n, getattr(self.limits, verb), what.format(self.title), min(least, self.size or least)
        )

    @property
    def title(self) -> str:
        """The name, with the space if that is not implied."""
        return self.name + ("" if self.space.binary else self.space.phrase)

    @property
    def handle(self) -> Any:
        """What results hold as their `model`: the Model or the name if that says all, or else this object."""
        return self if self.definition() else Model(self.name) if self.name in list(Model) else self.name

    def to_json(self) -> dict[str, Any]:
        """The key `model`, and `space` and `definition` where the name leaves them open."""
        more = {"space": self.space.name if self.space != PAIRS else None, "definition": self.definition()}
        return {"model": self.name, **{key: value for key, value in more.items() if value}}

    @functools.cached_property
    def key(self) -> str:
        """Names the set in the cache."""
        own = f"own-{cache.digest(self.definition())[:24]}" if self.definition() else self.name
        return own if self.space == PAIRS else f"{own}-{self.space.name}"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Theory) and (self.key, self.name) == (other.key, other.name)

    def __hash__(self) -> int:
        return hash(self.key)

    def __str__(self) -> str:
        return self.name

    def __repr__(self) -> str:
        return f"<{self.full_name}>"


class Union(Theory):
    """One chooser's model: where the `conditions` hold, for some order of the items."""

    is_hull = False
    hull_limits: Limits
    reach: int | None = None
    """The most items that one condition names, if that is fewer than all."""
    strict_form = False
    estimator: Callable[[int, int, np.random.Generator], np.ndarray] | None = None
    """Unbiased estimates of the volume, given n and their number, that do better than uniform points."""

    @property
    def hull(self) -> "Hull":
        """The mixtures of such choosers."""
        return Mixtures(self)

    def fit(self, rho: Any, strict: bool, deadline: Deadline, known: list[str]) -> Certificate:
        """A certificate either way. Raises OutOfTime, having appended to `known` what was established."""
        return cases.fit(self, rho, deadline)

    def share(self, n: int) -> Fraction:
        """The share of the space that the model fills."""
        raise NotImplementedError

    def arrangements(self, n: int) -> Iterator[Sequence[int]]:
        """The sequences of items on which some condition is imposed, under some order."""
        if self.keeps is Keeps.NOTHING:
            return iter([range(n)])
        return itertools.permutations(range(n), min(n, self.reach or n))


class Hull(Theory):
    """A polytope, which describes a mixed population."""

    is_hull = True
    inner: "Hull | None" = None
    """A hull within this one, with a faster oracle, whose vertices are among its own."""
    cone: Literal["points", "circulation", "acyclic"] = "points"
    """The form in which the facet search sees it; `tables.facets.hull_cones` builds each."""
    last_route: Literal["adjacency", "vertex walk", "orbits"] = "adjacency"
    """How to seek its facets past the quick sizes."""
    least_contrary: Fraction | None = None
    """On pairs, the least that the chances of the contrary choices round a cycle sum to."""
    relations: Literal["linear", "semiorder", "partial", "acyclic"] | None = None
    """On pairs, what its types are, if local search can propose them past the reach of the oracle."""
    cut_by_triangles = 0
    """The most items for which the bounds and the triangle inequalities are known to be all its facets."""

    @property
    def hull(self) -> "Hull":
        """The model itself."""
        return self

    @property
    def chooser(self) -> Theory:
        """The model of those who are mixed."""
        return self

    def shortcut(self, rho: Choices, deadline: Deadline) -> Inequality | Certificate | None:
        """A violated inequality or a member's certificate, where one is found without the oracle."""
        if self.least_contrary is None:
            return None
        from polycr.models.kernels.short_cycles import violated_cycle

        return violated_cycle(rho, self.least_contrary)

    def polytope(self, n: int, engine: str = "auto", jobs: int | None = None) -> "Polytope":
        """The hull in ρ, for conversion without symmetry."""
        from polycr.geometry.polytope.polyhedra import Polytope

        return Polytope.from_points(map(self.space.rho, self.listed(n).tolist()), engine=engine, jobs=jobs)


class Mixtures(Hull):
    """The convex hull of one chooser's model."""

    def __init__(self, chooser: Union, name: str | None = None) -> None:
        self._chooser, self.limits = chooser, chooser.hull_limits
        self.space, self.keeps, self.size = chooser.space, chooser.keeps, chooser.size
        self.name = name or f"collective {chooser.name}"
        self.full_name = f"{'the hull of' if chooser.definition() else 'collective'} {chooser.full_name}"

    @property
    def chooser(self) -> Union:
        """The model of those who are mixed."""
        return self._chooser

    def definition(self) -> dict[str, Any] | None:
        """The chooser's, marked as collective."""
        own = self.chooser.definition()
        return own and {**own, "collective": True}

    def points(self, n: int) -> np.ndarray:
        """The chooser's points that are no mixture of others."""
        return extreme.among(self.chooser.classes(n)[0], Classes(self.space, n, self.keeps))

    def oracle(self, n: int, deadline: Deadline) -> Oracle:
        """A linear function has the same maximum on a set and on its hull."""
        return self.chooser.oracle(n, deadline)

    def proof(self, inequality: Inequality, deadline: Deadline) -> Any:
        """An inequality holds on the hull if it holds for each chooser."""
        return self.chooser.proof(inequality, deadline)

    def interior(self, n: int) -> list[Rational] | None:
        """The chooser's points have the same hull, and are sooner listed."""
        return self.chooser.interior(n)


@functools.lru_cache(maxsize=128)
def _classes(theory: Theory, n: int) -> tuple[np.ndarray, np.ndarray]:
    points, sizes = Classes(theory.space, n, theory.keeps).representatives(theory.points(n))
    if not len(points):
        raise InputError(
            f"No choices among {n} items satisfy {theory.full_name}. Weaken it, or choose fewer."
        )
    if points.dtype == object:
        rows = points.tolist()
        order: Any = sorted(
            range(len(rows)), key=lambda k: (sum(z * z for z in rows[k]), rows[k]), reverse=True
        )
    else:
        order = np.lexsort([*-points.T[::-1], -np.square(points, dtype=np.int64).sum(axis=1)])
    return points[order], sizes[order]


@functools.lru_cache(maxsize=16)
def _listed_oracle(theory: Theory, n: int) -> ListedPoints:
    return ListedPoints(theory.listed(n))


@functools.lru_cache(maxsize=128)
def _interior(theory: Theory, n: int) -> list[Rational] | None:
    oracle = _listed_oracle(theory, n)
    rows = np.hstack([np.ones((len(oracle.points), 1), np.int64), oracle.points])
    if rank(product(rows.T, rows).tolist()) < rows.shape[1]:
        return None
    return [Fraction(total, oracle.scale * len(rows)) for total in oracle.points.sum(axis=0).tolist()]

"""Facet tables of the hulls: the choice of engine, the limits and the cache."""

import dataclasses
from typing import Any

from polycr.choices.inequalities import Inequality
from polycr.choices.relabelling import Keeps
from polycr.foundation import cache as store
from polycr.foundation.deadline import Deadline
from polycr.foundation.errors import InputError, LimitError
from polycr.foundation.parallel import job_count
from polycr.geometry.conversion.engines import checked_engine
from polycr.geometry.numbers.rationals import exact
from polycr.models.lookup import theory_of
from polycr.models.theory import Hull, Theory
from polycr.tables.facets import plain
from polycr.tables.facets.results import FacetClass, FacetTable


def facets(
    model: Any,
    n: int,
    *,
    engine: str = "auto",
    jobs: int | None = None,
    cache: bool = True,
    time_limit: float | None = None,
    scheduler: str | None = None,
) -> FacetTable:
    """The facets of a hull on n items, by class.

    Args:
        model: A hull. A user's model of one chooser stands for its hull, as the table's title says.
        engine: `symmetric` (which `auto` means), or `cddlib`, the reference, practical to n = 5.
        jobs: The number of cores; all by default.
        cache: Whether to read and write finished tables and checkpoints.
        time_limit: Seconds after which to return a partial table. A later call resumes it.
            Required at a size where the search is not known to end.
        scheduler: The address of a Dask scheduler over which to spread the classes.

    Raises InputError for `ss`, `mu` and `wu`, which are not convex, and LimitError past the model's limit.

    >>> table = facets("css", 4)
    >>> table.count, table.status, [entry.family for entry in table.classes]
    (20, 'complete', ['bound', 'triangle'])
    """
    theory, deadline = theory_of(model, n=n), Deadline.from_limit(time_limit)
    hull, limits = theory.hull, theory.hull.limits
    if not (theory.is_hull or theory.definition()):
        raise InputError(f"{theory} is not convex, so it has no facet table. Ask for its hull, {hull}.")
    n = hull.checked(n, "facets", "the facets of {}")
    reference = checked_engine(engine) == "cddlib"
    job_count(jobs)
    if n > limits.quick and reference:
        raise LimitError(
            f"n = {n} is past the limit of {limits.quick} for cddlib on {hull}. Use the symmetric engine."
        )
    if n > limits.complete and time_limit is None:
        raise LimitError(
            f"n = {n} is past the limit of {limits.complete} for a complete table of {hull}. "
            "For a partial one, give a time limit (--time-limit SECONDS)."
        )
    name = f"facets-{hull.key}-{n}"
    if cache and not reference and (cached := store.load(name, **identity(hull, n), status="complete")):
        return _from_json(hull, cached)
    if not searchable(hull, n):
        table = plain.by_conversion(hull, n, engine, jobs)
        idle = "This table is one conversion, on which a time limit and a scheduler have no effect."
        return (
            table if time_limit is None and scheduler is None else dataclasses.replace(table, notes=(idle,))
        )
    if reference:
        return plain.by_cddlib(hull, n, deadline)

    from polycr.tables.facets import search  # Loads the compiler, which a cached table does not need.

    try:
        table = search.by_symmetry(hull, n, deadline, jobs, scheduler, cache)
    except OverflowError:
        table = plain.by_cddlib(hull, n, deadline)
    if cache and table.status == "complete":
        store.store(name, table.to_json())
    return table


def searchable(hull: Hull, n: int) -> bool:
    """Whether the symmetric engine applies: the hull is solid, and its group moves whole coordinates."""
    return hull.space.binary and hull.keeps is not Keeps.NOTHING and hull.interior(n) is not None


def identity(theory: Theory, n: int) -> dict[str, Any]:
    """The fields by which a cached result shows what it is for. A user's name for a model is not one."""
    fields = {"version": 1, "n": n, **theory.to_json()}
    return {key: value for key, value in fields.items() if key != "model" or not theory.definition()}


def _from_json(hull: Hull, saved: dict[str, Any]) -> FacetTable:
    classes = tuple(
        FacetClass(Inequality(tuple(c["coefficients"]), exact(c["bound"]), (), hull.space), c["orbit_size"])
        for c in saved["classes"]
    )
    return FacetTable(hull.handle, saved["n"], saved["status"], classes, space=hull.space)

"""Facet tables of the hulls: the choice of engine, the limits and the cache."""

from typing import Any

from polycr.choices.inequalities import Inequality
from polycr.foundation import cache as store
from polycr.foundation.deadline import Deadline
from polycr.foundation.errors import InputError, LimitError
from polycr.foundation.parallel import job_count
from polycr.geometry.conversion.engines import checked_engine
from polycr.geometry.numbers.rationals import exact
from polycr.models.catalogue import Model, checked_size, model_named
from polycr.tables.facets.results import FacetClass, FacetTable, complete_limit


def facets(
    model: Model | str,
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
        engine: `symmetric` (which `auto` means), or `cddlib`, the reference, practical to n = 5.
        jobs: The number of cores; all by default.
        cache: Whether to read and write finished tables and checkpoints.
        time_limit: Seconds after which to return a partial table. A later call resumes it.
            Required at n = 8.
        scheduler: The address of a Dask scheduler over which to spread the classes.

    Raises InputError for an individual model, which is not convex, and LimitError past n = 8, or
    past n = 7 for `cwu`.

    >>> table = facets("css", 4)
    >>> table.count, table.status, [entry.family for entry in table.classes]
    (20, 'complete', ['bound', 'triangle'])
    """
    model, deadline = model_named(model), Deadline.from_limit(time_limit)
    if not model.is_hull:
        raise InputError(f"{model} is not convex, so it has no facet table. Ask for its hull, {model.hull}.")
    most = complete_limit(model)
    n = checked_size(n, most + 1, f"the facets of {model}")
    reference = checked_engine(engine) == "cddlib"
    job_count(jobs)
    if n > most and reference:
        raise LimitError(
            f"n = {n} is past the limit of {most} for cddlib on {model}. Use the symmetric engine."
        )
    if n == 8 and time_limit is None:
        raise LimitError(
            f"n = 8 is past the limit of 7 for a complete table of {model}. For a partial one, "
            "give a time limit (--time-limit SECONDS)."
        )
    name = f"facets-{model}-{n}"
    wanted = {"version": 1, "model": str(model), "n": n, "status": "complete"}
    if cache and not reference and (cached := store.load(name, **wanted)):
        return _from_json(cached)

    from polycr.tables.facets import (
        search as facet_search,  # Loads the compiler, which a cached table does not need.
    )

    if reference:
        return facet_search.by_cddlib(model, n, deadline)
    try:
        table = facet_search.by_symmetry(model, n, deadline, jobs, scheduler, cache)
    except OverflowError:
        table = facet_search.by_cddlib(model, n, deadline)
    if cache and table.status == "complete":
        store.store(name, table.to_json())
    return table


def _from_json(saved: dict[str, Any]) -> FacetTable:
    classes = tuple(
        FacetClass(Inequality(tuple(c["coefficients"]), exact(c["bound"])), c["orbit_size"])
        for c in saved["classes"]
    )
    return FacetTable(Model(saved["model"]), saved["n"], saved["status"], classes)

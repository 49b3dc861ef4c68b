"""Facets by adjacency decomposition, from a checkpoint if there is one."""

import functools

from polycr.foundation import cache, progress
from polycr.foundation.deadline import Deadline
from polycr.foundation.parallel import workers
from polycr.geometry.numbers.linear import Vector
from polycr.geometry.symmetry.adjacency import FacetOrbit, Search
from polycr.models.theory import Hull
from polycr.tables.facets import acyclic_proof, hull_cones, origins
from polycr.tables.facets.checkpoints import Checkpoint
from polycr.tables.facets.plain import classes_of
from polycr.tables.facets.results import FacetTable


def by_symmetry(
    hull: Hull, n: int, deadline: Deadline, jobs: int | None, scheduler: str | None, resumable: bool
) -> FacetTable:
    """The table as far as the deadline allows."""
    with workers(jobs, scheduler) as pool:
        progress.report("Listing the vertices and the symmetries")
        large = n > hull.limits.quick
        search = Search(functools.partial(hull_cones.hull_cone, hull, n))
        checkpoint = Checkpoint(f"checkpoint-{hull.key}-{n}", search, resumable)
        if not checkpoint.restore(functools.partial(origins.marks_hold, hull.key, n)) and large:
            search.add(_lifted_facets(hull, n, Deadline(60, deadline)))

        def watch() -> None:
            checkpoint.save_if_due()
            counts = f"{search.facet_count:,} facets in {len(search.classes):,} orbits"
            progress.report(
                f"{counts}, {len(search.pending):,} to process{search.stage and '; '}{search.stage}"
            )

        try:
            if large and hull.last_route == "vertex walk":
                acyclic_proof.complete(search, n, deadline, pool, watch, resumable)
            else:
                search.run(deadline, pool, watch)
        finally:
            checkpoint.save()
    classes = classes_of(hull, n, _rows(hull, n, search.classes))
    if search.complete:
        return FacetTable(hull.handle, n, "complete", classes, space=hull.space)
    pending = len(classes_of(hull, n, _rows(hull, n, search.pending)))
    failure = f"No checkpoint could be written in {cache.folder()}, so a later run will repeat some work."
    return FacetTable(
        hull.handle, n, "partial", classes, pending, (failure,) * checkpoint.failed, space=hull.space
    )


def _rows(hull: Hull, n: int, orbits: dict[bytes, FacetOrbit]) -> list[Vector]:
    return [row for orbit in orbits.values() for row in hull_cones.rows_of(hull, n, orbit.normal)]


def _lifted_facets(hull: Hull, n: int, deadline: Deadline) -> list[Vector]:
    """The facets on one item fewer that remain facets: a start among the small classes."""
    if hull.interior(n - 1) is None:
        return []
    smaller = Search(functools.partial(hull_cones.hull_cone, hull, n - 1))
    smaller.run(deadline)
    rows = (
        hull_cones.with_another_item(row, n - 1, hull.space) for row in _rows(hull, n - 1, smaller.classes)
    )
    normals = (hull_cones.normal_of(hull, row) for row in rows)
    return [normal for normal in normals if hull_cones.is_facet(hull_cones.hull_cone(hull, n), normal)]

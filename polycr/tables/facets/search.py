"""Running either engine on a hull, and sorting what it finds into classes."""

import functools
from collections.abc import Iterable

import numpy as np

from polycr.choices.inequalities import Inequality
from polycr.choices.relabelling import relabelling
from polycr.choices.vectors import pairs
from polycr.foundation import cache, progress
from polycr.foundation.deadline import Deadline, OutOfTime
from polycr.foundation.parallel import workers
from polycr.geometry.conversion import cddlib
from polycr.geometry.numbers.linear import Vector
from polycr.geometry.symmetry.adjacency import Search
from polycr.geometry.symmetry.groups import distinct_rows
from polycr.models.catalogue import Model
from polycr.tables.facets import acyclic_proof, hull_cones, origins
from polycr.tables.facets.checkpoints import Checkpoint
from polycr.tables.facets.results import FacetClass, FacetTable, complete_limit
from polycr.tables.vertices import centred_vertices


def by_cddlib(model: Model, n: int, deadline: Deadline) -> FacetTable:
    """Plain double description on the extreme points. It has nothing to show until it ends."""
    rows = [(1, *point) for point in centred_vertices(model, n).tolist()]
    try:
        normals, _ = cddlib.dual_cone(rows, width=len(rows[0]), deadline=deadline)
    except OutOfTime:
        return FacetTable(model, n, "partial", (), notes=("cddlib ran out of time before listing any.",))
    return FacetTable(model, n, "complete", classes_of(normals, n))


def by_symmetry(
    model: Model, n: int, deadline: Deadline, jobs: int | None, scheduler: str | None, resumable: bool
) -> FacetTable:
    """Adjacency decomposition, from the checkpoint if there is one."""
    with workers(jobs, scheduler) as pool:
        progress.report("Listing the vertices and the symmetries")
        large = n > complete_limit(model)
        unlisted = large and model == Model.CMU  # It borrows the cone of `ru`, for the group alone.
        search = Search(functools.partial(hull_cones.hull_cone, Model.RU if unlisted else model, n))
        checkpoint = Checkpoint(f"checkpoint-{model}-{n}", search, resumable)
        if unlisted:
            from polycr.tables.facets import cutting
            from polycr.tables.relations import RelationOracle

            # Any search saves facets of a hull within `cmu`, and such a facet is one of `cmu` if valid there.
            checkpoint.restore(functools.partial(cutting.supports, RelationOracle(model, n, Deadline())))
        elif not checkpoint.restore(marks_hold=functools.partial(origins.marks_hold, model, n)) and large:
            search.add(_lifted_facets(model, n, Deadline(60, deadline)))

        def watch() -> None:
            checkpoint.save_if_due()
            progress.report(f"{search.facet_count:,} facets in {len(search.classes):,} orbits")

        try:
            if unlisted:
                cutting.extend(search, n, deadline, pool, watch)
            elif large and model == Model.CWU:
                acyclic_proof.complete(search, n, deadline, pool, watch, resumable)
            else:
                search.run(deadline, pool, watch)
        finally:
            checkpoint.save()
    classes = classes_of(_rows(model, n, search), n)
    if search.complete:
        return FacetTable(model, n, "complete", classes)
    pending = [row for orbit in search.pending.values() for row in hull_cones.rows_of(model, n, orbit.normal)]
    failure = f"No checkpoint could be written in {cache.folder()}, so a later run will repeat some work."
    return FacetTable(
        model, n, "partial", classes, len(classes_of(pending, n)), (failure,) * checkpoint.failed
    )


def _rows(model: Model, n: int, search: Search) -> list[Vector]:
    return [row for orbit in search.classes.values() for row in hull_cones.rows_of(model, n, orbit.normal)]


def _lifted_facets(model: Model, n: int, deadline: Deadline) -> list[Vector]:
    """The facets on one item fewer that remain facets: a start among the small classes."""
    smaller = Search(functools.partial(hull_cones.hull_cone, model, n - 1))
    smaller.run(deadline)
    rows = (hull_cones.with_another_item(row, n - 1) for row in _rows(model, n - 1, smaller))
    normals = (hull_cones.normal_of(model, row) for row in rows)
    return [normal for normal in normals if hull_cones.is_facet(hull_cones.hull_cone(model, n), normal)]


def classes_of(rows: Iterable[Vector], n: int) -> tuple[FacetClass, ...]:
    """The distinct classes of rows b + a·y ≥ 0, simplest first. The result depends on the classes alone."""
    array = np.array(list(rows), np.int64).reshape(-1, len(pairs(n)) + 1)
    forms, sizes = relabelling(n).canonical(-array[:, 1:])
    found = [
        FacetClass(Inequality.from_centred((int(array[k, 0]), *_packed(-forms[k], n))), int(sizes[k]))
        for k in distinct_rows(forms)
    ]
    return tuple(sorted(found, key=lambda c: (sum(map(abs, c.coefficients)), c.orbit_size, c.coefficients)))


def _packed(slopes: np.ndarray, n: int) -> list[int]:
    """Relabel so that the items in use come first, in their present order."""
    entries = dict(zip(pairs(n), slopes.tolist()))
    used = sorted({item for pair, slope in entries.items() if slope for item in pair})
    return [entries[used[i], used[j]] if j < len(used) else 0 for i, j in pairs(n)]

"""Facet tables beside Normaliz, lrs and cddlib, with the kernels compiled and no cached result."""

import json
from collections.abc import Iterator

import peers
from harness import Row, best_time, run_polycr

import polycr as pc
from polycr.choices import relabelling
from polycr.models import theory
from polycr.tables.facets import hull_cones


def afresh(model: str, n: int) -> None:
    """Also forget the vertices and groups that the process remembers."""
    for remembered in (hull_cones.hull_cone, theory._classes, relabelling._group):
        remembered.cache_clear()
    assert pc.facets(model, n, cache=False).status == "complete"


def run() -> Iterator[Row]:
    ours = best_time(lambda: afresh("ru", 6), 5)
    runs = peers.facet_counters(sorted(tuple(map(int, point)) for point in pc.vertices("ru", 6)), 910)
    for name, usage in runs.items():
        yield Row("`ru` 6 facets, in process", ours, name, usage.seconds, usage.stopped)
    for model, n in (("ru", 7), ("css", 7), ("cmu", 7), ("cwu", 6)):
        afresh(model, n)
        usage = run_polycr("facets", model, n, "--json", "--no-cache")
        note = f"{json.loads(usage.output)['count']:,} facets, {usage.megabytes:.0f} MB"
        case, normaliz = f"`{model}` {n} facets with proof, whole process", runs["Normaliz"]
        yield Row(case, usage.seconds, "Normaliz on `ru` 6", normaliz.seconds, normaliz.stopped, note)

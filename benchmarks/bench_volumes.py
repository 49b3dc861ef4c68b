"""Exact volumes at n = 6 beside Normaliz's descent, with and without its use of isomorphic faces."""

from collections.abc import Iterator

import peers
from harness import Row, best_time

import polycr as pc


def run() -> Iterator[Row]:
    for model in ("ru", "cmu"):
        ours = best_time(lambda model=model: pc.volume(model, 6, cache=False))
        rows = [
            (*(-c for c in facet.coefficients), facet.bound) for facet in pc.facets(model, 6, cache=False)
        ]
        for name, goal in (
            ("Normaliz, descent", "Descent"),
            ("Normaliz, with isomorphisms", "Descent ExploitIsosMult"),
        ):
            usage, output = peers.normaliz(
                rows, f"grading unit_vector 16\nMultiplicity {goal}", "inequalities", 2.5 * peers.LIMIT
            )
            assert (
                usage.stopped or f"multiplicity = {pc.volume(model, 6).volume * 1307674368000}\n" in output
            )  # 15!
            yield Row(f"`{model}` 6 volume, facets included", ours, name, usage.seconds, usage.stopped)

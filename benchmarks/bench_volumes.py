"""Exact volumes at n = 6 beside Normaliz's descent with isomorphic faces.

Normaliz gets the shorter description of each polytope, which is its fastest setting that we found.
"""

import math
from collections.abc import Iterator

import peers
from harness import Row, best_time

import polycr as pc

GOAL = "Multiplicity Descent ExploitIsosMult"


def run() -> Iterator[Row]:
    orders = [tuple(map(int, point)) for point in pc.vertices("ru", 6)]
    triangles = [(*(-c for c in facet.coefficients), facet.bound) for facet in pc.facets("cmu", 6)]
    inputs = {"ru": (orders, GOAL), "cmu": (triangles, f"grading unit_vector 16\n{GOAL}", "inequalities")}
    for model, given in inputs.items():
        ours = best_time(lambda model=model: pc.volume(model, 6, cache=False))
        usage, output = peers.normaliz(*given)
        assert (
            usage.stopped or f"multiplicity = {pc.volume(model, 6).volume * math.factorial(15)}\n" in output
        )
        yield Row(f"`{model}` 6 volume, facets included", ours, "Normaliz", usage.seconds, usage.stopped)

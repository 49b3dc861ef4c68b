"""Symmetric polytopes from plain files, as whole commands. CUT_NODES=8 adds the cut polytope on 8 nodes."""

import itertools
import json
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

import peers
from harness import Row, Usage, run_polycr

CUT_FACETS = {6: (368, 3), 7: (116_764, 11), 8: (217_093_472, 147)}


def cuts(n: int) -> list[list[int]]:
    sides = itertools.product((0, 1), repeat=n - 1)
    return [[a ^ b for a, b in itertools.combinations((0, *side), 2)] for side in sides]


def hull(points: peers.Points, *flags: str, repeats: int = 3) -> Usage:
    """The best of some runs, of which the first may compile."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "points.txt"
        path.write_text("".join(" ".join(map(str, point)) + "\n" for point in points))
        words = [flag.replace("FOLDER", folder) for flag in flags]
        return min((run_polycr("hull", path, *words) for _ in range(repeats)), key=lambda run: run.seconds)


def by_class(name: str, points: peers.Points, count: int, classes: int, repeats: int = 2) -> Row:
    usage = hull(points, "--classes", "--json", repeats=repeats)
    found = json.loads(usage.output)
    assert (found["status"], found["facet_count"], len(found["facet_classes"])) == (
        "complete",
        count,
        classes,
    )
    note = f"{count:,} facets; classes: {classes}; group order {found['group_order']:.3g}"
    return Row(f"{name}, `hull --classes`", usage.seconds, note=note)


def run() -> Iterator[Row]:
    for n in (6, 7):
        name, (count, _) = f"Cut polytope on {n} nodes", CUT_FACETS[n]
        peer, output = peers.normaliz(cuts(n), "SupportHyperplanes")
        assert peer.stopped or f"\n{count} support hyperplanes" in output
        counted, written = hull(cuts(n)), hull(cuts(n), "-o", "FOLDER/facets.ine")
        assert str(count) in counted.output
        for label, usage in (("`hull`", counted), ("`hull -o`", written)):
            yield Row(
                f"{name}, {label}", usage.seconds, "Normaliz", peer.seconds, peer.stopped, f"{count:,} facets"
            )
    for n in range(7, min(8, int(os.environ.get("CUT_NODES", 7))) + 1):
        yield by_class(f"Cut polytope on {n} nodes", cuts(n), *CUT_FACETS[n])
    axes = [[sign * (j == k) for j in range(50)] for k in range(50) for sign in (1, -1)]
    yield by_class("Cross-polytope in 50 dimensions", axes, 2**50, 1)
    matrices = [[int(i == j) for i in order for j in range(6)] for order in itertools.permutations(range(6))]
    yield by_class("Birkhoff polytope of order 6, from its vertices", matrices, 36, 1)

"""Polytopes that are not ours, beside the better of lrs and Normaliz, whose times include their start-up.

In process, we read the file and make the other description's fractions. The command writes it, as they do.
"""

import functools
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import peers
from harness import SHARED_DATA, Row, best_time, run_polycr

import polycr as pc

# The side that is asked for, its known size, and the peer that is likely to be the better.
EXAMPLES = {
    "sampleh8.ine": ("vertices", 13_856, "lrs"),
    "reg600-5.ext": ("facets", 2264, "lrs"),
    "samplelp3.ine": ("vertices", 600, "lrs"),
    "cyclic25_13.ext": ("vertices", 35_700, "Normaliz"),
    "perm8.ine": ("vertices", 40_320, "lrs"),
    "mp6.ine": ("vertices", 544, "Normaliz"),
    "birkhoff6.in": ("rays", 720, "Normaliz"),
    "n_6_feas.in": ("vertices", 28, "Normaliz"),
}


def cases(folder: Path) -> Iterator[tuple[str, Path, str, int, str]]:
    for name, facts in EXAMPLES.items():
        if (path := SHARED_DATA / "polyhedra" / name).exists():
            yield f"`{name}`", path, *facts
    random = np.random.default_rng(0)
    small, long = random.integers(-9, 10, (100, 7)), random.integers(-(10**12), 10**12, (60, 5))
    cyclic = [[t**k for k in range(1, 9)] for t in range(24)]
    for name, points, count in (
        ("Cyclic polytope, 24 points in 8 dimensions", cyclic, 5814),
        ("60 points with 12 digits in 5 dimensions", long.tolist(), 518),
        ("100 random points in 7 dimensions", small.tolist(), 18_370),
    ):
        path, rows = folder / "points.ext", "".join(f"1 {' '.join(map(str, point))}\n" for point in points)
        path.write_text(f"V-representation\nbegin\n{len(points)} {len(points[0]) + 1} integer\n{rows}end\n")
        yield name, path, "facets", count, "Normaliz"


def convert(path: Path, side: str, count: int) -> None:
    assert len(getattr(pc.read_polytope(path), side)) == count


def run() -> Iterator[Row]:
    rows: dict[str, list[Row]] = {"in process": [], "whole command": []}
    with tempfile.TemporaryDirectory() as name:
        for case, path, side, count, first in cases(folder := Path(name)):
            peer, usage = peers.best_conversion(path, count, first)
            command = ("hull", path, "-o", folder / "other.txt", "--format", "cdd")
            times = (
                best_time(functools.partial(convert, path, side, count)),
                min(run_polycr(*command).seconds for _ in "12"),
            )
            for (way, found), seconds in zip(rows.items(), times):
                found.append(
                    Row(f"{case}, {way}", seconds, peer, usage.seconds, usage.stopped, f"{count:,} {side}")
                )
            yield rows["in process"][-1]
    yield from rows["whole command"]
    for way, found in rows.items():
        ours, theirs = (
            statistics.geometric_mean(times) for times in zip(*((r.seconds, r.peer_seconds) for r in found))
        )
        yield Row(f"Geometric mean of these {len(found)}, {way}", ours, "the better peer", theirs)

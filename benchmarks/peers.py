"""Normaliz, lrs and cddlib on a list of integer points, or on a polyhedron's file.

Each is stopped after LIMIT seconds.
"""

import os
import re
import tempfile
from collections.abc import Sequence
from pathlib import Path

from harness import Usage, run_program

import polycr as pc
from polycr.io.polyhedra import cdd
from polycr.io.polyhedra import normaliz as normaliz_format

LIMIT = float(os.environ.get("PEER_SECONDS", 60))
CORES = len(os.sched_getaffinity(0))

Points = Sequence[Sequence[int]]


def _lines(rows: Points) -> str:
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


def normaliz(rows: Points, goals: str, kind: str = "polytope") -> tuple[Usage, str]:
    """Run Normaliz on every core, and return its output file too."""
    width = len(rows[0]) + (kind == "polytope")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "case.in"
        path.write_text(f"amb_space {width}\n{kind} {len(rows)}\n{_lines(rows)}{goals}\n")
        usage = run_program(["normaliz", f"-x={CORES}", path], LIMIT)
        return usage, "" if usage.stopped else path.with_suffix(".out").read_text()


def facet_counters(points: Points, count: int) -> dict[str, Usage]:
    """Each peer's run on the hull, cut off at Normaliz's time. Those that finish find `count` facets."""
    usage, output = normaliz(points, "SupportHyperplanes")
    assert usage.stopped or f"\n{count} support hyperplanes" in output
    runs = {"Normaliz": usage}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "case.ext"
        rows = _lines([(1, *point) for point in points])
        path.write_text(f"V-representation\nbegin\n{len(points)} {len(points[0]) + 1} integer\n{rows}end\n")
        runs["lrs"] = run_program(["lrs", path], usage.seconds)
        assert runs["lrs"].stopped or f"facets={count}" in runs["lrs"].output
        runs["cddlib"] = run_program(["scdd_gmp", path], usage.seconds)
        assert runs["cddlib"].stopped or re.search(rf"begin\s+{count} ", path.with_suffix(".ine").read_text())
    return runs


def best_conversion(path: Path, count: int, first: str) -> tuple[str, Usage]:
    """The better of lrs and Normaliz at listing a file's other description, which has `count` rows.

    The peer named `first` runs first, and the other only as long. Each gets the rows in a form that it reads.
    """
    listing, runs = pc.read_polytope(path).listing, {}
    with tempfile.TemporaryDirectory() as folder:
        given = {"lrs": Path(folder) / "case.ine", "Normaliz": Path(folder) / "case.in"}
        for peer, form in (("lrs", cdd), ("Normaliz", normaliz_format)):
            with given[peer].open("w") as stream:
                form.write(listing, stream)
        if path.suffix == ".in":  # Its own file, without a goal that is no conversion.
            given["Normaliz"].write_text(path.read_text().replace("Automorphisms", ""))
        output = Path(folder) / "case.out"
        commands = {
            "lrs": ["lrs", given["lrs"], output],
            "Normaliz": ["normaliz", f"-x={CORES}", "-s", given["Normaliz"]],
        }
        for peer in sorted(commands, key=lambda peer: peer != first):
            limit = min([LIMIT, *(run.seconds for run in runs.values())])
            usage = run_program(commands[peer], limit)
            if not usage.stopped:
                found = output.read_text() + usage.output
                assert re.search(rf"(vertices|rays|facets)={count}\b|^{count} [evs]", found, re.MULTILINE)
                if usage.seconds < 1:
                    usage = min(usage, run_program(commands[peer]), key=lambda run: run.seconds)
            runs[peer] = usage
    return min(runs.items(), key=lambda run: (run[1].stopped, run[1].seconds))

"""Normaliz, lrs and cddlib on a list of integer points. Each is stopped after LIMIT seconds."""

import os
import re
import tempfile
from collections.abc import Sequence
from pathlib import Path

from harness import Usage, run_program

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
    """Each peer's run on the hull. Those that finish must find `count` facets."""
    usage, output = normaliz(points, "SupportHyperplanes")
    assert usage.stopped or f"\n{count} support hyperplanes" in output
    runs = {"Normaliz": usage}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "case.ext"
        rows = _lines([(1, *point) for point in points])
        path.write_text(f"V-representation\nbegin\n{len(points)} {len(points[0]) + 1} integer\n{rows}end\n")
        runs["lrs"] = run_program(["lrs", path], LIMIT)
        assert runs["lrs"].stopped or f"facets={count}" in runs["lrs"].output
        runs["cddlib"] = run_program(["scdd_gmp", path], LIMIT)
        assert runs["cddlib"].stopped or re.search(rf"begin\s+{count} ", path.with_suffix(".ine").read_text())
    return runs

"""Polytopes that are not ours, the losses included. Our times are in process; the peers' include start-up."""

import itertools
from collections.abc import Iterator

import numpy as np
import peers
from harness import Row, best_time

from polycr.geometry.conversion.engines import dual_cone


def cut_polytope(n: int) -> tuple[list[tuple[int, ...]], list[list[int]]]:
    """The cuts of the complete graph, and the permutations of them that relabelling and switching make."""
    sides = [(0, *side) for side in itertools.product((0, 1), repeat=n - 1)]
    moves = (lambda s: s[1:] + s[:1], lambda s: s[1::-1] + s[2:], lambda s: (1 - s[0], *s[1:]))
    images = [[sides.index(tuple(x ^ move(s)[0] for x in move(s))) for s in sides] for move in moves]
    return [tuple(a ^ b for a, b in itertools.combinations(side, 2)) for side in sides], images


def compare(name: str, points: peers.Points, symmetries: list[list[int]] | None = None) -> Iterator[Row]:
    rows, found = [(1, *point) for point in points], []
    times = {}
    for label, symmetry in [("", None), *[(", with symmetries", symmetries)] * bool(symmetries)]:

        def convert(symmetry: list[list[int]] | None = symmetry) -> None:
            found.append(len(dual_cone(rows, width=len(rows[0]), symmetry=symmetry)[0]))

        times[label] = best_time(convert, 2)
    assert len(set(found)) == 1
    runs = sorted(peers.facet_counters(points, found[0]).items(), key=lambda run: run[1].seconds)
    (best, usage), others = runs[0], runs[1:]
    rest = ", ".join(f"{peer} {'> ' * other.stopped}{other.seconds:.2g} s" for peer, other in others)
    for label, seconds in times.items():
        yield Row(name + label, seconds, best, usage.seconds, usage.stopped, f"{found[0]:,} facets; {rest}")


def run() -> Iterator[Row]:
    for n in (6, 7):
        yield from compare(f"Cut polytope on {n} nodes", *cut_polytope(n))
    random = np.random.default_rng(0)
    yield from compare("100 random points in 7 dimensions", random.integers(-9, 10, (100, 7)).tolist())
    yield from compare(
        "Cyclic polytope, 24 points in 8 dimensions (past 64 bits)",
        [[t**k for k in range(1, 9)] for t in range(24)],
    )
    yield from compare(
        "60 points with 12 digits in 5 dimensions (past 64 bits)",
        random.integers(-(10**12), 10**12, (60, 5)).tolist(),
    )

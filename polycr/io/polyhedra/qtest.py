"""QTEST's specification of a mixture model, which it loads from a file whose name ends in `.txt`."""

from collections.abc import Iterable
from typing import IO

from polycr.geometry.numbers.rationals import primitive
from polycr.geometry.polytope.listings import Listing, Row, negated
from polycr.io.polyhedra import text as scan


def write(facets: Listing, stream: IO[str], vertices: Iterable[Row] | None = None) -> None:
    """Write `rows dimension`, A and b for Ax ≤ b, and then any points, each with a label.

    QTEST reads no p/q, so inequalities are scaled to integers, and points must be short decimals. It has
    no comments either, but stops at an unknown word, so the notes come last.
    """
    stream.write(f"{len(facets.rows)} {facets.dimension}\n\n")
    stream.writelines(scan.spaced(negated(primitive(row)[1:])) for row in facets.rows)
    stream.write("\n")
    stream.writelines(f"{primitive(row)[0]}\n" for row in facets.rows)
    if vertices is not None:
        stream.write("\nVertices\n")
        for k, row in enumerate(vertices, start=1):
            stream.write(scan.spaced([*map(scan.decimal_text, row[1:]), f'"V{k}"']))
    elif facets.notes:
        stream.write("\n" + "".join(f"% {note}\n" for note in facets.notes))

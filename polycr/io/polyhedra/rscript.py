"""R source that defines the arrays of the package multinomineq: `A` and `b` for Ax ≤ b, or `V`."""

from collections.abc import Iterable
from typing import IO

from polycr.geometry.polytope.listings import Listing, Row, negated


def write(listing: Listing, stream: IO[str]) -> None:
    """Write inequalities, or points. multinomineq has no equations, rays or lines."""
    stream.writelines(f"# {note}\n" for note in listing.notes)
    shape = f", ncol = {listing.dimension}, byrow = TRUE)\n"
    if listing.kind == "generators":
        _vector(stream, "V <- matrix(", (row[1:] for row in listing.rows), shape)
    else:
        _vector(stream, "A <- matrix(", (negated(row[1:]) for row in listing.rows), shape)
        _vector(stream, "b <- ", (row[:1] for row in listing.rows), "\n")


def _vector(stream: IO[str], before: str, rows: Iterable[Row], after: str) -> None:
    stream.write(f"{before}c(")
    stream.writelines(f"{',' * bool(k)}\n  {', '.join(map(str, row))}" for k, row in enumerate(rows))
    stream.write(f"\n){after}")

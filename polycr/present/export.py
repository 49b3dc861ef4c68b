"""Tables of facets and vertices, for people by class and for programs row by row."""

import itertools
import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import IO, TYPE_CHECKING, Any, TypeAlias

from polycr.foundation import progress
from polycr.foundation.errors import InputError, excerpt
from polycr.foundation.files import PathLike, atomic_writer
from polycr.foundation.paged_latex import write_latex
from polycr.geometry.polytope.listings import Listing, Row, negated
from polycr.io.polyhedra import cdd, normaliz, porta, qtest, rscript, sheet

if TYPE_CHECKING:
    from polycr.membership.menus.facets import MenuFacetTable
    from polycr.tables.facets.results import FacetTable
    from polycr.tables.vertices import VertexTable

AnyTable: TypeAlias = "FacetTable | MenuFacetTable | VertexTable"

FORMATS = ("text", "markdown", "latex", "csv", "cdd", "porta", "normaliz", "qtest", "r")

_ROW_WRITERS: dict[str, Callable[[Listing, IO[str]], None]] = {
    "csv": sheet.write,
    "cdd": cdd.write,
    "porta": porta.write,
    "normaliz": normaliz.write,
    "qtest": qtest.write,
    "r": rscript.write,
}
_PARTIAL = "Partial table: there may be more facets."


def write_table(table: AnyTable, format: str, stream: IO[str] | PathLike) -> None:
    """Write a table of facets or vertices to a stream or a path.

    `text`, `markdown` and `latex` give one row a class. The other formats expand the classes as they
    write, one orbit in memory at a time. QTEST reads vertices only after the inequalities of their
    hull, so those are computed for it.

    >>> import sys
    >>> from polycr.tables.vertices import vertices
    >>> write_table(vertices("ru", 3), "csv", sys.stdout)  # doctest: +ELLIPSIS
    "rho(a,b)","rho(a,c)","rho(b,c)"
    ...
    """
    if format not in FORMATS:
        raise InputError(f"Unknown format {excerpt(format)}. Choose from: {', '.join(FORMATS)}.")
    if isinstance(stream, str | os.PathLike):
        with atomic_writer(stream) as opened:
            write_table(table, format, opened)
    elif format == "latex":
        write_latex(table.to_table(), stream, footnote=_PARTIAL if _is_partial(table) else "")
    elif format in ("text", "markdown"):
        stream.write((table.to_markdown() if format == "markdown" else str(table)) + "\n")
    elif format == "qtest" and _has_points(table):
        from polycr.tables.facets.request import facets

        hull = facets(table.model.hull, table.n)
        progress.clear()
        qtest.write(_listing(hull, stream), stream, _listing(table, stream).rows)
    else:
        _ROW_WRITERS[format](_listing(table, stream), stream)


def _has_points(table: AnyTable) -> bool:
    return not hasattr(table, "status")


def _is_partial(table: AnyTable) -> bool:
    return getattr(table, "status", "complete") != "complete"


@dataclass(frozen=True)
class _Rows:
    """A table's homogeneous rows, made afresh on each pass."""

    table: AnyTable
    show_progress: bool

    def __len__(self) -> int:
        return self.table.count

    def __iter__(self) -> Iterator[Row]:
        total = len(self)
        entries: Iterable[Any] = self.table
        for done, entry in enumerate(entries):
            if self.show_progress and done % 4096 == 0:
                progress.report("Writing rows", done, total)
            yield (1, *entry) if isinstance(entry, tuple) else (entry.bound, *negated(entry.coefficients))


def _listing(table: AnyTable, stream: IO[str]) -> Listing:
    names = getattr(table, "coordinates", [f"ρ({a},{b})" for a, b in itertools.combinations(table.items, 2)])
    labels = [name.replace("ρ", "rho") for name in names]
    points = _has_points(table)
    what = "facets" if not points else "vertices" if table.model.is_hull else "points with entries 0, 1/2, 1"
    notes = [
        f"{table.count} {what} of {table.model.full_name} on {table.n} items, from polycr.",
        *[_PARTIAL] * _is_partial(table),
        # Short lines, since the other programs read comments into buffers of fixed size.
        *(
            f"Columns {k + 1}-{k + len(part)}: {' '.join(part)}"
            for k in range(0, len(labels), 6)
            if (part := labels[k : k + 6])
        ),
    ]
    rows = _Rows(table, show_progress=not stream.isatty())
    # The origin is the chooser who always takes the last item, a vertex of every hull.
    origin = (0,) * len(labels)
    return Listing(
        "generators" if points else "inequalities", len(labels), rows, frozenset(), notes, labels, origin
    )

"""Tables of facets and vertices, for people by class and for programs row by row."""

import itertools
import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import IO, Any

from polycr.choices.spaces import PAIRS
from polycr.foundation import progress
from polycr.foundation.errors import InputError, excerpt
from polycr.foundation.files import PathLike, atomic_writer
from polycr.foundation.paged_latex import write_latex
from polycr.geometry.numbers.rationals import Rational
from polycr.geometry.polytope.listings import Listing, Row, negated
from polycr.io.polyhedra import cdd, normaliz, porta, qtest, rscript, sheet
from polycr.tables.facets.request import facets
from polycr.tables.facets.results import FacetTable
from polycr.tables.vertices import VertexTable

AnyTable = FacetTable | VertexTable

FORMATS = ("text", "markdown", "latex", "csv", "cdd", "porta", "normaliz", "qtest", "r")

_ROW_WRITERS: dict[str, Callable[[Listing, IO[str]], None]] = {
    "csv": sheet.write,
    "cdd": cdd.write,
    "porta": porta.write,
    "normaliz": normaliz.write,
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
    elif format == "qtest":
        if table.space != PAIRS:
            raise InputError(
                f"QTEST takes only forced choices between two items, so a table{table.space.phrase} "
                "has no form there. For multinomineq, write the format r."
            )
        hull = table if isinstance(table, FacetTable) else facets(table.theory.hull, table.n)
        progress.clear()
        qtest.write(
            _listing(hull, stream, one_sided=True),
            stream,
            None if hull is table else _listing(table, stream).rows,
        )
    elif format == "r":
        # multinomineq has its columns menu by menu.
        menus = [table.space.outcomes(menu) for menu in table.space.menus(table.n)]
        columns = [table.space.coordinates(table.n).index(outcome) for menu in menus for outcome in menu[:-1]]
        listing = _listing(table, stream, one_sided=True, columns=columns if table.space.ties else None)
        rscript.write(listing, stream, options=None if table.space == PAIRS else list(map(len, menus)))
    else:
        _ROW_WRITERS[format](_listing(table, stream), stream)


def _is_partial(table: AnyTable) -> bool:
    return isinstance(table, FacetTable) and table.status != "complete"


@dataclass(frozen=True)
class _Rows:
    """Some first rows, and then a table's homogeneous rows, made afresh on each pass."""

    first: list[Row]
    table: AnyTable
    columns: list[int] | None
    show_progress: bool

    def __len__(self) -> int:
        return len(self.first) + self.table.count

    def __iter__(self) -> Iterator[Row]:
        total = len(self)
        for done, row in enumerate(itertools.chain(self.first, map(_row, self.table))):
            if self.show_progress and done % 4096 == 0:
                progress.report("Writing rows", done, total)
            yield row if self.columns is None else (row[0], *(row[1 + k] for k in self.columns))


def _row(entry: Any) -> Row:
    return (1, *entry) if isinstance(entry, tuple) else (entry.bound, *negated(entry.coefficients))


def _listing(
    table: AnyTable, stream: IO[str], *, one_sided: bool = False, columns: list[int] | None = None
) -> Listing:
    """With `one_sided`, an equation is two opposite inequalities."""
    theory, points = table.theory, isinstance(table, VertexTable)
    labels = [table.coordinates[k].replace("ρ", "rho") for k in columns or range(len(table.coordinates))]
    what = "facets" if not points else "vertices" if theory.is_hull else "vertices of the pieces"
    # Short ASCII lines, since the other programs read comments into buffers of fixed size. A user's words
    # stay out, since some of those programs act on keywords even in a comment.
    notes = [
        f"{table.count} {what} of {'your model' if theory.definition() else theory.full_name} "
        f"on {table.n} items, from polycr.",
        *[_PARTIAL] * _is_partial(table),
        *(
            f"Columns {k + 1}-{k + len(part)}: {' '.join(part)}"
            for k in range(0, len(labels), 6)
            if (part := labels[k : k + 6])
        ),
    ]
    equations = list(map(_row, getattr(table, "equations", ())))
    first = [*equations, *map(negated, equations)] if one_sided else equations
    rows = _Rows(first, table, columns, show_progress=not stream.isatty())
    # The origin is a vertex of every named hull: the chooser who always takes the last item, or always ties.
    member: Iterable[Rational] = (
        theory.space.rho(theory.classes(table.n)[0][0].tolist())
        if theory.definition()
        else (0,) * len(labels)
    )
    linear = frozenset(() if one_sided else range(len(first)))
    return Listing(
        "generators" if points else "inequalities", len(labels), rows, linear, notes, labels, tuple(member)
    )

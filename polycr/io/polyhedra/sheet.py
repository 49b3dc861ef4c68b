"""Polyhedra as CSV: one point or one constraint a row."""

import csv
import re
from typing import IO

from polycr.foundation.errors import InputError, excerpt
from polycr.geometry.polytope.expressions import variables
from polycr.geometry.polytope.listings import Kind, Listing, Row, checked_dimension, negated
from polycr.io.polyhedra import text as scan

Table = list[tuple[int, list[str]]]

_GENERATORS = {"point": 1, "vertex": 1, "ray": 0, "line": 0}
# Blank lines, code fences, Excel's hint at the separator, and comments, but not errors such as #DIV/0!.
_SKIPPED = re.compile(r'[\s,;]*$|```|"?sep=."?\s*$|\s*#(?!(N/A|[A-Z/0]+[!?]|#{3,})\s*[,;\t])')


def read(text: str) -> Listing:
    """Parse points, or constraints if there is a column of relations or a last column of bounds."""
    notes: list[str] = []
    top, names, table = _table(text, notes)
    names, table = _bounds_last(names, table, notes)
    first = names or table[0][1]
    header = [name.lower() for name in names]
    sample = [cell.lower() for cell in table[0][1]] if table else []
    related = header[-2:-1] == ["relation"] or any(re.match("[<>=≤≥]|(le|ge|eq)$", c) for c in sample[-2:-1])
    bounded = related or _ends_in_bounds(header)
    tagged = not bounded and (header[:1] == ["kind"] or any(cell in _GENERATORS for cell in sample[:1]))
    with scan.on_line(top):
        d = checked_dimension(len(first) - related - bounded - tagged)
    rows: list[Row] = []
    linear = set()
    for at, entries in table:
        with scan.on_line(at):
            if len(entries) != len(first):
                raise InputError(f"There are {len(entries)} cells. Give {len(first)}, as on line {top}.")
            if bounded:
                relation = entries[d].lower() if related else "<="
                row, two_sided = scan.tabular_constraint(
                    _numbers(entries[:d], names), relation, scan.number(entries[-1])
                )
            else:
                tag = entries[0].lower() if tagged else "point"
                if tag not in _GENERATORS:
                    raise InputError(f"The kind {excerpt(entries[0])} is unknown. Use point, ray or line.")
                row, two_sided = (
                    (_GENERATORS[tag], *_numbers(entries[tagged:], names[tagged:])),
                    tag == "line",
                )
        linear |= {len(rows)} if two_sided else set()
        rows.append(row)
    if not bounded:
        rows = scan.anchored(rows, notes)
        if header[-1:] == ["b"] and header[:1] != ["a"]:
            notes.append("Read as points. For inequalities, name the last column `bound`.")
        if len(rows) > 1 and set(rows[0]) == {1} and header and all(re.fullmatch(r"v\d+", h) for h in header):
            notes.append("Read as one point a row. For a QTEST theory, name the format `qtest`.")
    elif header[-1:] == ["b"] and not related:
        notes.append("Read as inequalities Ax ≤ b, since the last column is named b.")
    labels = names[tagged : tagged + d]
    kind: Kind = "inequalities" if bounded else "generators"
    return Listing(kind, d, rows, frozenset(linear), notes, labels if all(labels) else ())


def _numbers(entries: list[str], names: list[str]) -> Row:
    """A row's numbers. An error names the column."""
    row = []
    for k, entry in enumerate(entries):
        try:
            row.append(scan.number(entry))
        except InputError as error:
            column = f"The column {excerpt(names[k])} is read as a coordinate. " if names else ""
            raise type(error)(f"{column}{error}") from None
    return tuple(row)


def _ends_in_bounds(header: list[str]) -> bool:
    """R names the last column of cbind(A, b) `b`. Among single letters, that may be a coordinate."""
    if header[-1:] == ["b"]:
        return any(len(name) != 1 for name in header[:-1])
    return header[-1:] in (["bound"], ["rhs"])


def _table(text: str, notes: list[str]) -> tuple[int, list[str], Table]:
    """The first line's number, the columns' names if any, and the rows, all without a column of row names."""
    table = cells(text)
    if not table:
        raise scan.fault(1, "There are no rows. Give one point or one inequality a line.")
    top, first = table[0]
    numbered = first[0] == "" and first[1:] == [str(k) for k in range(len(first) - 1)]  # As by pandas.
    if any(map(scan.looks_numeric, first)) and not numbered:
        return top, [], table
    names, table = first, table[1:]
    column = [row[0] for _, row in table]
    counting = any(column == [str(k + start) for k in range(len(column))] for start in (0, 1))
    worded = not any(scan.looks_numeric(cell) or cell.lower() in _GENERATORS or not cell for cell in column)
    quoted = bool(table) and text.split("\n")[table[0][0] - 1].startswith('"')
    if table and all(len(row) == len(names) + 1 for _, row in table) and (quoted or worded):
        names = ["", *names]  # R's write.table has no cell above the row names.
    elif names[0] == "":
        # R leaves the columns of A unnamed in cbind(A, b), but it quotes the names of rows.
        if not (all(names[1:]) or quoted or worded):
            if counting and len(column) > 1:
                raise scan.fault(
                    top, "The first column has no name, and may number the rows. Name or remove it."
                )
            return top, names, table
    elif not (table and worded) or names[0].lower() == "kind":
        return top, names, table
    if len(names) == 1:
        return top, names, table
    notes.append("Not used: the first column, which names the rows.")
    return top, names[1:], [(at, row[1:]) for at, row in table]


def cells(text: str) -> Table:
    """Each line's cells, without a title and empty columns. Beside semicolons or tabs, 0,5 is a half."""
    lines = [(at, line) for at, line in enumerate(text.split("\n"), start=1) if not _SKIPPED.match(line)]
    last = re.sub(r'"[^"]*"', "", lines[-1][1]) if lines else ""
    opening = re.sub(r'"[^"]*"', "", lines[0][1]) if lines else ""
    delimiter = next((mark for line in (opening, last) for mark in "\t;," if mark in line.strip()), " ")
    table = []
    for at, line in lines:
        try:
            stripped = line.strip(" " if delimiter == "\t" else None)
            entries = next(csv.reader([stripped], delimiter=delimiter, skipinitialspace=True, strict=True))
        except csv.Error as error:
            raise scan.fault(at, f"This is no CSV row ({error}). Check its quotes.") from None
        entries = [cell.strip().removeprefix("'") for cell in entries]
        if delimiter in "\t;":
            entries = [cell.replace(",", ".") if scan.looks_numeric(cell) else cell for cell in entries]
        table.append((at, entries))
    while len(table) > 2 and _is_title(table[0][1], table[1][1]):
        del table[0]
    used = {k for _, row in table for k, cell in enumerate(row) if cell}
    return [(at, kept) for at, row in table if (kept := [cell for k, cell in enumerate(row) if k in used])]


def _is_title(row: list[str], below: list[str]) -> bool:
    """One cell of text, above the names of the columns."""
    return not any(row[1:]) and not any(map(scan.looks_numeric, row + below)) and len(below) > 1


def _bounds_last(names: list[str], table: Table, notes: list[str]) -> tuple[list[str], Table]:
    """Move the columns named `relation` and `bound` to the end, wherever they stand."""
    lowered = [name.lower() for name in names]
    if not {"bound", "rhs"} & set(lowered) or any(len(row) != len(names) for _, row in table):
        return names, table
    order = sorted(range(len(names)), key=lambda k: {"relation": 1, "bound": 2, "rhs": 2}.get(lowered[k], 0))
    if order != sorted(order):
        notes.append("Read as constraints, with every other column as a coordinate.")
    return [names[k] for k in order], [(at, [row[k] for k in order]) for at, row in table]


def write(listing: Listing, stream: IO[str]) -> None:
    """Write a header and the rows. A spreadsheet takes 1/2 for a date and = for a formula: hence 0.5, eq."""
    writer = csv.writer(stream, lineterminator="\n")
    names = listing.labels or variables(listing.dimension)
    if listing.kind == "inequalities":
        writer.writerow([*names, *["relation"] * bool(listing.linear), "bound"])
        for k, row in enumerate(listing.rows):
            relation = ["eq" if k in listing.linear else "<="] * bool(listing.linear)
            writer.writerow([*map(scan.decimal_text, negated(row[1:])), *relation, scan.decimal_text(row[0])])
    else:
        tagged = not all(row[0] for row in listing.rows)
        writer.writerow([*["kind"] * tagged, *names])
        for k, row in enumerate(listing.rows):
            tag = "line" if k in listing.linear else "point" if row[0] else "ray"
            writer.writerow([*[tag] * tagged, *map(scan.decimal_text, row[1:])])

"""Polyhedra as CSV: one point or one constraint a row."""

import csv
import re
from typing import IO

from polycr.foundation.errors import InputError, excerpt
from polycr.geometry.polytope.expressions import variables
from polycr.geometry.polytope.listings import Listing, Row, checked_dimension, negated, unit
from polycr.io.polyhedra import text as scan

_GENERATORS = {"point": 1, "vertex": 1, "ray": 0, "line": 0}
_BOUNDS = ("bound", "rhs")
_NUMBER_LIKE = re.compile(r"[-+−]?[.,]?\d|(?i:[-+]?(nan|inf|infinity|na))$")


def read(text: str) -> Listing:
    """Parse points, or constraints if there is a column of relations or a last column named `bound`."""
    table = _cells(text)
    if not table:
        raise scan.fault(1, "There are no rows. Give one point or one inequality a line.")
    top, first = table[0]
    header = [] if any(map(_NUMBER_LIKE.match, first)) else [cell.lower() for cell in table.pop(0)[1]]
    sample = [cell.lower() for cell in table[0][1]] if table else []
    if header[:1] == [""]:
        raise scan.fault(top, "The first column has no name, like one of row names. Name it or remove it.")
    related = header[-2:-1] == ["relation"] or any(re.match("[<>=≤≥]|(le|ge|eq)$", c) for c in sample[-2:-1])
    bounded = related or (bool(header) and header[-1] in _BOUNDS)
    tagged = not bounded and (header[:1] == ["kind"] or any(cell in _GENERATORS for cell in sample[:1]))
    with scan.on_line(top):
        d = checked_dimension(len(first) - related - bounded - tagged)
    rows: list[Row] = []
    linear = set()
    for at, cells in table:
        with scan.on_line(at):
            if len(cells) != len(first):
                raise InputError(f"There are {len(cells)} cells. Give {len(first)}, as on line {top}.")
            if bounded:
                relation = cells[d].lower() if related else "<="
                row, two_sided = scan.tabular_constraint(
                    scan.numbers(cells[:d], d), relation, scan.number(cells[-1])
                )
            else:
                tag = cells[0].lower() if tagged else "point"
                if tag not in _GENERATORS:
                    raise InputError(f"The kind {excerpt(cells[0])} is unknown. Use point, ray or line.")
                row, two_sided = (_GENERATORS[tag], *scan.numbers(cells[tagged:], d)), tag == "line"
        linear |= {len(rows)} if two_sided else set()
        rows.append(row)
    notes = []
    if not bounded and rows and not any(row[0] for row in rows):
        rows.append(unit(0, d + 1))
        notes.append("There is no point, so the rays start at the origin.")
    if not bounded and header[-1:] == ["b"] and header[:1] != ["a"]:
        notes.append("Read as points. For inequalities, name the last column `bound`.")
    return Listing("inequalities" if bounded else "generators", d, rows, frozenset(linear), notes)


def _cells(text: str) -> list[tuple[int, list[str]]]:
    """Each line's cells. Beside semicolons or tabs, a comma is a decimal point."""
    lines = [(at, line) for at, line in scan.numbered_lines(text) if line.strip(",;") and line[0] != "#"]
    bare = re.sub(r'"[^"]*"', "", lines[0][1]) if lines else ""
    delimiter = next((mark for mark in "\t;," if mark in bare), " ")
    table = []
    for at, line in lines:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True, strict=True))
        except csv.Error as error:
            raise scan.fault(at, f"This is no CSV row ({error}). Check its quotes.") from None
        cells = [cell.strip().removeprefix("'") for cell in cells]
        table.append((at, [cell.replace(",", ".") for cell in cells] if delimiter in "\t;" else cells))
    return table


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

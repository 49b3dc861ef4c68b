"""PORTA's formats: `.poi` for generators and `.ieq` for inequalities."""

import re
from typing import IO

from polycr.foundation.errors import InputError, excerpt
from polycr.geometry.numbers.rationals import primitive
from polycr.geometry.polytope.expressions import parse_expression, sum_text, variables
from polycr.geometry.polytope.listings import Kind, Listing, Row, checked_dimension, negated, unit
from polycr.io.polyhedra import text as scan

_SECTIONS: dict[str, Kind] = {
    "CONV_SECTION": "generators",
    "CONE_SECTION": "generators",
    "INEQUALITIES_SECTION": "inequalities",
}
_VECTORS = {"VALID", "LOWER_BOUNDS", "UPPER_BOUNDS", "ELIMINATION_ORDER"}
_KEYWORD = re.compile(r"[A-Z][A-Z_]+")


def read(text: str) -> Listing:
    """Parse a file. As in PORTA's `traf`, the bounds and the elimination order are no part of the set."""
    dimension, sections, trailing = _sections(text)
    kinds = [(_SECTIONS[name], at) for name, at, _ in sections if name in _SECTIONS]
    if not kinds:
        raise scan.fault(scan.last_line(text), f"There are no rows. Add one of: {', '.join(_SECTIONS)}.")
    if clash := next((at for kind, at in kinds if kind != kinds[0][0]), None):
        raise scan.fault(clash, "The file has both generators and inequalities. Keep one kind.")
    rows: list[Row] = []
    linear = set()
    for name, start, lines in sections:
        if name in _VECTORS and len(lines) != 1:
            raise scan.fault(start, f"{name} has {len(lines)} lines. Give one, of {dimension} numbers.")
        for at, line in lines:
            line = re.sub(r"^\(\s*\d+\s*\)", "", line)
            with scan.on_line(at):
                if name == "INEQUALITIES_SECTION":
                    left, relation, right = scan.split_relation(line)
                    row, is_equation = scan.constraint(
                        parse_expression(left, dimension), relation, parse_expression(right, dimension)
                    )
                    linear |= {len(rows)} if is_equation else set()
                    rows.append(row)
                else:
                    vector = scan.numbers(re.sub(r" ?/ ?", "/", " ".join(line.split())).split(), dimension)
                    rows += [(int(name == "CONV_SECTION"), *vector)] if name in _SECTIONS else []
    names = [name for name, _, _ in sections]
    inert = (name for name in names if name in _VECTORS - {"VALID"})
    notes = scan.unused(inert, "Only PORTA's vint and fmel read these.")
    if (
        kinds[0][0] == "generators"
        and not any(row[0] for row in rows)
        and (rows or "CONV_SECTION" not in names)
    ):
        rows.append(unit(0, dimension + 1))
        notes.append("There is no point, so the rays start at the origin.")
    if trailing:
        notes.append(f"Not used: the text after END, from line {trailing}.")
    return Listing(kinds[0][0], dimension, rows, frozenset(linear), notes)


def _sections(text: str) -> tuple[int, list[tuple[str, int, list[tuple[int, str]]]], int | None]:
    """The dimension, each section's keyword, line and content, and the first line after END."""
    lines = iter(scan.numbered_lines(text))
    at, line = next(lines, (1, ""))
    with scan.on_line(at):
        if not (match := re.fullmatch(r"DIM\s*=\s*(.*)", line)):
            raise InputError(f"Expected `DIM = n`, and found {excerpt(line)}. Start with the dimension.")
        dimension = checked_dimension(scan.whole(match[1], "the dimension"))
    sections: list[tuple[str, int, list[tuple[int, str]]]] = []
    in_comment = False
    for at, line in lines:
        word, *rest = line.split(maxsplit=1)
        if line == "END":
            return dimension, sections, next(lines, (None, ""))[0]
        if word == "COMMENT":
            in_comment = True
        elif word in _SECTIONS or word in _VECTORS:
            sections.append((word, at, [(at, tail) for tail in rest]))
            in_comment = False
        elif _KEYWORD.fullmatch(word) and (not in_comment or ("_" in word and not rest)):
            known = ", ".join([*_SECTIONS, *sorted(_VECTORS), "COMMENT", "END"])
            raise scan.fault(at, f"The keyword {excerpt(word)} is not supported. Use: {known}.")
        elif not in_comment:
            if not sections:
                raise scan.fault(at, f"{excerpt(line)} is in no section. Put the section's keyword above it.")
            sections[-1][2].append((at, line))
    raise scan.fault(at, "There is no line END, so the file may be cut short. End the file with it.")


def write(listing: Listing, stream: IO[str]) -> None:
    """Write a file for `traf`, which needs a VALID point if the origin is infeasible and knows no lines."""
    stream.write(f"DIM = {listing.dimension}\n")
    if listing.notes:
        stream.write("\nCOMMENT\n" + "".join(f"{note}\n" for note in listing.notes))
    if listing.kind == "generators":
        stream.write("\nCONV_SECTION\n")
        rays = [row for line in listing.two_sided() for row in (line[1:], negated(line[1:]))]
        for row in listing.one_sided():
            if row[0]:
                stream.write(scan.spaced(row[1:]))
            else:
                rays.append(row[1:])
        if rays:
            stream.write("\nCONE_SECTION\n" + "".join(map(scan.spaced, rays)))
    else:
        if listing.feasible is not None:
            stream.write("\nVALID\n" + scan.spaced(listing.feasible))
        stream.write("\nINEQUALITIES_SECTION\n")
        names = variables(listing.dimension)
        for relation, rows in (("==", listing.two_sided()), ("<=", listing.one_sided())):
            for bound, *slopes in map(primitive, rows):
                left = sum_text(negated(slopes), names).replace(" ", "") if any(slopes) else "0x1"
                stream.write(f"{left} {relation} {bound}\n")
    stream.write("\nEND\n")

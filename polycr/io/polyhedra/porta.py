"""PORTA's formats: `.poi` for generators and `.ieq` for inequalities."""

import itertools
import math
import re
from fractions import Fraction
from typing import IO

from polycr.foundation.errors import InputError, LimitError, excerpt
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
_LARGEST = 2**31 - 1
_LONGEST_LINE = 997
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
            line = re.sub(r"^\([^)]*\)", "", line)
            with scan.on_line(at):
                if name == "INEQUALITIES_SECTION":
                    left, relation, right = scan.split_relation("".join(line.split()))
                    # PORTA writes the inequality 0 ≤ 1 with nothing on the left.
                    row, is_equation = scan.constraint(
                        parse_expression(left or "0", dimension), relation, parse_expression(right, dimension)
                    )
                    linear |= {len(rows)} if is_equation else set()
                    rows.append(row)
                else:
                    vector = scan.numbers(re.sub(r" ?/ ?", "/", " ".join(line.split())).split(), dimension)
                    rows += [(int(name == "CONV_SECTION"), *vector)] if name in _SECTIONS else []
    names = [name for name, _, _ in sections]
    inert = (name for name in names if name in _VECTORS - {"VALID"})
    notes = scan.unused(inert, "Only PORTA's vint and fmel read these.")
    if kinds[0][0] == "generators":
        rows = scan.anchored(rows, notes) if rows or "CONV_SECTION" in names else [unit(0, dimension + 1)]
    if trailing:
        notes.append(f"Not used: the text after END, from line {trailing}.")
    return Listing(kinds[0][0], dimension, rows, frozenset(linear), notes)


def _sections(text: str) -> tuple[int, list[tuple[str, int, scan.Lines]], int | None]:
    """The dimension, each section's keyword, line and content, and the first line after END."""
    lines = iter(scan.numbered_lines(re.sub("#.*", "", text)))
    at, line = next(lines, (1, ""))
    with scan.on_line(at):
        if not (match := re.fullmatch(r"DIM\s*=\s*(.*)", line)):
            raise InputError(f"Expected `DIM = n`, and found {excerpt(line)}. Start with the dimension.")
        dimension = checked_dimension(scan.whole(match[1], "the dimension"))
    sections: list[tuple[str, int, scan.Lines]] = []
    in_comment = False
    for at, line in lines:
        word, *rest = line.split(maxsplit=1)
        if line == "END":
            return dimension, sections, next(lines, (None, ""))[0]
        if word.startswith("COMMENT"):
            in_comment = True
        elif (word in _SECTIONS or word in _VECTORS) and not (
            in_comment and re.search(r"[^\d\s/+-]", "".join(rest))
        ):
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
    """Write a file for `traf`, which needs a VALID point if the origin is infeasible and knows no lines.

    Raises LimitError for a number past 32 bits, which PORTA would misread, and for too long a line.
    """
    stream.write(f"DIM = {listing.dimension}\n")
    if listing.notes:
        stream.write("\nCOMMENT\n" + "".join(f"{line}\n" for line in scan.comments(listing.notes)))
    if listing.kind == "generators":
        if not len(listing.rows):
            raise InputError("PORTA has no empty set, and would read the origin. Choose another format.")
        stream.write("\nCONV_SECTION\n")
        rays = [row for line in listing.two_sided() for row in (line[1:], negated(line[1:]))]
        for row in listing.one_sided():
            if row[0]:
                stream.write(_vector(row[1:]))
            else:
                rays.append(row[1:])
        if rays:
            stream.write("\nCONE_SECTION\n" + "".join(_vector(_fitted(ray)) for ray in rays))
    else:
        if listing.feasible is not None:
            stream.write("\nVALID\n" + _vector(listing.feasible))
        stream.write("\nINEQUALITIES_SECTION\n")
        names = variables(listing.dimension)
        for relation, rows in (("==", listing.two_sided()), ("<=", listing.one_sided())):
            for bound, *slopes in map(_fitted, rows):
                left = sum_text(negated(slopes), names).replace(" ", "") if any(slopes) else "0x1"
                stream.write(_line(f"{left} {relation} {bound}\n", (bound, *slopes)))
    stream.write("\nEND\n")


def fits(row: Row) -> bool:
    """Whether PORTA, which reads 32-bit numerators and denominators, gets these numbers."""
    return scan.height(row) <= _LARGEST


def _fitted(row: Row) -> Row:
    """The row itself if it fits, or else a positive multiple that does, if one is found."""
    if fits(row):
        return row
    whole = primitive(row)
    sizes = sorted({abs(entry) for entry in whole if entry})
    divisors = itertools.chain([1], sizes, (math.gcd(a, b) for a, b in itertools.pairwise(sizes)))
    return next(filter(fits, (tuple(Fraction(entry, k) for entry in whole) for k in divisors)), row)


def _vector(row: Row) -> str:
    return _line(scan.spaced(row), row)


def _line(text: str, numbers: Row) -> str:
    if not fits(numbers):
        raise LimitError(
            f"PORTA reads 32-bit integers, and would get another set from {excerpt(text.strip(), 60)}. "
            "Choose another format, or give numbers with fewer digits."
        )
    if len(text) > _LONGEST_LINE + 1:
        raise LimitError(
            f"PORTA reads lines of at most {_LONGEST_LINE} characters, and a row needs {len(text) - 1}. "
            "Choose another format."
        )
    return text

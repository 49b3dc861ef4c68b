"""The Polyhedra format of cddlib and lrs: `.ine` and `.ext` files."""

import dataclasses
import itertools
import re
from collections.abc import Iterator
from typing import IO

from polycr.foundation.errors import InputError, excerpt
from polycr.geometry.polytope.listings import Listing, Objective, Row, checked_dimension, dehomogenised, unit
from polycr.io.polyhedra import text as scan
from polycr.io.polyhedra.cdd_options import KINDS, LINEARITY, read_options, uncommented

# A line that opens with `begin`, or the word anywhere outside a comment if the matrix's header follows.
_BEGIN = re.compile(
    r"(?im)^[ \t]*(?P<alone>begin)(?=[ \t]*$|[ \t]+[\d*])"
    r"|^(?:[ \t]*[^\s*]\S*(?=[ \t]))*?[ \t]+(?P<inside>begin)"
    r"(?=\s+(?:\d+|\*+)\s+\d+\s+(?:integer|rational|real)\b)"
)
_UNCOUNTED = re.compile(r"\*+\s+\d+\s+(?i:integer|rational|real)\b")
# What lrs prints between its rows under `incidence`, `printcobasis` and `printslack`.
_ANNOTATION = re.compile(r"[VF]#\d|slack ineq:|#")
_OBEYED_IN_COMMENTS = re.compile(rf"(?<!\S)(?=begin|{'|'.join([*KINDS, *LINEARITY])})")


def read(text: str) -> Listing:
    """Parse a file. Numbers are in free format, and `real` ones are read as the exact decimals written."""
    text = _last_attempt(text)
    if not (begin := _BEGIN.search(text)):
        cause = "There is no line `begin`. Put one before the matrix."
        if "No feasible solution" in text:
            cause = "lrs found the set empty, and wrote no matrix to tell its dimension. Give lrs's input."
        raise scan.fault(scan.last_line(text), cause)
    head = scan.numbered_lines(text[: begin.start(begin.lastgroup or 0)])
    lines = iter(scan.numbered_lines(text[begin.end() :], start=text.count("\n", 0, begin.end()) + 1))
    tail: scan.Lines = []
    width, rows, starts = _matrix(_words(lines, tail), scan.last_line(text))
    tail += lines
    second = [at for at, line in tail if _BEGIN.match(line)]
    if second:
        tail = list(itertools.takewhile(lambda e: e[0] < second[0] and e[1] not in KINDS, tail))
    options = read_options(head, tail, width - 1)
    notes = options.notes + [f"Not used: the second matrix, on line {at}." for at in second[:1]]

    for position, at in options.linear.items():
        if not 0 <= position < len(rows):
            raise scan.fault(at, f"`linearity` names row {position + 1} of {len(rows)}. Count from 1.")
    linear = frozenset(options.linear)
    if options.kind == "generators":
        for row, at in zip(rows, starts):
            if row[0] < 0:
                raise scan.fault(at, f"A generator starts with {row[0]}. Use 1 for a point, 0 for a ray.")
        if free := [k for k in sorted(linear) if rows[k][0]]:
            rows, linear = _from_apex(rows, free[0]), linear - {free[0]}
            notes.append("A point under `linearity` may have negative weight, as in cddlib and lrs.")
        rows = scan.anchored(rows, notes)
    elif options.nonnegative:
        rows += [unit(k, width) for k in range(1, width)]
    listing = Listing(options.kind, width - 1, rows, linear, notes)
    objective = options.objective and Objective(*options.objective, listing, options.lp_only)
    return dataclasses.replace(listing, kept=options.kept, objective=objective)


def _last_attempt(text: str) -> str:
    """On overflow, lrs breaks off its matrix and starts afresh. Earlier attempts become blank lines."""
    start = 0
    for banner in re.finditer(r"(?m)^\*lrs:lrslib", text):
        earlier = text[start : banner.start()]
        if (
            _BEGIN.search(earlier)
            and not re.search(r"(?m)^end\b", earlier)
            and _BEGIN.search(text, banner.end())
        ):
            start = banner.start()
    return "\n" * text.count("\n", 0, start) + text[start:]


def _from_apex(rows: list[Row], apex: int) -> list[Row]:
    """If p has any weight, then (1 - t)p + tq is p + t(q - p): each other point q becomes a direction."""
    point = dehomogenised(rows[apex])
    return [
        point if k == apex else tuple(a - row[0] * b for a, b in zip(row, point))
        for k, row in enumerate(rows)
    ]


def _words(lines: Iterator[tuple[int, str]], tail: scan.Lines) -> Iterator[tuple[int, str]]:
    """The words down to `end`, with their lines. The rest of that line goes to `tail`."""
    for at, line in lines:
        if _ANNOTATION.match(line):
            continue
        words = line.split() if "*" not in line or _UNCOUNTED.match(line) else uncommented(line)[0]
        for k, word in enumerate(words):
            if word[0] == "#":
                break
            if word.lower() == "end" and words[k + 1 :]:
                tail.append((at, " ".join(words[k + 1 :])))
            yield at, word


def _matrix(words: Iterator[tuple[int, str]], last: int) -> tuple[int, list[Row], list[int]]:
    """The number of columns, the rows, and the line on which each row starts."""
    header = [next(words, (last, "")) for _ in range(3)]
    (top, height), (_, columns), (_, number_type) = header
    with scan.on_line(top):
        promised = None if set(height) == {"*"} else scan.whole(height, "the number of rows")
        width = checked_dimension(scan.whole(columns, "the number of columns") - 1) + 1
        if number_type.lower() not in ("integer", "rational", "real"):
            raise InputError(f"The number type {excerpt(number_type)} is unknown. Write `rational`.")
    entries, places = [], []
    for at, word in words:
        if word.lower() == "end":
            break
        try:
            entries.append(scan.number(word))
        except InputError:
            with scan.on_line(at):
                raise
        places.append(at)
    else:
        raise scan.fault(
            last, "There is no line `end`, so the file may be cut short. End the matrix with it."
        )
    if len(entries) % width:
        # Point at the first row that ends in the middle of a line, or else at the last one.
        uneven = (k for k in range(width, len(places), width) if places[k - 1] == places[k])
        start = next(uneven, len(places) // width * width + width) - width
        count = places.count(places[start])
        raise scan.fault(places[start], f"This line has {count} numbers, and rows need {width}. Correct it.")
    if promised not in (None, len(entries) // width):
        raise scan.fault(
            top, f"{promised} rows are promised, and {len(entries) // width} follow. Correct one."
        )
    return width, [tuple(entries[k : k + width]) for k in range(0, len(entries), width)], places[::width]


def write(listing: Listing, stream: IO[str]) -> None:
    """Write a file for the exact builds of cddlib and lrs, which refuse the number type `real`."""
    # cddlib obeys a keyword even in a comment, unless something is joined to its front.
    stream.writelines(f"* {_OBEYED_IN_COMMENTS.sub('_', line)}\n" for line in scan.comments(listing.notes))
    stream.write("H-representation\n" if listing.kind == "inequalities" else "V-representation\n")
    if listing.linear:
        stream.write(
            scan.spaced(["linearity", len(listing.linear), *(k + 1 for k in sorted(listing.linear))])
        )
    # lrs refuses a matrix without rows, so the whole space is 1 ≥ 0.
    whole = listing.kind == "inequalities" and not len(listing.rows)
    rows = [unit(0, listing.dimension + 1)] if whole else listing.rows
    stream.write(f"begin\n{len(rows)} {listing.dimension + 1} rational\n")
    stream.writelines(map(scan.spaced, rows))
    stream.write("end\n")

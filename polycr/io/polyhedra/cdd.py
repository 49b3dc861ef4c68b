"""The Polyhedra format of cddlib and lrs: `.ine` and `.ext` files."""

import difflib
import re
from collections.abc import Iterator
from typing import IO

from polycr.foundation.errors import InputError, excerpt
from polycr.geometry.polytope.listings import Kind, Listing, Row, checked_dimension, unit
from polycr.io.polyhedra import text as scan

_KINDS: dict[str, Kind] = {"h-representation": "inequalities", "v-representation": "generators"}
_LINEARITY = {"linearity", "equality", "partial_enum"}

# These steer the other program's search or ask it for more output. The set stays the same.
_INERT = set(
    """adjacency incidence input_adjacency input_incidence allbases cache debug digits dualperturb
    geometric maximize minimize printcobasis printslack redund redund_list testlin verbose volume threads
    startingcobasis lexmin lexmax minindex maxindex mincutoff maxcutoff mixcutoff random dynout_off
    stdout_off logfile_on""".split()  # noqa: SIM905
)
# These change the set or cut the answer short. Before `begin`, any other text is a comment.
_ALTERING = set(
    """bound eliminate estimates extract hull lponly maxdepth maxoutput mindepth preprojection project
    restart strict_inequality truncate voronoi""".split()  # noqa: SIM905
)
_NUMERIC = re.compile(r"[\d\s+\-./eE]*")

Lines = Iterator[tuple[int, str]]


def read(text: str) -> Listing:
    """Parse a file. Numbers are in free format, and `real` ones are read as the exact decimals written."""
    lines = (entry for entry in scan.numbered_lines(text))
    options = _Options()
    for at, line in lines:
        first, *rest = line.lower().split()
        if first == "begin" and (not rest or re.match(r"[\d*]", rest[0])):
            break
        with scan.on_line(at):
            options.read(at, line, after_end=False)
    else:
        raise scan.fault(scan.last_line(text), "There is no line `begin`. Put one before the matrix.")
    width, rows, starts = _matrix(_words(at, rest, lines), scan.last_line(text))
    for at, line in lines:
        with scan.on_line(at):
            options.read(at, line, after_end=True)

    for position, at in options.linear.items():
        if not 0 <= position < len(rows):
            raise scan.fault(at, f"`linearity` names row {position + 1} of {len(rows)}. Count from 1.")
    notes = scan.unused(options.inert, "Such options leave the set as it is.")
    notes += scan.unused(options.doubtful, "Unknown text before `begin` is a comment.")
    kind = options.kind or "inequalities"
    if kind == "generators":
        if options.nonnegative:
            raise scan.fault(options.nonnegative, "`nonnegative` is for inequalities only. Remove it.")
        for position, (row, at) in enumerate(zip(rows, starts)):
            if row[0] < 0:
                raise scan.fault(at, f"A generator starts with {row[0]}. Use 1 for a point, 0 for a ray.")
            if row[0] and position in options.linear:
                raise scan.fault(at, "`linearity` on a point is not supported. Give the line's direction.")
        if rows and not any(row[0] for row in rows):
            rows.append(unit(0, width))
            notes.append("There is no point, so the rays start at the origin.")
    elif options.nonnegative:
        rows += [unit(k, width) for k in range(1, width)]
    return Listing(kind, width - 1, rows, frozenset(options.linear), notes)


class _Options:
    """What the lines around the matrix say. Line numbers are kept for later errors."""

    def __init__(self) -> None:
        self.kind: Kind | None = None
        self.linear: dict[int, int] = {}
        self.nonnegative = 0
        self.inert: list[str] = []
        self.doubtful: list[str] = []
        self.numbers_may_follow = False

    def read(self, at: int, line: str, *, after_end: bool) -> None:
        word, *rest = line.split()
        keyword = word.lower()
        if self.numbers_may_follow and _NUMERIC.fullmatch(line):
            return  # An objective goes on, or `redund` lists rows under a comment.
        self.numbers_may_follow = line[0] in "*#" or keyword in _INERT
        like_option = after_end or _NUMERIC.fullmatch(" ".join(rest))
        if keyword in _KINDS:
            if self.kind not in (None, _KINDS[keyword]):
                raise InputError(f"{excerpt(word)} contradicts an earlier line. Keep one representation.")
            self.kind = _KINDS[keyword]
        elif keyword in _LINEARITY and (like_option or rest[0][0].isdigit()):
            count, *rows = (scan.whole(entry, "a number after `linearity`") for entry in rest or [""])
            if count != len(rows):
                raise InputError(f"`{keyword}` promises {count} rows and names {len(rows)}. Make them agree.")
            self.linear.update((row - 1, at) for row in rows)
        elif keyword == "nonnegative" and not rest:
            self.nonnegative = at
        elif keyword in _INERT and like_option:
            self.inert.append(keyword)
        elif line[0] not in "*#" and (
            after_end or (like_option and (keyword in _ALTERING or _is_misspelt(keyword)))
        ):
            raise InputError(
                f"The keyword {excerpt(word)} is not supported here. Remove it, or start a comment with *."
            )
        elif line[0] not in "*#" and like_option and word.isidentifier() and at > 1:
            self.doubtful.append(excerpt(line))


def _is_misspelt(keyword: str) -> bool:
    return bool(difflib.get_close_matches(keyword, [*_KINDS, "linearity", "nonnegative"], cutoff=0.8))


def _words(at: int, first: list[str], lines: Lines) -> Lines:
    """The words after `begin`, with their lines, down to `end`."""
    yield from ((at, word) for word in first)
    for at, line in lines:
        if line[0] not in "*#" or re.match(r"\*+\s+\d+\s+(?i:integer|rational|real)$", line):
            words = line.split()
            if "end" in map(str.lower, words[:-1]):
                raise scan.fault(at, "Text follows `end`. Put it on its own line.")
            yield from ((at, word) for word in words)


def _matrix(words: Lines, last: int) -> tuple[int, list[Row], list[int]]:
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
    stream.writelines(f"* {note}\n" for note in listing.notes)
    stream.write("H-representation\n" if listing.kind == "inequalities" else "V-representation\n")
    if listing.linear:
        stream.write(
            scan.spaced(["linearity", len(listing.linear), *(k + 1 for k in sorted(listing.linear))])
        )
    stream.write(f"begin\n{len(listing.rows)} {listing.dimension + 1} rational\n")
    stream.writelines(map(scan.spaced, listing.rows))
    stream.write("end\n")

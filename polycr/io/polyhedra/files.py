"""Reading a Polytope from a file of any format, and writing one."""

import dataclasses
import gzip
import io
import os
import re
import zlib
from collections.abc import Collection, Iterable
from fractions import Fraction
from pathlib import Path
from typing import IO, Any

from polycr.foundation.errors import InputError, excerpt
from polycr.foundation.files import PathLike, read_bytes, write_text
from polycr.geometry.numbers.rationals import primitive
from polycr.geometry.polytope.affine import AffineMap, affine_map
from polycr.geometry.polytope.listings import Listing, Row, dehomogenised, negated, unit
from polycr.geometry.polytope.polyhedra import Polytope
from polycr.geometry.polytope.redundancy import separating
from polycr.io.polyhedra import cdd, matlab, normaliz, porta, qtest, sheet
from polycr.io.polyhedra import text as scan

WRITERS = {"cdd": cdd.write, "porta": porta.write, "normaliz": normaliz.write, "csv": sheet.write}
_READERS = {"cdd": cdd.read, "porta": porta.read, "csv": sheet.read, "qtest": qtest.read}

_SUFFIXES = {
    ".ine": ("cdd", "inequalities"),
    ".ext": ("cdd", "generators"),
    ".ieq": ("porta", "inequalities"),
    ".poi": ("porta", "generators"),
    ".in": ("normaliz", None),
    ".csv": ("csv", None),
    ".tsv": ("csv", None),
}
_SIGNATURES = {
    "porta": re.compile(r"\A(\s*#.*\n)*\s*DIM\s*="),
    "normaliz": re.compile(r"(?m)(^|\*/)[ \t]*amb_space\b"),
    "cdd": re.compile(r"(?mi)^[ \t]*(begin|[HV]-representation)\s|^\*lrs:|\bbegin\s+[\d*]+\s+\d+\s+[a-z]"),
}
_SIDES = {
    "inequalities": "inequalities",
    "facets": "inequalities",
    "generators": "generators",
    "vertices": "generators",
}


def read_polytope(
    path: PathLike,
    *,
    format: str | None = None,
    symmetries: PathLike | Iterable[Any] = (),
    theory: str | None = None,
    **options: Any,
) -> Polytope:
    """Read a polyhedron from a cdd/lrs, PORTA, Normaliz, QTEST or CSV file, or from standard input for `-`.

    The format is told from the content and the name, unless given. `theory` names one of several in a
    MAT file that QTEST saved. `symmetries` is a list, as for Polytope, or the path of a file with one a
    line. `engine` and `jobs` are as for Polytope.

    A cdd or lrs file with `project` or `eliminate` gives the projection, and its `maximize` or `minimize`
    is answered by the result's `optimum`.

    Raises InputError, with the line number, for a malformed file or an unsupported keyword.
    """
    given = _read_symmetries(symmetries) if isinstance(symmetries, str | os.PathLike) else symmetries
    maps = [affine_map(symmetry) for symmetry in given]
    stated, *sections = _readings(path, format and _checked_format(format, [*WRITERS, "qtest"]), theory)
    # Normaliz grades a cone by itself if the extreme rays have height 1, and then speaks of a polytope.
    for section in sections:
        if all(len(m.rows) == section.dimension for m in maps) and _is_whole_cone(section):
            polytope = Polytope(section, symmetries=maps, **options)
            if polytope.vertices and polytope.is_bounded and _is_integral(polytope):
                return polytope
    if stated.kept is not None:
        shadow = Polytope(stated, **options).project(stated.kept).listing
        stated = dataclasses.replace(shadow, notes=stated.notes, objective=stated.objective)
    return Polytope(stated, symmetries=maps, **options)


def _is_whole_cone(section: Listing) -> bool:
    """Whether the cone has no point below height 0, which the section would miss."""
    height = unit(0, section.dimension + 1)
    return section.kind == "generators" or not separating(
        height, list(section.one_sided()), section.two_sided()
    )


def _is_integral(polytope: Polytope) -> bool:
    return all(entry.denominator == 1 for vertex in polytope.vertices for entry in vertex)


def _readings(path: PathLike, format: str | None, theory: str | None) -> list[Listing]:
    """The set that a file states, and then any other that Normaliz might mean by it."""
    content = _content(path)
    is_binary = content.startswith(b"MATLAB ") or _suffix(path) == ".mat"
    if theory is not None and not is_binary:
        raise InputError(f"{path} is no MAT file, so it has no theories to choose from. Name none.")
    text = "" if is_binary else scan.decoded(content)
    if "\0" in text or (is_binary and format not in (None, "qtest")):
        raise InputError(f"{path} is no text file. Save it as CSV, or from QTEST as a MAT file.")
    if not content.strip() and not is_binary:
        raise InputError(f"{path}, line 1: The file is empty, and has no rows. Check what wrote it.")
    format = "qtest" if is_binary else format or _detected(path, text)
    try:
        if is_binary:
            return [matlab.read(content, theory)]
        if format == "normaliz":
            return normaliz.readings(text)
        listing = _READERS[format](text)
    except InputError as error:
        raise type(error)(f"{path} ({format} format), {error}") from None
    return [_with_bounds(path, listing) if format == "csv" else listing]


def _with_bounds(path: PathLike, listing: Listing) -> Listing:
    """Join `A.csv` to a `b.csv` beside it, or `name_A.csv` to `name_b.csv`, as Ax ≤ b."""
    name, renamed = re.subn(r"(?<![^_.-])A(?=\.\w+$)", "b", Path(path).name)
    other = Path(path).with_name(name) if renamed else None
    if other is None or not other.is_file() or listing.kind != "generators":
        return listing
    bounds = _readings(other, "csv", None)[0]
    b = [entry for row in bounds.rows for entry in row[1:]]
    if len(b) != len(listing.rows) or 1 not in (bounds.dimension, len(bounds.rows)):
        raise InputError(
            f"{other} is taken for b in Ax ≤ b, and is no vector of {len(listing.rows)} numbers. "
            f"Correct it, or rename {path} if its rows are points."
        )
    rows = [(bound, *negated(row[1:])) for bound, row in zip(b, listing.rows)]
    notes = [f"Read as A in Ax ≤ b, with b from {name}."]
    return Listing("inequalities", listing.dimension, rows, notes=notes, labels=listing.labels)


def _content(path: PathLike) -> bytes:
    content = read_bytes(path)
    try:
        return gzip.decompress(content) if content.startswith(b"\x1f\x8b") else content
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"Cannot unpack {path}: {error}. Get a whole copy.") from None


def _suffix(path: PathLike) -> str:
    return Path(path).suffix.lower()


def _detected(path: PathLike, text: str) -> str:
    if marked := next((name for name, pattern in _SIGNATURES.items() if pattern.search(text)), None):
        return marked
    named, _ = _SUFFIXES.get(_suffix(os.fspath(path).removesuffix(".gz")), (None, None))
    if named not in (None, "csv"):
        return named
    # Version 2 of Normaliz starts with two sizes, like QTEST, and has a word right after the matrix.
    if not named and (sizes := re.match(r"\s*(\d{1,9})\s+(\d{1,9})\s", text)):
        after = text.split()[2 + int(sizes[1]) * int(sizes[2]) :]
        if after and after[0][0].islower() and after[0].lower() != "equalities":
            return "normaliz"
    return "qtest" if qtest.is_specification(text) or qtest.is_theory(text) else "csv"


def _checked_format(format: str, known: Collection[str]) -> str:
    name = "cdd" if format.lower() == "lrs" else format.lower()
    if name not in known:
        raise InputError(
            f"The format {excerpt(format)} is not available here. Choose from: {', '.join(known)}."
        )
    return name


def _read_symmetries(path: PathLike) -> list[AffineMap]:
    """One map a line: the image of x, like `x2, 1 - x1`, or a permutation of 1…d, like `2 1`."""
    maps = []
    for at, line in scan.numbered_lines(scan.decoded(read_bytes(path))):
        line = line.partition("#")[0]
        if re.fullmatch(r"[\d\s,]+", line):
            line = ",".join(f"x{word}" for word in line.replace(",", " ").split())
        try:
            maps += [affine_map(line)] if line else []
        except InputError as error:
            raise type(error)(f"{path}, line {at}: {error}") from None
    return maps


def write_polytope(
    polytope: Polytope, target: PathLike | IO[str], *, format: str | None = None, to: str | None = None
) -> None:
    """Write one description, without redundancy, to a path or a stream.

    `to` is "inequalities" or "generators", and `format` is cdd, porta, normaliz or csv. Both follow from
    the file's suffix where they can. Otherwise the format is cdd, and `to` the side that was not given.

    Raises InputError, and writes nothing, if the format's own program would read another set.
    """
    suffix = _suffix(target) if isinstance(target, str | os.PathLike) else ""
    named_format, named_side = _SUFFIXES.get(suffix, (None, None))
    format = _checked_format(format or named_format or "cdd", WRITERS)
    side = to or named_side or ("generators" if polytope.given_as == "inequalities" else "inequalities")
    if side not in _SIDES:
        raise InputError(f"Cannot convert to {excerpt(side)}. Choose from: {', '.join(_SIDES)}.")
    if named_side not in (None, _SIDES[side]):
        raise InputError(f"The suffix of {target} stands for {named_side}, not {side}. Choose another name.")
    listing = polytope.to_listing("generators" if _SIDES[side] == "generators" else "inequalities")
    stream = io.StringIO()
    WRITERS[format](_for_porta(polytope, listing) if format == "porta" else listing, stream)
    text = stream.getvalue().replace(",", "\t") if (format, suffix) == ("csv", ".tsv") else stream.getvalue()
    if isinstance(target, str | os.PathLike):
        write_text(target, text)
    else:
        target.write(text)


def _for_porta(polytope: Polytope, listing: Listing) -> Listing:
    """Give rows back the scale that they came in, if it fits PORTA's integers, and find a VALID point."""
    given = polytope.listing.rows if polytope.given_as == listing.kind else []
    scales = {
        primitive(row): row
        for row in given
        if porta.fits(row) and (listing.kind == "inequalities" or not row[0])
    }
    listing = dataclasses.replace(listing, rows=[scales.get(primitive(row), row) for row in listing.rows])
    if listing.kind == "generators":
        return listing
    origin = unit(0, listing.dimension + 1)
    found = separating(negated(origin), list(listing.one_sided()), listing.two_sided())
    if found is None:
        raise InputError("The set is empty, and PORTA needs a VALID point of it. Choose another format.")
    point: Row = dehomogenised(found)[1:]
    if not porta.fits(point):
        nearby: list[Row] = [
            origin[1:],
            *(tuple(Fraction(x).limit_denominator(10**k) for x in point) for k in range(10)),
        ]
        inside = [candidate for candidate in nearby if porta.fits(candidate) and candidate in polytope]
        point = next(filter(porta.fits, inside or polytope.vertices), point)
    return dataclasses.replace(listing, feasible=point)

"""Reading a Polytope from a file of any format, and writing one."""

import dataclasses
import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import IO, Any

from polycr.foundation.errors import InputError, excerpt
from polycr.foundation.files import PathLike, atomic_writer, read_bytes
from polycr.geometry.polytope.affine import AffineMap, affine_map
from polycr.geometry.polytope.listings import Listing, Row, dehomogenised, negated, unit
from polycr.geometry.polytope.polyhedra import Polytope
from polycr.geometry.polytope.redundancy import separating
from polycr.io.polyhedra import cdd, normaliz, porta, sheet
from polycr.io.polyhedra import text as scan

WRITERS = {"cdd": cdd.write, "porta": porta.write, "normaliz": normaliz.write, "csv": sheet.write}
_READERS = {"cdd": cdd.read, "porta": porta.read, "csv": sheet.read}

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
    "porta": r"\A\s*DIM\s*=",
    "normaliz": r"(?m)(^|\*/)[ \t]*amb_space\b",
    "cdd": r"(?mi)^[ \t]*(begin|[HV]-representation)\s",
}
_SIDES = {
    "inequalities": "inequalities",
    "facets": "inequalities",
    "generators": "generators",
    "vertices": "generators",
}


def read_polytope(
    path: PathLike, *, format: str | None = None, symmetries: PathLike | Iterable[Any] = (), **options: Any
) -> Polytope:
    """Read a polyhedron from a cdd/lrs, PORTA, Normaliz or CSV file, or from standard input for `-`.

    The format is told from the content and the name, unless given. `symmetries` is a list, as for
    Polytope, or the path of a file with one a line. `engine` and `jobs` are as for Polytope.

    Raises InputError, with the line number, for a malformed file or an unsupported keyword.
    """
    given = _read_symmetries(symmetries) if isinstance(symmetries, str | os.PathLike) else symmetries
    maps = [affine_map(symmetry) for symmetry in given]
    text = _text(path)
    format = _checked_format(format or _detected(path, text))
    try:
        stated, *sections = normaliz.readings(text) if format == "normaliz" else [_READERS[format](text)]
    except InputError as error:
        raise type(error)(f"{path} ({format} format), {error}") from None
    # Normaliz grades a cone by itself if the extreme rays have height 1, and then speaks of a polytope.
    for section in sections:
        if all(len(m.rows) == section.dimension for m in maps) and _is_whole_cone(section):
            polytope = Polytope(section, symmetries=maps, **options)
            if polytope.vertices and polytope.is_bounded and _is_integral(polytope):
                return polytope
    return Polytope(stated, symmetries=maps, **options)


def _is_whole_cone(section: Listing) -> bool:
    """Whether the cone has no point below height 0, which the section would miss."""
    height = unit(0, section.dimension + 1)
    return section.kind == "generators" or not separating(
        height, list(section.one_sided()), section.two_sided()
    )


def _is_integral(polytope: Polytope) -> bool:
    return all(entry.denominator == 1 for vertex in polytope.vertices for entry in vertex)


def _text(path: PathLike) -> str:
    content = read_bytes(path)
    # Only comments and column names can hold anything but ASCII, so a wrong guess there does no harm.
    return content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", "replace")


def _by_suffix(path: object) -> tuple[str | None, str | None]:
    is_path = isinstance(path, str | os.PathLike)
    return _SUFFIXES.get(Path(path).suffix.lower() if is_path else "", (None, None))  # type: ignore[arg-type]


def _detected(path: PathLike, text: str) -> str:
    marked = (name for name, pattern in _SIGNATURES.items() if re.search(pattern, text))
    version_2 = re.match(r"\s*\d+\s+\d+\s", text) and text.rstrip()[-1].isalpha()
    return next(marked, None) or _by_suffix(path)[0] or ("normaliz" if version_2 else "csv")


def _checked_format(format: str) -> str:
    name = "cdd" if format.lower() == "lrs" else format.lower()
    if name not in WRITERS:
        raise InputError(f"Unknown format {excerpt(format)}. Choose from: {', '.join(WRITERS)}.")
    return name


def _read_symmetries(path: PathLike) -> list[AffineMap]:
    """One map a line: the image of x, like `x2, 1 - x1`, or a permutation of 1…d, like `2 1`."""
    maps = []
    for at, line in scan.numbered_lines(_text(path)):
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
    """
    named_format, named_side = _by_suffix(target)
    format = _checked_format(format or named_format or "cdd")
    side = to or named_side or ("generators" if polytope.given_as == "inequalities" else "inequalities")
    if side not in _SIDES:
        raise InputError(f"Cannot convert to {excerpt(side)}. Choose from: {', '.join(_SIDES)}.")
    if named_side not in (None, _SIDES[side]):
        raise InputError(f"The suffix of {target} stands for {named_side}, not {side}. Choose another name.")
    listing = polytope.to_listing("generators" if _SIDES[side] == "generators" else "inequalities")
    if format == "porta" and listing.kind == "inequalities":
        listing = dataclasses.replace(listing, feasible=_feasible_point(listing))
    if isinstance(target, str | os.PathLike):
        with atomic_writer(target) as stream:
            WRITERS[format](listing, stream)
    else:
        WRITERS[format](listing, target)


def _feasible_point(listing: Listing) -> Row | None:
    found = separating(
        negated(unit(0, listing.dimension + 1)), list(listing.one_sided()), listing.two_sided()
    )
    return found and dehomogenised(found)[1:]

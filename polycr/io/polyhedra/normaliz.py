"""What a Normaliz input file means as a polyhedron, and how to write one."""

import math
from typing import IO

from polycr.geometry.numbers.linear import dot, gcd_on_kernel, nullspace
from polycr.geometry.numbers.rationals import primitive
from polycr.geometry.polytope.listings import Kind, Listing, Row, checked_dimension, negated, unit
from polycr.geometry.polytope.redundancy import separating
from polycr.io.polyhedra import text as scan
from polycr.io.polyhedra.normaliz_syntax import STEERING, Item, parse

_LATTICES = {"cone_and_lattice", "normalization"}
_GENERATORS = {*_LATTICES, "cone", "integral_closure", "subspace", "polytope", "vertices"}
_SIGNS = {"signs", "nonnegative"}
_EQUATIONS = {"equations", "inhom_equations"}
_CONSTRAINTS = {"inequalities", "hyperplanes", "inhom_inequalities", *_SIGNS, *_EQUATIONS}
_INHOMOGENEOUS = {"vertices", "inhom_inequalities", "inhom_equations"}
_DEGREES = {"grading", "total_degree", "dehomogenization"}
# By the manual, each of these keeps Normaliz from dividing the grading.
_KEEP_GRADING = set(
    """NoGradingDenom Volume EuclideanVolume RenfVolume LatticePoints NumberLatticePoints
    LatticePointTriangulation IntegerHull EhrhartSeries EhrhartQuasiPolynomial Integral
    EuclideanIntegral Symmetrize""".split()  # noqa: SIM905
)

Entry = tuple[Row, bool]
"""A row, and whether it is an equation or a line."""


def readings(text: str) -> list[Listing]:
    """The stated set and, for a cone without a grading, its section where the last coordinate is 1."""
    d, items = parse(text)
    names = {item.name for item in items}
    if names & _GENERATORS and (clash := next((i for i in items if i.name in _CONSTRAINTS), None)):
        raise scan.fault(clash.line, f"`{clash.name}` beside generators is not supported. Keep one kind.")
    kind: Kind = "generators" if names & _GENERATORS else "inequalities"
    notes = scan.unused((i.name for i in items if i.name in STEERING), "Such goals leave the set as it is.")
    if names & {"IntegerHull", "ProjectCone", "projection_coordinates"}:
        notes.append("This is the set as given, not its integer hull or its projection.")
    if names & _LATTICES:
        notes.append("The cone is read with all its real points, not only those of the lattice.")
    converted = "convert_equations" in names and names & _EQUATIONS
    if kind == "inequalities" and not converted and not names & (_CONSTRAINTS - _EQUATIONS):
        items.append(Item("nonnegative", 1))
        notes.append("There is no inequality, so every coordinate is nonnegative, as in Normaliz.")
    entries = [entry for item in items for entry in _entries(item, d)]
    degrees = sorted((i for i in items if i.name in _DEGREES), key=lambda i: i.name != "dehomogenization")
    if "polytope" in names:
        degrees.insert(
            0, next(Item("polytope", i.line, [unit(d - 1, d)]) for i in items if i.name == "polytope")
        )

    if names & _INHOMOGENEOUS:
        if clash := next((item for item in degrees if item.name in ("polytope", "dehomogenization")), None):
            raise scan.fault(clash.line, f"`{clash.name}` does not go with inhomogeneous input. Remove one.")
        notes += scan.unused((item.name for item in degrees), "Inhomogeneous input needs no grading.")
    elif degrees:
        notes += scan.unused((item.name for item in degrees[1:]), f"`{degrees[0].name}` sets the degree.")
        level = 1
        if degrees[0].name in ("grading", "total_degree"):
            divisor = _grading_denominator(kind, d, entries, _form(degrees[0], d), bool(names & _LATTICES))
            keeping = sorted(names & _KEEP_GRADING)
            if divisor > 1 and keeping:
                notes.append(
                    f"Because of {keeping[0]}, the grading is not divided by {divisor}, as in Normaliz."
                )
            elif divisor > 1:
                level = divisor
                notes.append(
                    f"Every lattice point's degree is a multiple of {divisor}, so Normaliz divides "
                    "the grading by that. To keep it as written, add NoGradingDenom."
                )
        return [_section(kind, d, entries, degrees[0], notes, level)]
    sections = []
    upright = kind == "inequalities" or all(row[-1] > 0 and not linear for row, linear in entries)
    if not names & _INHOMOGENEOUS and d > 1 and upright:
        sections.append(_section(kind, d, entries, Item("grading", 1, [unit(d - 1, d)]), notes))
    if (
        kind == "generators"
        and not any(row[0] for row, _ in entries)
        and (entries or "vertices" not in names)
    ):
        entries.append((unit(0, d + 1), False))
    return [_listing(kind, d, entries, notes), *sections]


def _entries(item: Item, d: int) -> list[Entry]:
    """The item's rows, with the constant or the denominator first."""
    if item.name in _SIGNS:
        signs = item.rows[0] if item.rows else [1] * d
        if set(signs) - {-1, 0, 1}:
            raise scan.fault(item.line, "`signs` has an entry that is no sign. Use -1, 0 or 1.")
        return [(tuple(s * entry for entry in unit(k + 1, d + 1)), False) for k, s in enumerate(signs) if s]
    if item.name in _DEGREES or item.name in STEERING:
        return []
    if item.name == "vertices" and any(row[-1] <= 0 for row in item.rows):
        raise scan.fault(item.line, "A row of `vertices` ends in its denominator, which must be positive.")
    linear = item.name in _EQUATIONS or item.name == "subspace"
    if item.name in _INHOMOGENEOUS:
        return [((row[-1], *row[:-1]), linear) for row in item.rows]
    return [((0, *row, 1) if item.name == "polytope" else (0, *row), linear) for row in item.rows]


def _form(degree: Item, d: int) -> Row:
    return degree.rows[0] if degree.rows else (1,) * d


def _grading_denominator(kind: Kind, d: int, entries: list[Entry], form: Row, generated: bool) -> int:
    """The gcd of the degrees on the lattice: the integer points of the span, or the `generated` one."""
    rows = [row[1:] for row, _ in entries]
    if any(entry.denominator != 1 for entry in form):
        return 1
    if generated:
        return math.gcd(*(dot(form, row).numerator for row in rows)) or 1
    if kind == "generators":
        return gcd_on_kernel(form, nullspace(rows, d)) or 1
    equations = [row[1:] for row, linear in entries if linear]
    tight = inequalities = [row[1:] for row, linear in entries if not linear]
    # Each point found is slack in one more inequality. Those that none is slack in are equations.
    while tight and (point := separating(negated(map(sum, zip(*tight))), inequalities, equations)):
        tight = [row for row in tight if not dot(row, point)]
    return gcd_on_kernel(form, equations + tight) or 1


def _section(
    kind: Kind, d: int, entries: list[Entry], degree: Item, notes: list[str], level: int = 1
) -> Listing:
    """The points of degree `level` in the cone. If the degree is a coordinate, that coordinate is dropped."""
    form = _form(degree, d)
    if kind == "generators":
        entries = [((dot(form, row[1:]), *(level * a for a in row[1:])), linear) for row, linear in entries]
        if any(row[0] < 0 or (row[0] and linear) for row, linear in entries):
            raise scan.fault(degree.line, f"`{degree.name}` is negative on the cone. Choose another.")
    if sorted(form) != [0] * (d - 1) + [1]:
        cut = [((level, *negated(form)), True)] if kind == "inequalities" else []
        return _listing(kind, d, entries + cut, [*notes, f"Read as the cone's section at degree {level}."])
    k = form.index(1) + 1
    with scan.on_line(degree.line):
        checked_dimension(d - 1)
    entries = [
        ((row[0] if kind == "generators" else level * row[k], *row[1:k], *row[k + 1 :]), linear)
        for row, linear in entries
    ]
    said = (
        [] if degree.name == "polytope" else [f"Read as the cone's section at x{k} = {level}, without x{k}."]
    )
    return _listing(kind, d - 1, entries, notes + said)


def _listing(kind: Kind, d: int, entries: list[Entry], notes: list[str]) -> Listing:
    linear = frozenset(k for k, (_, is_linear) in enumerate(entries) if is_linear)
    return Listing(kind, d, [row for row, _ in entries], linear, notes)


def write(listing: Listing, stream: IO[str]) -> None:
    """Write inhomogeneous input, with the goals of a conversion: by default Normaliz seeks lattice points."""
    if not len(listing.rows):
        # Normaliz refuses a file without rows, so the whole space becomes 1 ≥ 0, and the empty set -1 ≥ 0.
        row = (1 if listing.kind == "inequalities" else -1, *[0] * listing.dimension)
        listing = Listing("inequalities", listing.dimension, [row], notes=listing.notes)
    stream.writelines(f"/* {line.replace('*/', '* /')} */\n" for line in scan.comments(listing.notes))
    stream.write(f"amb_space {listing.dimension}\n")
    linear = listing.two_sided()
    if listing.kind == "inequalities":
        # Even an empty matrix is written, since without one Normaliz would assume x ≥ 0.
        stream.write(f"inhom_inequalities {len(listing.rows) - len(linear)}\n")
        stream.writelines(map(_constant_last, listing.one_sided()))
        if linear:
            stream.write(f"inhom_equations {len(linear)}\n" + "".join(map(_constant_last, linear)))
    else:
        rays = [row for row in listing.one_sided() if not row[0]]
        stream.write(f"vertices {len(listing.rows) - len(linear) - len(rays)}\n")
        stream.writelines(_constant_last(row) for row in listing.one_sided() if row[0])
        for name, rows in (("cone", rays), ("subspace", linear)):
            if rows:
                stream.write(f"{name} {len(rows)}\n" + "".join(scan.spaced(row[1:]) for row in rows))
    stream.write("SupportHyperplanes\nVerticesOfPolyhedron\n")


def _constant_last(row: Row) -> str:
    return scan.spaced(primitive((*row[1:], row[0])))

"""What a Normaliz input file means as a polyhedron, and how to write one."""

from typing import IO

from polycr.geometry.numbers.linear import dot
from polycr.geometry.numbers.rationals import primitive
from polycr.geometry.polytope.listings import Kind, Listing, Row, checked_dimension, negated, unit
from polycr.io.polyhedra import text as scan
from polycr.io.polyhedra.normaliz_syntax import GOALS, Item, parse

_GENERATORS = {"cone", "integral_closure", "subspace", "polytope", "vertices"}
_SIGNS = {"signs", "nonnegative"}
_EQUATIONS = {"equations", "inhom_equations"}
_CONSTRAINTS = {"inequalities", "hyperplanes", "inhom_inequalities", *_SIGNS, *_EQUATIONS}
_INHOMOGENEOUS = {"vertices", "inhom_inequalities", "inhom_equations"}
_DEGREES = {"grading", "total_degree", "dehomogenization"}

Entry = tuple[Row, bool]
"""A row, and whether it is an equation or a line."""


def readings(text: str) -> list[Listing]:
    """The stated set and, for a cone without a grading, its section where the last coordinate is 1."""
    d, items = parse(text)
    names = {item.name for item in items}
    if names & _GENERATORS and (clash := next((i for i in items if i.name in _CONSTRAINTS), None)):
        raise scan.fault(clash.line, f"`{clash.name}` beside generators is not supported. Keep one kind.")
    kind: Kind = "generators" if names & _GENERATORS else "inequalities"
    notes = scan.unused((i.name for i in items if i.name in GOALS), "Such goals leave the set as it is.")
    if kind == "inequalities" and not names & (_CONSTRAINTS - _EQUATIONS):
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
        return [_section(kind, d, entries, degrees[0], notes)]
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
    if item.name in _DEGREES:
        return []
    if item.name == "vertices" and any(row[-1] <= 0 for row in item.rows):
        raise scan.fault(item.line, "A row of `vertices` ends in its denominator, which must be positive.")
    linear = item.name in _EQUATIONS or item.name == "subspace"
    if item.name in _INHOMOGENEOUS:
        return [((row[-1], *row[:-1]), linear) for row in item.rows]
    return [((0, *row, 1) if item.name == "polytope" else (0, *row), linear) for row in item.rows]


def _section(kind: Kind, d: int, entries: list[Entry], degree: Item, notes: list[str]) -> Listing:
    """The points of degree 1 in the cone. If the degree is a coordinate, that coordinate is dropped."""
    form = degree.rows[0] if degree.rows else (1,) * d
    if kind == "generators":
        entries = [((dot(form, row[1:]), *row[1:]), linear) for row, linear in entries]
        if any(row[0] < 0 or (row[0] and linear) for row, linear in entries):
            raise scan.fault(degree.line, f"`{degree.name}` is negative on the cone. Choose another.")
    if sorted(form) != [0] * (d - 1) + [1]:
        cut = [((1, *negated(form)), True)] if kind == "inequalities" else []
        return _listing(kind, d, entries + cut, [*notes, "Read as the cone's section at degree 1."])
    k = form.index(1) + 1
    with scan.on_line(degree.line):
        checked_dimension(d - 1)
    entries = [((row[k], *row[1:k], *row[k + 1 :]), linear) for row, linear in entries]
    said = [] if degree.name == "polytope" else [f"Read as the cone's section at x{k} = 1, without x{k}."]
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
    stream.writelines(f"/* {note} */\n" for note in listing.notes)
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

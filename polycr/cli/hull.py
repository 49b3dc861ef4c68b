"""`polycr hull`: convert a user's polyhedron, and answer questions about it."""

import argparse
import io
import sys

from polycr.cli import options
from polycr.foundation import progress
from polycr.foundation.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the arguments."""
    formats = "cdd (also for lrs), porta, normaliz"
    parser.add_argument("file", metavar="FILE", help="a polyhedron, or - for standard input")
    parser.add_argument(
        "--from", dest="source", metavar="FORMAT", help=f"{formats}, qtest or csv (default: detected)"
    )
    parser.add_argument("--theory", metavar="NAME", help="the theory to read from a saved QTEST session")
    parser.add_argument(
        "--to", metavar="SIDE", help="write the inequalities or the generators, without redundancy"
    )
    parser.add_argument("--format", help=f"the format to write: {formats} or csv")
    parser.add_argument("-o", "--output", metavar="PATH", help="write here; the suffix sets the defaults")
    parser.add_argument("--volume", action="store_true", help="compute the exact volume")
    parser.add_argument("--contains", metavar="X1,X2,…", help="decide whether this point is in the set")
    parser.add_argument("--faces", action="store_true", help="count the faces of each dimension")
    parser.add_argument("--classes", action="store_true", help="give one row of each class under symmetry")
    options.add_time_limit(parser, "stop --classes with the classes found so far")
    parser.add_argument(
        "--lp-only",
        action="store_true",
        help="answer the file's maximize or minimize line, and convert nothing",
    )
    parser.add_argument("--symmetries", metavar="PATH", help="a file with one map a line, like: x2, 1 - x1")
    parser.add_argument(
        "--engine", default="auto", help="what converts between the descriptions: auto, cddlib or symmetric"
    )
    options.add_shared(parser, "json", "jobs")


def run(args: argparse.Namespace) -> int:
    """Print the summary, or write a description."""
    from polycr.geometry.conversion.cddlib import is_small
    from polycr.geometry.numbers.rationals import to_json
    from polycr.io.polyhedra.files import read_polytope, write_polytope

    questions = args.volume or args.faces or args.classes or args.contains is not None
    asked = args.json or questions
    writing = any(option is not None for option in (args.to, args.format, args.output))
    output = None if args.output == "-" else args.output
    if writing and asked and output is None:
        raise InputError("A description and other answers cannot share standard output. Add -o PATH.")
    polytope = read_polytope(
        args.file,
        format=args.source,
        symmetries=() if args.symmetries is None else args.symmetries,
        theory=args.theory,
        engine=args.engine,
        jobs=args.jobs,
    )
    small = is_small(len(polytope.listing.rows), polytope.ambient_dimension + 1)
    objective, optimum = polytope.listing.objective, polytope.optimum
    if args.lp_only and optimum is None:
        raise InputError(f"{args.file} has no objective. Add a line `maximize b c1 c2 …` after `end`.")
    if args.lp_only and (questions or writing):
        raise InputError("--lp-only asks for the optimum alone. Leave it out to get other answers too.")
    if objective and optimum and (args.lp_only or objective.alone) and not (questions or writing):
        _report_idle_flags(args, polytope.is_converted, small)
        payload = {"optimum": optimum.to_json(), "notes": list(polytope.notes)}
        options.emit(args, payload, "\n".join([str(optimum), *polytope.notes]))
        return 0
    if writing and not asked:
        for note in (*polytope.notes, *([f"{optimum.summary}."] if optimum else [])):
            print(f"Note: {note}", file=sys.stderr)
        text = io.StringIO()
        write_polytope(polytope, text if output is None else output, format=args.format, to=args.to)
        _report_idle_flags(args, polytope.is_converted, small)
        sys.stdout.write(text.getvalue())
        return 0

    answers: dict[str, object] = {}
    lines = []
    if args.contains is not None:
        violated = polytope.separate(options.split(args.contains))
        answers.update(contains=violated is None, violated=violated and violated.to_json())
        lines.append(
            f"The point is outside: it violates {violated}." if violated else "The point is in the set."
        )
    result = polytope.classes(time_limit=args.time_limit) if args.classes else polytope
    summary = result.to_table()
    if args.volume:
        volume = polytope.volume()
        answers["volume"] = to_json(volume)
        lines.append(f"Volume in R^{polytope.ambient_dimension}: {volume}")
    if args.faces:
        dimensions = [dimension for _, dimension in polytope.face_lattice().nodes(data="dimension")]
        answers["face_counts"] = counts = [dimensions.count(k) for k in range(polytope.dimension + 1)]
        lines.append(f"Faces of dimension 0, 1, …: {', '.join(map(str, counts)) or 'none'}")
    if optimum is not None:
        answers["optimum"] = optimum.to_json()
        lines.append(str(optimum))
    if output is not None:
        write_polytope(polytope, output, format=args.format, to=args.to)
    _report_idle_flags(args, True, small)
    options.emit(
        args, {**result.to_json(), **answers} if args.json else {}, "\n".join([summary.to_text(), *lines])
    )
    return 0


def _report_idle_flags(args: argparse.Namespace, converted: bool, small: bool) -> None:
    """Say which of the flags that only speed up work had no work to speed up."""
    by_classes = converted and args.engine != "cddlib" and (args.symmetries is not None or not small)
    idle = []
    if args.engine != "auto" and not converted:
        idle.append("--engine has no effect, since no conversion is needed.")
    if args.symmetries is not None and not (by_classes or args.volume or args.classes):
        idle.append("--symmetries has no effect here, beyond a check of the maps.")
    if args.jobs is not None and not (by_classes or args.volume):
        idle.append("--jobs has no effect: only --volume and a long conversion use several cores.")
    if args.time_limit is not None and not args.classes:
        idle.append("--time-limit has no effect without --classes.")
    progress.clear()
    for note in idle:
        print(f"Note: {note}", file=sys.stderr)

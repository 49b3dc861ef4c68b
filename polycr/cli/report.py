"""`polycr report`: one HTML page on a file of choices."""

import argparse
from pathlib import Path

from polycr.cli import choices, options
from polycr.foundation import progress
from polycr.foundation.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the arguments."""
    parser.add_argument("file", metavar="FILE", help="a file of choices, or - for standard input")
    parser.add_argument("-o", "--output", default="report.html", metavar="PATH", help="default: report.html")
    parser.add_argument("--title", help="the page's heading (default: from the file's name)")
    parser.add_argument("--model", metavar="M,M", help=f"some of {options.MODEL_HELP} (default: all)")
    parser.add_argument("--sizes", help="the sizes of the subsets to screen (default: 3,4,5)")
    parser.add_argument("--level", type=float, help="the level of the test (default: 0.05)")
    parser.add_argument("--draws", type=int, metavar="N", help="the draws of the test (default: 999)")
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="for each verdict (default: 30)")
    options.add_shared(parser, "seed", "jobs", "no-cache")
    choices.add_options(parser)


def run(args: argparse.Namespace) -> int:
    """Write the page."""
    from polycr.present.report.page import write_report

    if Path(args.output).resolve() == Path(args.file).resolve():
        raise InputError(f"The report would replace {args.file}. Give -o another path.")
    given = {name: getattr(args, name) for name in ("title", "level", "draws", "time_limit", "seed", "jobs")}
    if args.title is None and args.file != "-":
        given["title"] = f"Choices in {Path(args.file).name}"
    if args.model is not None:
        given["models"] = options.split(args.model)
    if args.sizes is not None:
        given["sizes"] = options.integers(args.sizes, "--sizes")
    chosen = {name: value for name, value in given.items() if value is not None}
    write_report(choices.read(args), args.output, cache=not args.no_cache, **chosen)
    progress.clear()
    print(f"Wrote {args.output}")
    return 0

"""`polycr screen`."""

import argparse

from polycr.cli import options, subject
from polycr.membership.screening.counting import DEFAULT_MODELS, screen


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument("--sizes", default="3,4,5", help="subset sizes, from 3 to 7 (default: %(default)s)")
    parser.add_argument(
        "--model", default=",".join(DEFAULT_MODELS), metavar="M,…", help="default: %(default)s"
    )
    parser.add_argument("--strict", action="store_true", help="use the strict definition of ss, mu and wu")
    parser.add_argument(
        "--worst", type=int, default=3, metavar="K", help="name the K worst subsets (default: 3)"
    )
    options.add_shared(parser, "json", "jobs", "no-cache")
    subject.add_options(parser)


def run(args: argparse.Namespace) -> int:
    """Print the counts and the worst subsets."""
    sizes, models = options.integers(args.sizes, "--sizes"), options.models(args.model)
    choices, shown = subject.read(args)
    found = screen(choices, sizes, models=models, strict=args.strict, worst=args.worst)
    options.emit(args, {**found.to_json(), **subject.summary(choices)}, *shown, found, found.worst_table())
    return 0

"""`polycr screen`."""

import argparse

from polycr.cli import options, subject
from polycr.membership.screening.counting import DEFAULT_MODELS, DEFAULT_SIZES, screen


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument(
        "--sizes", help="subset sizes, from 3 to 7 (default: 3,4,5, as far as the models reach)"
    )
    parser.add_argument("--model", metavar="M,…", help=f"as for check (default: {','.join(DEFAULT_MODELS)})")
    parser.add_argument("--strict", action="store_true", help="use the strict definition of ss, mu and wu")
    parser.add_argument(
        "--worst", type=int, default=3, metavar="K", help="name the K worst subsets (default: 3)"
    )
    options.add_shared(parser, "json")
    options.add_idle(parser, "jobs", "no-cache")
    options.add_variants(parser)
    subject.add_options(parser)


def run(args: argparse.Namespace) -> int:
    """Print the counts and the worst subsets."""
    sizes = DEFAULT_SIZES if args.sizes is None else options.integers(args.sizes, "--sizes")
    choices, shown, models = subject.with_models(args, DEFAULT_MODELS)
    found = screen(choices, sizes, models=models, strict=args.strict, worst=args.worst)
    options.emit(args, {**found.to_json(), **subject.summary(choices)}, *shown, found, found.worst_table())
    return 0

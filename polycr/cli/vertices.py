"""`polycr vertices`."""

import argparse

from polycr.cli import options, table_output
from polycr.tables.vertices import vertices


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    options.add_model_and_size(parser)
    table_output.add_options(parser)
    options.add_idle(parser, "jobs", "no-cache")


def run(args: argparse.Namespace) -> int:
    """Print the table."""
    return table_output.write(args, lambda: vertices(options.model(args, args.model, args.n), args.n))

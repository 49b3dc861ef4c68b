"""`polycr vertices`."""

import argparse

from polycr.cli import options, table_output
from polycr.tables.vertices import vertices


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    options.add_model_and_size(parser)
    table_output.add_options(parser)
    options.add_shared(parser, "jobs", "no-cache")


def run(args: argparse.Namespace) -> int:
    """Print the table."""
    return table_output.write(args, lambda: vertices(args.model, args.n))

"""The choices that `check`, `range` and `screen` work on: a file, or a vector typed in its place."""

import argparse
from typing import Any

from polycr.choices.data import ChoiceData
from polycr.choices.vectors import ChoiceVector
from polycr.cli import choices, options
from polycr.foundation.errors import InputError

_UNOBSERVED = ("?", "null", "none")


def add_options(parser: argparse.ArgumentParser) -> None:
    """Add FILE, --vector and the flags for reading."""
    parser.add_argument("file", metavar="FILE", nargs="?", help="a file of choices, or - for standard input")
    parser.add_argument(
        "--vector", help="in place of FILE: ρ(a,b),ρ(a,c),…, like 0.65,0.1,13/20, with ? where unobserved"
    )
    choices.add_options(parser)


def read(args: argparse.Namespace) -> tuple[ChoiceData | ChoiceVector, list[object]]:
    """The choices, and what to show about how they were read."""
    if (args.file is None) == (args.vector is None):
        raise InputError("Give either a FILE or --vector, and not both.")
    if args.file is not None:
        data = choices.read(args)
        return data, [data]
    if args.by or args.where:
        raise InputError("--by and --where select rows of a file. Leave them out with --vector.")
    entries = [None if entry.lower() in _UNOBSERVED else entry for entry in options.split(args.vector)]
    return ChoiceVector(entries, options.split(args.items) if args.items else None), []


def summary(read: ChoiceData | ChoiceVector) -> dict[str, Any]:
    """The JSON key that says how a file was read."""
    return (
        {"read": {"layout": read.layout, "notes": list(read.notes)}} if isinstance(read, ChoiceData) else {}
    )

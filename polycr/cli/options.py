"""Options and output that commands share."""

import argparse
import json
from typing import Any

from polycr.foundation import progress
from polycr.foundation.errors import InputError, excerpt
from polycr.models.catalogue import Model, model_named

MODEL_HELP = "ss, mu, wu, css, cmu, cwu or ru"

_SHARED: dict[str, dict[str, Any]] = {
    "json": {"action": "store_true", "help": "print one JSON object"},
    "jobs": {"type": int, "metavar": "N", "help": "the number of cores to use (default: all)"},
    "seed": {"type": int, "default": 0, "metavar": "N", "help": "the random seed (default: 0)"},
    "no-cache": {"action": "store_true", "help": "neither read nor write the cache of results"},
    "scheduler": {"metavar": "ADDRESS", "help": "run on the Dask cluster with this scheduler"},
}


def add_shared(parser: argparse.ArgumentParser, *names: str) -> None:
    """Add some of --json, --jobs, --seed, --no-cache and --scheduler."""
    for name in names:
        parser.add_argument(f"--{name}", **_SHARED[name])


def add_model_and_size(parser: argparse.ArgumentParser) -> None:
    """Add the arguments MODEL and N."""
    parser.add_argument("model", metavar="MODEL", help=MODEL_HELP)
    parser.add_argument("n", metavar="N", type=int, help="the number of items")


def split(text: str) -> list[str]:
    """The entries of a comma-separated option."""
    return [entry.strip() for entry in text.split(",")]


def integers(text: str, flag: str) -> list[int]:
    """The entries of a comma-separated option of whole numbers."""
    try:
        return [int(entry) for entry in split(text)]
    except ValueError:
        raise InputError(f"{flag} is {excerpt(text)}. Give whole numbers, like 3,4,5.") from None


def models(text: str) -> list[Model]:
    """The models in a comma-separated option, where `all` stands for all seven."""
    return list(Model) if text.lower() == "all" else [model_named(name) for name in split(text)]


def emit(args: argparse.Namespace, payload: dict[str, Any], *shown: object) -> None:
    """Print `payload` under --json, and otherwise the results in `shown`."""
    progress.clear()
    if args.json:
        print(json.dumps(payload, allow_nan=False))
    else:
        print("\n\n".join(map(str, shown)))

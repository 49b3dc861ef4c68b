"""`polycr verify`: check the paper's claims."""

import argparse
import os

from polycr.cli import options
from polycr.foundation import cache
from polycr.foundation.tables import Table


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's options."""
    parser.add_argument("claims", metavar="CLAIM", nargs="*", help="the claims to check (default: all)")
    parser.add_argument("--list", action="store_true", help="show the claims without checking them")
    parser.add_argument(
        "--as-printed", action="store_true", help="where the paper needs a correction, check its own form"
    )
    options.add_shared(parser, "json", "seed", "jobs", "no-cache")


def run(args: argparse.Namespace) -> int:
    """Print each result. The status is 1 if a claim is false."""
    # Hypothesis, which samples for some claims, would otherwise leave a folder in the working directory.
    os.environ.setdefault("HYPOTHESIS_STORAGE_DIRECTORY", str(cache.folder() / "hypothesis"))
    from polycr.claims.registry import CLAIMS, claim_named, verify

    if args.list:
        chosen = [c.as_printed() if args.as_printed else c for c in map(claim_named, args.claims or CLAIMS)]
        listing = [{"name": c.name, "statement": c.statement, "scope": c.scope} for c in chosen]
        options.emit(
            args,
            {"claims": listing},
            Table("", ("claim", "statement"), [(c.name, c.statement) for c in chosen]),
        )
        return 0
    result = verify(*args.claims, seed=args.seed, as_printed=args.as_printed, jobs=args.jobs)
    options.emit(args, result.to_json(), result)
    return 0 if result.holds else 1

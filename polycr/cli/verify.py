"""`polycr verify`: check the paper's claims."""

import argparse
import os

from polycr.cli import idle, options
from polycr.foundation.tables import Table


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's options."""
    parser.add_argument("claims", metavar="CLAIM", nargs="*", help="the claims to check (default: all)")
    parser.add_argument("--list", action="store_true", help="show the claims without checking them")
    parser.add_argument(
        "--as-printed", action="store_true", help="where the paper needs a correction, check its own form"
    )
    options.add_shared(parser, "json")
    parser.add_argument("--seed", type=int, metavar="N", help="seed the claims that sample (default: 0)")
    parser.add_argument(
        "--jobs", type=int, metavar="N", help="the cores for the largest facet tables (default: all)"
    )
    parser.add_argument("--no-cache", action="store_true", help="no effect: claims never use the cache")


def run(args: argparse.Namespace) -> int:
    """Print each result. The status is 1 if a claim is false."""
    # Hypothesis, which samples for some claims, would otherwise leave a folder in the working directory.
    # It does without one that cannot be made.
    os.environ.setdefault("HYPOTHESIS_STORAGE_DIRECTORY", os.path.join(os.devnull, "hypothesis"))
    from polycr.claims.registry import CLAIMS, claim_named, verify

    chosen = list(map(claim_named, args.claims or CLAIMS))
    settings = {name: value for name in ("seed", "jobs") if (value := getattr(args, name)) is not None}
    unused = [name for name in settings if args.list or not any(name in c.settings for c in chosen)]
    unused += ["as-printed"] * (args.as_printed and not any(c.printed for c in chosen))
    idle.say((f"--{name}" for name in unused), "on this list" if args.list else "on these claims")
    if args.list:
        chosen = [c.as_printed() if args.as_printed else c for c in chosen]
        listing = [{"name": c.name, "statement": c.statement, "scope": c.scope} for c in chosen]
        options.emit(
            args,
            {"claims": listing},
            Table("", ("claim", "statement"), [(c.name, c.statement) for c in chosen]),
        )
        return 0
    result = verify(*args.claims, as_printed=args.as_printed, **settings)
    options.emit(args, result.to_json(), result)
    return 0 if result.holds else 1

"""The simulated choice files that ship with the package."""

import os
from importlib import resources
from pathlib import Path

from polycr.foundation.errors import InputError, excerpt
from polycr.foundation.files import PathLike, atomic_writer, read_bytes

EXAMPLES = {
    "lunch": "30 subjects choose once from each pair of 5 lunches",
    "gambles": "6 subjects choose 20 times from each pair of 5 gambles",
    "ties": "6 subjects compare each pair of 4 teas 30 times, and may call a tie",
    "menus": "40 subjects choose once from each menu of 4 drinks",
}


def content_of(name: str) -> tuple[str, bytes]:
    """An example's file name and its bytes."""
    if (
        not isinstance(name, str)
        or (stem := name.removesuffix(".csv").removesuffix("_simulated")) not in EXAMPLES
    ):
        raise InputError(f"There is no example {excerpt(name)}. Choose from: {', '.join(EXAMPLES)}.")
    return (file := f"{stem}_simulated.csv"), resources.files(__name__).joinpath(file).read_bytes()


def example(name: str = "lunch", path: PathLike | None = None, *, overwrite: bool = False) -> Path:
    """Write out a file of simulated choices, and return its path: `lunch`, `gambles`, `ties` or `menus`.

    `path` is a file or a folder. The file is NAME_simulated.csv by default.
    Raises InputError if a different file is there, unless `overwrite` is set.
    """
    file, content = content_of(name)
    target = Path(file if path is None else os.path.join(path, file) if os.path.isdir(path) else path)
    if not overwrite and os.path.isfile(target):
        if os.path.getsize(target) == len(content) and read_bytes(target) == content:
            return target
        raise InputError(
            f"{target} exists, and is not this example. Choose another path, or give --overwrite."
        )
    with atomic_writer(target, binary=True) as stream:
        stream.write(content)
    return target

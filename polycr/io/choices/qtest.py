"""QTEST's data files: `pairs 2 sets named`, then for each set its name and two counts a pair."""

import re

import numpy as np

from polycr.foundation.errors import InputError, excerpt
from polycr.io.choices.cells import as_name, is_numeric
from polycr.io.choices.limits import check_size
from polycr.io.choices.request import Request
from polycr.io.choices.sheet import Column, Sheet

_GAP = r"(?:\.0+)?[^\S\n]+"
_HEADER = re.compile(rf"\s*([0-9]{{1,9}}){_GAP}2{_GAP}([0-9]{{1,9}}){_GAP}([01])(?:\.0+)?[^\S\n]*\n")


def is_qtest(text: str) -> bool:
    """Whether text begins as QTEST data does, and not as a matrix of four items."""
    header = _HEADER.match(text)
    return header is not None and int(header[1]) > 0


def qtest_sheet(text: str, request: Request, notes: list[str]) -> Sheet:
    """The same data as a table of pair counts, with the column `set`."""
    if (header := _HEADER.match(text)) is None:
        raise InputError("Row 1: QTEST data begins with `pairs 2 sets named`, like `10 2 1 0`. Correct it.")
    size, sets, named = map(int, header.groups())
    check_size(size * sets)
    if request.pairs is None or len(request.pairs) != size:
        given = "names none of them" if request.pairs is None else f"--pairs names {len(request.pairs)}"
        raise InputError(
            f"This QTEST file has {size} pairs, and {given}. Name each, in the file's order, "
            "like --pairs a:b,a:c,b:c."
        )
    numbered = enumerate(text[header.end() :].split("\n"), header[0].count("\n") + 1)
    lines = [(row, line.strip()) for row, line in numbered if line.strip()]
    rows, records, names = [], [], set()
    name = ""
    for k, (row, line) in enumerate(lines):
        block, place = divmod(k, size + named)
        cells = line.split()
        counts = len(cells) == 2 and all(map(is_numeric, cells))
        if block == sets:
            raise InputError(f"Row {row} follows the last of {sets} sets. Correct the first row.")
        if counts == (place < named):
            expected = "a set's name in double quotes" if counts else "two counts"
            raise InputError(f"Row {row}: expected {expected} and found {excerpt(line)}. Correct it.")
        if place == 0:
            name = as_name(line.strip('"“”')) if named else str(block + 1)
            name = f"{name} ({block + 1})" if name in names else name
            names.add(name)
        if counts:
            rows.append(row)
            records.append((name, *request.pairs[place - named], *cells))
    if len(rows) < size * sets:
        raise InputError(
            f"The file ends after {len(rows)} rows of counts, and its first row promises {size * sets}. "
            "Give the whole file."
        )
    columns = [Column.of(cells) for cells in zip(*records)]
    header_names = ("set", "item_a", "item_b", "wins_a", "wins_b")
    return Sheet(header_names, np.array(rows, np.int32), columns.__getitem__, notes)

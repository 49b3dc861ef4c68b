"""QTEST's data files: `pairs 2 sets named`, then for each set its name and two counts a pair."""

import re

import numpy as np

from polycr.foundation.errors import InputError, excerpt
from polycr.io.choices.cells import as_name, is_numeric
from polycr.io.choices.limits import check_size
from polycr.io.choices.request import Request
from polycr.io.choices.sheet import Column, Sheet

_FIELDS = r"\s*([0-9]{1,9})(?:\.0+)? 2(?:\.0+)? ([0-9]{1,9})(?:\.0+)? ([01])(?:\.0+)?"
_HEADER = re.compile(_FIELDS.replace(" ", r"\s+") + r"(?!\S)")
_HEADER_LINE = re.compile(_FIELDS.replace(" ", r"[^\S\n]+") + r"[^\S\n]*\n")
_WORD = re.compile(r'["“][^"”\n]*["”]|\S+')


def is_qtest(text: str, request: Request) -> bool:
    """Whether text begins as QTEST data does, and not as a matrix."""
    if (header := _HEADER.match(text)) is None or not int(header[1]):
        return False
    size, sets, named = map(int, header.groups())
    if _HEADER_LINE.match(text) or request.pairs:
        return True
    words = len(_WORD.findall(text))
    return words == 4 + sets * (2 * size + named) and words != len(text.strip().splitlines()) ** 2


def qtest_sheet(text: str, request: Request, notes: list[str]) -> Sheet:
    """The same data as a table of pair counts, with the column `set`. Line breaks mean nothing."""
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
    lines = [(row, _WORD.findall(line)) for row, line in numbered if line.strip()]
    if sum(len(own) for _, own in lines) != sets * (2 * size + named):
        # A name of several words that lacks its quotes has a line to itself.
        lines = [(row, [" ".join(own)] if own[0][0].isalpha() else own) for row, own in lines]
    words = [(row, word) for row, own in lines for word in own]
    rows, records, names = [], [], set()
    name = ""
    for k, (row, word) in enumerate(words):
        block, place = divmod(k, 2 * size + named)
        if block == sets:
            raise InputError(f"Row {row} follows the last of {sets} sets. Correct the first row.")
        if place >= named and not is_numeric(word):
            raise InputError(f"Row {row}: expected a count and found {excerpt(word)}. Correct it.")
        if place == 0:
            name = as_name(word.strip('"“”')) if named else str(block + 1)
            name = f"{name} ({block + 1})" if name in names else name
            names.add(name)
        if place >= named and (place - named) % 2:
            rows.append(row)
            records.append((name, *request.pairs[(place - named) // 2], words[k - 1][1], word))
    if len(rows) < size * sets:
        raise InputError(
            f"The file ends after {len(rows)} pairs of counts, and its first row promises {size * sets}. "
            "Give the whole file."
        )
    columns = [Column.of(cells) for cells in zip(*records)]
    header_names = ("set", "item_a", "item_b", "wins_a", "wins_b")
    return Sheet(header_names, np.array(rows, np.int32), columns.__getitem__, notes)

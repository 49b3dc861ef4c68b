"""CSV, TSV and their relatives."""

import csv
import dataclasses
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator

from polycr.foundation.errors import InputError
from polycr.io.choices import grid
from polycr.io.choices.limits import check_size
from polycr.io.choices.request import Request
from polycr.io.choices.sheet import Sheet, row_listing

# Of two separators that fit equally well the earlier wins: a comma may be a decimal mark.
_SEPARATORS = "\t;,| "
_PIECE = 1 << 16


def delimited_sheet(text: str, request: Request, notes: list[str]) -> Sheet:
    """Split text into rows and cells."""
    size = text.count("\n") + (not text.endswith("\n"))
    check_size(size - 1)
    separator = request.separator
    if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE):
        separator, text = separator or declared[1], text[declared.end() - 1 :]
    separator = separator or _guess_separator(text, request)
    if separator == " ":
        text = text.replace("\t", " ")
    head = _head(text, separator, request)
    header = grid.find_header(head, request)
    if header.names is None and size <= 10 * grid.HEAD_ROWS + header.start:
        # The rows of a lower triangle keep growing.
        rows = itertools.islice(_rows(_pieces(text), separator), header.start, None)
        header = dataclasses.replace(header, width=max(len(grid.trimmed(row)) for row in rows))
    grid.note_title(head, header, notes)
    spanning: dict[int, None] = {}
    sheet = grid.grid_sheet(
        lambda: _blocks(text, separator, header, spanning), header, size - header.start, request, notes
    )
    if spanning:
        notes.append(f"A cell in double quotes runs over several lines in {row_listing(list(spanning))}.")
    return dataclasses.replace(sheet, decimal="." if separator == "," else None)


def _guess_separator(text: str, request: Request) -> str:
    def fit(separator: str) -> tuple[bool, bool, float]:
        try:
            head = _head(text, separator, request)
            header = grid.find_header(head, request)
        except InputError:
            return False, False, 0
        lengths = [len(row) for row in head[max(header.start - 1, 0) :] if any(row)]
        usual = max((rows for length, rows in Counter(lengths).items() if length > 1), default=0)
        divided = 2 * sum(length > 1 for length in lengths) > len(lengths)
        evenness = usual / len(lengths) if header.names else 1
        return header.recognised and divided, divided and separator != " ", evenness if divided else 0

    opening = text[: 16 * _PIECE]
    return max([separator for separator in _SEPARATORS if separator in opening] or ",", key=fit)


def _head(text: str, separator: str, request: Request) -> list[list[str]]:
    rows = _rows(_pieces(text), separator, strict=False)
    return list(itertools.islice(rows, grid.HEAD_ROWS + (request.header or 0)))


def _pieces(text: str, start: int = 0) -> Iterator[str]:
    """Runs of whole lines, each with its line end."""
    while start < len(text):
        end = text.find("\n", start + _PIECE) + 1
        yield text[start:end] if end else text[start:].removesuffix("\n") + "\n"
        start = end or len(text)


def _rows(
    pieces: Iterable[str], separator: str, strict: bool = True, spanning: dict[int, None] | None = None
) -> Iterator[list[str]]:
    """Rows by the rules of CSV. Those that take several lines are entered in `spanning`."""
    padding = re.compile(f'"[ \xa0]+(?=[{re.escape(separator)}\n])')
    tidy = (padding.sub('"', piece) if '" ' in piece or '"\xa0' in piece else piece for piece in pieces)
    lines = itertools.chain.from_iterable(map(io.StringIO, tidy))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)
    number = extra_lines = 0
    try:
        for number, row in enumerate(reader, 1):
            if reader.line_num != number + extra_lines and spanning is not None:
                spanning[number], extra_lines = None, reader.line_num - number
            yield row
    except csv.Error as error:
        raise InputError(
            f"Row {number + 1} is not valid CSV ({error}). Close each double quote where its cell ends, "
            'and write a quote inside a cell as "".'
        ) from None


def _blocks(
    text: str, separator: str, header: grid.Header, spanning: dict[int, None]
) -> Iterator[grid.Block]:
    width, number = header.width, header.start + 1
    if separator == " " or '"' in text:
        rows = _rows(_pieces(text), separator, spanning=spanning)
        yield from grid.blocks_of(itertools.islice(rows, header.start, None), width, number)
        return
    start = 0
    for _ in range(header.start):
        start = text.find("\n", start) + 1 or len(text)
    for piece in _pieces(text, start):
        # Without quotes one split does for many rows. Each line end becomes a cell of its own, and
        # these fall at even steps exactly if every row has `width` cells.
        lines = piece.count("\n")
        cells = piece.replace("\n", f"{separator}\n{separator}").split(separator)
        cells.pop()
        if len(cells) == lines * (width + 1) and cells[width :: width + 1].count("\n") == lines:
            yield grid.Block(cells, width + 1)
        else:
            yield from grid.blocks_of(
                (line.split(separator) for line in piece.split("\n")[:-1]), width, number
            )
        number += lines

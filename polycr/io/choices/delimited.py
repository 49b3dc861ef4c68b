"""CSV, TSV and their relatives."""

import csv
import dataclasses
import functools
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from polycr.foundation.errors import InputError
from polycr.io.choices import grid
from polycr.io.choices.limits import check_size
from polycr.io.choices.request import Request
from polycr.io.choices.sheet import Column, Sheet, row_listing

# Of two separators that fit equally well the earlier wins: a comma may be a decimal mark.
_SEPARATORS = "\t;,| "
_PIECE = 1 << 16
_LONG_TEXT = 1 << 23
"""From this many characters on, pandas repays the time that it takes to import."""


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
        rows = itertools.islice(_rows(_pieces(text), separator, {}), header.start, None)
        header = dataclasses.replace(header, width=max(len(grid.trimmed(row)) for row in rows))
    grid.note_title(head, header, notes)
    spanning: dict[int, None] = {}
    sheet = grid.grid_sheet(
        functools.partial(_blocks, text, separator, header, spanning),
        header,
        size - header.start,
        request,
        notes,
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
    rows = _rows(_pieces(text), separator, {}, strict=False)
    return list(itertools.islice(rows, grid.HEAD_ROWS + (request.header or 0)))


def _pieces(text: str, start: int = 0, size: int = _PIECE) -> Iterator[str]:
    """Runs of whole lines, each with its line end."""
    while start < len(text):
        end = text.find("\n", start + size) + 1
        yield text[start:end] if end else text[start:].removesuffix("\n") + "\n"
        start = end or len(text)


def _rows(
    pieces: Iterable[str], separator: str, spanning: dict[int, None], first: int = 1, *, strict: bool = True
) -> Iterator[list[str]]:
    """Rows by the rules of CSV, numbered from `first`. Those of several lines are entered in `spanning`."""
    padding = re.compile(f'"[ \xa0]+(?=[{re.escape(separator)}\n])')
    tidy = (padding.sub('"', piece) if '" ' in piece or '"\xa0' in piece else piece for piece in pieces)
    lines = itertools.chain.from_iterable(map(io.StringIO, tidy))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)
    done = extra_lines = 0
    try:
        for done, row in enumerate(reader, 1):
            if reader.line_num != done + extra_lines:
                spanning[first + done - 1], extra_lines = None, reader.line_num - done
            yield row
    except csv.Error as error:
        raise InputError(
            f"Row {first + done} is not valid CSV ({error}). Close each double quote where its cell ends, "
            'and write a quote inside a cell as "".'
        ) from None


def _blocks(
    text: str, separator: str, header: grid.Header, spanning: dict[int, None], wanted: Sequence[int]
) -> Iterator[grid.Block]:
    """The rows below the header. Long runs of regular rows go to pandas, which is fast but lax."""
    width, number = header.width, header.start + 1
    above: dict[int, None] = {}
    list(itertools.islice(_rows(_pieces(text), separator, above, strict=False), header.start))
    if above:
        rows = itertools.islice(_rows(_pieces(text), separator, spanning), header.start, None)
        yield from grid.blocks_of(rows, width, number, wanted)
        return
    # A title need not be valid CSV.
    start = 0
    for _ in range(header.start):
        start = text.find("\n", start) + 1 or len(text)
    if len(text) < _LONG_TEXT or separator == " " or not separator.isascii() or width == 1:
        yield from grid.blocks_of(
            _rows(_pieces(text, start), separator, spanning, number), width, number, wanted
        )
        return
    pieces = _pieces(text, start, _LONG_TEXT // 2)
    for piece in pieces:
        if block := _regular_block(piece.encode(errors="backslashreplace"), separator, width, wanted):
            yield block
        else:
            # A cell in quotes may run on into the next piece.
            rest = itertools.chain([piece], pieces if '"' in piece else ())
            yield from grid.blocks_of(_rows(rest, separator, spanning, number), width, number, wanted)
        number += piece.count("\n")


def _regular_block(piece: bytes, separator: str, width: int, wanted: Sequence[int]) -> grid.Block | None:
    """The rows of a piece, if each is one line of `width` cells with quotes only around whole cells."""
    import pandas

    content = np.frombuffer(piece, np.uint8)
    line_end, boundary = content == ord("\n"), content == ord(separator)
    boundary |= line_end
    lines = np.count_nonzero(line_end)
    if b'"' in piece:
        quote = content == ord('"')
        places, allowed = np.flatnonzero(quote), boundary | quote
        if not (allowed[places[::2] - 1].all() and allowed[places[1::2] + 1].all()):
            return None
        boundary &= ~np.logical_xor.accumulate(quote)
    ends = np.flatnonzero(boundary)
    if len(ends) != lines * width or not line_end[ends := ends[width - 1 :: width]].all():
        return None
    frame = pandas.read_csv(
        io.BytesIO(piece),
        sep=separator,
        header=None,
        usecols=wanted,
        dtype=object,  # As categories, pandas would turn digits into floats.
        na_filter=False,
        skip_blank_lines=False,
        low_memory=False,
    )

    def row(r: int) -> list[str]:
        line = piece[ends[r - 1] + 1 if r else 0 : ends[r] + 1].decode()
        return next(_rows([line], separator, {}))

    coded = (pandas.factorize(frame[position].to_numpy()) for position in wanted)
    return grid.Block([Column(labels.tolist(), codes) for codes, labels in coded], row)

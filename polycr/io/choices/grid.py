"""Rows of cells to a sheet: where the header stands, and what to do with untidy rows."""

import functools
import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from dataclasses import dataclass

import numpy as np

from polycr.foundation import progress
from polycr.foundation.errors import InputError, excerpt
from polycr.io.choices import headers
from polycr.io.choices.cells import as_name, is_numeric, is_value, natural_key, text_of
from polycr.io.choices.limits import check_items, check_size
from polycr.io.choices.request import Request
from polycr.io.choices.sheet import Column, Encoder, Sheet, row_listing

HEAD_ROWS = 100
"""How many rows are searched for the header."""

_EAGER_CELLS = 200_000
_BESIDE_MATRIX = 8
"""How many names in a matrix's header may be other than items."""

Row = Sequence[str]


@dataclass(frozen=True)
class Block:
    """Consecutive rows: the wanted columns, not yet cleaned, and a way to see any row whole."""

    columns: Sequence[Row | Column]
    row: Callable[[int], Row]


@dataclass(frozen=True)
class Header:
    """The column names, or None if there are none, and the number of rows that precede the data."""

    names: tuple[str, ...] | None
    start: int
    width: int
    recognised: bool


def trimmed(row: Iterable[str]) -> list[str]:
    """A row's clean cells, up to the last that is not empty."""
    cells = list(map(text_of, row))
    while cells and not cells[-1]:
        cells.pop()
    return cells


def find_header(head: Sequence[Row], request: Request) -> Header:
    """Find the header among the first rows: by its names if they are known, else by its width."""
    check_size(1, max(map(len, head), default=0))
    rows = [(number, cells) for number, row in enumerate(head, 1) if (cells := trimmed(row))]
    if not rows:
        raise InputError("There is no data: the source is empty. Give a table of choices.")
    widest = max(len(cells) for _, cells in rows)
    if request.header == 0:
        return Header(None, 0, widest, False)
    if request.header is not None:
        rows = [row for row in rows if row[0] >= request.header]
        if not rows or rows[0][0] != request.header:
            raise InputError(f"Row {request.header} is empty, so it is no header. Correct --header.")
        return _header(rows, head, True)
    for k, (_, cells) in enumerate(rows):
        if _is_header(cells, [later for _, later in rows[k + 1 :]], request):
            return _header(rows[k:], head, True)
    for k, (number, cells) in enumerate(rows):
        if all(map(is_value, cells)):
            return Header(None, number - 1, max(len(cells) for _, cells in rows[k:]), False)
        usual = int(np.median([len(later) for _, later in rows[k:]]))
        if len(cells) >= usual and (widest == 1 or sum(map(bool, cells)) > 1):
            return _header(rows[k:], head, False)
    return _header(rows, head, False)


def _is_header(cells: Row, below: Sequence[Row], request: Request) -> bool:
    names = {as_name(cell).casefold() for cell in cells} - {""}
    asked = (name.casefold() for name in (*request.columns.values(), *request.pair_columns))
    parts = (part.strip() for name in asked for part in ([name] if name in names else name.split("+")))
    named = {part for part in parts if part and not part.isdecimal()}
    if headers.describes_choices(cells) or (named and named <= names and len(names) > 1):
        return True
    pairs = [pair for cell in cells if (pair := headers.pair_of(cell))]
    linked = len({item for pair in pairs for item in pair[:2]}) < 2 * len(pairs)
    if linked or (pairs and ({"id", *headers.RESPONDENT} & names or headers.with_role(cells, "subject"))):
        return True
    if matrix := _heads_matrix(cells, names, below):
        check_items(len(names) - _BESIDE_MATRIX, "Give a part of the matrix.", at_least=True)
    return matrix


def _heads_matrix(cells: Row, names: Set[str], below: Sequence[Row]) -> bool:
    """A matrix names each item twice: along the header, and down one side."""
    if len(names) < sum(map(bool, cells)) or not below:
        return False
    labels = {as_name(next(filter(None, row))).casefold() for row in below}
    if all(map(is_numeric, names)):
        unseen = len(below) >= HEAD_ROWS // 2 and len(labels) == len(below) and labels <= names
        # A triangle of probabilities may lack a row and a column. Whole numbers above it are labels.
        shares = any(cell.startswith(("0.", "0,", ".")) for row in below for cell in row[1:])
        near = shares and all(map(str.isdecimal, names | labels)) and len(labels ^ names) <= 2
        return not cells[0] and len(names) > 1 and (labels == names or unseen or (near and max(names) > "1"))
    # Beside its label, and perhaps a remark, a row holds numbers.
    if sum(not is_value(cell) for row in below for cell in row[:20]) > 1.5 * len(below):
        return False
    sides = (labels, {row[-1].casefold() for row in below if not is_numeric(row[-1])})
    matches = max(len(names & side) for side in sides)
    return matches >= 2 and 2 * matches > len(below) and any(is_numeric(c) for row in below for c in row)


def _header(rows: Sequence[tuple[int, list[str]]], head: Sequence[Row], recognised: bool) -> Header:
    (number, names), below = rows[0], [cells for _, cells in rows[1:]]
    # R and aligned text leave out the name above the row labels.
    longer = bool(below) and len(head[number - 1]) == len(names) and names[0] != ""
    labels = [cells[0] for cells in below]
    longer &= all(len(cells) == len(names) + 1 for cells in below) and len(set(labels)) == len(labels)
    counted = all(label.isdecimal() for label in labels) and labels == sorted(labels, key=natural_key)
    if longer and (counted or set(labels) <= set(names)):
        names = ["", *names]
    elif below and all(len(cells) == len(names) + 1 and cells[-1] in names for cells in below):
        names = [*names, ""]  # A matrix with its labels on the right.
    return Header(tuple(map(as_name, names)), number, len(names), recognised)


def blocks_of(rows: Iterable[Row], width: int, first_row: int, wanted: Sequence[int]) -> Iterator[Block]:
    """Rows in blocks, with short rows filled. Raises InputError for a row that is too long."""
    rows = iter(rows)
    # Small batches die young, which spares them the garbage collector.
    while batch := list(itertools.islice(rows, 500)):
        if set(map(len, batch)) != {width}:
            batch = [_fitted(row, width, number) for number, row in enumerate(batch, first_row)]
        columns = list(zip(*batch))
        yield Block([columns[position] for position in wanted], batch.__getitem__)
        first_row += len(batch)


def _fitted(row: Row, width: int, number: int) -> Row:
    if extra := trimmed(row[width:]):
        raise InputError(
            f"Row {number} has {width + len(extra)} cells and the table has {width} columns, so "
            f"{excerpt(extra[-1])} belongs to none. Put a cell that holds the separator in double quotes, "
            "name every column, or give --separator or --header."
        )
    return [*row[:width], *[""] * (width - len(row))]


def grid_sheet(
    blocks: Callable[[Sequence[int]], Iterable[Block]],
    header: Header,
    size: int,
    request: Request,
    notes: list[str],
) -> Sheet:
    """The sheet of about `size` rows below a header. `blocks` reads the columns that it is given."""
    check_size(size, header.width)
    names = header.names or tuple(str(k + 1) for k in range(header.width))
    # A column such as the response time costs more than all the others, and is seldom wanted.
    named = {name.casefold() for name in request.named}
    wanted = [k for k, name in enumerate(names) if name.casefold() in named or headers.is_known(name)]
    if size * header.width <= _EAGER_CELLS or not (wanted and headers.describes_choices(names)):
        wanted = list(range(header.width))
    columns, empty, repeated = _encode(blocks(wanted), wanted, header, size)

    def load(position: int) -> Column:
        if position not in columns:
            columns.update(_encode(blocks([position]), [position], header, size)[0])
        return columns[position]

    rows = np.arange(len(columns[wanted[0]].codes), dtype=np.int32) + header.start + 1
    kept = np.ones(len(rows), bool)
    kept[empty + repeated] = False
    if repeated:
        notes.append(f"Left out {row_listing(rows[repeated])}: the header again.")
    return Sheet(names, rows, load, notes, headed=header.names is not None).take(kept)


def _encode(
    blocks: Iterable[Block], wanted: Sequence[int], header: Header, size: int
) -> tuple[dict[int, Column], list[int], list[int]]:
    """The wanted columns, the empty rows, and the rows that repeat the header."""
    encoders = {position: Encoder() for position in wanted}
    probe = encoders[wanted[0]]
    name = header.names[wanted[0]] if header.names else ""
    suspect: list[int] = []  # The codes in the probe column of empty cells and of its own name.
    empty: list[int] = []
    repeated: list[int] = []
    done = known = 0
    for block in blocks:
        for encoder, cells in zip(encoders.values(), block.columns):
            encoder.add(cells)
        fresh = itertools.islice(reversed(probe.index.items()), len(probe.index) - known)
        suspect += [code for cell, code in fresh if not cell.isdecimal() and as_name(cell) in ("", name)]
        known = len(probe.index)
        for r in np.flatnonzero(np.isin(probe.parts[-1], suspect)).tolist() if suspect else ():
            row = block.row(r)
            if not any(map(text_of, row)):
                empty.append(done + r)
            elif tuple(map(as_name, row)) == header.names and not all(map(is_value, row)):
                repeated.append(done + r)
        done += len(probe.parts[-1])
        progress.report("Reading rows", done, size)
    return {position: encoders.pop(position).column() for position in wanted}, empty, repeated


def note_title(head: Sequence[Row], header: Header, notes: list[str]) -> None:
    """Say which rows above the table were passed over."""
    above = head[: header.start - (header.names is not None)]
    if titles := [number for number, row in enumerate(above, 1) if trimmed(row)]:
        notes.append(f"Left out {row_listing(titles)}: text above the table.")


def sheet_of_rows(rows: Sequence[Row], request: Request, notes: list[str]) -> Sheet:
    """The sheet of rows that are all in memory."""
    head = rows[: HEAD_ROWS + (request.header or 0)]
    header = find_header(head, request)
    if header.names is None:
        header = Header(None, header.start, max(len(trimmed(row)) for row in rows[header.start :]), False)
    note_title(head, header, notes)
    body = rows[header.start :]
    return grid_sheet(
        functools.partial(blocks_of, body, header.width, header.start + 1), header, len(body), request, notes
    )

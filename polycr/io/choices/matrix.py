"""Matrices of wins or probabilities, full or one triangle. A cell is its row's item over its column's."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from polycr.foundation.errors import InputError, LimitError, excerpt
from polycr.io.choices import numerals
from polycr.io.choices.cells import is_missing, is_numeric
from polycr.io.choices.pairs import share_values
from polycr.io.choices.request import Request
from polycr.io.choices.sheet import Column, Sheet, listing, stacked
from polycr.io.choices.tally import Comparisons, distinct, groups_of, subject_column
from polycr.models.vectors import MAX_ITEMS, default_items

_MARGINS = frozenset(("total", "totals", "sum", "all", "mean", "average", "grand total"))


@dataclass(frozen=True, eq=False)
class _Frame:
    """Where a matrix stands: the item of each row of `sheet`, and of each column by its position."""

    sheet: Sheet
    items: list[str]
    row_items: np.ndarray
    column_items: dict[int, int]


@dataclass(frozen=True, eq=False)
class _Cells:
    """The filled cells of a matrix, one on each row of `sheet`. `row` and `column` are items."""

    sheet: Sheet
    items: list[str]
    row: np.ndarray
    column: np.ndarray
    text: Column

    def take(self, kept: np.ndarray) -> "_Cells":
        return _Cells(
            self.sheet.take(kept), self.items, self.row[kept], self.column[kept], self.text.take(kept)
        )

    def pair(self, k: int) -> str:
        return f"{excerpt(self.items[self.row[k]])} against {excerpt(self.items[self.column[k]])}"

    def place(self, k: int) -> str:
        return f"Row {self.sheet.rows[k]}, {self.pair(k)}"


def label_column(sheet: Sheet) -> int | None:
    """The column that names the same items as the header does."""
    for position in range(min(len(sheet.names) - 1, 6) if sheet.headed else 0):
        names = {name.casefold() for name in sheet.names[position + 1 :]} - {""}
        labels = {label.casefold() for label in sheet.load(position).names().present()} - {""}
        if 2 * len(names & labels) >= max(len(labels), len(names), 1):
            if not all(map(is_numeric, labels)) or len(labels ^ names) <= 2 <= len(labels) <= len(names) + 1:
                if not is_numeric(sheet.names[position]):
                    return position
    return None


def is_matrix(sheet: Sheet) -> bool:
    """Whether a sheet has labels down its side that match the header, or is a square of numbers."""
    if label_column(sheet) is not None:
        return True
    if len(sheet.rows) > len(sheet.names) + 1:
        return False
    texts = (text for k in range(len(sheet.names)) for text in sheet.load(k).present())
    square = len(sheet.rows) == len(sheet.names) or not sheet.headed
    return square and all(is_numeric(text) or is_missing(text) for text in texts)


def _labelled(sheet: Sheet, side: int) -> _Frame:
    columns = {k: name for k, name in enumerate(sheet.names) if k > side}
    for position in [k for k, name in columns.items() if not name]:
        sheet.refuse(
            sheet.load(position).map(bool), lambda r: "a cell stands in a column with no name. Name it."
        )
        del columns[position]
    filled = np.any([sheet.load(k).map(bool) for k in columns], axis=0)
    folded = {name.casefold() for name in columns.values()}
    sheet = sheet.skip(
        ~filled & ~sheet.load(side).names().map(lambda t: t.casefold() in folded), "no numbers"
    )
    labels = sheet.load(side).names()
    sheet.refuse(~labels.map(bool), lambda r: "the row names no item. Name it.")
    down = list(dict.fromkeys(labels[r] for r in range(len(sheet.rows))))
    last = max(columns)
    if columns[last].casefold() in _MARGINS and len(columns) > 2:
        sheet.notes.append(f"Left out the column {excerpt(columns.pop(last))}: a margin.")
    if down[-1].casefold() in _MARGINS and down[-1] not in columns.values():
        margin = down.pop()
        sheet = sheet.skip(labels.map(margin.__eq__), "a margin")
    spelling = {name.casefold(): name for name in down} | {name: name for name in down}
    across = [spelling.get(name, spelling.get(name.casefold(), name)) for name in columns.values()]
    if len(set(across)) < len(across):
        twice = next(name for name in across if across.count(name) > 1)
        raise InputError(f"Two columns are called {excerpt(twice)}. Give each item one column.")
    items = list(dict.fromkeys([*down, *across] if down and down[0] not in across else [*across, *down]))
    position = {item: k for k, item in enumerate(items)}
    rows = sheet.load(side).names().map(lambda name: position.get(name, -1), np.int32)
    return _Frame(sheet, items, rows, {k: position[name] for k, name in zip(columns, across)})


def _unlabelled(sheet: Sheet, request: Request) -> _Frame:
    height, width = len(sheet.rows), len(sheet.names)
    n, top, items = width, 0, list(sheet.names)
    if not sheet.headed:
        filled = np.array([sheet.load(k).map(bool) for k in range(width)]).T
        # A triangle without its diagonal has an empty row, which does not show in a file.
        if height == width + 1 and filled[0].all() and len({sheet.load(k)[0] for k in range(width)}) == width:
            header = Column.of(sheet.load(k)[0] for k in range(width)).names().labels
            if header in ([str(k + start) for k in range(width)] for start in (0, 1)):
                named = Sheet(tuple(header), sheet.rows, sheet.load, sheet.notes, sheet.decimal)
                return _unlabelled(named.take(np.arange(height) > 0), request)
        if height == width - 1 and not np.tril(filled).any():
            height += 1
        elif height == width and not np.triu(filled, 1).any() and not _has_diagonal(sheet):
            n, top, height = width + 1, 1, width
        named_all = request.items is not None and len(request.items) == n
        items = list(request.items if request.items and named_all else default_items(n))
        if not named_all:
            sheet.notes.append(
                f"The matrix names no items, so they are {listing(items, 3)}; --items names them."
            )
    if height != width:
        raise InputError(
            f"A matrix with no item names down its side must be square, and this has {height} rows of {width}. "
            "Name the items above and beside it. For another layout give a header, or --header 0 and --column."
        )
    if len(set(items)) < n or "" in items:
        raise InputError(f"The header ({listing(items)}) must name each item once. Correct it.")
    return _Frame(sheet, items, np.arange(len(sheet.rows)) + top, {k: k for k in range(width)})


def _has_diagonal(sheet: Sheet) -> bool:
    diagonal = {sheet.load(k).names()[k] for k in range(len(sheet.names))}
    return len(diagonal) == 1 or not all(map(is_numeric, diagonal))


def _filled_cells(frame: _Frame, request: Request) -> _Cells:
    size, columns = len(frame.sheet.rows), frame.column_items
    # Row by row, so that the first fault reported is the first in the file.
    order = np.arange(size * len(columns)).reshape(len(columns), size).T.ravel()
    text = stacked([frame.sheet.load(position) for position in columns]).take(order)
    row, column = np.repeat(frame.row_items, len(columns)), np.tile(list(columns.values()), size)
    sheet = frame.sheet.repeat(np.repeat(np.arange(size), len(columns)))
    cells = _Cells(sheet, frame.items, *((column, row) if request.transpose else (row, column)), text)
    return cells.take(
        ~text.map(is_missing) & ~((row == column) & text.map(lambda t: t in ("x", "X", "*", "\\")))
    )


def _opposites(cells: _Cells, roles: Mapping[str, int], request: Request) -> np.ndarray:
    """For each cell, the position of the one across the diagonal, or -1."""
    subject = subject_column(cells.sheet, roles.get("subject"))
    owner = [groups_of(cells.sheet, request)[1], *([] if subject is None else [subject.codes])]
    sides = np.concatenate([cells.row, cells.column]), np.concatenate([cells.column, cells.row])
    number, lead = distinct(*(np.tile(key, 2) for key in owner), *sides)
    own, across = np.split(lead[number], 2)
    cells.sheet.refuse(
        own != np.arange(len(own)),
        lambda k: (
            f"{cells.pair(k)} already stands in row {cells.sheet.rows[own[k]]}. Give each item one row, "
            "or keep several matrices apart with --by."
        ),
    )
    return np.where(across < len(own), across, -1)


def _check_names(frame: _Frame, opposite: np.ndarray, cells: _Cells) -> None:
    """Only a triangle may lack one item's row and another's column. Anything else is a misspelling."""
    down, across = set(frame.row_items.tolist()), set(frame.column_items.values())
    lone = down ^ across
    paired = (opposite >= 0) & (cells.row != cells.column)
    used = {*cells.row.tolist(), *cells.column.tolist()}
    if lone and frame.sheet.headed and (paired.any() or len(lone) > 2 or not lone <= used):
        name = excerpt(frame.items[min(lone - across or lone)])
        fault = "a row and no column" if lone - across else "a column and no row"
        raise InputError(f"{name} has {fault} in the matrix. Give the same items above and beside it.")


def _content(cells: _Cells, mark: str | None, request: Request) -> str:
    """Whether the cells are counts or probabilities."""
    if request.values is not None:
        return request.values
    texts = cells.text.take(cells.row != cells.column).present()
    if any(text.endswith("%") for text in texts):
        return "probabilities"
    plain = Column([str(label) for label in cells.text.labels], cells.text.codes)
    values = numerals.parse_column(plain, lambda text: numerals.number(text, mark), cells.place)[0]
    values = values[cells.row != cells.column]
    if values.dtype != object or not (uneven := values[values % 1 != 0]).size:
        return "counts"
    if 2 * (uneven < 1).sum() >= uneven.size and 2 * (values <= 1).sum() > values.size:
        return "probabilities"
    return "counts"


def read_matrix(sheet: Sheet, roles: Mapping[str, int], request: Request) -> Comparisons:
    """Each pair's one or two cells as one comparison."""
    side = label_column(sheet)
    frame = _unlabelled(sheet, request) if side is None else _labelled(sheet, side)
    if len(frame.items) > MAX_ITEMS:
        raise LimitError(
            f"The matrix has {len(frame.items):,} items, and the limit is {MAX_ITEMS:,}. Give a part."
        )
    cells = _filled_cells(frame, request)
    opposite = _opposites(cells, roles, request)
    _check_names(frame, opposite, cells)
    mark = numerals.decimal_mark(sheet, cells.text.present(), request.decimal)
    content = _content(cells, mark, request)
    if content == "counts":
        values = numerals.parse_column(cells.text, lambda text: numerals.count(text, mark), cells.place)[0]
        whole = request.votes or _implied_total(cells, values, opposite, request)
    else:
        votes = None if request.votes is None else np.full(len(opposite), request.votes)
        values, whole = share_values(cells.sheet, cells.text, votes, content == "percent", cells.place), 1
    off = cells.row != cells.column
    if (
        whole
        and _padding(cells, values, opposite) is not None
        and (values + values[opposite] != whole)[off].any()
    ):
        sheet.notes.append("One triangle holds only zeros, so it was taken as empty.")
        off &= ~_padding(cells, values, opposite)
        opposite = np.where(off[opposite], opposite, -1)
    other = np.where(opposite >= 0, values[opposite], (whole or 0) - values)
    _check_cells(cells, values, other, opposite, off, whole, content)
    once = off & ((opposite < 0) | (cells.row < cells.column))
    counted = (
        content == "counts" and not (whole == 1 and request.votes is None)
    ) or request.votes is not None
    weight = request.votes if content != "counts" and request.votes else 1
    winner, loser = ("column", "row") if request.transpose else ("row", "column")
    kind = "counts the choices" if counted and content == "counts" else "is the probability"
    sheet.notes.append(f"A cell {kind} of its {winner}'s item over its {loser}'s.")
    cells = cells.take(once)
    return Comparisons(
        cells.sheet,
        Column(cells.items, cells.row),
        Column(cells.items, cells.column),
        values[once] * weight,
        other[once] * weight,
        np.zeros(len(cells.row), np.int64),
        subject_column(cells.sheet, roles.get("subject")),
        counted=counted,
        order=cells.items,
    )


def _padding(cells: _Cells, values: np.ndarray, opposite: np.ndarray) -> np.ndarray | None:
    """The cells of a triangle that holds only zeros, as `numpy.triu` leaves one."""
    for triangle in (cells.row > cells.column, cells.row < cells.column):
        if triangle.sum() > 1 and (opposite[triangle] >= 0).all() and not values[triangle].any():
            return triangle
    return None


def _implied_total(cells: _Cells, values: np.ndarray, opposite: np.ndarray, request: Request) -> int | None:
    """1 if the counts are really the probabilities 0 and 1 in one triangle, and otherwise None."""
    off = cells.row != cells.column
    if request.values is None and values[off].max(initial=0) <= 1:
        if (opposite[off] < 0).all() or Fraction(1, 2) in values[~off].tolist():
            return 1
    padded = _padding(cells, values, opposite) is not None
    if request.values is None and padded and len(set(values[off].tolist()) - {0}) > 1:
        raise InputError(
            "One triangle of the matrix holds only zeros. If every choice was unanimous, give --values counts; "
            "if that triangle is unused, give the responses for each pair with --votes, or --values percent."
        )
    return None


def _check_cells(
    cells: _Cells,
    values: np.ndarray,
    other: np.ndarray,
    opposite: np.ndarray,
    off: np.ndarray,
    whole: int | None,
    content: str,
) -> None:
    refuse, text, totals = cells.sheet.refuse, cells.text, values + other
    paired = set(totals[off].tolist())
    # Some tables put an even split on the diagonal.
    half = Fraction(whole or (paired.pop() if len(paired) == 1 else 0), 2)
    diagonal = cells.row == cells.column
    refuse(
        _among(diagonal, [value not in (0, half) for value in values[diagonal].tolist()]),
        lambda k: (
            f"{excerpt(cells.items[cells.row[k]])} has {excerpt(text[k])} against itself. Leave the "
            "diagonal empty, or check that rows and columns carry the right names."
        ),
    )
    if whole is None:
        refuse(
            off & (opposite < 0),
            lambda k: (
                f"{cells.pair(k)} has the count {text[k]} and the opposite cell is empty. Fill it in, "
                "or give the responses for each pair with --votes, or --values percent."
            ),
        )
        refuse(
            off & (totals % 1 != 0),
            lambda k: f"the two counts of {cells.pair(k)} do not add up to a whole number. Correct one.",
        )
        return
    refuse(
        off & (other < 0), lambda k: f"{cells.pair(k)} has {text[k]} of only {whole} votes. Correct --votes."
    )
    expected = whole if content == "counts" else "100%" if content == "percent" else 1
    refuse(
        off & (totals != whole),
        lambda k: (
            f"{cells.pair(k)} is {excerpt(text[k])} and the opposite cell, in row "
            f"{cells.sheet.rows[opposite[k]]}, is {excerpt(text[opposite[k]])}; they must add up to {expected}. "
            "Correct one, or empty both if the pair is unobserved. For rounded shares, give --votes or one triangle."
        ),
    )


def _among(mask: np.ndarray, marked: Sequence[bool]) -> np.ndarray:
    result = mask.copy()
    result[mask] = marked
    return result

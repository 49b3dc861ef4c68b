"""The way from a source to `ChoiceData`."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from polycr.choices.data import ChoiceData
from polycr.foundation.errors import InputError
from polycr.io.choices import headers
from polycr.io.choices.cells import TOTALS, is_missing, is_value
from polycr.io.choices.detection import Roles, detect
from polycr.io.choices.limits import FEWER_ITEMS, check_items
from polycr.io.choices.matrix import read_matrix
from polycr.io.choices.menus import read_menus
from polycr.io.choices.pairs import read_counts, read_shares
from polycr.io.choices.preflib import Rankings, ranking_comparisons
from polycr.io.choices.request import Request, make_request
from polycr.io.choices.sheet import Sheet
from polycr.io.choices.sources import open_source, select_rows
from polycr.io.choices.tally import tally
from polycr.io.choices.trials import read_persons, read_trials

# Each layout's name in a summary, its reader, and the options that only some layouts take.
_LAYOUTS = {
    "matrix": ("matrix", read_matrix, {"votes", "values", "transpose"}),
    "counts": ("pair counts", read_counts, {"votes"}),
    "shares": ("pair shares", read_shares, {"votes", "values"}),
    "trials": ("trials", read_trials, {"codes"}),
    "persons": ("one row a person", read_persons, {"codes"}),
    "menus": ("menu counts", read_menus, set()),
}
_SPREADSHEET_ROWS = 100_000


def read_choices(
    source: Any,
    *,
    by: str | Sequence[str] | None = None,
    items: Iterable[object] | None = None,
    where: Mapping[str, object] | None = None,
    ties: str = "half",
    layout: str | None = None,
    columns: Mapping[str, object] | None = None,
    codes: Sequence[object] | None = None,
    pairs: Iterable[Any] | None = None,
    votes: int | None = None,
    values: str | None = None,
    transpose: bool = False,
    header: int | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
) -> ChoiceData:
    """Read pairwise choices exactly, detecting the format and the layout.

    Print the result to see what was read. Its notes name the columns used and every row left out.

    Args:
        source: A path, "-" for standard input, an open file, a pandas or polars DataFrame, or an array.
        by: The column, or columns, whose values form the groups. By default all rows form one group.
        items: The items to keep, in this order. They name the items of a matrix that has no names.
        where: For some columns, the value or the list of values that a row must have.
        ties: "half" counts a tie half for each item; "drop" leaves it out.
        layout: One of matrix, counts, shares, trials, persons, menus, qtest and preflib.
        columns: For some roles, the column's name or its number from 1, or None for no column. The roles
            are subject, first, second, choice, winner, loser, first_wins, second_wins, ties, share,
            count, menu and item.
        codes: The responses that mean the first item, the second item and, from the third on, a tie.
        pairs: The pairs of a QTEST file, in its order, like ["a:b", "a:c"] or [("a", "b"), ("a", "c")].
        votes: The number of responses to each pair, where the source does not give it.
        values: Whether a matrix or a column of shares holds "counts", "probabilities" or "percent".
        transpose: Whether a matrix has the chosen item in the column, and not in the row.
        header: The header's row, counted from 1, or 0 if there is none.
        sheet: The worksheet of an xlsx file.
        encoding, separator, decimal: How a text file is written.

    Raises InputError, with the row, for data that is contradictory or ambiguous, and LimitError past
    the limits on items, rows and digits. Messages name an option by its flag: --by for `by`.

    >>> trials = {"winner": ["tea", "tea", "milk"], "loser": ["milk", "milk", "tea"]}
    >>> read_choices(trials).vector["tea", "milk"]
    Fraction(2, 3)
    """
    request = make_request(
        by=by,
        items=items,
        where=where,
        ties=ties,
        layout=layout,
        columns=columns,
        codes=codes,
        pairs=pairs,
        votes=votes,
        values=values,
        transpose=transpose,
        header=header,
        sheet=sheet,
        encoding=encoding,
        separator=separator,
        decimal=decimal,
    )
    table, fixed = open_source(source, request)
    if isinstance(table, Rankings):
        _check_options(request, set(), str(fixed))
        return ChoiceData(tally(ranking_comparisons(table, request), request), str(fixed), tuple(table.notes))
    if request.layout in ("qtest", "preflib") and not fixed:
        raise InputError(f"--layout {request.layout} is for text files. Omit it.")
    table = select_rows(table, request)
    found, roles = detect(table, request)
    name, read, options = _LAYOUTS[found]
    _check_options(request, options | ({"pairs"} if fixed else set()), name)
    for role, column in request.columns.items():
        if column and table.find(column) not in roles.values():
            raise InputError(
                f"The data reads as {name}, which has no role {role}. Omit it, or give --layout."
            )
    if not (request.by or request.items):
        _check_items_early(table, roles)
    if roles and not fixed:
        table.notes.append(f"Columns: {', '.join(f'{role} {table.title(k)}' for role, k in roles.items())}.")
    table = _rows_with_choices(table if found == "matrix" else _without_totals(table, roles), roles)
    groups = tally(read(table, roles, request), request)
    if found != "matrix" and not request.by:
        _note_pooling(table, roles)
    return ChoiceData(groups, fixed or name, tuple(table.notes))


def _check_options(request: Request, taken: set[str], layout: str) -> None:
    """An option that would change nothing means that the caller expects another reading."""
    for option in ("codes", "pairs", "votes", "values", "transpose"):
        if getattr(request, option) and option not in taken:
            raise InputError(
                f"The data reads as {layout}, which takes no --{option}. Omit it, or give --layout."
            )


def _check_items_early(sheet: Sheet, roles: Roles) -> None:
    """Spare the slow work on names when there are far too many, even allowing ten spellings for each."""
    for role in roles.keys() & {"first", "second", "winner", "loser", "item"}:
        check_items(len(sheet.load(roles[role]).present()) // 10, FEWER_ITEMS, at_least=True)


def _without_totals(sheet: Sheet, roles: Roles) -> Sheet:
    """Leave out the row of totals that closes a table made in a spreadsheet."""
    if len(sheet.rows) > _SPREADSHEET_ROWS or (label := sheet.load(0)[-1]).casefold() not in TOTALS:
        return sheet
    marked = np.any([sheet.load(k).map(label.__eq__) for k in {0, *roles.values()}], axis=0)
    others = [sheet.load(k)[-1] for k in roles.values() if k]
    return sheet.skip(marked, "totals") if marked.sum() == 1 and all(map(is_value, others)) else sheet


def _rows_with_choices(sheet: Sheet, roles: Roles) -> Sheet:
    """Leave out the rows of another task, where every column of the layout is empty."""
    positions = [position for role, position in roles.items() if role != "subject"]
    if not positions:
        return sheet
    empty = np.all([sheet.load(position).map(is_missing) for position in positions], axis=0)
    # An item may be called NA, but not both items of a pair.
    for both in (("first", "second"), ("winner", "loser")):
        if both[0] in roles and empty.any():
            one, other = (sheet.load(roles[role]).take(empty).map(str, object) for role in both)
            empty[empty] = one == other
    return sheet.skip(empty, "no items and no response")


def _note_pooling(sheet: Sheet, roles: Roles) -> None:
    for position in headers.with_role(sheet.names, "group"):
        if position not in roles.values() and (kinds := len(sheet.load(position).names().present())) > 1:
            title = sheet.title(position)
            sheet.notes.append(f"The {kinds:,} values of column {title} are pooled; --by keeps them apart.")


def read_columns(source: Any, **options: Any) -> Sheet:
    """The cleaned columns of any source, on the rows that meet `where`, for data of another design.

    Takes the options `where`, `columns`, `header`, `sheet`, `encoding` and `separator` of `read_choices`.

    >>> table = read_columns({"Item": ["tea", "milk"], "yes": [1.0, 0.0]}, where={"yes": 1})
    >>> table.load(table.find("item")).names().present()
    ['tea']
    """
    request = make_request(**options)
    table, _ = open_source(source, request)
    if isinstance(table, Rankings):
        raise InputError("A PrefLib file has no columns. Give a table.")
    return select_rows(table, request)

"""The way from a source to `ChoiceData`."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from polycr.choices.data import ChoiceData
from polycr.foundation.errors import InputError, excerpt
from polycr.io.choices.axes import label_column
from polycr.io.choices.cells import TOTALS, as_name, is_missing, is_value
from polycr.io.choices.columns import check_item_parts, note_columns, without_codes
from polycr.io.choices.detection import Roles, detect
from polycr.io.choices.limits import FEWER_ITEMS, SPREADSHEET_ROWS, check_items
from polycr.io.choices.matrix import read_matrix
from polycr.io.choices.menus import read_menus
from polycr.io.choices.pairs import read_counts, read_shares
from polycr.io.choices.persons import pair_columns, read_persons
from polycr.io.choices.preflib import Rankings, ranking_comparisons
from polycr.io.choices.request import Request, make_request
from polycr.io.choices.sheet import Sheet, shared_labels
from polycr.io.choices.sources import open_source, select_rows
from polycr.io.choices.tally import tally
from polycr.io.choices.trials import read_scores, read_trials

# Each layout's name in a summary, its reader, and the options that only some layouts take.
_LAYOUTS = {
    "matrix": ("matrix", read_matrix, {"votes", "values", "transpose", "round"}),
    "counts": ("pair counts", read_counts, {"votes"}),
    "shares": ("pair shares", read_shares, {"votes", "values", "round"}),
    "trials": ("trials", read_trials, {"codes"}),
    "persons": ("one row a person", read_persons, {"codes", "votes", "pairs"}),
    "menus": ("menu counts", read_menus, set()),
    "scores": ("scores", read_scores, set()),
}
_AMOUNTS = ("first_wins", "second_wins", "ties", "count", "share")
_SCORES = ("first_score", "second_score")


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
    no_response: object = None,
    self_pairs: str = "refuse",
    round: int | str | None = None,
) -> ChoiceData:
    """Read pairwise choices exactly, detecting the format and the layout.

    Print the result to see what was read. Its notes name the columns used, those not used, and every
    row left out.

    Args:
        source: A path, "-" for standard input, an open file, a pandas or polars DataFrame, or an array.
        by: The column, or columns, whose values form the groups. By default all rows form one group.
        items: The items to keep, in this order. They name the items of a matrix that has no names.
        where: For some columns, the value or the list of values that a row must have.
        ties: "half" counts a tie half for each item; "drop" leaves it out.
        layout: One of matrix, counts, shares, trials, persons, menus, scores, qtest and preflib.
        columns: For some roles, the column's name or its number from 1, or None for no column. Several,
            as a list or as "a+b", are joined. The roles are subject, first, second, third, choice, winner,
            loser, first_score, second_score, first_wins, second_wins, ties, share, count, menu and item.
        codes: The responses that mean the first item, the second item and, from the third on, a tie.
        pairs: The pairs of a QTEST file, in its order, like ["a:b", "a:c"] or [("a", "b"), ("a", "c")].
            For one row a person, each column's pair, like {"Q1": "a:b"}.
        votes: The number of responses to each pair, where the source does not give it.
        values: Whether a matrix or a column of shares holds "counts", "probabilities" or "percent".
        transpose: Whether a matrix has the chosen item in the column, and not in the row.
        header: The header's row, counted from 1, or 0 if there is none.
        sheet: The worksheet of an xlsx file, or the object in an R file.
        encoding, separator, decimal: How a text file is written.
        no_response: The code, or codes, that mean that no response was given.
        self_pairs: "drop" leaves out the comparisons of an item with itself; "refuse" stops at them.
        round: The decimal places to round probabilities to, or "votes" for the nearest whole count.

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
        no_response=no_response,
        self_pairs=self_pairs,
        round=round,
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
    _check_options(request, {*options, "no_response", *(["pairs"] if fixed else [])}, name)
    for role, column in request.columns.items():
        if column and table.find(column) not in roles.values():
            raise InputError(
                f"The data reads as {name}, which has no role {role}. Omit it, or give --layout."
            )
    if not (request.by or request.items):
        _check_items_early(table, roles)
    cells = _cell_columns(table, found, roles, request)
    if not fixed:
        if note_columns(table, roles, cells, request):
            table.notes[-1] += " Rows that differ in these are pooled; --by keeps them apart."
            if found != "persons" and "subject" not in {*roles, *request.columns}:
                table.notes.append("No column names the subjects. If one does, give --column subject=NAME.")
    elif not request.named and (sets := len(table.load(0).present())) > 1:
        table.notes.append(f"The {sets:,} values of column 'set' are pooled; --by keeps them apart.")
    if found != "matrix":
        # Beside a response, a count or a mark for a tie is no code.
        answers = [roles[role] for role in ("choice", "winner", "item") if role in roles]
        answers = answers or [*cells, *(roles[role] for role in (*_AMOUNTS, *_SCORES) if role in roles)]
        table = without_codes(_without_totals(table, roles), answers, request.no_response)
    table = _rows_with_choices(table, roles)
    check_item_parts(table, roles, request)
    groups = tally(read(_without_self_pairs(table, roles, request), roles, request), request)
    return ChoiceData(groups, fixed or name, tuple(table.notes))


def _check_options(request: Request, taken: set[str], layout: str) -> None:
    """An option that would change nothing means that the caller expects another reading."""
    for option in ("codes", "pairs", "votes", "values", "transpose", "round", "no_response"):
        if getattr(request, option) and option not in taken:
            flag = option.replace("_", "-")
            raise InputError(
                f"The data reads as {layout}, which takes no --{flag}. Omit it, or give --layout."
            )


def _check_items_early(sheet: Sheet, roles: Roles) -> None:
    """Spare the slow work on names when there are far too many, even allowing ten spellings for each."""
    for role in roles.keys() & {"first", "second", "winner", "loser", "item"}:
        check_items(len(sheet.load(roles[role]).present()) // 10, FEWER_ITEMS, at_least=True)


def _without_totals(sheet: Sheet, roles: Roles) -> Sheet:
    """Leave out the row of totals that closes a table made in a spreadsheet."""
    if len(sheet.rows) > SPREADSHEET_ROWS or (label := sheet.load(0)[-1]).casefold() not in TOTALS:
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


def _cell_columns(sheet: Sheet, layout: str, roles: Roles, request: Request) -> Collection[int]:
    """The columns that a layout reads without giving them a role."""
    if layout == "matrix":
        side = label_column(sheet) or 0
        return range(side if side < len(sheet.names) - 1 else 0, len(sheet.names))
    return pair_columns(sheet, roles, request) if layout == "persons" else ()


def _without_self_pairs(sheet: Sheet, roles: Roles, request: Request) -> Sheet:
    """Leave out an item against itself, where the row holds no response or the caller asks for it."""
    sides = [roles[role] for role in ("first", "second", "winner", "loser") if role in roles]
    if len(sides) != 2 or "third" in roles:
        return sheet
    first, second = shared_labels(*(sheet.load(k).names() for k in sides))
    if not (same := first.codes == second.codes).any():
        return sheet
    same &= first.map(bool)
    # The diagonal of a table in long form holds zeros, or even shares.
    idle = ("0", "0.5", "0,5", "1/2", "50%") if roles.keys() & _AMOUNTS == {"share"} else ("0",)
    single = roles.keys() & {"choice", "winner"}
    amounts = [roles[role] for role in (("count",) if single else _AMOUNTS) if role in roles]
    void = [sheet.load(k).map(lambda text: is_missing(text) or as_name(text) in idle) for k in amounts]
    sheet.refuse(
        same & ~(np.all(void, axis=0) & bool(void)) & (request.self_pairs != "drop"),
        lambda r: (
            f"{excerpt(first[r])} stands against itself. Correct one item, or leave such rows out with "
            "--self-pairs drop. If another column tells the two apart, join it: --column first=NAME+NAME."
        ),
    )
    return sheet.skip(same, "an item against itself")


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

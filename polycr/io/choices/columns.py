"""The rule that no column is passed over in silence: each is used, asked about, or named in a note."""

import dataclasses
import functools
from collections.abc import Collection, Iterable, Mapping

from polycr.foundation.errors import InputError
from polycr.io.choices import headers
from polycr.io.choices.cells import as_code, is_missing
from polycr.io.choices.limits import SPREADSHEET_ROWS
from polycr.io.choices.request import Request
from polycr.io.choices.sheet import Column, Sheet, distinct, listing, stacked


def with_joins(sheet: Sheet, request: Request) -> Sheet:
    """The sheet with one more column for each role that the caller gave as `NAME+NAME`."""
    known = {name.casefold() for name in sheet.names}
    asked = {
        role: name for role, name in request.columns.items() if "+" in name and name.casefold() not in known
    }
    joins = {
        position: tuple(sheet.find(part.strip()) for part in name.split("+"))
        for position, name in enumerate(asked.values(), len(sheet.names))
    }
    marks = {position: "|" if role == "menu" else " " for position, role in zip(joins, asked)}

    def load(position: int) -> Column:
        if position not in joins:
            return sheet.load(position)
        parts = [sheet.load(k).names() for k in joins[position]]
        kind, lead = distinct(*(part.codes for part in parts))
        cells = ([part[r] for part in parts] for r in lead.tolist())
        return Column.merging(
            (marks[position].join(c for c in row if not is_missing(c)) for row in cells), kind
        )

    names = (*sheet.names, *asked.values())
    return dataclasses.replace(sheet, names=names, load=functools.cache(load), joins=joins)


def without_codes(sheet: Sheet, positions: Collection[int], codes: Collection[str]) -> Sheet:
    """The sheet with the caller's codes for no response made empty in some columns."""
    if not codes:
        return sheet
    keys = set(map(as_code, codes))
    found = sum(int(sheet.load(k).map(lambda label: as_code(label) in keys).sum()) for k in positions)
    sheet.notes.append(f"No response is written {listing(codes)}, in {found:,} of the cells.")

    def load(position: int) -> Column:
        column = sheet.load(position)
        if position not in positions:
            return column
        return Column.merging(
            ("" if as_code(label) in keys else label for label in column.labels), column.codes
        )

    return dataclasses.replace(sheet, load=functools.cache(load))


def check_item_parts(sheet: Sheet, roles: Mapping[str, int], request: Request) -> None:
    """Ask about twin columns that tell apart what the items' columns call one item."""
    if "first" not in roles or sheet.joins.keys() & {roles["first"], roles["second"]}:
        return
    sides, used = (roles["first"], roles["second"]), _used(sheet, roles.values(), request)
    twins = headers.twins(sheet.names)
    own = next((twin for twin in twins if {twin.first, twin.second} == set(sides)), None)
    for twin in twins:
        parts = (twin.first, twin.second)
        if own is None or twin.kind == "wins" or used.intersection(parts) or headers.is_measure(twin):
            continue
        items, levels = (
            stacked([sheet.load(k).names() for k in both]) for both in ((own.first, own.second), parts)
        )
        filled = items.map(bool) & ~levels.map(is_missing)
        if len(distinct(items.codes[filled], levels.codes[filled])[1]) == len(
            distinct(items.codes[filled])[1]
        ):
            continue
        first, second = (f"{sheet.names[k]}+{sheet.names[parts[k == own.second]]}" for k in sides)
        question = (
            f"Columns {sheet.title(twin.first)} and {sheet.title(twin.second)} vary within one item. If they "
            f"are part of the items, give {assignment('first', first)} {assignment('second', second)}"
        )
        if "first" not in request.columns and headers.are_siblings(own, twin):
            plain = " ".join(assignment(role, sheet.names[roles[role]]) for role in ("first", "second"))
            raise InputError(f"{question}; if not, {plain}")
        sheet.notes.append(question)


def assignment(role: str, name: str) -> str:
    """The flag that gives a column a role, ready to be typed."""
    return f"--column {role}={name}" if " " not in name else f"--column '{role}={name}'"


def note_columns(sheet: Sheet, roles: Mapping[str, int], others: Iterable[int], request: Request) -> bool:
    """Note the columns with a role, and those unused beside `others`. True if one unused has a name."""
    if roles:
        sheet.notes.append(f"Columns: {', '.join(f'{role} {sheet.title(k)}' for role, k in roles.items())}.")
    used = _used(sheet, [*roles.values(), *others], request)
    # A long column with no name is seldom empty, and slow to load.
    long = len(sheet.rows) > SPREADSHEET_ROWS
    unused = [
        k
        for k, name in enumerate(sheet.names)
        if k not in used and (name or long or any(sheet.load(k).labels))
    ]
    if unused:
        titles = (sheet.title(k) if sheet.headed and sheet.names[k] else f"column {k + 1}" for k in unused)
        sheet.notes.append(f"Not used: {', '.join(titles)}.")
    return any(sheet.names[k] for k in unused)


def _used(sheet: Sheet, positions: Iterable[int], request: Request) -> set[int]:
    used = {*positions, *map(sheet.find, (*request.by, *request.where))}
    return used.union(*(sheet.joins.get(k, ()) for k in used))

"""Single responses: one row a trial, or one row a person with a column for each pair."""

from collections.abc import Mapping

import numpy as np

from polycr.foundation.errors import InputError
from polycr.io.choices import headers, responses
from polycr.io.choices.cells import is_missing
from polycr.io.choices.comparisons import Comparisons, item_columns, offered, subject_column
from polycr.io.choices.limits import check_size
from polycr.io.choices.numerals import whole_counts
from polycr.io.choices.request import Request
from polycr.io.choices.sheet import Column, Sheet, row_listing, stacked

_OUTCOMES = (responses.FIRST, responses.SECOND, responses.TIE)


def read_trials(sheet: Sheet, roles: Mapping[str, int], request: Request) -> Comparisons:
    """Rows with two items and a response, or with a winner and a loser. `count` repeats a row."""
    if "loser" in roles:
        first, second = offered(sheet, sheet.load(roles["winner"]), sheet.load(roles["loser"]))
        outcome = np.full(len(sheet.rows), responses.FIRST, np.int8)
    else:
        first, second = offered(sheet, sheet.load(roles["first"]), sheet.load(roles["second"]))
        column, name = sheet.load(roles["choice"]), sheet.names[roles["choice"]]
        keys = responses.keys_of(column.present())
        side = (
            headers.side_among(name, item_columns(sheet, roles)) if headers.one_sided_wins([name]) else None
        )
        if request.codes:
            meanings = responses.given_meanings(request.codes)
        elif side is not None:
            meanings = responses.yes_no_meanings(keys, side)
        else:
            meanings = responses.side_meanings(keys, item_columns(sheet, roles))
        certain = bool(request.codes) or side is not None
        outcome = responses.outcomes(sheet, column, first, second, meanings, certain)
    if "ties" in roles:
        outcome[_flagged_ties(sheet, roles["ties"])] = responses.TIE
    if (unanswered := outcome == responses.UNANSWERED).any():
        sheet.notes.append(f"Left out {row_listing(sheet.rows[unanswered])}: no response.")
    weight = whole_counts(sheet, roles["count"], request.decimal) if "count" in roles else np.int8(1)
    won, lost, tied = (weight * (outcome == code) for code in _OUTCOMES)
    return Comparisons(sheet, first, second, won, lost, tied, subject_column(sheet, roles.get("subject")))


def _flagged_ties(sheet: Sheet, position: int) -> np.ndarray:
    column = sheet.load(position).names()
    meanings = responses.yes_no_meanings(set(), responses.FIRST)
    answer = column.map(
        lambda t: responses.SECOND if is_missing(t) else meanings.get(t.casefold(), -1), np.int8
    )
    sheet.refuse(
        (answer != responses.FIRST) & (answer != responses.SECOND),
        lambda r: (
            f"column {sheet.title(position)} must say whether the trial was a tie, as 1 or 0. "
            "Correct it, or ignore the column with --column ties="
        ),
    )
    return answer == responses.FIRST


def read_persons(sheet: Sheet, roles: Mapping[str, int], request: Request) -> Comparisons:
    """Rows with a column `A:B` for each pair. Without a column of ids, each row is a subject."""
    taken = {*roles.values(), *map(sheet.find, request.named)}
    pairs = {
        k: pair for k, name in enumerate(sheet.names) if k not in taken and (pair := headers.pair_of(name))
    }
    if not pairs:
        raise InputError("No column is named after a pair. Name each like A:B, or choose another --layout.")
    for position, (a, b) in pairs.items():
        if a == b:
            raise InputError(f"Column {sheet.title(position)} sets an item against itself. Correct its name.")
    size = len(sheet.rows)
    check_size(size * len(pairs))
    subject = subject_column(sheet, roles.get("subject"))
    subject = subject or Column([f"row {row}" for row in sheet.rows.tolist()], np.arange(size))
    person = np.tile(np.arange(size), len(pairs))
    cells = sheet.repeat(person)
    sides = (Column.of(side).take(np.repeat(np.arange(len(pairs)), size)) for side in zip(*pairs.values()))
    first, second = offered(cells, *sides)
    column = stacked([sheet.load(position) for position in pairs])
    # The rows that `where` left out also show which codes are in use.
    keys = responses.keys_of([label for label in column.labels if not headers.pair_of(label)])
    if request.codes:
        meanings = responses.given_meanings(request.codes)
    elif "-1" in keys:
        meanings = responses.given_meanings(("1", "-1", "0"))
    elif keys <= (yes_no := responses.yes_no_meanings(keys, responses.FIRST)).keys():
        meanings = yes_no
    else:
        meanings = responses.side_meanings(keys)
    outcome = responses.outcomes(cells, column, first, second, meanings, bool(request.codes) or "-1" in keys)
    if (unanswered := outcome == responses.UNANSWERED).any():
        rows = row_listing(np.unique(cells.rows[unanswered]))
        sheet.notes.append(f"No response stands in {unanswered.sum():,} of the cells, in {rows}.")
    won, lost, tied = ((outcome == code).astype(np.int8) for code in _OUTCOMES)
    return Comparisons(cells, first, second, won, lost, tied, subject.take(person))

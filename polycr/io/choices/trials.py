"""Single responses, one on each row: a choice, a winner and a loser, or two scores."""

from collections.abc import Mapping

import numpy as np

from polycr.io.choices import headers, numerals, responses
from polycr.io.choices.cells import is_missing
from polycr.io.choices.comparisons import Comparisons, item_columns, offered, repeats, subject_column
from polycr.io.choices.menus import read_options
from polycr.io.choices.request import Request
from polycr.io.choices.sheet import Sheet, listing, row_listing


def read_trials(sheet: Sheet, roles: Mapping[str, int], request: Request) -> Comparisons:
    """Rows with two items and a response, or with a winner and a loser. `count` repeats a row."""
    if "third" in roles:
        return read_options(sheet, roles, request)
    if "loser" in roles:
        sheet = sheet.skip(~sheet.load(roles["winner"]).map(bool) & bool(request.no_response), "no response")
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
    outcome[responses.flagged_ties(sheet, roles.get("ties"))] = responses.TIE
    if (unanswered := outcome == responses.UNANSWERED).any():
        marks = listing(filter(None, column.take(unanswered).present()))
        reason = f"no response, written {marks}" if marks else "no response"
        sheet.notes.append(f"Left out {row_listing(sheet.rows[unanswered])}: {reason}.")
    weight = repeats(sheet, roles, request)
    won, lost, tied = (weight * (outcome == code) for code in responses.ANSWERS)
    return Comparisons(sheet, first, second, won, lost, tied, subject_column(sheet, roles.get("subject")))


def read_scores(sheet: Sheet, roles: Mapping[str, int], request: Request) -> Comparisons:
    """Rows with two items and a score for each. The higher score wins, and equal scores are a tie."""
    positions = roles["first_score"], roles["second_score"]
    sheet = sheet.skip(np.any([sheet.load(k).map(is_missing) for k in positions], axis=0), "no score")
    first, second = offered(sheet, sheet.load(roles["first"]), sheet.load(roles["second"]))
    # Only the order of two scores matters, so a rounded float will do.
    (one, _), (other, _) = numerals.number_columns(
        sheet, positions, request.decimal, lambda text, mark: numerals.number(str(text), mark)
    )
    sheet.notes.append(
        "Each row is one response, won by the higher score. If the scores count choices, give them the "
        "roles first_wins and second_wins."
    )
    won, lost, tied = (outcome.astype(np.int8) for outcome in (one > other, one < other, one == other))
    return Comparisons(sheet, first, second, won, lost, tied, subject_column(sheet, roles.get("subject")))

"""One row a pair: with each item's wins, or with the first item's share."""

from collections.abc import Mapping

import numpy as np

from polycr.foundation.errors import InputError
from polycr.io.choices import headers, numerals
from polycr.io.choices.cells import is_missing
from polycr.io.choices.comparisons import Comparisons, item_columns, offered, subject_column
from polycr.io.choices.numerals import count_columns, whole_counts
from polycr.io.choices.request import Request
from polycr.io.choices.sheet import Sheet, row_listing


def read_counts(sheet: Sheet, roles: Mapping[str, int], request: Request) -> Comparisons:
    """Rows with two of: the first item's wins, the second's, and their total."""
    wins = [role for role in ("first_wins", "second_wins") if role in roles]
    sheet = sheet.skip(
        np.all([sheet.load(roles[role]).map(is_missing) for role in wins], axis=0), "no counts"
    )
    first, second = offered(sheet, sheet.load(roles["first"]), sheet.load(roles["second"]))
    values, given = zip(*count_columns(sheet, [roles[role] for role in wins], request.decimal))
    sheet.refuse(
        ~np.all(given, axis=0), lambda r: "only one item has a count. Write 0 if the other's is zero."
    )
    counts = dict(zip(wins, values))
    if "count" in roles:
        counts["count"] = whole_counts(sheet, roles["count"], request.decimal)
    tied = np.zeros(len(sheet.rows), np.int64)
    if "ties" in roles:
        tied = whole_counts(sheet, roles["ties"], request.decimal, optional=True)
    listed = sum(values) + tied
    total = counts.get("count", listed if request.votes is None else np.full(len(tied), request.votes))
    sheet.refuse(
        # A total may count the ties or leave them out.
        (listed != total) & (listed - tied != total) if len(wins) == 2 else listed > total,
        lambda r: (
            f"the counts add up to {listed[r]}, but the total is {total[r]}. Correct one, or ignore "
            "a column that is not their total with --column count="
        ),
    )
    won, lost = (counts.get(role, total - listed) for role in ("first_wins", "second_wins"))
    sheet.refuse(
        (won + lost) % 1 != 0,
        lambda r: "the wins do not add up to a whole number of responses. Correct them.",
    )
    return Comparisons(sheet, first, second, won, lost, tied, subject_column(sheet, roles.get("subject")))


def read_shares(sheet: Sheet, roles: Mapping[str, int], request: Request) -> Comparisons:
    """Rows with the share who chose one item and, if known, the number of votes."""
    position = roles["share"]
    sheet = sheet.skip(sheet.load(position).map(is_missing), "no share")
    first, second = offered(sheet, sheet.load(roles["first"]), sheet.load(roles["second"]))
    name = sheet.names[position]
    if sheet.headed and headers.side_among(name, item_columns(sheet, roles)) == 1:
        first, second = second, first
    votes = None if request.votes is None else np.full(len(sheet.rows), request.votes)
    if "count" in roles:
        stated = whole_counts(sheet, roles["count"], request.decimal)
        if votes is not None:
            sheet.refuse(stated != votes, lambda r: f"there are {stated[r]} votes. Omit --votes.")
        votes = stated
        if (votes == 0).any():
            sheet.notes.append(f"Left out {row_listing(sheet.rows[votes == 0])}: no votes.")

    def shares_in(k: int) -> np.ndarray:
        return numerals.shares(
            sheet,
            sheet.load(k),
            votes,
            _in_percent(sheet, k, request),
            lambda r: f"Row {sheet.rows[r]}, column {sheet.title(k)}",
        )

    shares = shares_in(position)
    for twin in headers.twins(sheet.names):
        if position in (twin.first, twin.second) and "share" not in request.columns:
            both = shares + shares_in(twin.first + twin.second - position)
            sheet.refuse(
                both != 1,
                lambda r: (
                    "the two shares do not add up to 1. Correct one, or read only one with "
                    "--column share=NAME."
                ),
            )
    if votes is None:
        sheet.notes.append("The number of votes behind each share is unknown; --votes gives it.")
    weight = 1 if votes is None else votes
    return Comparisons(
        sheet,
        first,
        second,
        shares * weight,
        (1 - shares) * weight,
        np.zeros(len(shares), np.int64),
        subject_column(sheet, roles.get("subject")),
        counted=votes is not None,
    )


def _in_percent(sheet: Sheet, position: int, request: Request) -> bool:
    if request.values is not None:
        return request.values == "percent"
    if not headers.says_percent(sheet.names[position]):
        return False
    texts = [text for text in sheet.load(position).present() if not text.endswith("%")]
    if texts and all(text.startswith(("0", ".", ",")) or text in ("1", "1.0", "1,0") for text in texts):
        raise InputError(
            f"Column {sheet.title(position)} is named as percentages, but no value passes 1. "
            "Give --values percent or --values probabilities."
        )
    return True

"""Choices from menus of any size, which stand in one cell or in a column for each option."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from polycr.foundation.errors import excerpt
from polycr.io.choices import headers, responses
from polycr.io.choices.cells import as_code, as_name, is_missing
from polycr.io.choices.comparisons import Comparisons, groups_of, repeats, subject_column
from polycr.io.choices.numerals import whole_counts
from polycr.io.choices.request import Request
from polycr.io.choices.sheet import Column, Sheet, distinct, listing, row_listing, shared_labels
from polycr.io.choices.spelling import clean_names

Case = tuple[tuple[str, ...], tuple[str, ...]]
"""The items offered, and those chosen."""


def _unquoted(name: str) -> str:
    return as_name(name[1:-1] if len(name) > 2 and name[0] == name[-1] in "'\"" else name)


def _members(menu: str, items: set[str]) -> tuple[str, ...]:
    """The items of `abc`, `tea|coffee` or `{tea, coffee}`."""
    if menu[:1] + menu[-1:] in ("{}", "[]", "()"):
        menu = _unquoted(inner) if (inner := menu[1:-1]) and _unquoted(inner) in items else inner
    if menu in items:
        return (menu,)
    ways = [
        tuple(_unquoted(part.strip()) for part in menu.split(mark)) for mark in "|;,+/:_- " if mark in menu
    ]
    if not ways and all(letter.isalnum() or letter in items for letter in menu):
        return tuple(menu)
    return max(ways or [(menu,)], key=lambda way: sum(member in items for member in way) / len(way))


def _offers(menus: Sequence[str], chosen: set[str]) -> list[tuple[str, ...]]:
    """Each menu's items. A menu that is also a response is one item, or else all its items were chosen."""
    known = {item for menu in menus if menu not in chosen for item in _members(menu, chosen)}
    known |= chosen.difference(menus)
    letters = all(len(item) == 1 for item in known if responses.keys_of([item]))

    def offer(menu: str) -> tuple[str, ...]:
        parts = _members(menu, known)
        several = known.issuperset(parts) or any(len(part) > 1 and part in known for part in parts)
        plain = re.search("[|;,]", menu) or (known and letters)
        return parts if several or plain or menu not in chosen else (menu,)

    return list(map(offer, menus))


def _chosen(response: str, offer: tuple[str, ...]) -> tuple[str, ...]:
    if response not in offer and responses.is_no_answer(response):
        return ()
    return offer if response not in offer and responses.is_tie(response) else _members(response, set(offer))


def read_menus(sheet: Sheet, roles: Mapping[str, int], request: Request) -> Comparisons:
    """Rows with a menu and an item, with or without a count."""
    menu, item = sheet.load(roles["menu"]), sheet.load(roles["item"]).names()
    counts = np.ones(len(sheet.rows), np.int64)
    if "count" in roles:
        counts = whole_counts(sheet, roles["count"], request.decimal)
    offers = _offers(menu.labels, set(item.labels))
    kind, lead = distinct(menu.codes, item.codes)
    cases = [(offers[menu.codes[r]], _chosen(item[r], offers[menu.codes[r]])) for r in lead.tolist()]
    sheet.refuse(
        np.array([not offer or "" in offer for offer, _ in cases], bool)[kind],
        lambda r: f"the menu {excerpt(menu[r])} lacks an item. Write it like abc or tea|coffee.",
    )
    sheet.refuse(
        np.array([not set(chosen) <= set(offer) for offer, chosen in cases], bool)[kind] & (counts > 0),
        lambda r: (
            f"{excerpt(item[r])} was not offered in the menu {excerpt(menu[r])}. Correct it. Write a menu "
            f"like abc, if each name is one letter, or like tea|coffee. {responses.if_no_answer(item[r])}"
        ),
    )
    return _comparisons(sheet, cases, kind, counts, roles, request)


def read_options(sheet: Sheet, roles: Mapping[str, int], request: Request) -> Comparisons:
    """Trials with three or more columns of items, of which some may be empty."""
    positions = [k for role, k in roles.items() if role in ("first", "second", "third") or "option" in role]
    positions = positions if "first" in request.columns else sorted(positions)
    sheet.notes.append(f"If column {sheet.title(roles['third'])} offers no item, give --column third=")
    cells = (sheet.load(k) for k in positions)
    options = clean_names(
        sheet,
        "item",
        *(Column.merging(("" if is_missing(t) else t for t in c.labels), c.codes) for c in cells),
    )
    response = sheet.load(roles["choice"]).names()
    tied = responses.flagged_ties(sheet, roles.get("ties"))
    kind, lead = distinct(tied, response.codes, *(option.codes for option in options))
    rows = [([option[r] for option in options], response[r], tied[r]) for r in lead.tolist()]
    codes = headers.option_codes([sheet.names[k] for k in positions])
    if request.codes:
        codes = {as_code(code): place for place, code in enumerate(request.codes)}

    def read(row: list[str], answer: str, tie: bool, named: bool) -> Case:
        offer, key = tuple(filter(None, row)), as_code(answer)
        if tie or (not named and codes.get(key, -1) >= len(row)):
            return offer, offer
        if not named and key in codes:
            return offer, (row[codes[key]],)
        spelled = [item for item in offer if item.casefold() == answer.casefold()]
        chosen = _chosen(spelled[0] if len(spelled) == 1 else answer, offer)
        return offer, chosen if named or len(chosen) != 1 else ("",)

    ways = {named: [read(*row, named) for row in rows] for named in (True, False)[bool(request.codes) :]}
    misfits = {
        named: np.array([not set(chosen) <= set(offer) for offer, chosen in cases], bool)[kind]
        for named, cases in ways.items()
    }
    named = min(ways, key=lambda way: misfits[way].sum())
    titles = ", ".join(map(sheet.title, positions))
    sheet.refuse(
        misfits[named],
        lambda r: (
            f"the response {excerpt(response[r])} names none of {listing(ways[named][kind[r]][0])}. Correct "
            f"it, or give --codes with one code for each of {titles}. {responses.if_no_answer(response[r])}"
        ),
    )
    if not named:
        seen = sorted(codes.keys() & map(as_code, response.present()), key=codes.__getitem__)
        meanings = [*(f"column {sheet.title(k)}" for k in positions), *["a tie"] * len(codes)]
        sheet.notes.append(f"Codes: {'; '.join(f'{excerpt(c)} for {meanings[codes[c]]}' for c in seen)}.")
    elif False in ways and not misfits[False].any() and ways[False] != ways[True]:
        sheet.notes.append("A response was read as the chosen item. If it is a column, give --codes.")
    return _comparisons(sheet, ways[named], kind, repeats(sheet, roles, request), roles, request)


def _comparisons(
    sheet: Sheet,
    cases: Sequence[Case],
    kind: np.ndarray,
    counts: np.ndarray,
    roles: Mapping[str, int],
    request: Request,
) -> Comparisons:
    """The menus of two items as comparisons, and the larger ones beside them. Row r is case `kind[r]`."""
    shapes = [(len(a), len(set(a)), len(set(b)), set(b) <= set(a)) for a, b in cases]
    size, different, taken, fits = np.array(shapes, int).reshape(-1, 4)[kind].T
    sheet.refuse(
        (different < size) & (request.self_pairs != "drop"),
        lambda r: (
            f"the menu {listing(cases[kind[r]][0])} does not list different items. Correct it, or leave such "
            "rows out with --self-pairs drop."
        ),
    )
    kept = np.ones(len(kind), bool)
    for unfit, reason in (
        (different < size, "an item against itself"),
        (taken == 0, "no response"),
        (fits == 0, "a count of 0 for an item that was not offered"),
        (size < 2, "a menu of one item"),
        ((size > 2) & (taken > 1), "several items chosen from three or more"),
    ):
        if (unfit & kept).any():
            sheet.notes.append(f"Left out {row_listing(sheet.rows[unfit & kept])}: {reason}.")
            kept &= ~unfit
    sheet, kind, counts, size, taken = sheet.take(kept), kind[kept], counts[kept], size[kept], taken[kept]
    # The chosen item comes first. The padding serves cases that no row has any more.
    ordered = [[*dict.fromkeys((*chosen, *offer)), "", ""] for offer, chosen in cases]
    first, second = shared_labels(*(Column.of(items[k] for items in ordered).take(kind) for k in (0, 1)))
    larger = np.flatnonzero(size > 2)
    subject = subject_column(sheet, roles.get("subject"))
    keys = [groups_of(sheet, request)[1], kind, *([] if subject is None else [subject.codes])]
    cell, start = distinct(*(key[larger] for key in keys))
    totals = np.zeros(len(start), object)
    np.add.at(totals, cell, counts[larger].astype(object))
    menus = [(r, cases[kind[r]][0], first[r], n) for r, n in zip(larger[start].tolist(), totals.tolist())]
    if menus:
        sheet.notes.append(
            f"{sum(totals):,} responses come from menus of three or more items. They are kept as each "
            "group's `menus`, and are no part of the pairs' probabilities."
        )
    won, tied = (counts * ((size == 2) & (taken == k)) for k in (1, 2))
    return Comparisons(sheet, first, second, won, np.zeros_like(won), tied, subject, menus=menus)

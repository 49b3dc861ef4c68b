"""Choices from menus of any size: one row a menu and an item, with or without a count."""

from collections.abc import Mapping

import numpy as np

from polycr.foundation.errors import excerpt
from polycr.io.choices.cells import as_name
from polycr.io.choices.comparisons import Comparisons, groups_of, subject_column
from polycr.io.choices.numerals import whole_counts
from polycr.io.choices.request import Request
from polycr.io.choices.sheet import Column, Sheet, distinct, shared_labels


def _unquoted(name: str) -> str:
    return as_name(name[1:-1] if len(name) > 2 and name[0] == name[-1] in "'\"" else name)


def _members(menu: str, items: set[str]) -> tuple[str, ...]:
    """The items of `abc`, `tea|coffee` or `{tea, coffee}`."""
    if menu in items and not items.issuperset(menu):
        return (menu,)
    if menu[:1] + menu[-1:] in ("{}", "[]", "()"):
        menu = menu[1:-1]
    ways = [
        tuple(_unquoted(part.strip()) for part in menu.split(mark)) for mark in "|;,+/:_- " if mark in menu
    ]
    if not ways and all(letter.isalnum() or letter in items for letter in menu):
        return tuple(menu)
    return max(ways or [(menu,)], key=lambda way: sum(member in items for member in way) / len(way))


def read_menus(sheet: Sheet, roles: Mapping[str, int], request: Request) -> Comparisons:
    """The menus of two items as comparisons, and the larger ones beside them."""
    menu, item = sheet.load(roles["menu"]), sheet.load(roles["item"]).names()
    counts = np.ones(len(sheet.rows), np.int64)
    if "count" in roles:
        counts = whole_counts(sheet, roles["count"], request.decimal)
    known = set(item.labels)
    members = [_members(label, known) for label in menu.labels]
    kind, lead = distinct(menu.codes, item.codes)
    cases = [(members[menu.codes[r]], item[r]) for r in lead.tolist()]
    sheet.refuse(
        np.array([len(set(offer) - {""}) < max(len(offer), 1) for offer, _ in cases], bool)[kind],
        lambda r: (
            f"the menu {excerpt(menu[r])} does not list different items. Write it like abc or tea|coffee."
        ),
    )
    sheet.refuse(
        np.array([chosen not in offer for offer, chosen in cases], bool)[kind],
        lambda r: (
            f"{excerpt(item[r])} was not offered in the menu {excerpt(menu[r])}. Correct it. "
            "Write a menu like abc, if each name is one letter, or like tea|coffee."
        ),
    )
    size = np.array([len(offer) for offer, _ in cases], int)[kind]
    if (size == 1).any():
        return read_menus(sheet.skip(size == 1, "a menu of one item"), roles, request)
    rivals = (next(member for member in offer if member != chosen) for offer, chosen in cases)
    first, second = shared_labels(item, Column.of(rivals).take(kind))
    larger = np.flatnonzero(size > 2)
    subject = subject_column(sheet, roles.get("subject"))
    keys = [groups_of(sheet, request)[1], kind, *([] if subject is None else [subject.codes])]
    cell, start = distinct(*(key[larger] for key in keys))
    totals = np.zeros(len(start), object)
    np.add.at(totals, cell, counts[larger].astype(object))
    menus = [(r, *cases[kind[r]], total) for r, total in zip(larger[start].tolist(), totals.tolist())]
    if menus:
        sheet.notes.append(
            f"{sum(totals):,} responses come from menus of three or more items. They are kept as each "
            "group's `menus`, and are no part of the pairs' probabilities."
        )
    none = np.zeros_like(counts)
    return Comparisons(sheet, first, second, counts * (size == 2), none, none, subject, menus=menus)

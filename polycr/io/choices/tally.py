"""Add up rows of comparisons to one record for each group, subject and pair."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from polycr.foundation import progress
from polycr.foundation.errors import InputError, LimitError, excerpt
from polycr.io.choices.cells import natural_key
from polycr.io.choices.limits import MAX_RESPONSES
from polycr.io.choices.request import Request
from polycr.io.choices.sheet import Column, Sheet, listing, shared_labels
from polycr.models.data import ChoiceGroup
from polycr.models.vectors import MAX_ITEMS, pair_index


@dataclass(frozen=True, eq=False)
class Comparisons:
    """What a layout read: for each row of `sheet`, two different items and how they fared.

    Attributes:
        first, second: The items, over one list of labels.
        won, lost, tied: How often the first was chosen, the second, and neither. Integers, or Fractions
            with a whole sum.
        counted: False if `won` and `lost` are probabilities, with no number of responses behind them.
        order: The items in the source's own order, if it has one.
        menus: Larger menus: a row of `sheet` in the menu's group, the menu, an item and its count.
            Such a row has no responses of its own, and may have the same item twice.
    """

    sheet: Sheet
    first: Column
    second: Column
    won: np.ndarray
    lost: np.ndarray
    tied: np.ndarray
    subject: Column | None = None
    counted: bool = True
    order: Sequence[str] | None = None
    menus: Sequence[tuple[int, tuple[str, ...], str, int]] = ()


def offered(sheet: Sheet, first: Column, second: Column) -> tuple[Column, Column]:
    """Two columns of items over one list of names. Raises InputError for a row that is not a pair."""
    first, second = shared_labels(first.names(), second.names())
    sheet.refuse(
        ~first.map(bool) | ~second.map(bool),
        lambda r: (
            "an item is missing. Name both items, or remove the row. "
            "(pandas reads an item called NA as missing unless keep_default_na=False.)"
        ),
    )
    sheet.refuse(
        first.codes == second.codes,
        lambda r: f"{excerpt(first[r])} stands against itself. Correct one item, or remove the row.",
    )
    return first, second


def subject_column(sheet: Sheet, position: int | None) -> Column | None:
    """The subjects' names, if there is such a column."""
    if position is None:
        return None
    column = sheet.load(position).names()
    sheet.refuse(
        ~column.map(bool),
        lambda r: (
            f"column {sheet.title(position)} names no subject. Fill it in, or ignore the subjects "
            "with --column subject="
        ),
    )
    return column


def distinct(*keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Number the distinct rows of some arrays of naturals in lexicographic order.

    Returns each row's number and, for each number, the first row that has it.
    """
    numbers, size = np.zeros(len(keys[0]), np.int64), 1
    for key in keys:
        width = int(key.max(initial=0)) + 1
        if size * width >= 2**62:
            numbers, size = _ranks(numbers, size)
        numbers *= width
        numbers += key
        size *= width
    numbers, size = _ranks(numbers, size)
    first = np.full(size, len(numbers))
    np.minimum.at(first, numbers, np.arange(len(numbers)))
    return numbers, first


def _ranks(numbers: np.ndarray, size: int) -> tuple[np.ndarray, int]:
    if size > 8 * len(numbers):
        values, ranks = np.unique(numbers, return_inverse=True)
        return ranks, len(values)
    # A table of all possible values takes linear time, where sorting would not.
    used = np.zeros(size, bool)
    used[numbers] = True
    return (np.cumsum(used, dtype=np.int32) - 1)[numbers].astype(np.int64), int(used.sum())


def _sorted(column: Column) -> Column:
    order = sorted(range(len(column.labels)), key=lambda code: natural_key(column.labels[code]))
    return Column([column.labels[code] for code in order], np.argsort(order).astype(np.int32)[column.codes])


def groups_of(sheet: Sheet, request: Request) -> tuple[list[str | None], np.ndarray]:
    """The groups' names, and each row's group."""
    if not request.by:
        return [None], np.zeros(len(sheet.rows), np.int8)
    columns = [_sorted(sheet.load(sheet.find(name)).names()) for name in request.by]
    group, first = distinct(*(column.codes for column in columns))
    return [", ".join(column[r] or "(empty)" for column in columns) for r in first.tolist()], group


def _item_order(rows: Comparisons, request: Request) -> list[str]:
    seen = {*rows.first.present(), *rows.second.present(), *(i for _, menu, _, _ in rows.menus for i in menu)}
    known = list(rows.order or sorted(seen, key=natural_key))
    spellings: dict[str, list[str]] = {}
    for item in known:
        spellings.setdefault(item.casefold(), []).append(item)
    if alike := next((items for items in spellings.values() if len(items) > 1), None):
        rows.sheet.notes.append(
            f"Names that differ only in letter case are different items: {listing(alike)}."
        )
    if request.items is None:
        return known
    chosen = []
    for item in request.items:
        matches = spellings.get(item.casefold(), [])
        if item not in matches and len(matches) != 1:
            raise InputError(f"There is no item {excerpt(item)}. Give --items some of: {listing(known, 30)}.")
        chosen.append(item if item in matches else matches[0])
    if len(set(chosen)) < len(chosen):
        raise InputError("--items names one item twice. Name each once.")
    if len(chosen) < len(known):
        rows.sheet.notes.append(f"Kept the choices among {len(chosen):,} of the {len(known):,} items.")
    return chosen


@dataclass(frozen=True)
class _Records:
    """Parallel arrays, sorted by group. The items `low` < `high` are positions in the order of items."""

    group: np.ndarray
    subject: np.ndarray
    low: np.ndarray
    high: np.ndarray
    numerator: np.ndarray
    denominator: np.ndarray
    responses: np.ndarray
    ties: np.ndarray


def _records(
    rows: Comparisons, items: Sequence[str], group: np.ndarray, subject: np.ndarray, ties: str
) -> _Records:
    position = {item: k for k, item in enumerate(items)}
    first, second = (c.map(lambda item: position.get(item, -1), np.int32) for c in (rows.first, rows.second))
    low, high = np.minimum(first, second), np.maximum(first, second)
    won, lost = np.where(first < second, rows.won, rows.lost), np.where(first < second, rows.lost, rows.won)
    columns = [group, subject, low, high, won, lost, rows.tied, rows.sheet.rows]
    if not (kept := (low >= 0) & (low < high)).all():
        columns = [column[kept] for column in columns]
    group, subject, low, high, won, lost, tied, numbers = columns
    if sum(float(part.sum(dtype=float)) for part in (won, lost, tied)) > MAX_RESPONSES:
        raise LimitError(f"The counts add up to more than {MAX_RESPONSES:,}, the limit. Give probabilities.")
    record, lead = distinct(group, subject, low, high)
    if not rows.counted and (clash := won != won[lead][record]).any():
        r = int(clash.argmax())
        raise InputError(
            f"Rows {numbers[lead[record[r]]]} and {numbers[r]} give different probabilities for "
            f"{excerpt(items[low[r]])} against {excerpt(items[high[r]])}. Correct one, keep them apart "
            "with --by, or give the number of votes behind each with --votes."
        )

    def total(part: np.ndarray) -> np.ndarray:
        sums = np.zeros(len(lead), object if part.dtype == object else np.int64)
        np.add.at(sums, record, part.astype(sums.dtype, copy=False))
        return sums

    won, lost, tied = total(won), total(lost), total(tied)
    if ties == "drop" and tied.any():
        rows.sheet.notes.append(f"Left out {tied.sum():,} ties.")
        tied = np.zeros_like(tied)
    elif tied.any():
        rows.sheet.notes.append("A tie counts half for each item; --ties drop leaves ties out.")
    responses = (won + lost + tied).astype(np.int64)
    answered = responses > 0
    lead, responses, tied = lead[answered], responses[answered], tied[answered]
    numerator, denominator = _lowest_terms(2 * won[answered] + tied, 2 * responses)
    keys = (column[lead] for column in (group, subject, low, high))
    return _Records(*keys, numerator, denominator, responses * rows.counted, tied)  # type: ignore[call-arg]


def _lowest_terms(top: np.ndarray, bottom: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    if top.dtype != object:
        divisor = np.gcd(top, bottom)
        return top // divisor, bottom // divisor
    shares = [Fraction(a, b) for a, b in zip(top.tolist(), bottom.tolist())]
    dtype = np.int64 if all(share.denominator < 2**62 for share in shares) else object
    return np.array([s.numerator for s in shares], dtype), np.array([s.denominator for s in shares], dtype)


def _menus(rows: Comparisons, items: Sequence[str], group: np.ndarray) -> dict[int, dict]:
    """For each group, the counts of its larger menus, by size and then in the order of the items."""
    position = {item: k for k, item in enumerate(items)}
    counts: dict[tuple[int, int, tuple[int, ...]], Counter[str]] = {}
    for row, menu, item, count in rows.menus:
        if count and all(member in position for member in menu):
            places = tuple(sorted(position[member] for member in menu))
            counts.setdefault((int(group[row]), len(menu), places), Counter())[item] += count
    menus: dict[int, dict] = {}
    for (number, _, places), chosen in sorted(counts.items()):
        menu = tuple(items[place] for place in places)
        menus.setdefault(number, {})[menu] = tuple(chosen[item] for item in menu)
    return menus


def tally(rows: Comparisons, request: Request) -> tuple[ChoiceGroup, ...]:
    """The groups that have any choices among the wanted items."""
    progress.report("Adding up the choices")
    items = _item_order(rows, request)
    names, group = groups_of(rows.sheet, request)
    subjects = None if rows.subject is None else _sorted(rows.subject)
    subject = np.zeros(len(group), np.int8) if subjects is None else subjects.codes
    records = _records(rows, items, group, subject, request.ties)
    menus = _menus(rows, items, group)
    members = _members(rows, items, group, len(names), request)
    ends = np.searchsorted(records.group, np.arange(len(names) + 1)).tolist()
    groups, empty = [], []
    for number, name in enumerate(names):
        part = slice(ends[number], ends[number + 1])
        if part.start == part.stop and number not in menus:
            empty.append(name)
            continue
        own = members[number]
        if len(own) > MAX_ITEMS:
            raise LimitError(
                f"There are {len(own):,} items, and the limit is {MAX_ITEMS:,} in one group. "
                "Choose some with --items, or split the rows with --by."
            )
        # The records of a group are sorted by subject.
        fresh = np.diff(records.subject[part], prepend=-1) > 0
        people = records.subject[part][fresh].tolist()
        groups.append(
            ChoiceGroup(
                name,
                tuple(items[k] for k in own.tolist()),
                None if subjects is None else tuple(subjects.labels[k] for k in people),
                np.cumsum(fresh) - 1,
                pair_index(
                    own.searchsorted(records.low[part]), own.searchsorted(records.high[part]), len(own)
                ),
                records.numerator[part],
                records.denominator[part],
                records.responses[part],
                records.ties[part],
                menus.get(number, {}),
            )
        )
    if not groups:
        raise InputError("No choice between two items is left. Check the data, --items, --where and --ties.")
    if empty:
        rows.sheet.notes.append(f"Left out the groups with no choices: {listing(empty)}.")
    return tuple(groups)


def _members(
    rows: Comparisons, items: Sequence[str], group: np.ndarray, count: int, request: Request
) -> list[np.ndarray]:
    """For each group, the positions of its items: those asked for, or else those on its rows."""
    if request.items is not None or count == 1:
        return [np.arange(len(items))] * count
    position = {item: k for k, item in enumerate(items)}
    listed = [(group[row], position[item]) for row, menu, _, _ in rows.menus for item in menu]
    extra_groups, extra_items = np.array(listed, np.int32).reshape(-1, 2).T
    sides = [c.map(lambda item: position.get(item, 0), np.int32) for c in (rows.first, rows.second)]
    owner, item = np.concatenate([group, group, extra_groups]), np.concatenate([*sides, extra_items])
    _, lead = distinct(owner, item)
    return np.split(item[lead], np.searchsorted(owner[lead], np.arange(1, count)))

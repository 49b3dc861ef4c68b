"""What the codes of single responses mean: the first item, the second, a tie, or no answer."""

from collections.abc import Mapping, Sequence

import numpy as np

from polycr.foundation.errors import excerpt
from polycr.io.choices.cells import as_name, is_missing, natural_key
from polycr.io.choices.headers import side as side_of
from polycr.io.choices.headers import words
from polycr.io.choices.sheet import Column, Sheet, listing, shared_labels

FIRST, SECOND, TIE, UNANSWERED, UNKNOWN = range(5)

_TIES = frozenset(
    (
        *("tie", "tied", "draw", "equal", "same", "both", "indifferent", "=", "no preference"),
        *("tie (bothbad)", "both_bad"),
    )
)
_YES, _NO = ("1", "true", "yes", "y", "t"), ("0", "false", "no", "n", "f")
_FAMILIES = ((("left", "l"), ("right", "r")), (("a",), ("b",)), (("first",), ("second",)))
_HOW = "Give the codes for the first item, the second and a tie, like --codes 1,0 or --codes 1,2,0."

Meanings = Mapping[str, int]


def _key(code: str) -> str:
    return as_name(code.replace("−", "-").replace(",5", ".5")).removeprefix("+").casefold()


def keys_of(labels: Sequence[str]) -> set[str]:
    """The codes among some cells, in one spelling, without the words for a tie or for no answer."""
    return {key for key in map(_key, labels) if not is_missing(key) and key not in _TIES}


def given_meanings(codes: Sequence[str]) -> Meanings:
    """The caller's codes."""
    return {_key(code): min(place, TIE) for place, code in enumerate(codes)}


def yes_no_meanings(keys: set[str], side: int) -> Meanings:
    """The codes that say whether `side` was chosen. Beside 0, a -1 is left unknown."""
    meanings = {**dict.fromkeys(_YES, side), **dict.fromkeys(_NO, 1 - side), "0.5": TIE}
    return meanings if "0" in keys else {**meanings, "-1": 1 - side}


def side_meanings(keys: set[str], columns: Sequence[str] = ()) -> Meanings:
    """The one family of codes that names most sides: the items' columns, left and right, A and B, 1 and 2.

    Families are never mixed, since `a` and `l` are a left and a right key.
    """
    own: dict[str, int] = {}
    for side, name in enumerate(columns):
        marks = set(words(name)) - set(words(columns[1 - side]))
        spellings = {name, " ".join(words(name)), *(word for word in marks if not word.isdigit())}
        own |= dict.fromkeys(map(_key, spellings), side)
    families = [own, *({**dict.fromkeys(a, FIRST), **dict.fromkeys(b, SECOND)} for a, b in _FAMILIES)]
    # A lone 1 may as well belong to the codes 0 and 1.
    if "2" in keys:
        families.append({"1": FIRST, "2": SECOND})
    if list(map(side_of, columns)) == [1, 0]:
        return own
    return max(families, key=lambda family: len(keys & family.keys()))


def _coded(column: Column, meanings: Meanings) -> np.ndarray:
    def meaning(label: str) -> int:
        key = _key(label)
        return meanings.get(key, UNANSWERED if is_missing(key) else TIE if key in _TIES else UNKNOWN)

    return column.map(meaning, np.int8)


def _named(column: Column, first: Column, second: Column) -> np.ndarray:
    """The outcomes if a response is the chosen item's name, in any letter case that leaves no doubt."""
    outcome = _coded(column, {})
    for fold in (str.casefold, str):
        folded = (Column([fold(label) for label in c.labels], c.codes) for c in (column, first, second))
        chosen, left, right = (c.codes for c in shared_labels(*folded))
        outcome[(chosen == left) & (left != right)] = FIRST
        outcome[(chosen == right) & (left != right)] = SECOND
    return outcome


def outcomes(
    sheet: Sheet, column: Column, first: Column, second: Column, meanings: Meanings, certain: bool
) -> np.ndarray:
    """Each row's outcome, with a note on how the responses were read.

    A response is a code in `meanings` or, unless those are `certain`, the name of the chosen item.
    """
    column = column.names()
    coded = _coded(column, meanings)
    present = sorted(column.present(), key=natural_key)
    if not certain:
        named = _named(column, first, second)
        items = {item.casefold() for item in (*first.present(), *second.present())}
        naming = not items.isdisjoint(map(str.casefold, present))
        misfits, codes_fit = int((named == UNKNOWN).sum()), bool((coded != UNKNOWN).all())
        if codes_fit and not misfits and len(items) == 2 and all(map(str.isdecimal, items)):
            sheet.refuse(
                named != coded,
                lambda r: (
                    f"{excerpt(column[r])} may be the chosen item or its side. If it is the side, give "
                    "--codes 1,2; if it is the item, give the items other names."
                ),
            )
        # Where items are called 1, 2, … or a, b, …, a few misfits are mistakes, and many mean codes.
        if not misfits or (naming and not (codes_fit and misfits >= max(5, len(named) / 5))):
            sheet.refuse(
                named == UNKNOWN,
                lambda r: (
                    f"the winner {excerpt(column[r])} was not offered: the items are {excerpt(first[r])} "
                    f"and {excerpt(second[r])}. Correct it or, if the responses are codes, give --codes."
                ),
            )
            if codes_fit and (named != coded).any():
                sheet.notes.append("A response was read as the chosen item. If it is a side, give --codes.")
            return named
    sheet.refuse(
        coded == UNKNOWN,
        lambda r: (
            f"the winner {excerpt(column[r])} is neither an offered item ({excerpt(first[r])}, "
            f"{excerpt(second[r])}) nor a code with one clear meaning; the responses are "
            f"{listing(present)}. {_HOW}"
        ),
    )
    codes = _coded(Column(present, np.arange(len(present))), meanings).tolist()
    legend = [
        f"{listing(label for label, code in zip(present, codes) if code == outcome)} for {meaning}"
        for outcome, meaning in ((FIRST, "the first item"), (SECOND, "the second"), (TIE, "a tie"))
        if outcome in codes
    ]
    sheet.notes.append(f"Codes: {'; '.join(legend)}.")
    return coded

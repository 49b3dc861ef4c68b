"""What a column's name says about its content."""

import functools
import re
from collections.abc import Sequence
from dataclasses import dataclass

_SIDES = (
    *(("left", "right"), ("a", "b"), ("1", "2"), ("l", "r"), ("first", "second"), ("home", "away")),
    *(("x", "y"), ("i", "j"), ("one", "two"), ("top", "bottom"), ("white", "black")),
)
_SIDE_WORDS = {word: side for words in _SIDES for side, word in enumerate(words)}


def _vocabulary(words: str) -> tuple[str, ...]:
    return tuple(words.split())


_ITEMS = _vocabulary(
    "item option opt alternative alt stimulus stim condition cond model team player image img object "
    "gamble lottery product candidate system method version video name id"
)
_WINS = _vocabulary(
    "wins win won winner chosen chose choose choice choices selected picked preferred prefer prefers "
    "better count counts n votes freq frequency"
)
_SHARES = _vocabulary(
    "share probability prob p proportion prop rho ρ preference pref percent percentage pct % fraction rate"
)
_SUBJECTS = _vocabulary(
    "subject subj participant observer respondent rater worker annotator judge person voter assessor "
    "panelist user sub ppt pid"
)
# Within a role, an earlier name wins over a later one.
_ROLES = {
    "subject": _SUBJECTS,
    "choice": _vocabulary(
        "chosen choice winner selected chose preferred picked pick selection preference response resp answer "
        "decision outcome result vote label"
    ),
    "winner": _vocabulary("winner chosen selected preferred better choice"),
    "loser": _vocabulary("loser rejected unchosen notchosen nonchosen notselected unselected worse"),
    "first_wins": ("wins",),
    "second_wins": ("losses",),
    "ties": _vocabulary("ties tie draws draw tied nties winnertie tiecount indifferent"),
    "count": _vocabulary(
        "count counts votes nvotes numvotes votecount totalvotes frequency freq total ntotal n ntrials "
        "trials responses nresponses comparisons ncomparisons games raters voters"
    ),
    "menu": _vocabulary("menu choiceset set options alternatives offered"),
    "item": _vocabulary("item option alternative object"),
    "group": _vocabulary(
        "domain reference ref refimage referenceimage refimg scene condition group task set treatment "
        "experiment study category content criterion"
    ),
}
_FILLERS = frozenset((*_ITEMS, "is", "was", "of", "for", "over", "no", "nr", "num", "number", "code"))
# Names run together in one letter case. Short sides are left out: `rater` is no right-hand rate.
_STEMS = "|".join(word for word in (*_ITEMS, *_WINS, *_SHARES) if len(word) > 1)
_LONG_SIDES = "left|right|first|second|home|away"
_JOINED = re.compile(f"({_STEMS})(a|b|{_LONG_SIDES})")
_JOINED_AFTER = re.compile(f"({_LONG_SIDES})({_STEMS})")


@functools.lru_cache(maxsize=4096)
def words(name: str) -> tuple[str, ...]:
    """A column's name as lower-case words.

    >>> words("is_A_selected"), words("leftItem"), words("WINSB")
    (('is', 'a', 'selected'), ('left', 'item'), ('wins', 'b'))
    """
    found: list[str] = []
    for word in re.findall(r"[^\W\d_]+|\d+|%", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200]).lower()):
        joined = _JOINED.fullmatch(word) or _JOINED_AFTER.fullmatch(word)
        found += joined.groups() if joined else [word]
    return tuple(found)


def with_role(names: Sequence[str], role: str) -> list[int]:
    """The columns whose name suggests a role, best first."""
    known = _ROLES[role]
    ranked = []
    for position, name in enumerate(names):
        whole = "".join(words(name))
        bare = "".join(word for word in words(name) if word not in _FILLERS)
        for spelling in (whole, re.sub("(id|name)$", "", whole), bare):
            if spelling in known:
                ranked.append((known.index(spelling), position))
                break
    return [position for _, position in sorted(ranked)]


@dataclass(frozen=True)
class Twins:
    """Two columns whose names differ only in the side: `wins_a` and `wins_b`, or `left` and `right`.

    `kind` is `items`, `wins`, `shares`, or `other` if the rest of the name is unknown.
    """

    first: int
    second: int
    kind: str


def twins(names: Sequence[str]) -> list[Twins]:
    """All twin columns. `a:c` and `b:c` are two pairs, and no twins."""
    places: dict[tuple[str, ...], list[int]] = {}
    for position, name in enumerate(names):
        if not pair_of(name):
            places.setdefault(words(name), []).append(position)
    found = []
    for name_words, positions in places.items():
        for k, word in enumerate(name_words):
            if (partner := dict(_SIDES).get(word)) is not None:
                before, after = name_words[:k], name_words[k + 1 :]
                others = places.get((*before, partner, *after), [])
                found += [Twins(*both, _kind(before + after)) for both in zip(positions, others)]
    return found


def _kind(stem: Sequence[str]) -> str:
    if any(word in _SHARES for word in stem):
        return "shares"
    if any(word in _WINS for word in stem):
        return "wins"
    return "items" if all(word in _ITEMS or word == "distorted" for word in stem) else "other"


def side(name: str) -> int | None:
    """0 if a name speaks of the first item (`chose_left`), 1 if of the second, else None."""
    return next((_SIDE_WORDS[word] for word in words(name) if word in _SIDE_WORDS), None)


def side_among(name: str, item_columns: Sequence[str]) -> int | None:
    """As `side`, but right also if the caller took `item_b` for the first item."""
    found = side(name)
    return 1 - found if found is not None and list(map(side, item_columns)) == [1, 0] else found


def one_sided_wins(names: Sequence[str]) -> list[int]:
    """The columns that say whether, or how often, one side won: `is_A_selected`, `wins_b`."""

    def fits(name: str) -> bool:
        rest = [word for word in words(name) if word not in _FILLERS and word not in _SIDE_WORDS]
        return side(name) is not None and bool(rest) and all(word in _WINS for word in rest)

    return [position for position, name in enumerate(names) if fits(name)]


def shares(names: Sequence[str]) -> list[int]:
    """The columns of probabilities: `p`, `share_a`, `preference for A`."""
    known = {*_SHARES, *_WINS, *_FILLERS, *_SIDE_WORDS, "ab", "raw", "processed", "who", "choosing", "vote"}

    def fits(name: str) -> bool:
        return any(word in _SHARES for word in words(name)) and known.issuperset(words(name))

    return [position for position, name in enumerate(names) if fits(name)]


def says_percent(name: str) -> bool:
    """Whether a column's name says that it holds percentages."""
    return not {"percent", "percentage", "pct", "%"}.isdisjoint(words(name))


def pair_of(name: str) -> tuple[str, str] | None:
    """The items of a column called `A:B` or `A vs B`."""
    parts = [part.strip() for part in re.split(r":|[ _]vs\.?[ _]", name, flags=re.IGNORECASE)]
    return (parts[0], parts[1]) if len(parts) == 2 and all(parts) else None


def is_known(name: str) -> bool:
    """Whether detection may want this column."""
    roles = any(with_role([name], role) for role in _ROLES)
    return roles or side(name) is not None or bool(shares([name]) or pair_of(name))


def describes_choices(names: Sequence[str]) -> bool:
    """Whether a row of names is the header of a table with one of the long layouts."""
    if with_role(names, "winner") and with_role(names, "loser"):
        return True
    if with_role(names, "menu") and (with_role(names, "item") or with_role(names, "choice")):
        return True
    outcomes = (with_role(names, "choice"), with_role(names, "first_wins"), one_sided_wins(names))
    return bool(twins(names)) and (any(outcomes) or bool(shares(names)))

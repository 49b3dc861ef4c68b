"""Which layout a sheet has, and which column plays which role in it."""

from collections.abc import Iterable, Sequence

import numpy as np

from polycr.foundation.errors import InputError
from polycr.io.choices import headers
from polycr.io.choices.cells import is_missing, is_numeric
from polycr.io.choices.matrix import is_matrix, label_column
from polycr.io.choices.request import Request
from polycr.io.choices.sheet import Sheet, listing, stacked
from polycr.io.choices.tally import distinct

Roles = dict[str, int]

_NEEDS = {
    "trials": "first, second and choice, or winner and loser",
    "counts": "first, second, first_wins, and second_wins or count",
    "shares": "first, second and share",
    "menus": "menu, item and count",
}


class _Search:
    """Finds columns for roles. A column that the caller named is never second-guessed."""

    def __init__(self, sheet: Sheet, request: Request) -> None:
        self.sheet, self.request = sheet, request
        self.given = {role: sheet.find(name) for role, name in request.columns.items() if name}
        self.names = sheet.names if sheet.headed else ()
        self.rows: np.ndarray | slice = slice(None)

    def values(self, position: int) -> list[str]:
        return [text for text in self.sheet.load(position).take(self.rows).present() if not is_missing(text)]

    def numeric(self, *positions: int) -> bool:
        """Whether most distinct values are numbers. One typing error must not change the layout."""
        kinds = [is_numeric(text) for position in positions for text in self.values(position)]
        return 2 * sum(kinds) >= len(kinds)

    def pick(self, role: str, candidates: Iterable[int] | None = None, taken: Iterable[int] = ()) -> Roles:
        """The role with its column, or nothing."""
        if role in self.request.columns:
            return {role: self.given[role]} if role in self.given else {}
        busy = {*taken, *self.given.values()}
        found = headers.with_role(self.names, role) if candidates is None else candidates
        free = [position for position in found if position not in busy and self.values(position)]
        for rival in free[1:]:
            same = headers.words(self.names[rival]) == headers.words(self.names[free[0]])
            if (same or role == "share") and not self.alike([free[0]], [rival]):
                raise self.doubt(f"the {role}", [[free[0]], [rival]], f"--column {role}=NAME")
        return {role: free[0]} if free else {}

    def alike(self, one: Sequence[int], other: Sequence[int]) -> bool:
        """Whether two sets of columns say the same under different names."""
        codes = [stacked([self.sheet.load(k).names() for k in columns]).codes for columns in (one, other)]
        if len(one) == 1:
            return all(self.sheet.load(one[0]).map(str, object) == self.sheet.load(other[0]).map(str, object))
        return len(distinct(*codes)[1]) == len(distinct(codes[0])[1]) == len(distinct(codes[1])[1])

    def doubt(self, what: str, rivals: Sequence[Sequence[int]], flag: str) -> InputError:
        shown = [
            " and ".join(f"{self.sheet.title(k)} (column {k + 1})" for k in columns) for columns in rivals
        ]
        return InputError(f"Either {' or '.join(shown)} may hold {what}. Choose with {flag}, or by number.")

    def twins(self, kind: str) -> list[list[int]]:
        found = [[twin.first, twin.second] for twin in headers.twins(self.names) if twin.kind == kind]
        return [
            both
            for both in found
            if set(both).isdisjoint(self.given.values()) and any(map(self.values, both))
        ]

    def items(self) -> Roles:
        """The columns of the two items. Names are preferred to numbers that stand for them."""
        if "first" in self.given and "second" in self.given:
            return {role: self.given[role] for role in ("first", "second")}
        if "first" in self.request.columns or "second" in self.request.columns:
            raise InputError("Name both items' columns: --column first=NAME --column second=NAME.")
        found = self.twins("items") or [both for both in self.twins("other") if not self.numeric(*both)]
        found.sort(key=lambda both: self.numeric(*both))
        for rival in found[1:]:
            if not self.alike(found[0], rival):
                raise self.doubt("the items", [found[0], rival], "--column first=NAME --column second=NAME")
        return dict(zip(("first", "second"), found[0])) if found else {}

    def trials(self, items: Roles) -> Roles:
        ends = {} if "choice" in self.given else self.pick("loser")
        ends |= self.pick("winner", taken=ends.values()) if ends else {}
        if len(ends) == 2 and (not items or "loser" in self.given):
            roles = ends
            counts = [*headers.with_role(self.names, "count"), *headers.with_role(self.names, "first_wins")]
        else:
            flags = [k for k in headers.one_sided_wins(self.names) if not self.in_twins(k)]
            choice = self.pick("choice", [*headers.with_role(self.names, "choice"), *flags], items.values())
            if "winner" in self.given and "choice" not in self.given:
                choice = {"choice": self.given["winner"]}
            if not (items and choice):
                return {}
            roles, counts = items | choice, headers.with_role(self.names, "count")
        count = self.pick("count", counts, roles.values())
        if count and "count" not in self.given:
            name = "".join(headers.words(self.names[count["count"]]))
            if name not in ("count", "counts", "frequency", "freq", "wins", "votes", "n"[: "loser" in roles]):
                raise InputError(
                    f"Column {self.sheet.title(count['count'])} may say how often each row's response was "
                    f"given. If so, give --column count={self.names[count['count']]}; if not, --column count="
                )
        return roles | count | self.pick("ties", taken=roles.values())

    def in_twins(self, position: int) -> bool:
        return any(position in (twin.first, twin.second) for twin in headers.twins(self.names))

    def counts(self, items: Roles) -> Roles:
        found = self.twins("wins")
        if len(found) > 1 and not {"first_wins", "second_wins"} & self.given.keys():
            raise self.doubt("the wins", found[:2], "--column first_wins=NAME --column second_wins=NAME")
        roles = dict(items)
        for side, role in enumerate(("first_wins", "second_wins")):
            lone = [k for k in headers.one_sided_wins(self.names) if headers.side(self.names[k]) == side]
            candidates = [*(both[side] for both in found), *lone, *headers.with_role(self.names, role)]
            roles |= self.pick(role, dict.fromkeys(filter(self.numeric, candidates)), roles.values())
        wins = len(roles) - len(items)
        roles |= self.pick("count", taken=roles.values())
        if not items or not wins or (wins == 1 and "count" not in roles and self.request.votes is None):
            return {}
        return roles | self.pick("ties", taken=roles.values())

    def shares(self, items: Roles) -> Roles:
        seconds = {both[1] for both in self.twins("shares")}
        found = [k for k in headers.shares(self.names) if k not in seconds and self.numeric(k)]
        if "share" not in self.given:
            # A `preference` of 0 and 1, or of 1 and 2, is a coded response.
            choices = headers.with_role(self.names, "choice")
            found = [k for k in found if k not in choices or not {*self.names_in(k)} <= {"-1", "0", "1", "2"}]
        share = self.pick("share", found, items.values()) if items else {}
        return share and items | share | self.pick("count", taken=[*items.values(), *share.values()])

    def names_in(self, position: int) -> list[str]:
        return [text for text in self.sheet.load(position).names().present() if not is_missing(text)]

    def menus(self, _: Roles) -> Roles:
        roles = self.pick("menu")
        choices = headers.with_role(self.names, "choice")
        if "choice" in self.given and "item" not in self.given:
            roles["item"] = self.given["choice"]
        else:
            roles |= self.pick("item", [*headers.with_role(self.names, "item"), *choices], roles.values())
        if len(roles) < 2:
            return {}
        counts = [*headers.with_role(self.names, "count"), *headers.with_role(self.names, "first_wins")]
        marks = [k for k in choices if self.numeric(k)]
        count = self.pick("count", [*marks, *counts], roles.values())
        # Without a count, `item` may list what was offered and not what was chosen.
        return roles | count if count or roles["item"] in (*choices, *self.given.values()) else {}


def detect(sheet: Sheet, request: Request) -> tuple[str, Roles]:
    """The layout and its columns. Raises InputError if no layout fits, or if columns compete."""
    search = _Search(sheet, request)
    layout = "counts" if request.layout == "qtest" else request.layout
    given = search.given.keys() - {"subject"}
    square = len(sheet.rows) <= 2 * len(sheet.names) or not headers.describes_choices(sheet.names)
    if layout == "matrix" or (layout is None and not given and square and label_column(sheet) is not None):
        before = [k for k in headers.with_role(search.names, "subject") if k < (label_column(sheet) or 0)]
        return "matrix", search.pick("subject", before)
    finders = {
        "counts": search.counts,
        "shares": search.shares,
        "trials": search.trials,
        "menus": search.menus,
    }
    items = search.items() if layout not in ("persons", "menus") else {}
    if items:
        search.rows = np.any([~sheet.load(k).map(is_missing) for k in items.values()], axis=0)
    for name in _candidates(layout, given):
        if roles := finders[name](items):
            if name != "trials" and layout is None and not given:
                _check_alone(search, items, roles, name)
            return name, roles | search.pick("subject", taken=roles.values())
    if layout == "persons" or (layout is None and not given and any(map(headers.pair_of, search.names))):
        ids = [k for k, name in enumerate(search.names) if headers.words(name) == ("id",)]
        return "persons", search.pick("subject", [*headers.with_role(search.names, "subject"), *ids])
    if layout is None and not given and is_matrix(sheet):
        return "matrix", {}
    needs = _NEEDS[layout] if layout in _NEEDS else "; or ".join(_NEEDS.values())
    columns = f"the columns {listing(sheet.names, 30)}" if sheet.headed else "a table with no header"
    raise InputError(
        f"Cannot tell how the choices stand in {columns}. Name columns with --column ROLE=NAME, for the "
        f"roles {needs}. A matrix needs the same item names above and beside it."
    )


def _candidates(layout: str | None, given: Iterable[str]) -> list[str]:
    if layout is not None:
        return [layout] if layout in _NEEDS else []
    implied = {
        **dict.fromkeys(("first_wins", "second_wins"), "counts"),
        **dict.fromkeys(("menu", "item"), "menus"),
        "share": "shares",
        **dict.fromkeys(("choice", "winner", "loser"), "trials"),
    }
    named = [name for role, name in implied.items() if role in given]
    return named[:1] or ["counts", "shares", "trials", "menus"]


def _check_alone(search: _Search, items: Roles, roles: Roles, layout: str) -> None:
    """Gambles have probabilities and products have counts, so these may stand beside a response."""
    choice = items and search.pick("choice", taken=roles.values())
    if choice:
        raise InputError(
            f"The table has {layout} and also the responses in column {search.sheet.title(choice['choice'])}. "
            f"Choose with --layout trials or --layout {layout}."
        )

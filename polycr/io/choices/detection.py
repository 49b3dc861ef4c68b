"""Which layout a sheet has, and which column plays which role in it."""

from collections.abc import Collection, Iterable, Sequence

import numpy as np

from polycr.foundation.errors import InputError
from polycr.io.choices import headers
from polycr.io.choices.axes import has_diagonal, is_bare_matrix, label_column
from polycr.io.choices.cells import as_code, as_name, is_missing, is_numeric
from polycr.io.choices.columns import assignment
from polycr.io.choices.comparisons import item_columns
from polycr.io.choices.pairs import adds_ties
from polycr.io.choices.request import Request
from polycr.io.choices.responses import is_tie
from polycr.io.choices.sheet import Sheet, distinct, listing, stacked

Roles = dict[str, int]

_NEEDS = {
    "counts": "first, second, first_wins and second_wins",
    "shares": "first, second and share",
    "trials": "first, second and choice, or winner and loser",
    "menus": "menu, item and count",
    "scores": "first, second, first_score and second_score",
}
_IMPLIED = {
    "counts": {"first_wins", "second_wins"},
    "menus": {"menu", "item"},
    "shares": {"share"},
    "scores": {"first_score", "second_score"},
    "trials": {"choice", "winner", "loser"},
}
_REQUIRED = {"choice", "winner", "loser", "first_wins", "second_wins", "item"}
_REPEATS = {"count", "counts", "frequency", "freq", "wins", "votes"}


def detect(sheet: Sheet, request: Request) -> tuple[str, Roles]:
    """The layout and its columns. Raises InputError if no layout fits, or if columns compete."""
    search = _Search(sheet, request)
    layout = "counts" if request.layout == "qtest" else request.layout
    layout = layout or next((name for name, roles in _IMPLIED.items() if roles & search.given.keys()), None)
    layout = layout or ("persons" if request.pair_columns else None)
    free = layout is None and not search.given.keys() - {"subject"}
    if layout == "matrix" or (free and _is_matrix(sheet)):
        before = [k for k in search.named("subject") if k < (label_column(sheet) or 0) < len(sheet.names) - 1]
        return "matrix", search.pick("subject", before)
    items = search.items() if layout not in ("persons", "menus") else {}
    for name in _NEEDS:
        if layout in (None, name) and (roles := getattr(search, name)(items)):
            if layout is None and items and name not in ("trials", "scores"):
                search.check_no_responses(name, roles)
            roles |= search.further_options(name, roles)
            return name, roles | search.pick("subject", search.subjects(), roles.values())
    if layout == "persons" or (free and any(map(headers.pair_of, search.names))):
        ids = [k for k, name in enumerate(search.names) if name.lower() in ("id", *headers.RESPONDENT)]
        return "persons", search.pick("subject", [*search.subjects(), *ids])
    needs = _NEEDS[layout] if layout in _NEEDS else "; or ".join(_NEEDS.values())
    columns = f"the columns {listing(sheet.names, 30)}" if sheet.headed else "a table with no header"
    raise InputError(
        f"Cannot tell how the choices stand in {columns}. Name columns with --column ROLE=NAME, for the "
        f"roles {needs}. If that is not the header, give its row with --header, or 0 for none. "
        "A matrix needs the same item names above and beside it. If each row is a person, give each "
        "column's pair, like --pairs Q1=tea:milk,Q2=tea:juice."
    )


def _is_matrix(sheet: Sheet) -> bool:
    if any(pair and pair.mark == ":" for pair in map(headers.pair_of, sheet.names)):
        return label_column(sheet) == 0
    if not headers.describes_choices(sheet.names):
        pairs = any(pair and pair.mark == ">" for pair in map(headers.pair_of, sheet.names))
        return label_column(sheet) is not None or (is_bare_matrix(sheet) and not pairs)
    # Items called a, b, …, p can pass for the names of columns.
    if len(sheet.rows) > len(sheet.names) + 1:
        return False
    labels = {label.casefold() for label in sheet.load(0).names().present()}
    names = {name.casefold() for name in sheet.names[1:]}
    letters = all(len(name) == 1 for name in sheet.names)
    return len(labels & names) > 2 or (letters and is_bare_matrix(sheet) and has_diagonal(sheet))


class _Search:
    """Finds columns for roles. A column that the caller named is never second-guessed."""

    def __init__(self, sheet: Sheet, request: Request) -> None:
        self.sheet, self.request = sheet, request
        self.given = {role: sheet.find(name) for role, name in request.columns.items() if name}
        self.names = sheet.names if sheet.headed else ()
        self.rows: np.ndarray | slice = slice(None)
        if len(set(self.given.values())) < len(self.given):
            raise InputError("--column gives one column two roles. Give each role its own.")
        for role, k in self.given.items():
            by_number = sheet.headed and request.header is None and request.columns[role].isdecimal()
            if by_number and any(sheet.names[k] in sheet.load(j).names().labels for j in self.given.values()):
                raise InputError(
                    f"The header ({listing(sheet.names)}) looks like a row of data. If it is, give "
                    "--header 0; if it is not, give its row with --header."
                )

    def named(self, *roles: str) -> list[int]:
        return [position for role in roles for position in headers.with_role(self.names, role)]

    def subjects(self) -> list[int]:
        """The columns that may name the subjects. A `student` of yes and no, or with gaps, describes them."""
        flags = {"0", "1", "yes", "no", "y", "n", "true", "false"}

        def describes(k: int) -> bool:
            texts = self.sheet.load(k).take(self.rows).present()
            return any(map(is_missing, texts)) or flags.issuperset(map(as_code, texts))

        traits = list(filter(describes, self.named("trait")))
        return [k for k in self.named("subject") if k not in traits]

    def values(self, position: int) -> list[str]:
        """A column's distinct values on the rows that have items."""
        return [text for text in self.sheet.load(position).take(self.rows).present() if not is_missing(text)]

    def numeric(self, *positions: int) -> bool:
        """Whether most distinct values are numbers. One typing error must not change the layout."""
        kinds = [is_numeric(text) for position in positions for text in self.values(position)]
        return 2 * sum(kinds) >= len(kinds)

    def only(self, position: int, codes: Collection[str]) -> bool:
        return all(as_name(text) in codes for text in self.values(position))

    def pick(self, role: str, candidates: Iterable[int] | None = None, taken: Iterable[int] = ()) -> Roles:
        """The role with its best column, or nothing."""
        if role in self.request.columns:
            return {role: self.given[role]} if role in self.given else {}
        busy = {*taken, *self.given.values()}
        found = self.named(role) if candidates is None else candidates
        candidates = [position for position in found if position not in busy]
        # A column that the layout needs may be empty. Its rows then get the message.
        free = list(filter(self.values, candidates)) or (candidates[:1] if role in _REQUIRED else [])
        for rival in free[1:]:
            if role == "share" or headers.words(self.names[rival]) == headers.words(self.names[free[0]]):
                one, other = (self.sheet.load(k).map(str, object) for k in (free[0], rival))
                if (one != other).any():
                    raise self.doubt([[free[0]], [rival]], role)
        return {role: free[0]} if free else {}

    def doubt(self, rivals: Sequence[Sequence[int]], *roles: str) -> InputError:
        shown = (" and ".join(f"{self.sheet.title(k)} (column {k + 1})" for k in ks) for ks in rivals)
        flags = " ".join(f"--column {role}=NAME" for role in roles)
        return InputError(f"Either {' or '.join(shown)} may be meant. Choose with {flags}, or by number.")

    def twins(self, *kinds: str) -> list[list[int]]:
        found = [[twin.first, twin.second] for twin in headers.twins(self.names) if twin.kind in kinds]
        busy = set(self.given.values())
        return [both for both in found if busy.isdisjoint(both) and any(map(self.values, both))]

    def items(self) -> Roles:
        """The columns of the two items. Names are preferred to numbers that stand for them."""
        sides = ("first", "second")
        if self.request.columns.keys() & sides:
            if not self.given.keys() >= set(sides):
                raise InputError("Name both items' columns: --column first=NAME --column second=NAME.")
            found = [[self.given[side] for side in sides]]
        else:
            found = self.twins("items") or [t for t in self.twins("other", "wins") if not self.numeric(*t)]
        if len(found) > 1:
            found.sort(key=lambda both: self.numeric(*both))
            best, *others = (stacked([self.sheet.load(k).names() for k in both]).codes for both in found)
            for rival, codes in zip(found[1:], others):
                if not len(distinct(best, codes)[1]) == len(distinct(best)[1]) == len(distinct(codes)[1]):
                    joined = ("+".join(self.names[k] for k in both) for both in zip(found[0], rival))
                    flags = " ".join(map(assignment, sides, joined))
                    raise InputError(
                        f"{self.doubt([found[0], rival], *sides)} If both make up an item, give {flags}"
                    )
        if not found:
            return {}
        offering = np.any([~self.sheet.load(k).map(is_missing) for k in found[0]], axis=0)
        self.rows = slice(None) if offering.all() else offering
        return dict(zip(sides, found[0]))

    def further_options(self, layout: str, roles: Roles) -> Roles:
        """The columns of a third item and more. Only trials with a response can use them."""
        sides = [roles[role] for role in ("first", "second", "winner", "loser") if role in roles]
        if len(sides) != 2 or self.request.columns.get("third") == "":
            return {}
        items = {text for k in sides for text in self.values(k)}
        found = [self.given["third"]] if "third" in self.given else []
        for k in headers.further_options(self.names, *sides) if self.names else ():
            # Under a lone letter numbers may be anything, as the counts `k` beside `i` and `j` are.
            plain = len(self.names[k]) > 1 or not self.numeric(k) or items.issuperset(self.values(k))
            offers = plain and self.values(k)
            found += [k] if offers and k not in (*found, *roles.values(), *self.given.values()) else []
        if found and "choice" not in roles:
            raise InputError(
                f"Column {self.sheet.title(found[0])} offers a third item, and {layout} are for pairs. "
                "Write such rows as menu, item and count, or ignore the column with --column third="
            )
        return {"third" if place == 3 else f"option {place}": k for place, k in enumerate(found, 3)}

    def responses(self) -> list[int]:
        """The columns that may hold single responses, best first."""
        paired = {k for twin in headers.twins(self.names) for k in (twin.first, twin.second)}
        return [k for k in (*self.named("choice"), *headers.one_sided_wins(self.names)) if k not in paired]

    def check_no_responses(self, layout: str, roles: Roles) -> None:
        """Gambles have probabilities and products have counts, so these may stand beside a response."""
        if choice := self.pick("choice", filter(self.values, self.responses()), roles.values()):
            raise InputError(
                f"The table has {layout}, and responses in column {self.sheet.title(choice['choice'])}. "
                f"Choose with --layout trials or --layout {layout}."
            )

    def trials(self, items: Roles) -> Roles:
        roles = {} if "choice" in self.given else self.pick("loser")
        roles |= self.pick("winner", taken=roles.values()) if roles else {}
        counts, repeats = self.named("count", "first_wins"), {*_REPEATS, "n"}
        if len(roles) < 2 or (items and "loser" not in self.given):
            choice = self.pick("choice", self.responses(), items.values())
            if "winner" in self.given and "choice" not in self.given:
                choice = {"choice": self.given["winner"]}
            if not (items and choice):
                return {}
            roles, counts, repeats = items | choice, self.named("count"), _REPEATS
        if "loser" in roles and self.named("second_wins") and "count" not in self.request.columns:
            raise InputError(
                "The table has a winner and a loser, and also losses. If each row counts both items' wins, "
                "name the roles first, second, first_wins and second_wins with --column ROLE=NAME."
            )
        count = self.pick("count", counts, roles.values())
        if count and "count" not in self.given:
            name = self.names[count["count"]]
            if "".join(headers.words(name)) not in repeats:
                raise InputError(
                    f"Column {self.sheet.title(count['count'])} may say how often each row's response was "
                    f"given. If so, give --column count={name}; if not, --column count="
                )
        # Beside a winner and a loser, a `result` may say that it was a draw.
        results = [k for k in self.named("choice") if "loser" in roles and any(map(is_tie, self.values(k)))]
        return roles | count | self.pick("ties", [*self.named("ties"), *results], roles.values())

    def counts(self, items: Roles) -> Roles:
        sides = ("first_wins", "second_wins")
        found = [both for both in self.twins("wins") if self.numeric(*both)]
        if not items:
            return {}
        ties = self.pick("ties", headers.ties(self.names), items.values())
        if len(found) > 1 and not self.given.keys() & sides:
            # Wins that only add half the ties to others say nothing new.
            adjusted = [b for b in found if ties and adds_ties(self.sheet, b, ties["ties"], self.request)]
            if len(found := [both for both in found if both not in adjusted]) > 1:
                raise self.doubt(found[:2], *sides)
        candidates = [*(k for both in found for k in both), *headers.one_sided_wins(self.names)]
        wins: Roles = {}
        columns = item_columns(self.sheet, items)
        for side, role in enumerate(sides):
            own = [k for k in candidates if headers.side_among(self.names[k], columns) == side]
            own += filter(self.values, self.named(role))
            wins |= self.pick(role, filter(self.numeric, own), items.values())
        roles = items | wins | self.pick("count", taken=[*items.values(), *wins.values()])
        if len(wins) == 1:
            [lone] = wins.values()
            flag = lone in candidates and not self.given.keys() & sides and self.only(lone, ("0", "1"))
            if flag or ("count" not in roles and self.request.votes is None):
                return {}
        return roles | ties if wins else {}

    def shares(self, items: Roles) -> Roles:
        seconds = {both[1] for both in self.twins("shares")}
        found = [k for k in headers.shares(self.names) if k not in seconds and self.numeric(k)]
        # A `preference` of 0 and 1, or of 1 and 2, is a coded response.
        found = [k for k in found if k not in self.named("choice") or not self.only(k, ("-1", "0", "1", "2"))]
        share = self.pick("share", found, items.values()) if items else {}
        ties = self.pick("ties", headers.ties(self.names), share.values()) if share else {}
        if ties and "ties" not in self.given and not self.only(ties["ties"], ("0",)):
            raise InputError(
                f"Column {self.sheet.title(ties['ties'])} gives ties, and a share may or may not hold half "
                "of them. If it does, give --column ties= ; if not, give the wins and the ties as counts."
            )
        return share and items | share | self.pick("count", taken=[*items.values(), *share.values()])

    def scores(self, items: Roles) -> Roles:
        sides = ("first_score", "second_score")
        found = [[twin.first, twin.second] for twin in headers.twins(self.names) if headers.is_score(twin)]
        if len(found) > 1 and not self.given.keys() & sides:
            raise self.doubt(found[:2], *sides)
        # Beside a count of draws, points are totals over many contests.
        if not all(self.only(k, ("0", "1")) for k in self.named("ties") if self.numeric(k)):
            found = []
        roles = dict(items)
        for side, role in enumerate(sides) if items else ():
            columns = item_columns(self.sheet, items)
            own = (k for both in found for k in both if headers.side_among(self.names[k], columns) == side)
            roles |= self.pick(role, own, items.values())
        return roles if len(roles) == 4 else {}

    def menus(self, _: Roles) -> Roles:
        roles, choices = self.pick("menu"), self.named("choice")
        if "choice" in self.given and "item" not in self.given:
            roles["item"] = self.given["choice"]
        else:
            roles |= self.pick("item", [*self.named("item"), *choices], roles.values())
        if len(roles) < 2:
            return {}
        counts = [*filter(self.numeric, choices), *self.named("count", "first_wins")]
        count = self.pick("count", counts, roles.values())
        # Without a count, `item` may list what was offered and not what was chosen.
        return roles | count if count or roles["item"] in (*choices, *self.given.values()) else {}

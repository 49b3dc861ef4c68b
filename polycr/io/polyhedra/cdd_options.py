"""What the words around the matrix of a cdd or lrs file say.

Both programs look for keywords word by word, wherever they stand, and pass over all other text. Where
they disagree, the reading of the one that knows the word is taken, and a note says so.
"""

import difflib
import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from polycr.foundation.errors import excerpt
from polycr.geometry.polytope.listings import Kind, Row, Sense
from polycr.io.polyhedra import text as scan

KINDS: dict[str, Kind] = {"H-representation": "inequalities", "V-representation": "generators"}
LINEARITY = ("linearity", "equality", "partial_enum")

# These steer the other program's search, stop it early, or ask it for more output. The set stays the same.
_STEERING = set(
    """adjacency incidence input_adjacency input_incidence allbases cache debug digits dualperturb
    geometric printcobasis printslack redund redund_list testlin verbose volume threads
    startingcobasis lexmin lexmax minindex maxindex mincutoff maxcutoff mixcutoff random dynout_off
    stdout_off logfile_on bound countonly estimates maxcobases maxdepth maxoutput mindepth restart
    seed triangulation truncate noredundcheck""".split()  # noqa: SIM905
)
_ALTERING = {"extract", "preprojection", "strict_inequality", "voronoi"}
_PROJECTING, _OPTIMISING = ("project", "eliminate"), ("maximize", "minimize")
_KNOWN = {*map(str.lower, KINDS), *LINEARITY, "hull", "nonnegative", "lponly", *_STEERING, *_ALTERING}
_KNOWN |= {*_PROJECTING, *_OPTIMISING}
_NUMBER = re.compile(r"[+-]?\.?\d[\d+\-./eE]*")
_CUT_SHORT = re.compile(r"\*(Tree truncated|Maximum number of output lines|Estimates:|maxcobases)")


@dataclass(frozen=True)
class Word:
    """A word, its line, and whether that line holds only keywords and numbers, unlike a title."""

    text: str
    line: int
    formal: bool = False


def uncommented(line: str) -> tuple[list[str], list[str]]:
    """The words before the first that starts with *, and the rest."""
    words = line.split()
    start = next((k for k, word in enumerate(words) if word[0] == "*"), len(words))
    return words[:start], words[start:]


@dataclass
class Options:
    """The kind of the rows, the positions of the linear ones with their line, requests, and remarks."""

    kind: Kind = "inequalities"
    linear: dict[int, int] = field(default_factory=dict)
    nonnegative: bool = False
    kept: list[int] | None = None
    objective: tuple[Sense, Row] | None = None
    lp_only: bool = False
    notes: list[str] = field(default_factory=list)


def read_options(head: scan.Lines, tail: scan.Lines, dimension: int) -> Options:
    """The meaning of the lines before `begin` and of those after `end`."""
    before, after = _words(head), _words(tail, (*_PROJECTING, *_OPTIMISING))
    options = Options()
    for word in before + after:
        if word.formal and word.text.lower() in _ALTERING:
            raise scan.fault(
                word.line, f"{excerpt(word.text)} is not supported: it asks for another set. Remove it."
            )
    steering = (word.text.lower() for word in before + after if word.formal)
    options.notes += scan.unused(
        (w for w in steering if w in _STEERING), "Such options leave the set as it is."
    )
    options.notes += _unknown(head, before, tail, after)
    declared = _kind(before, after, options.notes)
    options.kind = declared or "inequalities"
    options.linear = _linearity(before + after, options.notes)
    options.nonnegative = _nonnegative(before, after, options.kind, options.notes)
    options.kept = _projection(before, after, dimension, options.notes)
    options.objective = _objective(before, after, dimension, options)
    options.lp_only = any(word.formal and word.text.lower() == "lponly" for word in before + after)
    if options.lp_only and not options.objective:
        options.notes += scan.unused(["lponly"], "There is no objective.")
    for at, line in head:
        comment = " ".join(uncommented(line)[1])
        hidden = re.search(r"(?<!\S)(V-representation|(linearity|equality|partial_enum)(?= \d))", comment)
        if hidden and not (declared if hidden[1] in KINDS else options.linear):
            options.notes.append(f"Not used: {hidden[1]} in the comment on line {at}. cddlib would obey it.")
    if any(_CUT_SHORT.match(line) for _, line in head + tail):
        options.notes.append("lrs was told to stop early, so its list may be incomplete.")
    return options


def _words(lines: scan.Lines, openers: Sequence[str] = ()) -> list[Word]:
    """On a line that starts with one of the `openers` and numbers, those count whatever follows."""
    found = []
    for at, line in lines:
        words = uncommented(line)[0]
        stated = re.split(r"(?<!\S)[#%!]", " ".join(words))[0].split()
        formal = all(word.lower() in _KNOWN or _NUMBER.fullmatch(word) for word in stated)
        numbers = len(list(itertools.takewhile(_NUMBER.fullmatch, stated[1:])))
        count = len(stated) if formal else 1 + numbers if numbers and stated[0] in openers else 0
        found += [Word(word, at, k < count) for k, word in enumerate(words)]
    return found


def _unknown(head: scan.Lines, before: list[Word], tail: scan.Lines, after: list[Word]) -> list[str]:
    """Notes on text that may have been meant as an option. A misspelt keyword of weight is refused."""
    doubtful = []
    for at, line in head + tail:
        first, *rest = uncommented(line)[0] or [""]
        if first.lower() in _KNOWN or not first[:1].isalpha() or not all(map(_NUMBER.fullmatch, rest)):
            continue
        close = difflib.get_close_matches(first, [*KINDS, "linearity", "nonnegative"], cutoff=0.8)
        if close and not first.startswith(tuple(KINDS)) and (at > 1 or rest or close[0] in KINDS):
            raise scan.fault(
                at, f"{excerpt(first)} is not supported. Write `{close[0]}`, or start the line with *."
            )
        if not close and first.isidentifier() and at > 1 and (at, line) in head and first != before[0].text:
            doubtful.append(excerpt(line))
    notes = scan.unused(doubtful, "Unknown text before `begin` is a comment.")
    opening = after[:1] if after and _NUMBER.fullmatch(after[0].text) else []
    if stray := opening or [word for word in after if not word.formal or word.text in KINDS]:
        notes.append(
            f"Not used: the text after `end`, from {excerpt(stray[0].text)} on line {stray[0].line}."
        )
    return notes


def _kind(before: list[Word], after: list[Word], notes: list[str]) -> Kind | None:
    """The last representation named before `begin`. `hull` is an older word for V-representation."""
    named = [word for word in before if word.text in KINDS]
    if len({word.text for word in named}) > 1:
        notes.append(f"Both representations are named. The last holds: {named[-1].text}.")
    if not named:
        named = [
            word
            for word in before
            if word.text.startswith(tuple(KINDS))
            or (word.formal and word.text.lower()[1:] == "-representation")
        ]
        notes += [
            f"{excerpt(word.text)} is read as {word.text[0].upper()}-representation." for word in named[-1:]
        ]
    kind = KINDS[f"{named[-1].text[0].upper()}-representation"] if named else None
    start = before.index(named[-1]) if named else 0
    hulls = [w for w in before[start:] if w.text == "hull"] + [
        w for w in after if w.text == "hull" and w.formal
    ]
    if kind == "generators" or not hulls:
        return kind
    formal = any(word.formal for word in hulls)
    if formal == bool(named):
        raise scan.fault(
            hulls[0].line,
            "Because of the word `hull`, cddlib and lrs disagree on whether the rows are points. "
            "Remove it, and put H-representation or V-representation before `begin`.",
        )
    notes.append(
        "`hull` is read as V-representation."
        if formal
        else f"Not used: hull, on line {hulls[0].line}. lrs would take it for V-representation."
    )
    return "generators" if formal else kind


def _numbers_after(words: list[Word], k: int) -> list[Word]:
    return list(itertools.takewhile(lambda word: _NUMBER.fullmatch(word.text), words[k + 1 :]))


def _requests(words: list[Word], keywords: Sequence[str]) -> Iterator[tuple[Word, list[Word]]]:
    """Each use of some keywords, with its numbers."""
    for k, word in enumerate(words):
        if word.formal and word.text.lower() in keywords:
            yield Word(word.text.lower(), word.line), _numbers_after(words, k)


def _exactly(count: int, word: Word, numbers: list[Word], what: str) -> list[str]:
    """So many numbers, which must end their line's."""
    if len(numbers) < count or (numbers[count:] and numbers[count].line == numbers[count - 1].line):
        raise scan.fault(word.line, f"`{word.text}` has {len(numbers)} numbers. Give {count}: {what}.")
    return [number.text for number in numbers[:count]]


def _projection(before: list[Word], after: list[Word], dimension: int, notes: list[str]) -> list[int] | None:
    """The coordinates that stay, from 0. As in lrs, they keep their order."""
    for word, _ in _requests(before, _PROJECTING):
        raise scan.fault(word.line, f"`{word.text}` stands before the matrix. Move it after `end`.")
    if not (requests := list(_requests(after, _PROJECTING))):
        return None
    word, numbers = requests[-1]
    if len(requests) > 1:
        raise scan.fault(word.line, "This is a second `project` or `eliminate`. Give one.")
    with scan.on_line(word.line):
        count = scan.whole(numbers[0].text if numbers else "", f"a count after `{word.text}`")
    texts = _exactly(count + 1, word, numbers, "a count, and so many variables")
    with scan.on_line(word.line):
        named = {scan.whole(text, "a variable's number") - 1 for text in texts[1:]}
    if len(named) < count or not named <= set(range(dimension)):
        raise scan.fault(
            word.line, f"`{word.text}` needs different variables from 1 to {dimension}. Correct it."
        )
    if not (kept := [k for k in range(dimension) if (k in named) == (word.text == "project")]):
        raise scan.fault(word.line, f"`{word.text}` leaves no variable. Keep at least one.")
    notes.append(
        f"Projected on {', '.join(f'x{k + 1}' for k in kept)} of {dimension}, as line {word.line} asks."
    )
    return kept


def _objective(before: list[Word], after: list[Word], dimension: int, options: Options) -> Any:
    """The last `maximize` or `minimize` after `end`, with the constant and the coefficients."""
    requests = [request for request in _requests(after, _OPTIMISING) if request[1]]
    named = [word for words in (before, after) for word, _ in _requests(words, _OPTIMISING)]
    idle = (f"{word.text} on line {word.line}" for word in named if not requests or word != requests[-1][0])
    options.notes += scan.unused(
        idle, "Only the last objective after `end` counts, and it needs its numbers."
    )
    if not requests:
        return None
    word, numbers = requests[-1]
    texts = _exactly(dimension + 1, word, numbers, "the constant, and a coefficient for each variable")
    if options.kind == "generators":
        options.notes.append(f"`{word.text}` is taken over the generators' set. lrs would skip it.")
    if options.kept:
        options.notes.append(f"`{word.text}` speaks of the variables before the projection.")
    with scan.on_line(word.line):
        return word.text, scan.numbers(texts, dimension + 1)


def _linearity(words: list[Word], notes: list[str]) -> dict[int, int]:
    linear: dict[int, int] = {}
    for k, word in enumerate(words):
        if word.text not in LINEARITY and not (word.formal and word.text.lower() in LINEARITY):
            continue
        numbers = _numbers_after(words, k)
        if not word.formal and not (numbers and numbers[0].line == word.line):
            continue
        with scan.on_line(word.line):
            texts = [number.text for number in numbers] or [""]
            count = scan.whole(texts[0], f"a number after `{word.text}`")
            rows = [scan.whole(text, "a row's number") for text in texts[1 : count + 1]]
        if len(rows) < count:
            raise scan.fault(
                word.line, f"`{word.text}` promises {count} rows and names {len(rows)}. Make them agree."
            )
        if numbers[count + 1 :] and numbers[count + 1].line == numbers[count].line:
            notes.append(f"Not used: the numbers past the {count} rows that line {word.line} promises.")
        if linear:
            notes.append(
                f"`{word.text}` on line {word.line} replaces the earlier list, as in cddlib and lrs."
            )
        linear = {row - 1: word.line for row in rows}
    return linear


def _nonnegative(before: list[Word], after: list[Word], kind: Kind, notes: list[str]) -> bool:
    early, late = (
        any(
            word.text == "nonnegative" or (word.formal and word.text.lower() == "nonnegative")
            for word in words
        )
        for words in (before, after)
    )
    if early and kind == "inequalities":
        notes.append("`nonnegative` adds x ≥ 0, as in lrs. cddlib does not know the word.")
        return True
    if early or late:
        notes.append("Not used: nonnegative. It counts only before the `begin` of inequalities.")
    return False

"""What the words around the matrix of a cdd or lrs file say.

Both programs look for keywords word by word, wherever they stand, and pass over all other text. Where
they disagree, the reading of the one that knows the word is taken, and a note says so.
"""

import difflib
import re
from dataclasses import dataclass, field

from polycr.foundation.errors import excerpt
from polycr.geometry.polytope.listings import Kind
from polycr.io.polyhedra import text as scan

KINDS: dict[str, Kind] = {"H-representation": "inequalities", "V-representation": "generators"}
LINEARITY = ("linearity", "equality", "partial_enum")

# These steer the other program's search, stop it early, or ask it for more output. The set stays the same.
_STEERING = set(
    """adjacency incidence input_adjacency input_incidence allbases cache debug digits dualperturb
    geometric maximize minimize printcobasis printslack redund redund_list testlin verbose volume threads
    startingcobasis lexmin lexmax minindex maxindex mincutoff maxcutoff mixcutoff random dynout_off
    stdout_off logfile_on bound countonly estimates lponly maxcobases maxdepth maxoutput mindepth restart
    seed triangulation truncate noredundcheck""".split()  # noqa: SIM905
)
_ALTERING = {"eliminate", "extract", "preprojection", "project", "strict_inequality", "voronoi"}
_KNOWN = {*map(str.lower, KINDS), *LINEARITY, "hull", "nonnegative", *_STEERING, *_ALTERING}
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
    """The kind of the rows, the positions of the linear ones with their line, and the remarks."""

    kind: Kind = "inequalities"
    linear: dict[int, int] = field(default_factory=dict)
    nonnegative: bool = False
    notes: list[str] = field(default_factory=list)


def read_options(head: scan.Lines, tail: scan.Lines) -> Options:
    """The meaning of the lines before `begin` and of those after `end`."""
    before, after = _words(head), _words(tail)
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
    for at, line in head:
        comment = " ".join(uncommented(line)[1])
        hidden = re.search(r"(?<!\S)(V-representation|(linearity|equality|partial_enum)(?= \d))", comment)
        if hidden and not (declared if hidden[1] in KINDS else options.linear):
            options.notes.append(f"Not used: {hidden[1]} in the comment on line {at}. cddlib would obey it.")
    if any(_CUT_SHORT.match(line) for _, line in head + tail):
        options.notes.append("lrs was told to stop early, so its list may be incomplete.")
    return options


def _words(lines: scan.Lines) -> list[Word]:
    found = []
    for at, line in lines:
        words = uncommented(line)[0]
        stated = re.split(r"(?<!\S)[#%!]", " ".join(words))[0].split()
        formal = all(word.lower() in _KNOWN or _NUMBER.fullmatch(word) for word in stated)
        found += [Word(word, at, formal and k < len(stated)) for k, word in enumerate(words)]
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


def _linearity(words: list[Word], notes: list[str]) -> dict[int, int]:
    linear: dict[int, int] = {}
    for k, word in enumerate(words):
        if word.text not in LINEARITY and not (word.formal and word.text.lower() in LINEARITY):
            continue
        run = next((j for j in range(k + 1, len(words)) if not _NUMBER.fullmatch(words[j].text)), len(words))
        numbers = words[k + 1 : run]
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

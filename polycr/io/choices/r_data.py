"""R's .rda, .RData and .rds files: the data frames, matrices and tables in them, also inside lists."""

import bz2
import contextlib
import dataclasses
import functools
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from polycr.foundation.errors import InputError, LimitError
from polycr.io.choices import headers
from polycr.io.choices.cells import as_name
from polycr.io.choices.detection import detect
from polycr.io.choices.frames import array_sheet, listed_sheet, opened
from polycr.io.choices.limits import MAX_BYTES
from polycr.io.choices.request import Request
from polycr.io.choices.sheet import Sheet, listing

_PACKERS: dict[bytes, Callable[..., Any]] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_SIGNATURE = re.compile(rb"(RD[XAB][23]\r?\n)?(X\n\0\0\0[\2\3]|B\n[\2\3]\0\0\0|A\r?\n[23]\r?\n\d{6}\r?\n)")


def _unpacked(content: bytes, size: int) -> bytes:
    for signature, unpack in _PACKERS.items():
        if content.startswith(signature):
            return unpack(io.BytesIO(content)).read(size)
    return content[:size]


def is_r_data(content: bytes) -> bool:
    """Whether R saved this, with or without compression."""
    with contextlib.suppress(OSError, EOFError, lzma.LZMAError, zlib.error):
        return _SIGNATURE.match(_unpacked(content, 32)) is not None
    return False


def r_sheet(content: bytes, request: Request) -> Sheet:
    """The table that the caller named, or the only one that reads as choices."""
    tables = opened("R file", lambda: dict(_RFile(content, request).tables()))
    if not tables:
        raise InputError("The R file holds no data frame, matrix or table. Save the choices as one of these.")

    def fits(name: str) -> bool:
        with contextlib.suppress(InputError):
            return bool(detect(opened("R file", tables[name]), Request(columns=request.columns)))
        return False

    chosen = list(tables)
    if request.sheet is not None:
        folded = request.sheet.casefold()
        chosen = [name for name in tables if name == request.sheet] or [
            name for name in tables if folded in (name.casefold(), name.casefold().rpartition("$")[2])
        ]
    elif len(tables) > 1:
        chosen = list(filter(fits, tables))
    if len(chosen) != 1:
        raise InputError(f"The R file has the tables {listing(tables, 30)}. Choose one with --sheet.")
    sheet = opened("R file", tables[chosen[0]])
    if len(tables) > 1:
        sheet.notes.append(f"Read the table {listing(chosen)} of {listing(tables)}; --sheet names another.")
    return sheet


class _RFile:
    """Walks the tree that `rdata` parses, and has it convert plain vectors only.

    Its conversion of whole objects fails on a table whose dimensions have one name or none, and on a data
    frame that holds a matrix. Both are common in this field.
    """

    def __init__(self, content: bytes, request: Request) -> None:
        import rdata

        if len(content := _unpacked(content, MAX_BYTES + 1)) > MAX_BYTES:
            raise LimitError(f"The R file unpacks to more than {MAX_BYTES:,} bytes. Save the choices alone.")
        self.parsed, self.request = rdata.parser.parse_data(content), request
        encoding = request.encoding or self.parsed.extra.encoding or "utf-8"
        self.convert = functools.partial(rdata.conversion.convert, default_encoding=encoding)

    def entries(self, node: Any) -> dict[str, Any]:
        """The named members of a pairlist: an object's attributes, or the objects of a workspace."""
        found = {}
        while node is not None and node.info.type.name == "LIST":
            found[str(self.convert(node.tag))] = node.value[0].referenced_object or node.value[0]
            node = node.value[1]
        return found

    def vector(self, node: Any) -> list[Any]:
        """The cells of a vector, with a factor's labels, and None for NA."""
        if node is None or node.info.type.name.startswith("NIL"):
            return []
        bare = dataclasses.replace(node, attributes=None, info=dataclasses.replace(node.info, object=False))
        cells = self.convert(bare)
        cells = cells.tolist() if isinstance(cells, np.ndarray) else [np.ravel(c).tolist() for c in cells]
        if levels := self.attribute(node, "levels"):
            return [None if code is None else levels[code - 1] for code in cells]
        return cells

    def attribute(self, node: Any, name: str) -> list[Any]:
        return self.vector(self.entries(node.attributes).get(name))

    def tables(self, node: Any = None, path: str = "") -> Iterator[tuple[str, Callable[[], Sheet]]]:
        """Each table's name, as R would write it, and a way to read it."""
        node = node or self.parsed.object
        members = self.entries(node)
        if "data.frame" in self.attribute(node, "class"):
            yield path, lambda: self.frame(node)
        elif node.info.type.name == "VEC":
            names = self.attribute(node, "names") or [""] * len(node.value)
            members = {name or str(k): member for k, (name, member) in enumerate(zip(names, node.value), 1)}
        elif len(self.attribute(node, "dim")) > 1:
            yield path, lambda: self.array(node)
        for name, member in members.items():
            yield from self.tables(member, f"{path}${name}" if path else name)

    def grid(self, node: Any) -> tuple[np.ndarray, list[list[Any]], list[str]]:
        """An array's cells, the labels along each dimension, and the dimensions' names."""
        cells = np.array(self.vector(node), object).reshape(self.attribute(node, "dim"), order="F")
        if "paircomp" in self.attribute(node, "class") and self.attribute(node, "ordered") != [True]:
            # psychotools lists the pairs of its items as 1:2, 1:3, 2:3, 1:4, …
            items = self.attribute(node, "labels")
            return cells, [[], [f"{a}:{b}" for k, b in enumerate(items) for a in items[:k]]], ["", ""]
        if (dimnames := self.entries(node.attributes).get("dimnames")) is None:
            return cells, [[]] * cells.ndim, [""] * cells.ndim
        names = self.attribute(dimnames, "names") or [""] * cells.ndim
        return cells, list(map(self.vector, dimnames.value)), list(map(as_name, names))

    def columns(self, node: Any, name: str) -> list[tuple[Any, Any]]:
        """One member of a data frame, which may be a matrix or a data frame itself."""
        if "data.frame" in self.attribute(node, "class"):
            members = zip(self.attribute(node, "names"), node.value)
            return [
                c for own, member in members for c in self.columns(member, f"{name}.{own}" if name else own)
            ]
        if len(self.attribute(node, "dim")) != 2:
            return [(name, self.vector(node))]
        cells, (_, across), _ = self.grid(node)
        return list(zip(across or [f"{name}.{k + 1}" for k in range(cells.shape[1])], cells.T))

    def frame(self, node: Any) -> Sheet:
        labels = self.attribute(node, "row.names")
        named = [("", labels)] if labels and isinstance(labels[0], str) else []
        return listed_sheet([*named, *self.columns(node, "")])

    def array(self, node: Any) -> Sheet:
        cells, labels, names = self.grid(node)
        if cells.ndim == 2 and not any(labels):
            return array_sheet(cells, self.request)
        if cells.ndim == 2 and not headers.describes_choices(names):
            down, across = labels[0], labels[1] or (labels[0] if len(cells) == len(cells.T) else [])
            beside = [(names[0] if headers.with_role(names[:1], "subject") else "", down)] if down else []
            return listed_sheet([*beside, *zip(across or range(1, len(cells.T) + 1), cells.T)])
        axes = [np.array(own or range(1, size + 1), object) for own, size in zip(labels, cells.shape)]
        names = [name or f"dimension {k}" for k, name in enumerate(names, 1)]
        alike = [(i, j) for j in range(cells.ndim) for i in range(j) if set(axes[i]) == set(axes[j])]
        if headers.describes_choices(names) or not alike:
            places = np.nonzero(np.frompyfunc(lambda cell: cell is not None and cell == cell, 1, 1)(cells))
            keys = [(name, axis[place]) for name, axis, place in zip(names, axes, places)]
            return listed_sheet([*keys, ("count", cells[places])])
        # Matrices one below the other, with a column for each further dimension.
        i, j = alike[0]
        order = [*(k for k in range(cells.ndim) if k not in (i, j)), i]
        steps = np.indices([cells.shape[k] for k in order]).reshape(len(order), -1)
        keys = [("" if k == i else names[k], axes[k][place]) for k, place in zip(order, steps)]
        return listed_sheet([*keys, *zip(axes[j], cells.transpose(*order, j).reshape(-1, len(axes[j])).T)])

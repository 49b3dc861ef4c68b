"""Tables that come with typed cells: DataFrames, arrays, records, workbooks and Stata files."""

import functools
import io
import itertools
import json
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from polycr.foundation import progress
from polycr.foundation.errors import InputError, PolycrError, excerpt
from polycr.io.choices import grid
from polycr.io.choices.cells import as_name, is_value, text_of
from polycr.io.choices.limits import check_items, check_size
from polycr.io.choices.request import Request
from polycr.io.choices.sheet import Column, Encoder, Sheet, listing


def _sheet(names: Iterable[Any], size: int, load: Callable[[int], Column], headed: bool = True) -> Sheet:
    header = tuple(map(as_name, names))
    check_size(size, len(header))
    return Sheet(header, np.arange(1, size + 1, dtype=np.int32), functools.cache(load), headed=headed)


def pandas_sheet(frame: Any) -> Sheet:
    """A pandas DataFrame. An index that says something comes first among the columns."""
    index = frame.index
    plain = index.nlevels == 1 and index.name is None and index.dtype.kind == "i"
    levels = (
        0
        if plain and not (len(index) <= frame.shape[1] and index.isin(frame.columns).any())
        else index.nlevels
    )

    def load(position: int) -> Column:
        cells = index.get_level_values(position) if position < levels else frame.iloc[:, position - levels]
        if cells.dtype.kind == "f" and getattr(cells.dtype, "itemsize", 8) not in (4, 8):
            return Column.of(cells.to_numpy())  # Factorizing would change the width, and so the digits.
        try:
            codes, values = cells.factorize()
        except TypeError:  # A cell holds a list.
            return Column.of(cells)
        # The code of an absent value is -1.
        return Column.merging(["", *map(text_of, values.to_numpy())], codes + 1)

    names = [name[-1] if isinstance(name, tuple) else name for name in frame.columns]
    return _sheet([*index.names[:levels], *names], len(frame), load)


def polars_sheet(frame: Any) -> Sheet:
    """A polars DataFrame or LazyFrame."""
    frame = frame.collect() if hasattr(frame, "collect") else frame

    def load(position: int) -> Column:
        cells = frame.to_series(position)
        if cells.dtype.is_nested() or cells.dtype.is_object() or cells.null_count() == len(cells):
            return Column.of(cells.to_list())
        values = cells.drop_nulls().unique()
        codes = cells.replace_strict(values, range(1, len(values) + 1), default=0).to_numpy()
        return Column.merging(
            ["", *map(text_of, values.to_numpy() if cells.dtype.is_float() else values)], codes
        )

    return _sheet(frame.columns, frame.height, load)


def columns_sheet(columns: Mapping[Any, Any]) -> Sheet:
    """A mapping from names to columns."""
    cells = list(columns.values())
    listed = all(hasattr(c, "__len__") and not isinstance(c, str | Mapping) for c in cells)
    if not listed or len(set(map(len, cells))) != 1:
        raise InputError(
            "A mapping must hold columns of one length, like {'winner': [...], 'loser': [...]}. "
            "Give probabilities by pair to ChoiceVector."
        )
    # Iterating over a Series would widen its floats, and so spoil their short decimals.
    return listed_sheet(
        [(name, c.to_numpy() if hasattr(c, "to_numpy") else c) for name, c in columns.items()]
    )


def listed_sheet(columns: Sequence[tuple[Any, Any]]) -> Sheet:
    """Columns of one length, each with its name."""
    size = len(columns[0][1]) if columns else 0
    return _sheet([name for name, _ in columns], size, lambda position: Column.of(columns[position][1]))


def array_sheet(array: Any, request: Request) -> Sheet:
    """An array or a list: of rows, with or without a header, or of records."""
    if fields := getattr(getattr(array, "dtype", None), "names", None):
        return columns_sheet({name: array[name] for name in fields})
    if isinstance(array, np.ma.MaskedArray):
        array = [list(row) for row in array] if array.ndim == 2 else array.tolist()
    rows = list(np.atleast_1d(np.asarray(array)) if hasattr(array, "__array__") else array)
    check_size(len(rows))
    if rows and all(isinstance(row, Mapping) for row in rows):
        return _records_sheet(enumerate(rows, 1))
    if not all(isinstance(row, Sequence | np.ndarray) and not isinstance(row, str) for row in rows):
        raise InputError("An array of choices needs rows and columns. Give a flat vector to ChoiceVector.")
    check_size(len(rows), max(map(len, rows), default=0))
    if square := rows and all(len(row) == len(rows) for row in rows):
        check_items(len(rows) - 1, "Give a part of the matrix.", at_least=True)
    cells = [list(map(text_of, row)) for row in rows]
    if square and not any(
        isinstance(cell, str) and not is_value(text_of(cell)) for row in rows for cell in row
    ):
        names = range(1, len(rows) + 1)
        return _sheet(names, len(rows), lambda k: Column.of(row[k] for row in cells), headed=False)
    return grid.sheet_of_rows(cells, request, [])


def json_sheet(text: str) -> Sheet:
    """JSON Lines, or one JSON array of objects. Numbers keep their digits."""
    decoder = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)

    def parse(part: str, number: int) -> Any:
        try:
            # `decode` would search each line for white space twice more.
            if part[0] == "{" and (found := decoder.raw_decode(part))[1] == len(part):
                return found[0]
            return decoder.decode(part)
        except (json.JSONDecodeError, RecursionError) as error:
            raise InputError(
                f"Row {number + getattr(error, 'lineno', 1) - 1} is not valid JSON "
                f"({getattr(error, 'msg', 'nested too deeply')}). Give one whole object on each line."
            ) from None

    if re.match(r"\s*\[", text):
        return _records_sheet(enumerate(parse(text, 1), 1))
    check_size(text.count("\n"))
    lines = enumerate(text.split("\n"), 1)
    return _records_sheet((k, parse(line, k)) for k, line in lines if line and not line.isspace())


def _records_sheet(records: Iterator[tuple[int, Any]]) -> Sheet:
    encoders: dict[Any, Encoder] = {}
    rows: list[int] = []
    while batch := dict(itertools.islice(records, 500)):
        for number, record in batch.items():
            if type(record) is not dict and not isinstance(record, Mapping):
                raise InputError(f"Row {number} is {excerpt(record)}. Give one object for each row.")
        keys = dict.fromkeys(itertools.chain(encoders, *batch.values()))
        check_size(len(rows) + len(batch), len(keys))
        for key in keys:
            if key not in encoders:
                encoders[key] = Encoder()
                encoders[key].add([""] * len(rows))
            cells = [record.get(key) for record in batch.values()]
            encoders[key].add(cells if set(map(type, cells)) == {str} else map(text_of, cells))
        rows += batch
        progress.report(f"Reading rows: {len(rows):,}")
    columns = list(encoders.values())
    load = functools.cache(lambda position: columns[position].column())
    return Sheet(tuple(map(as_name, encoders)), np.array(rows, np.int32), load)


def opened(kind: str, read: Callable[[], Any]) -> Any:
    """Run another library's reader, which may fail in any way on a damaged file."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return read()
    except PolycrError:
        raise
    except Exception as error:
        raise InputError(
            f"The file is not a readable {kind} ({excerpt(error, 80)}). Save it again, or as CSV."
        ) from error


def stata_sheet(content: bytes) -> Sheet:
    """A Stata file. A column with value labels holds the labels."""
    import pandas

    return pandas_sheet(opened("Stata file", lambda: pandas.read_stata(io.BytesIO(content))))


def workbook_sheet(content: bytes, request: Request) -> Sheet:
    """The worksheet that the caller named, or the only one that looks like choices."""
    import openpyxl

    notes: list[str] = []

    def read() -> list[list[str]]:
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        rows = []
        for row in _worksheet(book, request, notes).values:
            rows.append(grid.trimmed(row))
            check_size(len(rows), len(rows[-1]))
            progress.report(f"Reading rows: {len(rows):,}")
        return rows

    return grid.sheet_of_rows(opened("xlsx workbook", read), request, notes)


def _worksheet(book: Any, request: Request, notes: list[str]) -> Any:
    heads = {}
    for page in book.worksheets:
        page.reset_dimensions()  # Some programs declare a wrong size.
        if any(head := [grid.trimmed(row) for row in itertools.islice(page.values, grid.HEAD_ROWS)]):
            heads[page.title] = head
    chosen = list(heads) or book.sheetnames[:1]
    if request.sheet is not None:
        chosen = [title for title in book.sheetnames if title.casefold() == request.sheet.casefold()]
    elif len(heads) > 1:
        chosen = [title for title, head in heads.items() if grid.find_header(head, Request()).recognised]
        notes.append(f"Read the sheet {listing(chosen)} of {listing(heads)}; --sheet names another.")
    if len(chosen) != 1:
        raise InputError(f"The workbook has the sheets {listing(book.sheetnames)}. Choose one with --sheet.")
    return book[chosen[0]]

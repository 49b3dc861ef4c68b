"""The sizes past which a source is refused. The limits on items and digits hold for all input."""

from polycr.choices.vectors import MAX_ITEMS
from polycr.foundation.errors import LimitError

MAX_BYTES = 2 * 10**9
MAX_ROWS = 20_000_000
MAX_COLUMNS = 20_000
MAX_CELLS = 500_000_000
MAX_COUNT = 10**12
"""The largest count in one cell."""
MAX_RESPONSES = 10**18
"""The largest sum of counts: twice it still fits in 64 bits."""
SPREADSHEET_ROWS = 100_000
"""A longer table is not searched for the marks of a spreadsheet or a survey."""

FEWER_ITEMS = "Choose some with --items, or split the rows with --by."


def check_size(rows: int, columns: int = 1) -> None:
    """Refuse a table with too many rows, columns or cells."""
    if rows > MAX_ROWS:
        raise LimitError(
            f"There are {rows:,} rows, and the limit is {MAX_ROWS:,}. Add the trials up to pair counts first."
        )
    if columns > MAX_COLUMNS:
        raise LimitError(
            f"There are {columns:,} columns, and the limit is {MAX_COLUMNS:,}. Give one row for each trial."
        )
    if rows * columns > MAX_CELLS:
        raise LimitError(
            f"There are {rows:,} rows of {columns:,} columns, and the limit is {MAX_CELLS:,} cells. "
            "Remove the columns that say nothing of the choices."
        )


def check_items(count: int, remedy: str, *, at_least: bool = False) -> None:
    """Refuse a group with too many items."""
    if count > MAX_ITEMS:
        size = "too many" if at_least else f"{count:,}"
        raise LimitError(f"There are {size} items: the limit is {MAX_ITEMS:,} in one group. {remedy}")

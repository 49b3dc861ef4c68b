"""The base of results that answer a yes-or-no question."""

from polycr.foundation.tables import Tabular


class Answer(Tabular):
    """A result with no truth value, since `if result:` would otherwise pass whatever the answer."""

    def __bool__(self) -> bool:
        raise TypeError("A verdict has no truth value. Use its `member`, `representable` or `holds`.")

"""One representative for a homogeneous row, modulo equations or lines and up to a positive factor."""

from collections.abc import Iterable, Sequence

from polycr.geometry.numbers.rationals import Rational, primitive


class Quotient:
    """The subspace that some rows span, with a basis in reduced echelon form.

    Pivots avoid the first column where they can, so that an equation eliminates a variable.
    """

    def __init__(self, rows: Iterable[Sequence[Rational]]) -> None:
        self._pivots: dict[int, tuple[int, ...]] = {}
        for given in rows:
            row = self.reduce(given)
            if any(row):
                pivot = next((k for k in range(1, len(row)) if row[k]), 0)
                row = row if row[pivot] > 0 else tuple(-entry for entry in row)
                self._pivots = {k: _eliminate(other, pivot, row) for k, other in self._pivots.items()}
                self._pivots[pivot] = row

    @property
    def basis(self) -> list[tuple[int, ...]]:
        """Primitive rows that depend on the subspace alone."""
        return [self._pivots[k] for k in sorted(self._pivots)]

    def reduce(self, row: Sequence[Rational]) -> tuple[int, ...]:
        """The primitive representative that is zero at every pivot."""
        reduced = primitive(row)
        for pivot, line in self._pivots.items():
            reduced = _eliminate(reduced, pivot, line)
        return reduced

    def distinct(self, rows: Iterable[Sequence[Rational]]) -> list[tuple[int, ...]]:
        """The representatives of these rows, each once, without zero."""
        return [row for row in dict.fromkeys(map(self.reduce, rows)) if any(row)]


def _eliminate(row: tuple[int, ...], pivot: int, line: tuple[int, ...]) -> tuple[int, ...]:
    return primitive(line[pivot] * a - row[pivot] * b for a, b in zip(row, line)) if row[pivot] else row

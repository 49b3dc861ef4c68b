"""A booktabs table that fits the page: long formulas wrap, many columns shrink, many rows break."""

import math
import re
from fractions import Fraction
from typing import IO, Any

from polycr.foundation import markup
from polycr.foundation.markup import Formula, cell_text

_LINES_A_PAGE = 32
_CHARACTERS_A_LINE = 36
_WIDE_COLUMNS = 7


def write_latex(table: Any, stream: IO[str], *, footnote: str = "") -> None:
    """Write a Table as a `tabular`, which can go in a float, or a `longtable` if it may not fit one page."""
    formulas = [any(isinstance(row[k], Formula) for row in table.rows) for k in range(len(table.columns))]
    textual = [any(isinstance(row[k], str) for row in table.rows) for k in range(len(table.columns))]
    layout = "".join(r"p{0.55\linewidth}" if f else "l" if t else "r" for f, t in zip(formulas, textual))
    longest = (max(len(cell_text(cell)) for cell in row) for row in table.rows)
    long = sum(math.ceil(length / _CHARACTERS_A_LINE) for length in longest) > _LINES_A_PAGE
    environment = "longtable" if long else "tabular"
    wide = len(table.columns) > _WIDE_COLUMNS

    stream.writelines(f"% {markup.plain(text)}\n" for text in (table.title, *table.notes) if text)
    stream.write(f"% Needs \\usepackage{{booktabs{',longtable' * long}}}\n\\begingroup")
    stream.write("\\footnotesize\\setlength{\\tabcolsep}{2pt}\n" if wide else "\n")
    stream.write(f"\\begin{{{environment}}}{{{layout}}}\n\\toprule\n")
    stream.write(" & ".join(_heading(name, wide) for name in table.columns) + " \\\\\n\\midrule\n")
    stream.write("\\endhead\n" * long)
    stream.writelines(" & ".join(map(_cell, row)) + " \\tabularnewline\n" for row in table.rows)
    stream.write("\\bottomrule\n")
    if footnote:
        stream.write(f"\\multicolumn{{{len(table.columns)}}}{{l}}{{{markup.latex(footnote)}}} \\\\\n")
    stream.write(f"\\end{{{environment}}}\n\\endgroup\n")


def _heading(name: str, wide: bool) -> str:
    if pair := re.fullmatch(r"ρ\(([a-z]),([a-z])\)", name):
        return f"${pair[1]}{pair[2]}$" if wide else rf"$\rho({pair[1]},{pair[2]})$"
    return markup.latex(name)


def _cell(cell: object) -> str:
    if isinstance(cell, Formula):
        return rf"\raggedright\hangindent=1em ${cell.latex}$"
    if isinstance(cell, Fraction) and cell.denominator > 1:
        return rf"${{}}^{{{cell.numerator}}}\!/\!_{{{cell.denominator}}}$"
    return markup.latex(cell_text(cell))

"""The adapter to cddlib, in exact arithmetic. No other module imports `cdd`.

cddlib never looks for signals, so a call that may be long runs in a child process, which Ctrl-C ends.
"""

import contextlib
import math
import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

import cdd

from polycr.foundation import progress
from polycr.foundation.deadline import Deadline
from polycr.foundation.errors import PolycrError
from polycr.geometry.numbers.linear import Rows, Vector
from polycr.geometry.numbers.rationals import Rational, primitive

Generators = tuple[list[Vector], list[Vector]]
"""The rays and the lines of a cone."""


@dataclass(frozen=True)
class Optimum:
    """The outcome of a linear program. `value` and `point` are None unless it is optimal."""

    status: Literal["optimal", "infeasible", "unbounded"]
    value: Fraction | None = None
    point: tuple[Fraction, ...] | None = None


def is_small(rows: int, width: int, most_steps: int = 300_000) -> bool:
    """Whether the upper bound theorem promises that a cone converts in a blink."""
    half = max(0, min(width, rows) - 1) // 2
    return rows * width * math.comb(rows - half, half) <= most_steps


def dual_cone(rows: Rows, lines: Rows = (), *, width: int, deadline: Deadline | None = None) -> Generators:
    """Minimal primitive generators of {x : rows·x ≥ 0, lines·x = 0}.

    By duality these are also the facets and equations of the cone that `rows` and `lines` generate.

    >>> sorted(dual_cone([(1, 0), (1, 1)], width=2)[0])
    [(0, 1), (1, -1)]
    """
    arguments = ([(0, *primitive(row)) for row in rows], [(0, *primitive(row)) for row in lines], width + 1)
    if is_small(len(rows) + len(lines), width):
        return _generators(*arguments)
    return _in_child(_generators, arguments, deadline or Deadline())


def maximise(objective: Sequence[Rational], rows: Rows, equations: Rows = ()) -> Optimum:
    """Maximise objective·x where row[0] + row[1:]·x is ≥ 0 for `rows` and = 0 for `equations`.

    >>> maximise([1], [(1, -2)]).value
    Fraction(1, 2)
    """
    arguments = ([primitive(row) for row in rows], [primitive(row) for row in equations], tuple(objective))
    if (len(rows) + len(equations)) * len(objective) ** 2 <= 200_000:
        return _optimum(*arguments)
    return _in_child(_optimum, arguments, Deadline())


def _matrix(rows: list[Vector], equations: list[Vector], width: int) -> Any:
    # cddlib crashes on a matrix with no rows, so that gets the row 0 ≥ 0.
    matrix = cdd.Matrix(equations + rows or [(0,) * width], number_type="fraction")
    matrix.rep_type = cdd.RepType.INEQUALITY
    matrix.lin_set = frozenset(range(len(equations)))
    return matrix


def _generators(rows: list[Vector], equations: list[Vector], width: int) -> Generators:
    if width == 1:
        return [], []
    found = cdd.Polyhedron(_matrix(rows, equations, width)).get_generators()
    rays: list[Vector] = []
    lines: list[Vector] = []
    linear = found.lin_set
    for k in range(found.row_size):
        if any(direction := primitive(found[k][1:])):
            (lines if k in linear else rays).append(direction)
    return rays, lines


def _optimum(rows: list[Vector], equations: list[Vector], objective: tuple[Rational, ...]) -> Optimum:
    matrix = _matrix(rows, equations, len(objective) + 1)
    matrix.obj_type = cdd.LPObjType.MAX
    matrix.obj_func = (0, *objective)
    program = cdd.LinProg(matrix)
    program.solve()
    if program.status == cdd.LPStatusType.OPTIMAL:
        return Optimum("optimal", Fraction(program.obj_value), tuple(map(Fraction, program.primal_solution)))
    # cddlib may report an infeasible dual although the primal is infeasible too.
    feasible = any(objective) and _optimum(rows, equations, (0,) * len(objective)).status == "optimal"
    return Optimum("unbounded" if feasible else "infeasible")


def _in_child(function: Callable[..., Any], arguments: tuple[Any, ...], deadline: Deadline) -> Any:
    request = pickle.dumps((function, arguments))
    command = [sys.executable, "-P", "-c", f"import {__name__} as adapter; adapter._serve()"]
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, env=environment) as child:
        try:
            assert child.stdin is not None
            with contextlib.suppress(BrokenPipeError):
                child.stdin.write(request)
            while True:
                with contextlib.suppress(subprocess.TimeoutExpired):
                    answer, complaint = child.communicate(timeout=0.2)
                    break
                deadline.check()
                progress.report("cddlib is working")
        finally:
            child.kill()
    if child.returncode:
        reason = complaint.decode(errors="replace").strip().rpartition("\n")[2] or "it may be out of memory"
        raise PolycrError(f"cddlib stopped with status {child.returncode} ({reason}). Try a smaller input.")
    return pickle.loads(answer)


def _serve() -> None:
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(1, signal.SIGKILL)  # PR_SET_PDEATHSIG: end when the parent does.
    function, arguments = pickle.load(sys.stdin.buffer)
    pickle.dump(function(*arguments), sys.stdout.buffer)

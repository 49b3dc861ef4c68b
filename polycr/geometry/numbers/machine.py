"""What the compiled kernels share: their decorator, and arithmetic on machine integers.

numba takes longer to load than most jobs take. So importing a kernel costs nothing, and one that states
its `cost` runs uncompiled until the process has spent about as long that way as loading would take.
"""

import functools
import math
import threading
import time
import types
from collections.abc import Callable
from typing import Any

import numpy as np

from polycr.geometry.numbers.linear import Rows, magnitude

SAFE = 2.0**61
"""A product is formed only if a bound on it is under this, so that two may be added in 64 bits."""

Function = Callable[..., Any]

_LOADING = threading.RLock()


class Allowance:
    """The processor seconds that this process may still spend on uncompiled kernels."""

    def __init__(self, seconds: float) -> None:
        self.seconds = seconds

    def covers(self, nanoseconds: float) -> bool:
        """Whether work of this estimated length should run uncompiled."""
        return nanoseconds < 1e9 * self.seconds

    def foresee(self, seconds: float) -> None:
        """Hear how long a job would still take uncompiled: let a short one finish, and a long one compile."""
        if self.seconds > 0 and seconds < 0.3:
            self.seconds = max(self.seconds, 0.15)
        elif seconds > 1:
            self.seconds = 0

    def spend(self, function: Function, *arguments: Any) -> Any:
        """Call a function, and charge its time."""
        left, started = self.seconds, time.thread_time()
        try:
            return function(*arguments)
        finally:  # The calls inside this one have been charged already.
            self.seconds = min(self.seconds, left - (time.thread_time() - started))


UNCOMPILED = Allowance(0.35)


class _Kernel:
    """Stands for numba's dispatcher, in Python and in other kernels."""

    def __init__(self, function: Any, cost: Function | None, twin: Function | None, options: Any) -> None:
        functools.update_wrapper(self, function)
        self.py_func, self._cost, self._twin, self._options = function, cost, twin, options
        self._made: Any = None

    @property
    def dispatcher(self) -> Any:
        if self._made is None:
            with _LOADING:
                from polycr.geometry.numbers import compiler

                UNCOMPILED.seconds = min(UNCOMPILED.seconds, 0)
                self._made = self._made or compiler.dispatcher(self.py_func, self._options)
        return self._made

    @functools.cached_property
    def uncompiled(self) -> Function:
        """The twin, or else the kernel's own code, calling the uncompiled form of other kernels."""
        if self._twin:
            return self._twin
        code, scope = self.py_func.__code__, self.py_func.__globals__
        called = (name for name in code.co_names if isinstance(scope.get(name), _Kernel | _Instruction))
        function = types.FunctionType(code, scope | {name: scope[name].uncompiled for name in called})
        return np.errstate(over="ignore")(function) if self._cost else function  # Bit sets wrap round.

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") and name != "_numba_type_":
            raise AttributeError(name)
        return getattr(self.dispatcher, name)

    def __call__(self, *arguments: Any) -> Any:
        if UNCOMPILED.seconds > 0 and self._cost and UNCOMPILED.covers(self._cost(*arguments)):
            return UNCOMPILED.spend(self.uncompiled, *arguments)
        return (self._made or self.dispatcher)(*arguments)

    def __reduce__(self) -> str:
        return self.py_func.__qualname__


def compiled(*, cost: Function | None = None, twin: Function | None = None, **options: Any) -> Function:
    """The decorator of every kernel: `numba.njit` without the GIL, and cached on disk where that works.

    `cost` estimates from the arguments the nanoseconds of an uncompiled call. That runs the kernel's own
    code in Python, or its `twin`, which gives the same result by operations on whole arrays.
    """
    return lambda function: _Kernel(function, cost, twin, options)


class _Instruction:
    """One machine instruction on a word, for kernels to call."""

    def __init__(self, emit: Function, uncompiled: Function) -> None:
        self._emit, self.uncompiled = emit, uncompiled

    @functools.cached_property
    def _numba_type_(self) -> Any:
        from polycr.geometry.numbers import compiler

        return compiler.instruction(self._emit)


popcount: Any = _Instruction(
    lambda builder, word, _: builder.ctpop(word), lambda word: (int(word) % 2**64).bit_count()
)
"""The number of set bits."""

trailing_zeros: Any = _Instruction(
    lambda builder, word, false: builder.cttz(word, false), lambda word: int(word & -word).bit_length() - 1
)
"""The position of the lowest set bit."""


def as_array(rows: Rows, width: int) -> np.ndarray:
    """Integer rows as a 64-bit array. Raises OverflowError for entries that leave no room to multiply."""
    array = np.array(rows, np.int64).reshape(len(rows), width)
    if magnitude(array) * width >= SAFE:
        raise OverflowError
    return array


@compiled()
def combine(a: int, x: np.ndarray, b: int, y: np.ndarray, out: np.ndarray) -> bool:
    """Set out to the primitive multiple of a·x - b·y. Returns False, and writes nothing, on overflow."""
    largest = 0
    for k in range(len(x)):
        largest = max(largest, abs(x[k]), abs(y[k]))
    if float(max(abs(a), abs(b))) * largest >= SAFE:
        return False
    divisor = 0
    for k in range(len(x)):
        out[k] = a * x[k] - b * y[k]
        if divisor != 1:
            divisor = math.gcd(divisor, out[k])
    if divisor > 1:
        for k in range(len(x)):
            out[k] //= divisor
    return True

"""What the compiled kernels share: their decorator, and arithmetic on machine integers."""

import contextlib
import math
import os
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.extending import intrinsic

from polycr.geometry.numbers.linear import Rows

SAFE = 2.0**61
"""A product is formed only if a bound on it is under this, so that two may be added in 64 bits."""


class _OptionalCache(FunctionCache):
    """numba's cache of machine code, in which a failure to read or write costs only a compilation."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # A file cut short can make unpickling raise nearly anything.
            self._forget()
            return None

    def save_overload(self, signature: Any, code: Any) -> None:
        try:
            super().save_overload(signature, code)
        except Exception:
            # The index is written first, and may now point to the code of an older source.
            self._forget()

    def _forget(self) -> None:
        with contextlib.suppress(OSError):
            os.unlink(self._cache_file._index_path)


def compiled(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """The decorator of every kernel: `numba.njit` without the GIL, and cached on disk where that works."""

    def decorate(function: Callable[..., Any]) -> Any:
        kernel = numba.njit(nogil=True, **options)(function)
        with contextlib.suppress(RuntimeError, OSError):  # numba found no folder that it can write.
            kernel._cache = _OptionalCache(function)
        return kernel

    return decorate


def as_array(rows: Rows, width: int) -> np.ndarray:
    """Integer rows as a 64-bit array. Raises OverflowError for entries that leave no room to multiply."""
    array = np.array(rows, np.int64).reshape(len(rows), width)
    if magnitude(array) * width >= SAFE:
        raise OverflowError
    return array


def magnitude(array: np.ndarray) -> int:
    """The largest absolute entry."""
    return max(int(array.max(initial=0)), -int(array.min(initial=0)))


@intrinsic
def popcount(_context: Any, word: Any) -> Any:
    """The number of set bits, as one instruction."""
    return numba.int64(word), lambda _context, builder, _signature, arguments: builder.ctpop(arguments[0])


@intrinsic
def trailing_zeros(_context: Any, word: Any) -> Any:
    """The position of the lowest set bit, as one instruction."""

    def emit(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(numba.boolean, False))

    return numba.int64(word), emit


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

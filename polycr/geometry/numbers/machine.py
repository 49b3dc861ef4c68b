"""Machine-integer pieces that the compiled kernels share."""

import math
from typing import Any

import numba
import numpy as np
from numba.extending import intrinsic

from polycr.geometry.numbers.linear import Rows

SAFE = 2.0**61
"""A product is formed only if a bound on it is under this, so that two may be added in 64 bits."""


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


@numba.njit(cache=True, nogil=True)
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

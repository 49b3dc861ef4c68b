"""The adapter to numba, which `machine` imports when a kernel is first called."""

import contextlib
import os
from collections.abc import Callable
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys
from numba.extending import intrinsic


class _OptionalCache(FunctionCache):
    """numba's cache of machine code, in which a failure to read or write costs only a compilation."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            # numba would first import all that it can compile, SciPy included, which doubles the wait.
            rtsys.initialize(context)
            return self._load_overload(signature, context)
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


def dispatcher(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """`numba.njit` without the GIL, and cached on disk where that works."""
    kernel = numba.njit(nogil=True, no_cfunc_wrapper=True, **options)(function)
    with contextlib.suppress(RuntimeError, OSError):  # numba found no folder that it can write.
        kernel._cache = _OptionalCache(function)
    return kernel


def instruction(emit: Callable[..., Any]) -> Any:
    """The type of a function from a word to a word, whose code is emit(builder, word, false)."""

    def code(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return emit(builder, arguments[0], context.get_constant(numba.boolean, False))

    def typed(_context: Any, word: Any) -> Any:
        return numba.int64(word), code

    function = intrinsic(typed)
    # This runs in the middle of a compilation, after numba's own refresh.
    cpu_target.typing_context.refresh()
    return cpu_target.typing_context.resolve_value_type(function)

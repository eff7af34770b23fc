"""How depotwise compiles functions with numba, and keeps their machine code fresh."""

import hashlib
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

from .kernel_cache import rebuild_if_damaged
from .linking import compile_into_callers

Function = TypeVar("Function", bound=Callable[..., Any])

_OURS = __name__.partition(".")[0] + "."
_cached_kernels: list[Any] = []


def kernel(function: Function) -> Function:
    """Compile on first use, keep the machine code on disk, and let other threads run meanwhile.

    numba notices a change only in the kernel's own file. It names its cache files after the
    function, so a digest of everything that is compiled into the kernel joins that name.
    """
    function.__qualname__ += "_" + sources_digest(function.__module__)
    try:
        compiled = numba.njit(cache=True, nogil=True, error_model="numpy")(function)
        rebuild_if_damaged(compiled)
        _cached_kernels.append(compiled)
    except RuntimeError:  # No folder can be written: compile again in each process.
        compiled = numba.njit(nogil=True, error_model="numpy")(function)
    return cast("Function", compiled)


def awaits_caching(package: str) -> bool:
    """Whether an imported module or package has kernels to keep on disk, and none is there yet."""
    ours = [one for one in _cached_kernels if one.__module__.startswith(package)]
    files = (Path(one.stats.cache_path).glob(f"*{one.py_func.__qualname__}*.nbi") for one in ours)
    return bool(ours) and not any(map(any, files))


def inner(function: Function) -> Function:
    """Compile a function into each kernel that calls it. It may not allocate arrays.

    Without reference counts, passing a tuple of arrays is cheap, and two threads that read the
    same array do not fight over its count. Called from Python, it runs as plain Python.
    """
    return _compiled_into_callers(function)


def inline(function: Function) -> Function:
    """Like `inner`, for a few lines that would cost less than the call to them."""
    return _compiled_into_callers(function, forceinline=True)


def vectorised(function: Function) -> Function:
    """Like `inline`, but sums may be reordered, so that loops use SIMD. No NaN may occur."""
    fastmath = {"reassoc", "nsz", "contract", "nnan"}
    return _compiled_into_callers(function, forceinline=True, fastmath=fastmath)


def _compiled_into_callers(function: Function, **options: object) -> Function:
    vars(function)["is_compiled"] = True
    compile_into_callers(function, **options)
    return function


def sources_digest(module: str) -> str:
    """Digest a module, and those whose compiled functions, tuples or constants it imports."""
    digest, waiting, seen = hashlib.sha256(), [module], {module, __name__}
    while waiting:
        names = vars(sys.modules[waiting.pop()])
        digest.update(_source(names["__file__"]))
        for name, value in names.items():
            if isinstance(value, int | float | np.dtype):
                digest.update(f"{name}={value!r}".encode())
            elif (home := _home_of(value)) and home not in seen:
                seen.add(home)
                waiting.append(home)
    return digest.hexdigest()[:12]


def _home_of(value: object) -> str | None:
    """Name the module of a value that compiled code can depend on, if that is one of ours."""
    if isinstance(value, type(sys)):
        home = value.__name__
    elif any(hasattr(value, mark) for mark in ("is_compiled", "py_func", "_fields")):
        home = getattr(value, "__module__", "")
    else:
        return None
    return home if home.startswith(_OURS) else None


@cache
def _source(path: str) -> bytes:
    return Path(path).read_bytes()

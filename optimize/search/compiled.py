"""How the search's inner functions are compiled, and their random numbers."""

import math
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

#: A row of a numpy record array, or a whole such array. Compiled code reads fields as attributes.
Record = Any
Records = Any

_jitable: Any = register_jitable


def inner(function: Function) -> Function:
    """Compile a function into each kernel that calls it. It may not allocate arrays.

    Without reference counts, passing a tuple of arrays is cheap, and two threads that read the
    same array do not fight over its count.
    """
    return cast("Function", _jitable(_nrt=False, error_model="numpy")(function))


def inline(function: Function) -> Function:
    """Like `inner`, for a few lines that would cost less than the call to them."""
    options = {"_nrt": False, "error_model": "numpy", "forceinline": True}
    return cast("Function", _jitable(**options)(function))


@inner
def uniform(run: Record) -> float:
    """Draw from [0, 1), by the top bits of Knuth's 64-bit linear congruential generator."""
    run.random = run.random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(run.random >> np.uint64(11)) * 2.0**-53


@inner
def below(run: Record, count: int) -> int:
    return int(uniform(run) * count)


@inner
def few(run: Record, most: int) -> int:
    """Draw from 1 to `most`, each doubling of size as likely as the last."""
    return int(math.exp(uniform(run) * math.log(most + 1.0)))

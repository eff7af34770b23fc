"""Load cached kernels without setting numba's compiler up, which a cold matrix would wait for.

numba imports and registers every function that it could compile before it opens its cache. Kernels
that only index arrays need no more than its runtime. This takes numba's internals, so it is done
only for the versions that were tried. Where the cache lacks a kernel, numba sets up by itself.
"""

from collections.abc import Iterable
from functools import partial
from typing import Any

from ....config.linking import TRIED, numba


def load_quickly(functions: Iterable[Any]) -> None:
    """Change how these are loaded. Whatever is no cached kernel is passed over."""
    if TRIED[0] <= numba.version_info.short <= TRIED[1]:
        for function in functions:
            if isinstance(cache := getattr(function, "_cache", None), numba.core.caching.Cache):
                cache.load_overload = partial(_load, cache)


def _load(cache: Any, signature: Any, context: Any) -> Any:
    numba.core.runtime.rtsys.initialize(context)
    with cache._guard_against_spurious_io_errors():
        return cache._load_overload(signature, context)

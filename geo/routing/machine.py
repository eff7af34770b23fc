"""What this computer can do: its cores, and the largest matrix that it can hold."""

import os
from contextlib import suppress
from pathlib import Path

from ...config.errors import InputError
from ..tables.limits import MATRIX_CELLS

_MOST_CORES = 8  # Each needs its own arrays for the whole network.
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
_SHARE_OF_MEMORY = 0.6
#: What a pair takes as a row with its ids, while it is measured and audited.
_BYTES_IN_ROW = 150


def usable_cores() -> int:
    """Return how many cores this process may run on."""
    allowed = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else ()
    return len(allowed) or os.cpu_count() or 1


def cores() -> int:
    """Return how many threads to search the roads with."""
    return min(usable_cores(), _MOST_CORES)


def require_room(origins: int, destinations: int, *, minutes: bool, as_rows: bool = False) -> None:
    """Refuse a matrix that cannot be held, before any work is spent on it."""
    cells = origins * destinations
    needed = cells * (_BYTES_IN_ROW if as_rows else 16 if minutes else 8)
    if cells > MATRIX_CELLS:
        fault = f"the limit is {MATRIX_CELLS:,} pairs"
    elif needed > _SHARE_OF_MEMORY * (memory := _memory_bytes()):
        fault = f"this computer can spare {_SHARE_OF_MEMORY * memory / 1e9:,.1f} GB"
    else:
        return
    raise InputError(
        f"A matrix of {origins:,} by {destinations:,} sites needs {needed / 1e9:,.1f} GB of "
        f"memory, and {fault}.\nMeasure one --region at a time, or to fewer --destinations."
    )


def _memory_bytes() -> float:
    sizes = [float("inf")]
    with suppress(AttributeError, ValueError, OSError):  # Windows has no sysconf.
        sizes.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for limit in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            sizes.append(int(Path(limit).read_text()))
    return min(sizes)

"""Numbers that stand for no route, such as 9999."""

import re

import numpy as np

from ...config.messages import counted, log
from .request import Found

_NINES = re.compile(r"9{3,}(\.9*)?|10{3,}")
#: How far above all other numbers one must stand to be suspect: a run of nines, and any other.
_GAP_OF_NINES, _GAP = 1.5, 20
_SMALLEST = 999


def warn_of_sentinel(found: Found) -> None:
    """Warn of a largest number that is no real distance. It is still used as one."""
    table = max(found.tables, key=lambda table: table.size)
    values = table.to_numpy()
    largest = float(np.fmax.reduce(values, axis=None, initial=0))
    below = values < largest
    second = float(np.fmax.reduce(values, axis=None, initial=0, where=below))
    gap = _GAP_OF_NINES if _NINES.fullmatch(f"{largest:.12g}") else _GAP
    if not second or largest <= gap * second or largest < _SMALLEST:
        return
    cells = values == largest
    row, column = divmod(int(cells.argmax()), values.shape[1])
    log.warning(
        f"{found.source}: holds {largest:.12g} for {counted(int(cells.sum()), 'pair')}, such as "
        f"from {table.index[row]} to {table.columns[column]}, and nothing else above "
        f"{second:.12g}. It is used as it stands. If it means no route, leave those cells empty."
    )

"""Headers that take two rows: a group above its columns, or a unit below its name."""

import re
from collections.abc import Callable, Sequence
from itertools import zip_longest

from .words import is_unit

Known = Callable[[str], bool]
Cells = Sequence[str]

_NUMERIC = re.compile(r"[+\-−]?\d[\d.,'\s]*")
_YEAR = re.compile(r"(19|20)\d\d")


def heads_from_above(upper: Cells, lower: Cells, body: Sequence[Cells], known: Known) -> bool:
    """Say whether the row above a header is a part of it, and no title."""
    pairs = list(zip_longest(upper, lower, fillvalue=""))
    several = sum(map(bool, upper)) > 1
    for column, (above, below) in enumerate(pairs):
        if not above:
            continue
        if not below:
            if known(above) and any(any(row[column : column + 1]) for row in body):
                return True
        elif (
            above == below
            or (known(above) and (is_unit(below) or _YEAR.fullmatch(below)))
            or (several and known(f"{above} {below}") and not known(below))
        ):
            return True
    return False


def heads_from_below(upper: Cells, lower: Cells, body: Sequence[Cells], known: Known) -> bool:
    """Say whether the row below a header is a part of it, and no entry."""
    pairs = list(zip_longest(upper, lower, fillvalue=""))
    own = [below for above, below in pairs if below and below != above]
    if not own or any(_NUMERIC.fullmatch(cell) and not _YEAR.fullmatch(cell) for cell in own):
        return False
    merged = sum(bool(above) and above == below for above, below in pairs)
    over_numbers = [
        below
        for column, (above, below) in enumerate(pairs)
        if below and below != above and _holds_numbers(body, column)
    ]
    headings = sum(known(cell) or is_unit(cell) for cell in own)
    unnamed = any(below and not above and _YEAR.fullmatch(below) for above, below in pairs)
    return bool(over_numbers) and (
        merged > 0 or 2 * headings > len(own) or unnamed > bool(lower[0])
    )


def _holds_numbers(body: Sequence[Cells], column: int) -> bool:
    cells = [row[column] for row in body if column < len(row) and row[column]]
    return 2 * sum(bool(_NUMERIC.fullmatch(cell)) for cell in cells) > len(cells)


def joined(upper: Cells, lower: Cells, known: Known) -> list[str]:
    """Give each column one name. A group's name runs on over the blanks to its right."""
    names, group = [], ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        group = above or group
        if not below or below == above:
            names.append(above)
            group = ""
        elif not group:
            names.append(below)
        elif is_unit(below) and not known(below):
            names.append(f"{group} ({below.strip('()[]')})")
        elif known(both := f"{group} {below}") or (known(group) and not known(below)):
            names.append(both)
        elif is_unit(group):
            names.append(f"{below} ({group.strip('()[]')})")
        else:
            names.append(below)
    return names

"""When trips started, and which of them lie within working hours."""

import datetime
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...config.errors import InputError
from ...config.messages import counted, log

_TIME = re.compile(r"(?:^|[T\s])(\d\d?):(\d\d)(?::[\d.,]+)?\s*(?:([ap])\.?m)?", re.IGNORECASE)
_DATE = re.compile(r"(\d{1,4})([-/.])(\d\d?)\2(\d{1,4})")
_SPAN = re.compile(r"(\d\d?)(?::([0-5]\d))?\s*(?:-|–|\.\.)\s*(\d\d?)(?::([0-5]\d))?")


class Hours(NamedTuple):
    """A span of the day, which may pass midnight, and whether weekends are left out."""

    first: float = 0
    last: float = 24
    weekdays: bool = False

    @classmethod
    def read(cls, span: str | None, weekdays: bool) -> "Hours":
        """Read `8-18` or `07:30-16:00`."""
        if span is None:
            return cls(weekdays=weekdays)
        found = _SPAN.fullmatch(span.strip())
        first, last = (int(found[n]) + int(found[n + 1] or 0) / 60 if found else 0 for n in (1, 3))
        if first == last or max(first, last) > 24:
            raise InputError(f"--hours cannot be {span!r}. Write it as 8-18, or 07:30-16:00.")
        return cls(first, last, weekdays)

    @property
    def is_all_day(self) -> bool:
        return (self.first, self.last) == (0, 24)

    def __str__(self) -> str:
        first, last = ("{:02}:{:02}".format(*divmod(round(60 * at), 60)) for at in self[:2])
        parts = ["Monday to Friday"] * self.weekdays + [f"{first} to {last}"] * (
            not self.is_all_day
        )
        return ", ".join(parts)

    def select(self, trips: pd.DataFrame, file: str) -> pd.DataFrame:
        """Keep the trips that are known to have started within these hours."""
        if not str(self):
            return trips
        needed = ["hour"] * (not self.is_all_day) + ["weekday"] * self.weekdays
        is_known = trips[needed].notna().all(axis=1)
        if not is_known.any():
            raise InputError(
                f"{file}: no trip has a start from which its {' and '.join(needed)} can be told.\n"
                "Add a column start, written as 2025-03-31 08:15, or leave out --hours and "
                "--weekdays.",
                file=file,
                key="start",
            )
        kept = is_known & ~(self.weekdays & (trips["weekday"] > 4))
        if not self.is_all_day:
            kept &= (trips["hour"] - self.first) % 24 < (self.last - self.first) % 24
        unknown = f" {(~is_known).sum():,} have no known start." if not is_known.all() else ""
        log.info(f"{kept.sum():,} of {counted(len(trips), 'trip')} started {self}.{unknown}")
        return trips[kept].reset_index(drop=True)


def read_starts(cells: Sequence[str]) -> tuple[list[float], list[float]]:
    """Return the hour as it is written, and the weekday with Monday as 0. NaN is unknown.

    The column as a whole must show whether its dates begin with the day or with the month.
    """
    cells = [*map(_from_serial, cells)]
    dates = [_DATE.search(cell) for cell in cells]
    local = [date for date in dates if date and len(date[1]) <= 2]
    day_first = any(int(date[1]) > 12 or date[2] == "." for date in local)
    month_first = any(int(date[3]) > 12 for date in local)
    order = None if day_first == month_first else (4, 3, 1) if day_first else (4, 1, 3)
    return [*map(_hour, cells)], [_weekday(date, order) for date in dates]


def _from_serial(cell: str) -> str:
    """A spreadsheet may show a time as the days since the end of 1899."""
    if not re.fullmatch(r"[3-6]\d{4}[.,]\d+", cell):
        return cell
    seconds = round(86_400 * float(cell.replace(",", ".")))
    return str(datetime.datetime(1899, 12, 30) + datetime.timedelta(seconds=seconds))


def _hour(cell: str) -> float:
    if not (found := _TIME.search(cell)) or int(found[1]) > 23:
        return np.nan
    hour = int(found[1]) % 12 + 12 * (found[3] in "pP") if found[3] else int(found[1])
    return hour + int(found[2]) / 60


def _weekday(date: re.Match[str] | None, order: tuple[int, int, int] | None) -> float:
    """`order` gives the groups of year, month and day, unless the year comes first."""
    if date and len(date[1]) == 4:
        order = 1, 3, 4
    if not (date and order):
        return np.nan
    year, month, day = (int(date[group]) for group in order)
    try:
        return datetime.date(year if year > 99 else 2000 + year, month, day).weekday()
    except ValueError:
        return np.nan

"""The dates of order lines, and how many periods they cover."""

import calendar
import math
import re
from contextlib import suppress
from datetime import date, timedelta
from itertools import pairwise

from ..tables.words import fold

_MONTHS = (
    "jan ene gen|feb fev|mar mrz mrt|apr avr abr|may mai mei mag|jun juin giu|jul juil lug"
    "|aug aou ago|sep set|oct okt out ott|nov|dec dez dic"
)
_MONTH_OF = {
    start: number for number, starts in enumerate(_MONTHS.split("|"), 1) for start in starts.split()
}
_TIME = re.compile(r"[T\s]+\d{1,2}:\d\d.*")
_SERIAL = re.compile(r"[2-6]\d{4}([.,]\d+)?")  # days, as a spreadsheet counts them
_DAY_ZERO = date(1899, 12, 30)
_DAYS = {"day": 1, "week": 7}
_MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}


def parse_date(text: str, *, day_first: bool) -> date | None:
    """Read `2024-03-31`, `31.03.24`, `3/31/2024 14:05`, `31-Mar-24`, `20240331` or `2024-03`."""
    text = _TIME.sub("", text)
    if _SERIAL.fullmatch(text):
        return _DAY_ZERO + timedelta(int(text[:5]))
    if compact := re.fullmatch(r"((?:19|20)\d\d)(\d\d)(\d\d)?(?:\.0)?", text):
        text = "-".join(filter(None, compact.groups()))
    parts = re.findall(r"\d+", text)
    words = map(fold, re.findall(r"[^\W\d]{3,}", text))
    named = [month for word in words if (month := _MONTH_OF.get(word[:4], _MONTH_OF.get(word[:3])))]
    if len(parts) + bool(named) not in (2, 3) or max(map(len, parts)) > 4:
        return None
    year_first = len(parts[0]) == 4
    year = parts.pop(0 if year_first else -1)
    numbers = list(map(int, parts))
    if named:
        numbers.insert(0, named[-1])
    elif day_first and not year_first:
        numbers.reverse()
    with suppress(ValueError):
        if len(year) == 4 or (len(year) == 2 and (named or len(numbers) == 2)):
            return date(int(year) + 2000 * (len(year) == 2), *[*numbers, 1][:2])
    return None


def periods_covered(days: set[date], period: str) -> float:
    """Count the periods from the first day to the last, both included.

    Orders seldom fall on the very first and last day of what was exported. So the count is
    rounded up where the days that this adds are no more than the longest pause between orders.
    """
    ordered = sorted(days)
    first, end = ordered[0], ordered[-1] + timedelta(1)
    if period in _DAYS:
        length, count = float(_DAYS[period]), (end - first).days / _DAYS[period]
    else:
        length = _MONTHS_IN[period] * 365.25 / 12
        count = round((_in_months(end) - _in_months(first)) / _MONTHS_IN[period], 9)
    pause = max(((later - day).days - 1 for day, later in pairwise(ordered)), default=0)
    return math.ceil(count) if (math.ceil(count) - count) * length <= pause + 0.5 else count


def _in_months(day: date) -> float:
    return 12 * day.year + day.month + (day.day - 1) / calendar.monthrange(day.year, day.month)[1]

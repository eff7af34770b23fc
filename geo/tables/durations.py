"""Lengths of time as spreadsheets, routing services and people write them."""

import datetime
import re

from .words import HOURS, MINUTES_AND_SECONDS, UNITS, Unit, fold

_MINUTES_IN_DAY = 24 * 60
_CLOCK = re.compile(r"(?:(\d+) days?,? )?(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?")
#: In a format such as `h:mm`, a sheet stores a day or more as a date just after its epoch.
_EARLY_DATE = re.compile(r"(190[04])-01-(\d\d)(?: (.+))?")
_AMOUNT = re.compile(r"(\d+(?:[.,]\d{1,2})?) ?([^\W\d]+)\.? ?")
_SIZES = {word: unit.size for word, unit in UNITS.items() if unit.kind == "time"}
_SIZES |= {"mn": 1} | dict.fromkeys(("d", "day", "days"), _MINUTES_IN_DAY)


def duration_text(duration: datetime.timedelta) -> str:
    """Write a duration as a sheet shows it: `26:30:00`."""
    minutes, rest = divmod(abs(duration), datetime.timedelta(minutes=1))
    seconds = f"{rest.total_seconds():09.6f}".removesuffix(".000000")
    return f"{'-' if duration.days < 0 else ''}{minutes // 60}:{minutes % 60:02}:{seconds}"


def is_duration(text: str) -> bool:
    """Say whether a cell is written as a length of time, and not as a bare number."""
    return bool(_CLOCK.fullmatch(text)) or parse_duration(text, None) is not None


def parse_duration(text: str, unit: Unit | None) -> float | None:
    """Return the minutes of `26:30:00.5`, `1 h 30 min` or `PT90M`, and None for other text.

    Only the header's `unit` can settle `1:30`. Otherwise a ValueError ends the sentence that
    starts with the cell's text.
    """
    if date := _EARLY_DATE.fullmatch(text):
        text = f"{int(date[2]) - (date[1] == '1904')} days {date[3] or '0:00:00'}"
    if not (clock := _CLOCK.fullmatch(text)):
        return _spelled_out(text)
    days, hours, minutes, seconds = (float(part.replace(",", ".")) for part in clock.groups("0"))
    total = days * _MINUTES_IN_DAY + 60 * hours + minutes + seconds / 60
    if clock[4] or not total or (unit and unit.size == HOURS.size):
        return total
    if unit == MINUTES_AND_SECONDS:
        return total / 60
    raise ValueError("could be hours or minutes; put (h:mm) or (m:ss) in its header")


def _spelled_out(text: str) -> float | None:
    if text.startswith("P"):  # ISO 8601, whose M before the T counts months
        days, _, time = text[1:].partition("T")
        text = days + time.replace("M", "min")
    text = re.sub(r"(?i)(\d ?h ?[0-5]?\d) ?m?$", r"\1min", text)  # 1h30 and 1h 30m
    amounts = [(number, fold(word)) for number, word in _AMOUNT.findall(text)]
    if not amounts or _AMOUNT.sub("", text) or any(word not in _SIZES for _, word in amounts):
        return None
    return sum(float(number.replace(",", ".")) * _SIZES[word] for number, word in amounts)

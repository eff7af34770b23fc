"""Times of day and windows as people and spreadsheets write them, in minutes after midnight.

A ValueError ends the sentence that starts with the cell's text.
"""

import re

from ..tables.words import Unit

_DAY, _NOON = 24 * 60, 12 * 60
#: A window may run into the next day, as 22:00-30:00.
_LAST_HOUR = 48
_WORDS = {"noon": "12:00", "midday": "12:00", "midnight": "0:00"}
_HALF = re.compile(r"(.*?)\s*(?:([ap])\.?\s?m?\.?)?")
_CLOCK = re.compile(r"(\d\d?)\s?[:.,hu]\s?([0-5]\d)(?:[:.]([0-5]\d(?:\.\d+)?))?\s?(?:h|hrs?|uhr)?")
_MILITARY = re.compile(r"(\d\d)([0-5]\d)()\s?(?:h|hrs?)?")
_HOUR = re.compile(r"(\d\d?)()()\s?(?:h|hrs?|u|uhr|o'clock)")
#: A leading zero, or an hour beyond 12, marks a time on the 24-hour clock.
_OF_24_HOURS = re.compile(r"0|(?:1[3-9]|2\d)(?:\d\d)?(?!\d)")
_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")
#: A sheet stores a time as a date at its epoch, and 24:00 or later as the day after.
_EPOCH = re.compile(r"(1899-12-3[01]|190[04]-01-0[12])(?:[ t](.+))?")
_NEXT_DAYS = ("1900-01-01", "1904-01-02")
_BETWEEN = re.compile(r"\s*(?:[-–—~]|\.\.+|\b(?:to|till|until|bis|tot|à|às)\b)\s*")
_FROM = re.compile(r"(?:from|after|ab|>=?)\s*(.+)")
_UNTIL = re.compile(r"(?:by|before|<=?)\s*(.+)")


def parse_time(text: str, unit: Unit | None = None) -> float:
    """Read `7:30`, `07h30`, `7.30 am`, `0730` or a share of a day.

    Under a header with a `unit` of time, a bare number counts that unit from midnight.
    """
    text = text.strip().lower()
    text = _WORDS.get(text, text)
    in_hours = unit is not None and unit.size == 60
    if in_hours and re.fullmatch(r"\d\d?[.,](15|30|45)", text):
        raise ValueError("could be a clock time or decimal hours; write it like 08:30 or 8.5")
    if unit and _NUMBER.fullmatch(text) and not (in_hours and re.fullmatch(r"\d{4}", text)):
        return float(text.replace(",", ".")) * unit.size
    if date := _EPOCH.fullmatch(text):
        return _DAY * (date[1] in _NEXT_DAYS) + parse_time(date[2] or "0:00")
    if re.fullmatch(r"0[.,]\d+", text) and text[2:] not in ("15", "30", "45"):
        return round(float(text.replace(",", ".")) * _DAY, 1)
    clock, half = _split_half(text)
    if half and clock.isdigit():
        clock = f"{clock}:00" if len(clock) < 3 else clock.zfill(4)
    found = _CLOCK.fullmatch(clock) or _MILITARY.fullmatch(clock) or _HOUR.fullmatch(clock)
    if not found:
        return _bare_hour(text)
    hours, minutes, seconds = (float(part or 0) for part in found.groups())
    if hours > (12 if half else _LAST_HOUR) and not (half == "p" and hours < 24):
        raise ValueError("is no time of day; for minutes after midnight, end the header in (min)")
    hours = hours % 12 + 12 * (half == "p") if half else hours
    return 60 * hours + minutes + seconds / 60


def parse_window(text: str, unit: Unit | None = None) -> tuple[float | None, float | None] | None:
    """Read `07:00-10:00`, `after 7:00` or `by 10 am`. Return None for a single time."""
    text = text.strip().lower()
    if _EPOCH.fullmatch(text):
        return None
    if until := _UNTIL.fullmatch(text):
        return None, parse_time(until[1], unit)
    since = _FROM.fullmatch(text)
    ends = _BETWEEN.split(since[1] if since else text)
    if len(ends) > 2:
        raise ValueError("holds more than one window; keep the one that suits best")
    if len(ends) == 1:
        return (parse_time(ends[0], unit), None) if since else None
    first, last = ends
    if not first and _NUMBER.fullmatch(last):
        raise ValueError("is negative")
    closes = parse_time(last, unit) if last else None
    if closes and not unit and first and not _split_half(first)[1]:
        # The end settles the start: 9-5pm, 2-5pm, 8-17, 7-10h.
        if _split_half(last)[1] and not _OF_24_HOURS.match(first):
            morning = parse_time(f"{first} am")
            return morning + _NOON * (morning + _NOON < closes), closes
        first += ":00" * (first.isdigit() and len(first) < 3)
    return parse_time(first, unit) if first else None, closes


def _split_half(text: str) -> tuple[str, str | None]:
    """Take `am` or `pm` off the end, and return its first letter."""
    found = _HALF.fullmatch(text)
    return (found[1], found[2]) if found else (text, None)


def _bare_hour(text: str) -> float:
    if not _NUMBER.fullmatch(text):
        raise ValueError("is no time of day; write it like 07:30")
    number = float(text.replace(",", "."))
    if number == 0 or (number.is_integer() and 12 < number <= 24):
        return 60 * number
    if number.is_integer() and number <= 12:
        hour = int(number)
        raise ValueError(
            f"could be {hour:02}:00, {hour + 12}:00 or {hour} minutes after midnight; write the "
            "time in full, or end the header in (h) or (min)"
        )
    raise ValueError(
        "could be a time of day or a number of minutes or hours; write it like 07:30, or end the "
        "header in (min) or (h)"
    )

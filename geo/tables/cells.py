"""The text of one cell, and what a workbook knows of it beyond that."""

import datetime
import math

from .durations import duration_text

INVISIBLE = " \t\r\n\x0b\x0c\x1a\xa0\u2007\u202f\u3000\u200b\u200e\u200f\u2060\ufeff"


class Typed(str):
    """The text of a numeric cell that could be misread as text, such as `12.345`."""

    __slots__ = ("value",)
    value: float

    @classmethod
    def of(cls, text: str, value: float) -> "Typed":
        cell = cls(text)
        cell.value = value
        return cell


class Gap(str):
    """A cell that should hold a value and does not. As text it is blank."""

    __slots__ = ("shows",)
    shows: str  # an error value such as #N/A, or "" for a formula with no stored result

    @classmethod
    def of(cls, shows: str) -> "Gap":
        cell = cls()
        cell.shows = shows
        return cell


UNCALCULATED = Gap.of("")


def trim(text: str) -> str:
    """Remove the spaces and invisible marks around a cell."""
    return text.strip(INVISIBLE)


def cell_text(value: object) -> str:
    """Write a typed cell as its owner sees it: 7.0 is `7`, and a missing value is blank."""
    if isinstance(value, str):
        return trim(value)
    if isinstance(value, float):
        if value.is_integer() and abs(value) < 1e18:
            return str(int(value))
        if math.isnan(value):
            return ""
        text = repr(float(value))
        return Typed.of(text, float(value)) if text[-4:-3] == "." else text
    if isinstance(value, datetime.datetime):
        return value.isoformat(sep=" ").removesuffix(" 00:00:00")
    if isinstance(value, datetime.timedelta):
        return duration_text(value)
    return "" if value is None else str(value)

"""Bands of load or distance as rate cards print them: `150`, `up to 5 kg`, `0-150`, `500+`."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

from ..records.records import read_number
from ..sites.header_units import Stated, stated_in
from ..sites.vocabulary import BLANKS
from ..tables.numbers import plain_digits
from ..tables.words import folded, words_of

_NUMBER = re.compile(r"\d+(?:[.,'’]\d+| \d{3}\b)*")
_FROM = set(folded("over above more from plus ab über mehr beyond"))
_OTHER = set(folded("up to under below less than or and max bis à a de jusqu als through"))
_OPEN = {*BLANKS, "any", "all", "inf", "∞", "unlimited", "more", "over", "above", "beyond"}


class Band(NamedTuple):
    """`low` is NaN where only the upper end is given, and `high` infinite where there is none."""

    low: float
    high: float
    stated: Stated = Stated()


def parse_band(text: str, mark: str) -> Band:
    """Read a band. The ValueError of a failure ends the sentence that starts with the text."""
    if text.casefold() in _OPEN:
        return Band(math.nan, math.inf)
    with suppress(ValueError):
        return Band(math.nan, read_number(text, mark))
    plain = plain_digits(text).replace("m³", "m3").replace("m3", "cbm")
    numbers = [read_number(number, mark) for number in _NUMBER.findall(plain)]
    rest = _NUMBER.sub(" ", plain)
    words = set(words_of(rest))
    stated = stated_in(" ".join(words - _FROM - _OTHER))
    if stated.rest or len(numbers) not in (1, 2) or text.startswith(("-", "−", "(")):
        raise ValueError("is not a number or a band, such as 150, 0-150 or 500+")
    if len(numbers) == 2:
        if numbers[0] > numbers[1]:
            raise ValueError("ends below its start")
        return Band(numbers[0], numbers[1], stated)
    if words & _FROM or any(sign in text for sign in "+>≥") or text.endswith("-"):
        return Band(numbers[0], math.inf, stated)
    return Band(math.nan, numbers[0], stated)


def misfit(bands: Iterable[tuple[float, float]]) -> tuple[tuple[float, float], str] | None:
    """Find a band that overlaps the one before it or leaves a gap, and word that.

    `0-100` may be followed by `100-200`, `100.01-200` or `101-200`.
    """
    ordered = sorted(bands, key=lambda band: (band[1], band[0]))
    for (_, end), (low, high) in pairwise([(0, 0), *ordered]):
        if low < end:
            return (low, high), f"from {low:g} overlaps the one that ends at {end:g}"
        if low > end + 1:
            return (low, high), f"from {low:g} leaves a gap, as none covers {end:g} to {low:g}"
    return None

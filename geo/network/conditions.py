"""Conditional tags, such as `no @ (weight>7.5); delivery @ (Mo-Sa 06:00-11:00)`.

A plan has no timetable, so each condition is judged once, for a vehicle that delivers in working
hours all the year round. The syntax is that of OpenStreetMap's conditional restrictions.
"""

import operator
import re
from collections.abc import Iterator
from enum import Enum, auto

from ...config.profile import Profile
from . import quantities

#: The purposes that a delivery has.
PURPOSES = ("destination", "delivery")

#: From 08:00 to 18:00, in minutes.
_WORKING_DAY = range(8 * 60, 18 * 60)
_MINUTES_IN_A_DAY = 24 * 60
_DAYS = ("mo", "tu", "we", "th", "fr", "sa", "su")
_WORKING_DAYS = frozenset(range(5))
_DAY = "|".join(_DAYS)
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_SEASON = (
    rf"\b(?:winter|summer|spring|autumn|(?:wet|dry)_season|({_MONTH})[ \d]*-[ \d]*(?!\1){_MONTH})"
)
_HOURS = r"(\d\d?):(\d\d) ?- ?(\d\d?):(\d\d)"
_FIGURES = {
    **dict.fromkeys(("weight", "weightrating", "maxweight"), ("weight_t", quantities.weight_t)),
    "axleload": ("heaviest_axle_t", quantities.weight_t),
    **{size: (f"{size}_m", quantities.size_m) for size in ("height", "width", "length")},
}
_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


class When(Enum):
    """When a condition holds. Of several that must all hold, the earliest here describes them."""

    NEVER = auto()
    #: At night, in the rush hour, at weekends, between two dates, or in some weather.
    AT_TIMES = auto()
    #: On a trip that begins or ends there.
    DELIVERING = auto()
    IN_A_SEASON = auto()
    #: For at least half of the working week.
    MOST_HOURS = auto()
    ALWAYS = auto()


def clauses(text: str, profile: Profile) -> Iterator[tuple[str, When]]:
    """Yield each value that can apply to the vehicle, and when it does. Later ones prevail."""
    # A semicolon starts a clause only outside brackets, and if another @ follows.
    for clause in re.split(r";(?![^(]*\))(?=[^;]*@)", text.lower()):
        value, at, condition = clause.partition("@")
        parts = re.split(r"\band\b", re.sub("[()]", " ", condition))
        when = min((_judge(part.strip(), profile) for part in parts), key=lambda one: one.value)
        if at and when != When.NEVER:
            yield value.strip(), when


def _judge(condition: str, profile: Profile) -> When:
    if found := re.fullmatch(r"([a-z]+) ?([<>]=?) ?(.+)", condition):
        figure, read = _FIGURES.get(found[1], ("", None))
        if not (read and (limit := read(found[3]))):
            return When.NEVER
        holds = _COMPARISONS[found[2]](getattr(profile, figure), limit)
        return When.ALWAYS if holds else When.NEVER
    words = set(re.findall("[a-z_]+", condition))
    if words.intersection(PURPOSES):
        return When.DELIVERING
    if words.intersection(profile.classes) or condition == "24/7":
        return When.ALWAYS
    if re.search(r"\b(19|20)\d\d\b", condition):  # Road works, between dates with a year
        return When.AT_TIMES
    is_seasonal = re.search(_SEASON, condition)
    share = _share_of_working_week(condition)
    if is_seasonal and (share is None or share >= 0.5):
        return When.IN_A_SEASON
    if share is not None and share >= 0.5 and not re.search(rf"\b{_MONTH}", condition):
        return When.MOST_HOURS
    # Other words name other users, such as `agricultural`, or else the weather or the sun.
    is_timed = share is not None or re.search(r"\d|sun|dawn|dusk|wet|snow|ice|flood", condition)
    return When.AT_TIMES if is_timed else When.NEVER


def _share_of_working_week(condition: str) -> float | None:
    """Return how much of it some days and hours cover, or None if the text names neither."""
    covered: set[tuple[int, int]] = set()
    is_timed = False
    # A rule ends at a semicolon, or at a comma between an hour and the next days.
    for rule in re.split(r";|(?<=\d), ?(?=[a-z])", condition):
        spans = re.findall(rf"\b({_DAY}|ph|sh)(?: ?- ?({_DAY}))?\b", rule)
        hours = [[*map(int, numbers)] for numbers in re.findall(_HOURS, rule)]
        if not (spans or hours):
            continue
        is_timed = True
        days = {
            day
            for first, last in spans
            if first in _DAYS
            for day in _round(_DAYS.index(first), _DAYS.index(last or first) + 1, len(_DAYS))
        }
        minutes = {
            minute
            for hour, past, last_hour, last_past in hours
            for minute in _round(60 * hour + past, 60 * last_hour + last_past, _MINUTES_IN_A_DAY)
        }
        cells = {
            (day, minute)
            for day in (days & _WORKING_DAYS if spans else _WORKING_DAYS)
            for minute in (minutes.intersection(_WORKING_DAY) if hours else _WORKING_DAY)
        }
        covered = covered - cells if rule.endswith("off") else covered | cells
    return len(covered) / (len(_WORKING_DAYS) * len(_WORKING_DAY)) if is_timed else None


def _round(start: int, stop: int, period: int) -> list[int]:
    """Count from `start` up to `stop`, past the end of the day or the week if need be."""
    return [number % period for number in range(start, stop if stop > start else stop + period)]

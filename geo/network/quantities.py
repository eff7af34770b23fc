"""Numbers as mappers write them. Each function returns None for text that gives no figure."""

import re
from collections.abc import Callable, Mapping
from functools import lru_cache

_NUMBER = r"(\d{1,9}(?:[.,]\d{1,9})?)"
_KMH = {"": 1, "km/h": 1, "kmh": 1, "kph": 1, "mph": 1.609344, "knots": 1.852}
_TONNES = {
    **dict.fromkeys(("", "t", "to", "mt", "tonne", "tonnes"), 1.0),
    # A ton may be short, long or metric. The short one is the least, and so the safe reading.
    **dict.fromkeys(("st", "ton", "tons", "us_ton"), 0.907_185),
    **dict.fromkeys(("lb", "lbs", "pounds"), 0.000_453_592),
    "lt": 1.016_047,
    "kg": 0.001,
}
_FOOT_M, _INCH_M = 0.3048, 0.0254
_METRES = {
    **dict.fromkeys(("", "m", "meter", "meters", "metre", "metres"), 1.0),
    **dict.fromkeys(("ft", "feet", "'"), _FOOT_M),
    "cm": 0.01,
}
_SECONDS = {
    **dict.fromkeys(("d", "day", "days"), 86_400),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours", "std"), 3600),
    **dict.fromkeys(("", "m", "mn", "min", "mins", "minute", "minutes"), 60),
    **dict.fromkeys(("s", "sec", "secs", "seconds"), 1),
}
_NAMED_KMH = {
    "walk": 6,
    "living_street": 10,
    "urban": 50,
    "rural": 90,
    "nsl_single": 97,
    "trunk": 110,
    "nsl_dual": 113,
    "motorway": 130,
    "none": 140,
}
_FASTEST_KMH = 200


@lru_cache(maxsize=1000)
def speed_kmh(text: str, slowest: float = 5) -> float | None:
    """Read a speed limit. Of several, by lane or by time of day, take the lowest."""
    speeds = []
    for part in re.split("[;|]", text):
        name = re.sub(r"^[A-Za-z-]+:(zone:?)?", "", part.strip())  # DE:urban, DE:zone30
        speed = _NAMED_KMH.get(name) or _measure(name, _KMH)
        if speed and slowest <= speed <= _FASTEST_KMH:
            speeds.append(speed)
    return min(speeds, default=None)


def weight_t(text: str) -> float | None:
    """Read a weight limit. Of several, take the lowest."""
    # Only pounds and kilograms run into thousands: "10,000 lbs", but "7,500" is 7.5 t.
    text = re.sub(r"(?<=\d)[, ](?=\d{3} ?(?:lb|pound|kg))", "", text.lower())
    return _lowest(text, lambda part: _measure(part, _TONNES))


def size_m(text: str) -> float | None:
    """Read a limit on height, width or length. Of several, take the lowest."""
    return _lowest(text.replace("’", "'").replace("′", "'").replace("″", '"'), _size_m)


def duration_s(text: str) -> float | None:
    """Read `45`, `1:30`, `1:30:00`, `P0DT1H30M`, `1 h 30 min` and the like.

    Of a list or a range, take the longest: a plan should hold on the slower boat too.
    """
    times = [_duration_s(part.strip()) for part in re.split("[;/–-]", text.lower())]
    return max(filter(None, times), default=None)


def _duration_s(text: str) -> float | None:
    if found := re.fullmatch(r"(?:(\d):(?=.*:.*:))?(\d{1,3}):(\d\d?)(?::(\d\d?))? ?h?", text):
        parts = zip(found.groups("0"), ("d", "h", "m", "s"), strict=True)
        return sum(int(number) * _SECONDS[unit] for number, unit in parts)
    if text.startswith("p"):  # ISO 8601. Years and months, before the T, are written only as 0.
        text = re.sub("^p(0+y)?(0+m)?|t", "", text)
    term = rf"{_NUMBER} ?([a-z]*)\.? ?"
    terms = re.findall(term, text)
    if re.sub(term, "", text) or not all(unit in _SECONDS for _, unit in terms):
        return None
    return sum(_number(number) * _SECONDS[unit] for number, unit in terms)


def _size_m(text: str) -> float | None:
    if found := re.fullmatch(rf"{_NUMBER} ?(?:'|ft)[ -]?{_NUMBER} ?(?:\"|''|in)?", text.strip()):
        return _FOOT_M * _number(found[1]) + _INCH_M * _number(found[2])
    return _measure(text, _METRES)


def _lowest(text: str, read: Callable[[str], float | None]) -> float | None:
    """A comma parts values unless it can be a decimal mark."""
    figures: list[float | None] = []
    for part in re.split("[;|]", text):
        figures += [figure] if (figure := read(part)) else map(read, part.split(","))
    return min(filter(None, figures), default=None)


def _measure(text: str, units: Mapping[str, float]) -> float | None:
    found = re.fullmatch(rf"{_NUMBER}\s*(\S*)", text.strip().lower())
    if not found or found[2] not in units:
        return None
    return _number(found[1]) * units[found[2]] or None


def _number(text: str) -> float:
    return float(text.replace(",", "."))

"""Numbers as mappers write them. Each function returns None for text that gives no figure."""

import re

_NUMBER = r"(\d{1,9}(?:[.,]\d{1,9})?)"
_KMH = {"": 1, "km/h": 1, "kmh": 1, "kph": 1, "mph": 1.609344, "knots": 1.852}
_TONNES = {"": 1, "t": 1, "kg": 0.001, "lbs": 0.000_453_592, "st": 0.907_185}
_METRES = {"": 1, "m": 1, "cm": 0.01, "ft": 0.3048, "'": 0.3048}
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
    """Read a weight limit."""
    return _measure(text, _TONNES)


def size_m(text: str) -> float | None:
    """Read a limit on height, width or length."""
    if found := re.fullmatch(rf"{_NUMBER} ?(?:'|ft) ?{_NUMBER} ?(?:\"|''|in)?", text.strip()):
        return 0.3048 * _number(found[1]) + 0.0254 * _number(found[2])
    return _measure(text, _METRES)


def duration_s(text: str) -> float | None:
    """Read `MM`, `HH:MM`, `HH:MM:SS` or `PT1H30M`."""
    forms = (
        r"()(\d{1,4})()",
        r"(\d{1,3}):(\d\d?)(?::(\d\d?))?",
        r"PT(?:(\d{1,3})H)?(?:(\d{1,4})M)?(?:(\d{1,5})S)?",
    )
    for form in forms:
        if found := re.fullmatch(form, text.strip()):
            hours, minutes, seconds = (int(part or 0) for part in found.groups())
            return 3600 * hours + 60 * minutes + seconds or None
    return None


def _measure(text: str, units: dict[str, float]) -> float | None:
    found = re.fullmatch(rf"{_NUMBER}\s*(\S*)", text.strip().lower())
    if not found or found[2] not in units:
        return None
    return _number(found[1]) * units[found[2]] or None


def _number(text: str) -> float:
    return float(text.replace(",", "."))

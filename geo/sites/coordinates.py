"""Read a latitude, a longitude or both from the text of a cell."""

import re

from ..tables.numbers import parse_number, plain_digits
from .links import is_link, link_position

_NUMBER = r"\d+(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"(?P<before>[NSEWO])? ?(?P<sign>[+-])? ?(?P<degrees>{_NUMBER})"
    rf"(?:(?: ?[°D:] ?| )(?P<minutes>{_NUMBER})"
    rf"(?:(?: ?[':] ?| )(?P<seconds>{_NUMBER})(?: ?\")?| ?')?| ?°)? ?(?P<after>[NSEWO])?"
)
_MARKS = str.maketrans("º˚′’‘´″”“−–", "°°''''\"\"\"--")
_WKT = re.compile(r"(?:SRID=\d+; ?)?(?:MULTI)?POINT ?Z?M? ?\(+ ?(\S+) ([^\s)]+)(?: [^\s,)]+)* ?\)+")
_PLAIN = re.compile(r"-?[0-9]{1,20}(?:\.[0-9]+)?")
_PAIR_BREAKS = (r" ?[;/|] ?", r", ", r" ?,", r"(?<=[NSEW]) ?(?=[\d+-])", r" ?(?=[NSEW] ?\d)", r" ")
_LONGEST = 100


def _tidy(text: str) -> str:
    plain = plain_digits(text.translate(_MARKS)).upper().replace("''", '"')
    return " ".join(plain.split())


def parse_coordinate(text: str, axis: str) -> float:
    """Read decimal degrees, degrees-minutes-seconds or projected metres for `lat` or `lon`."""
    if _PLAIN.fullmatch(text):
        return float(text)
    value, stated = _angle(text)
    if stated not in (None, axis):
        raise ValueError("has the compass letter of the other axis")
    return value


def _angle(text: str) -> tuple[float, str | None]:
    """Return the value, and the axis if a compass letter gives it."""
    text = _tidy(text)
    found = _ANGLE.fullmatch(text) if len(text) < _LONGEST else None
    if not found or (found["minutes"] and re.fullmatch(r"\d+( \d{3})+([.,]\d+)?", text)):
        return parse_number(text, "," if "," in text else "."), None
    degrees, minutes, seconds = (
        float((found[part] or "0").replace(",", ".")) for part in ("degrees", "minutes", "seconds")
    )
    letter = found["before"] or found["after"] or ""
    if (
        (found["before"] and found["after"])
        or (found["minutes"] and not found["degrees"].isdigit())
        or minutes >= 60
        or seconds > 60
        or letter == "O"  # east in German, west in French and Spanish
        or (found["sign"] == "-" and letter in ("N", "E"))
    ):
        raise ValueError("is not a clear angle; write it like 13.7563 or 13°45'23\"N")
    sign = -1 if found["sign"] == "-" or letter in ("S", "W") else 1
    axis = {"N": "lat", "S": "lat", "E": "lon", "W": "lon"}.get(letter)
    return sign * (degrees + minutes / 60 + seconds / 3600), axis


def parse_pair(text: str, *, lon_first: bool = False) -> tuple[float, float]:
    """Read a latitude and a longitude from one cell, in that order unless `lon_first`.

    Compass letters, `POINT (lon lat)` and a link to a map each have an order of their own.
    """
    if is_link(text):
        return link_position(text)
    text = _tidy(text[: 2 * _LONGEST])
    if point := _WKT.fullmatch(text):
        return parse_coordinate(point[2], "lat"), parse_coordinate(point[1], "lon")
    text = text.strip("()[] ")
    if halves := re.fullmatch(r"(-?\d+,\d+),(-?\d+,\d+)", text):
        text = f"{halves[1]};{halves[2]}"
    for pattern in _PAIR_BREAKS:
        parts = [part for part in re.split(pattern, text) if part]
        if len(parts) != 2 or re.fullmatch(r"-?\d+,\d+", text):  # one number with a decimal comma
            continue
        try:
            (first, first_axis), (second, second_axis) = map(_angle, parts)
        except ValueError:
            continue
        if first_axis is None or first_axis != second_axis:
            turned = first_axis == "lon" or second_axis == "lat"
            turned |= lon_first and not (first_axis or second_axis)
            return (second, first) if turned else (first, second)
    raise ValueError("is not a position; write it like 13.7563, 100.5018")


def is_pair(text: str) -> bool:
    """Say whether a cell holds a whole position."""
    try:
        parse_pair(text)
    except ValueError:
        return False
    return True

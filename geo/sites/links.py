"""Read the position in a link to a map: Google, Apple, Bing, Waze, OpenStreetMap or `geo:`."""

import re
from urllib.parse import unquote_plus

_LINK = re.compile(r"(?i)https?://|www\.|maps\.|geo:")
_DEGREES = r"[+-]?\d{1,3}(?:\.\d+)?"
_LAT, _LON = f"(?P<lat>{_DEGREES})", rf"(?P<lon>{_DEGREES})(?![\w.])"
#: A marked place comes before the centre of the view, which may lie some way from it.
_PATTERNS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"yandex\..*[?&]pt={_LON},{_LAT}",
        rf"yandex\..*[?&]ll={_LON},{_LAT}",
        rf".*!3d{_LAT}!4d{_LON}",
        rf"[?&]mlat={_LAT}.*&mlon={_LON}",
        rf"[?&](?:q|query|daddr|destination|coordinate|to)=(?:loc:|ll\.)? ?{_LAT}, *{_LON}",
        rf"/(?:place|search)/{_LAT}, *{_LON}",
        rf"^geo:{_LAT},{_LON}",
        rf"[?&]lat={_LAT}.*&(?:lon|lng)={_LON}",
        rf"(?:/@|[?&](?:ll|center|cp)=){_LAT}[,~] *{_LON}",
        rf"#(?:map=)?[\d.]+/{_LAT}/{_LON}",
    )
]
_LONGEST = 2000


def is_link(text: str) -> bool:
    """Say whether a cell holds a web address or a `geo:` address."""
    return bool(_LINK.match(text))


def is_map_link(text: str) -> bool:
    """Say whether a cell links to a map, with or without a position in it."""
    return is_link(text) and bool(re.search(r"(?i)\bmaps?\b|streetmap|waze|osm\.org|^geo:", text))


def link_position(text: str) -> tuple[float, float]:
    """Return the latitude and longitude that a link spells out. No link is ever followed."""
    link = unquote_plus(text[:_LONGEST])
    for pattern in _PATTERNS:
        if found := pattern.search(link):
            return float(found["lat"]), float(found["lon"])
    raise ValueError("is a link with no position in it; open it, and copy the coordinates")
